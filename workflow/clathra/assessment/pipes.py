"""Simulating chimneys: those that the lines cross, and those that lie between the lines.

A chimney is a disc. A line that crosses one shows a chord of it, and each such crossing stands for
as many unseen chimneys as the lines were likely to miss (Horvitz and Thompson, 1952).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.spatial import KDTree

from clathra.assessment.region import Grid
from clathra.physics.constants import Array

_LEAST_PEAK_M = 2.0  # the smallest peak column that counts as a chimney
_EDGE = 0.2  # a chimney ends where its column falls to this share of its peak
_MOST_OFFSET = 0.85  # a line passes within this share of a chimney's radius from its centre
_LEAST_BY_CHANCE = 0.4  # at least this share of the chimneys were crossed by chance, not by design
_LEAST_SEEN = 0.01  # the least share of the area that the lines are taken to survey


class Crossing(NamedTuple):
    """A chimney as a line shows it: its centre, and its width (``chord``) and column in m."""

    place: Array
    across: Array  # a unit vector at right angles to the line
    chord: float
    column: float


def find_crossings(traces: pd.DataFrame, name: str) -> tuple[list[Crossing], float]:
    """The chimneys on the lines, each once, and the mean column that is in none of them."""
    found, rest = [], []
    for _, line in traces.groupby("line", sort=False):
        column, places = line[name].to_numpy(float).copy(), line[["x_m", "y_m"]].to_numpy(float)
        step = float(np.nan_to_num(line["distance_m"].diff().median(), nan=1.0))
        while column.max() >= _LEAST_PEAK_M:
            peak = column.argmax()
            runs = ndimage.label(column > _EDGE * column[peak])[0]
            run = np.flatnonzero(runs == runs[peak])
            along = places[min(run[-1] + 1, len(places) - 1)] - places[max(run[0] - 1, 0)] + 1e-9
            height = column[run] @ column[run] / column[run].sum()
            across = np.array([-along[1], along[0]]) / np.hypot(*along)
            centre = np.average(places[run], axis=0, weights=column[run])
            found.append(Crossing(centre, across, column[run].sum() * step / height, height))
            column[run] = 0
        rest.append(column)
    kept: list[Crossing] = []
    for one in sorted(found, key=lambda crossing: -crossing.chord * crossing.column):
        if all(np.hypot(*(one.place - other.place)) > 0.75 * other.chord for other in kept):
            kept.append(one)
    return kept, float(np.concatenate(rest).mean())


def simulate_pipes(
    traces: pd.DataFrame, name: str, grid: Grid, realisations: int, rng: np.random.Generator
) -> Array:
    """The column in chimneys on (realisation, cell), from the lines' column of that ``name``."""
    cells, areas = grid.points, grid.area[grid.area > 0]
    crossings, rest = find_crossings(traces, name)
    columns = np.zeros((realisations, len(cells)), np.float32)
    clearance = KDTree(traces[["x_m", "y_m"]]).query(cells)[0]
    by_chance = np.minimum(rng.uniform(_LEAST_BY_CHANCE, 2 - _LEAST_BY_CHANCE, realisations), 1)
    for place, across, chord, column in crossings:
        offset = rng.uniform(-_MOST_OFFSET, _MOST_OFFSET, realisations)
        radius = chord / 2 / np.sqrt(1 - offset**2)
        drawn = np.maximum(radius, 0.75 * grid.size)  # a narrower one is spread over its cells
        near = np.flatnonzero(np.hypot(*(cells - place).T) < 2 * drawn.max() + grid.size)
        apart = np.linalg.norm(
            cells[near] - (place + np.outer(offset * radius, across))[:, None], axis=2
        )
        cover = np.clip((drawn[:, None] - apart) / grid.size + 0.5, 0, 1)
        columns[:, near] += cover * (column * radius**2 / (drawn**2 + grid.size**2 / 12))[:, None]

        unsurveyed = np.clip((clearance - np.median(radius)) / grid.size + 0.5, 0, 1)
        seen = max(1 - unsurveyed @ areas / areas.sum(), _LEAST_SEEN)
        count = rng.poisson(rng.exponential(size=realisations) * by_chance * (1 - seen) / seen)
        covered = count * np.pi * radius**2 / (unsurveyed @ areas + 1e-9)
        columns += column * (rng.random(columns.shape, np.float32) < np.outer(covered, unsurveyed))
    return columns + np.float32(rest)
