"""A user's own horizons and velocities, laid over a cube's grid."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial import Delaunay, KDTree, QhullError

from clathra.earth.cube import AXES, on_grid, spacings
from clathra.errors import InputError, note
from clathra.physics.constants import Array

_SETTING = "@.horizons"
_SAME_S = 0.01  # picks on an inline and on a crossline may differ by so much where they meet
_NUDGE = 0.05  # of the spacing of traces
_WIDEST = 2.5  # times the usual gap between picks; a wider one was left on purpose


class Surface(NamedTuple):
    """One horizon on (inline, crossline). Where ``stated``, a missing time means there is none."""

    twt_s: Array
    stated: np.ndarray


def places_of(table: pd.DataFrame, grid: xr.Dataset) -> Array:
    """Where a table's rows lie among the inlines and the crosslines, on (row, 2)."""
    options = []
    if set(AXES) <= set(table):
        first, step = np.array([(grid[n][0], grid[n][1] - grid[n][0]) for n in AXES], float).T
        options.append((table[list(AXES)].to_numpy(float) - first) / step)
    if {"x_m", "y_m"} <= set(table):
        options.append(on_grid(grid, table["x_m"].to_numpy(float), table["y_m"].to_numpy(float)))
    last = np.array([grid.sizes[name] - 1 for name in AXES])
    for places in options:
        if ((np.nanmax(places, axis=0) >= -0.5) & (np.nanmin(places, axis=0) <= last + 0.5)).all():
            return places
    ranges = " and ".join(f"{n}s {int(grid[n][0])} to {int(grid[n][-1])}" for n in AXES)
    cause = f"None of its points lies on the cube, which has {ranges}"
    mend = "Give inline and crossline, or x and y in the project's CRS."
    raise InputError(cause, mend, table.attrs.get("file"))


def lay_out_surfaces(tables: Mapping[str, pd.DataFrame], grid: xr.Dataset) -> dict[str, Surface]:
    """Times are linear between points, and nothing is stated beyond them or across a wide gap.

    A point with no time says that there is no BSR there. For the seafloor it is passed over.
    """
    surfaces, end = {}, float(grid["twt_s"][-1])
    for name, table in tables.items():
        table = table if name == "bsr" else table.dropna(subset="twt_s")
        file, times = table.attrs.get("file"), table["twt_s"].to_numpy(float)
        if not len(table):
            raise InputError(f"It holds no time of the {name}", "Fill it, or remove it.", file)
        places = places_of(table, grid)
        at_each = pd.Series(times).groupby(list(places.T))
        if (at_each.max() - at_each.min() > _SAME_S).any():
            cause = f"It has two different times of the {name} at one place"
            raise InputError(cause, "Give each horizon a column or a file of its own.", file)
        twt, stated = surfaces[name] = _between(places, times, grid)
        if not stated.any():
            cause = f"No pick of the {name} lies on a trace of the cube"
            raise InputError(cause, "Check which cube it is for.", file)
        if (twt > end).any():
            cause = f"It has the {name} at {np.nanmax(twt):g} s, but the record ends at {end:g} s"
            raise InputError(cause, "Give two-way times, and leave the rest empty.", file)
        text = f"The given {name} holds over {stated.mean():.0%} of the cube's grid."
        if absent := np.mean(stated & np.isnan(twt)):
            text += f" Over {absent:.0%} it says that there is no BSR."
        note("input", text, _SETTING)
    return surfaces


def _between(places: Array, times: Array, grid: xr.Dataset) -> Surface:
    shape, size = [grid.sizes[name] for name in AXES], spacings(grid)
    cells = np.indices(shape).reshape(2, -1).T
    apart, at = KDTree(places).query(cells, p=np.inf, distance_upper_bound=0.501)
    stated = np.isfinite(apart)
    twt = np.append(times, np.nan)[at]
    wanted = np.flatnonzero(apart > 1e-3)
    # Of a dense export, only the picks beside a gap can be the corners of a triangle in it.
    if np.mean(apart <= 1e-3) > 0.5:
        beside = KDTree(cells[wanted]).query(places, distance_upper_bound=3)[0] < np.inf
        places, times, usual = places[beside], times[beside], float(np.hypot(*size))
    else:
        usual = np.nan
    try:
        mesh = Delaunay(places * size)
    except (QhullError, ValueError):  # too few points, or all on one line
        return Surface(twt.reshape(shape), stated.reshape(shape))
    corners = mesh.points[mesh.simplices]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    points = cells[wanted] * size
    # Rounding leaves the traces along the edge of the picks just outside them, or in a sliver.
    inwards = np.sign(mesh.points.mean(axis=0) - points) * _NUDGE * size
    within = mesh.find_simplex(points + inwards)
    usual = float(np.median(longest)) if np.isnan(usual) else usual
    inside = (within >= 0) & (longest[within] <= _WIDEST * usual)
    within, transform = within[inside], mesh.transform[within[inside]]
    shares = np.einsum("nij,nj->ni", transform[:, :2], points[inside] - transform[:, 2])
    shares, known = np.column_stack([shares, 1 - shares.sum(axis=1)]), times[mesh.simplices[within]]
    shares *= np.isfinite(known)
    present = shares.sum(axis=1)
    mean = np.nansum(shares * known, axis=1) / np.where(present >= 0.5, present, np.nan)
    twt[wanted[inside]], stated[wanted[inside]] = mean, True
    return Surface(twt.reshape(shape), stated.reshape(shape))
