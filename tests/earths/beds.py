"""Bedding: how porosity and clay depart from their trends, cut from the logs of barren holes."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from tests.earths.shapes import wander

STEP_M = 0.25
COUNT = 12_000
# Hole, top and bottom in mbsf. The intervals leave out the worst washouts.
INTERVALS = {
    "clastic": [
        ("1032A", 85, 205),
        ("1044A", 15, 320),
        ("1044A", 370, 610),
        ("1320B", 180, 295),
        ("1322A", 35, 215),
        ("1324A", 50, 325),
        ("1359D", 110, 390),
        ("1359D", 400, 570),
        ("1361A", 150, 365),
        ("950A", 105, 340),
    ],
    "ooze": [
        ("1241B", 100, 365),
        ("1337A", 130, 365),
        ("806B", 330, 690),
        ("849B", 135, 315),
        ("881C", 75, 315),
        ("884E", 150, 600),
    ],
}
_GRAINS_LESS_WATER_G_CM3 = 1.67
_CLAY_LESS_SAND_GAPI = 110.0


def bedding(rng, sediment):
    """Rows of porosity and of clay about their trends, every ``STEP_M``, spliced from intervals."""
    folder = Path(os.environ.get("CLATHRA_TEST_DATA", ""), "field/reference_holes/resources")
    choices = INTERVALS[sediment]
    pieces, stand_in = [], np.random.default_rng(rng.integers(2**32))
    order = rng.integers(len(choices), size=40)
    for number, start, flip in zip(order, rng.random(40), rng.random(40) < 0.5, strict=True):
        piece = _logged(folder, *choices[number]) if folder.is_dir() else _invented(stand_in)
        pieces.append(piece[:, int(0.3 * start * piece.shape[1]) :][:, :: -1 if flip else 1])
    return np.hstack(pieces)[:, :COUNT]


@cache
def _logged(folder, hole, top, bottom):
    logs = pd.read_csv(folder / f"{hole}.csv")
    depth = np.arange(top, bottom, STEP_M)

    def about_trend(column):
        values = np.interp(depth, logs["Depth (mbsf)"], median_filter(logs[column], 5))
        rest = values - np.polyval(np.polyfit(depth, values, 2), depth)
        return np.clip(rest, -3 * rest.std(), 3 * rest.std())

    porosity = -about_trend("RHOB (g/cm3)") / _GRAINS_LESS_WATER_G_CM3
    return np.array([porosity, about_trend("GR (gAPI)") / _CLAY_LESS_SAND_GAPI])


def _invented(rng, count=900):
    """Random beds, with about the variance that the logs have at each scale."""

    def series():
        scales = {0.4: 0.6, 1.5: 0.55, 6.0: 0.45, 15.0: 0.35}
        return sum(share * wander(rng, count, m / STEP_M) for m, share in scales.items())

    first = series()
    return np.array([rng.uniform(0.02, 0.05) * first, 0.055 * (0.95 * series() - 0.3 * first)])


def read(series, level_m):
    """A series at any stratigraphic level. It repeats beyond its ends."""
    position = level_m / STEP_M
    below = np.floor(position)
    index = below.astype(np.intp)
    first = series.take(index, axis=-1, mode="wrap")
    return first + (position - below) * (series.take(index + 1, axis=-1, mode="wrap") - first)
