"""A 3-D stack whose traces stay on disk, and the bins and lines in which it is worked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr

from clathra.physics.constants import Array

AXES = ("inline", "crossline")
BIN_M = 50.0
INDEPENDENT_M = 700.0  # lines nearer than this tell the same of the survey
_GAP_M = 210.0  # a narrower strip with no traces is still the cube's ground
_SHORTEST_M = 1000.0  # lines shorter than this are used only if the others are short too


class Swath(NamedTuple):
    """Neighbouring inlines, or crosslines, that are taken as one line. They count from 0."""

    axis: int  # 0 for inlines
    lines: range

    def of(self, values: np.ndarray) -> np.ndarray:
        """The part of a map that the swath covers, on (line, place along it)."""
        return (values.T if self.axis else values)[self.lines.start : self.lines.stop]


@dataclass(frozen=True)
class Cube:
    """``grid`` has the coordinates inline, crossline, x_m, y_m and twt_s.

    ``read`` takes places among the inlines and the crosslines, and gives zeros for absent traces.
    """

    grid: xr.Dataset
    read: Callable[[np.ndarray, np.ndarray], Array]

    @cached_property
    def twt(self) -> Array:
        return np.asarray(self.grid["twt_s"].to_numpy(), float)

    @property
    def step(self) -> float:
        return float(self.twt[-1] - self.twt[0]) / (self.twt.size - 1)

    @property
    def shape(self) -> tuple[int, int]:
        return self.grid.sizes["inline"], self.grid.sizes["crossline"]

    def line(self, axis: int, number: int, places: np.ndarray | None = None) -> Array:
        """The traces of one inline or crossline, or those at some places along it."""
        places = np.arange(self.shape[1 - axis]) if places is None else places
        at = np.full(len(places), number), places
        return self.read(at[axis], at[1 - axis])


def to_map(grid: xr.Dataset) -> Array:
    """``x, y = (1, i, j) @ to_map`` at inline i and crossline j, counted from 0."""
    corner = np.stack([grid[name][:2, :2].to_numpy() for name in ("x_m", "y_m")], axis=-1)
    return np.array([corner[0, 0], corner[1, 0] - corner[0, 0], corner[0, 1] - corner[0, 0]])


def on_grid(grid: xr.Dataset, x: Array, y: Array) -> Array:
    """The inverse of ``to_map``, on (point, 2)."""
    origin, *steps = to_map(grid)
    return np.asarray((np.column_stack([x, y]) - origin) @ np.linalg.inv(steps))


def spacings(grid: xr.Dataset) -> Array:
    """The distance in m from one inline to the next, and from one crossline to the next."""
    return np.hypot(*to_map(grid)[1:].T)


def groups(grid: xr.Dataset, axis: int, width_m: float = BIN_M) -> list[range]:
    """Group neighbouring inlines or crosslines up to a width. A group has at least one line."""
    size, count = max(int(width_m / spacings(grid)[axis] + 0.02), 1), grid.sizes[AXES[axis]]
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def middles(runs: list[range]) -> Array:
    return np.array([(run[0] + run[-1]) / 2 for run in runs])


def block_sums(values: Array, rows: list[range], columns: list[range]) -> Array:
    """Sum each block, given as ranges of indices on the first two axes."""
    for axis, runs in enumerate((rows, columns)):
        values = np.add.reduceat(values, [run.start for run in runs], axis, float)
    return values


def block_means(values: Array, rows: list[range], columns: list[range]) -> Array:
    """The mean of the known values in each block; NaN where there is none."""
    count = block_sums(np.isfinite(values), rows, columns)
    return block_sums(np.nan_to_num(values), rows, columns) / np.where(count > 0, count, np.nan)


def directions(grid: xr.Dataset, coarsest_m: float = 1.25 * BIN_M) -> list[int]:
    """The axes whose lines are long enough, and finely enough sampled, to be worked as lines."""
    steps = spacings(grid)[::-1]
    fine = [axis for axis in (0, 1) if steps[axis] <= max(coarsest_m, 1.02 * steps.min())]
    lengths = {axis: steps[axis] * grid.sizes[AXES[1 - axis]] for axis in fine}
    return [axis for axis in fine if lengths[axis] >= min(_SHORTEST_M, max(lengths.values()) / 2)]


def binned_swaths(grid: xr.Dataset) -> list[Swath]:
    """The swaths, a bin wide, along which hydrate is estimated."""
    return [Swath(axis, lines) for axis in directions(grid) for lines in groups(grid, axis)]


def footprint(horizons: xr.Dataset) -> shapely.Geometry:
    """The ground under the live traces, with the holes and the narrow gaps among them."""
    live = np.pad(np.isfinite(horizons["live"].to_numpy()), ((0, 0), (1, 1)))
    line, edge = np.nonzero(np.diff(live, axis=1))
    runs = shapely.box(line[::2] - 0.5, edge[::2] - 0.5, line[::2] + 0.5, edge[1::2] - 0.5)
    origin, *steps = to_map(horizons)
    shape = shapely.transform(shapely.union_all(runs), lambda at: origin + at @ np.array(steps))
    closed = shape.buffer(_GAP_M / 2, join_style="mitre").buffer(-_GAP_M / 2, join_style="mitre")
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(closed)))
    return shapely.union_all(outlines).simplify(1.0)


def share_of(swaths: list[Swath], tile: int, tiles: int) -> list[Swath]:
    """The swaths of one tile: a band of inlines and one of crosslines. Tiles count from 1."""
    by_axis = ([each for each in swaths if each.axis == axis] for axis in (0, 1))
    return [
        each
        for some in by_axis
        for each in some[(tile - 1) * len(some) // tiles : tile * len(some) // tiles]
    ]
