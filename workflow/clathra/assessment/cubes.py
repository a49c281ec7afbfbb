"""The ground under cubes, which is measured and need not be simulated."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy.spatial import KDTree

from clathra.assessment.plays import Simulated
from clathra.assessment.region import Grid, Region
from clathra.assessment.samples import at_standard_conditions, carry, companions
from clathra.earth.budget import error_column, lognormal_factor
from clathra.earth.cube import AXES, INDEPENDENT_M
from clathra.errors import note
from clathra.physics.constants import Array

_SAMPLED = (7, 2)  # the numbers of lines, along and across a cube, that are used as 2-D lines
_REACH_M = 200.0  # over which a cube's column fades into the simulated one, beyond its edge
_WHOLE = 0.99  # if cubes cover this share of a region, the rest takes the nearest bins
_MOST_POINTS = 12  # at which the bins are sampled, along each side of a map's cell
_WIDEST_ERROR = 3.0  # the largest relative error of a cell


class SurveyCube(NamedTuple):
    """A cube's bins, as ``columns.cubes.weave_swaths`` gives them, and its ground."""

    bins: xr.Dataset
    footprint: shapely.Geometry

    @classmethod
    def of(cls, bins: xr.Dataset) -> "SurveyCube":
        """From bins.nc, which holds the footprint as text."""
        return cls(bins, shapely.from_wkt(bins.attrs["footprint"]))


def bin_tables(
    cubes: Mapping[str, SurveyCube], region: Region
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each cube's measured bins, with ``row`` and ``column``. In an overlap the first cube wins."""
    earlier = shapely.Polygon()
    for name, (bins, footprint) in cubes.items():
        table = bins.drop_dims(["draw", "play"]).to_dataframe(AXES).reset_index()
        table["row"], table["column"] = np.divmod(table.index, bins.sizes["crossline"])
        table = table.dropna(subset="hydrate_column_m")
        if table.empty:
            note("warning", f"Left out of the totals, with no hydrate column: cube {name}.")
            continue
        table = table[~shapely.contains_xy(earlier, table["x_m"], table["y_m"])]
        # Keep the bins near the region. If there are none, a later check reports that.
        if region.shape is not None and (near := region.reaches(table)).any():
            table = table[near]
        if len(table):
            yield name, table
        earlier = earlier.union(footprint)


def as_lines(name: str, bins: pd.DataFrame, every: bool = False) -> pd.DataFrame:
    """Some of a cube's lines, or ``every`` inline, as rows of line_columns.csv."""
    lines = []
    order = sorted(AXES, key=lambda axis: bins[axis].nunique())
    for axis, count in zip(order[: 1 if every else 2], _SAMPLED, strict=False):
        numbers = np.unique(bins[axis])
        picked = np.unique(np.linspace(0, len(numbers) - 1, count).round().astype(int))
        for number in numbers if every else numbers[picked]:
            line = bins[bins[axis] == number]
            apart = np.hypot(*(line[key] - line[key].iloc[0] for key in ("x_m", "y_m")))
            lines.append(line.assign(line=f"{name} {axis} {number}", distance_m=apart))
    return pd.concat(lines).drop(columns=[*AXES, "row", "column", "area_m2"])


class Covered(NamedTuple):
    """By cell of a grid: the ``share`` that cubes cover, and the ``means`` of their bins there.

    ``noise_m3`` is the standard deviation of the total that the bins' local errors cause.
    """

    share: Array
    means: pd.DataFrame
    noise_m3: float

    def over(self, name: str, elsewhere: Array) -> Array:
        """A surface, or a column on (realisation, cell), with the cubes laid over it."""
        own = self.means[name].to_numpy()
        if name.startswith("bsr"):
            return np.where(self.share >= 0.5, own, elsewhere)
        return self.share * np.nan_to_num(own) + (1 - self.share) * elsewhere

    def play(self, name: str, elsewhere: Simulated) -> Simulated:
        """Lay the cubes over a simulated play. Their columns hold the wells under them."""
        from_lines = self.over(f"{name}_column_m", elsewhere.from_lines).astype(np.float32)
        return Simulated(from_lines, elsewhere.from_wells * (1 - self.share))

    def with_local_error(
        self, columns: Array, cells: np.ndarray, samples: pd.DataFrame, scores: Array
    ) -> np.ndarray:
        """Columns on (realisation, cell) spread by the error of each place, with the same mean.

        Beyond the cubes, the error is that of the ``samples`` that have such a column.
        """
        mean, share = columns.mean(axis=0), self.share[cells]
        own, beyond = self.means["noise_sd_m"].to_numpy()[cells], carry(samples, "noise_sd_m", mean)
        sd = share * np.nan_to_num(own) + (1 - share) * np.nan_to_num(beyond)
        spread = columns * lognormal_factor(np.minimum(sd / (mean + 1e-9), _WIDEST_ERROR), scores)
        return np.asarray(spread * mean / (spread.mean(axis=0) + 1e-30))

    def in_extent(self, extent: pd.DataFrame, samples: pd.DataFrame, areas: Array) -> pd.DataFrame:
        """Correct the totals of errors and free gas with the values measured under the cubes."""
        column, areas = np.nan_to_num(self.means["hydrate_column_m"]), areas * self.share
        extent, noise = extent.copy(), error_column("noise")
        for name in companions(samples):
            own = np.nan_to_num(self.means[name]) if name in self.means else 0.0
            extent[name] = (extent[name] + (own - carry(samples, name, column)) @ areas).clip(0)
        return extent.assign(**{noise: np.hypot(extent[noise], self.noise_m3)})


def cover_cells(bins: pd.DataFrame, grid: Grid) -> Covered:
    """Average the bins in each cell. Several points are read, to avoid a moire pattern."""
    bins = at_standard_conditions(bins).assign(bsr_share=bins["bsr_mbsf"].notna() * 1.0)
    tree, width = KDTree(bins[["x_m", "y_m"]]), float(np.sqrt(bins["area_m2"].max()))
    count = int(np.clip(3 * grid.size / width, 4, _MOST_POINTS))
    offsets = grid.size * ((np.indices((count, count)).reshape(2, -1).T + 0.5) / count - 0.5)
    apart, at = tree.query(grid.points[:, None] + offsets)
    weights = np.exp(-((np.maximum(apart - width, 0) / _REACH_M) ** 2)) + 1e-12
    areas = grid.area[grid.area > 0]
    share = weights.mean(axis=1).clip(max=1)
    share = np.ones(len(share)) if np.average(share, weights=areas) >= _WHOLE else share

    def mean(values: Array) -> Array:
        known = weights * np.isfinite(values[at])
        return np.nansum(known * values[at], axis=1) / (known.sum(axis=1) + 1e-300)

    means = pd.DataFrame({name: mean(bins[name].to_numpy(float)) for name in bins})
    means["bsr_mbsf"] = means["bsr_mbsf"].where(means["bsr_share"] > 0.5)
    return Covered(share, means, local_error_m3(means, areas * share))


def local_error_m3(bins: pd.DataFrame, areas: Array) -> float:
    """The standard deviation of a volume that the bins' local errors cause.

    The errors are correlated over ``noise_length_m`` along a line, as for 2-D lines. The area
    counts as a grid of independent lines, ``INDEPENDENT_M`` apart in both directions.
    """
    length = bins["noise_length_m"]
    correlated_area = np.minimum(length * np.minimum(length, INDEPENDENT_M / 2), areas.sum())
    return float(np.sqrt(np.nansum(bins["noise_sd_m"] ** 2 * correlated_area * areas)))


def cube_factors(
    cubes: Mapping[str, SurveyCube], lines: pd.DataFrame, region: Region
) -> pd.DataFrame:
    """The plays' factors of the cubes and of the fitted lines, by their shares of the ground.

    All have the same draws, so an error that a cube shares stays whole however large the cube.
    """
    ground, factors = shapely.union_all([cube.footprint for cube in cubes.values()]), lines.copy()
    share = 1 if region.shape is None else (ground & region.shape).area / region.shape.area
    for play in lines:
        amounts = [
            float((bins[f"{play}_column_m"] * bins["area_m2"]).sum())
            * bins["factor"].sel(play=play)
            for bins, _ in cubes.values()
            if bins.sizes["draw"] == len(lines)
        ]
        if (total := np.sum(amounts, axis=0)).any():
            factors[play] = share * total / total.mean() + (1 - share) * lines[play]
    return factors
