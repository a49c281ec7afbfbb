"""Maps of the region: simulated hydrate columns, and the surfaces that bound them."""

import operator
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from clathra.assessment.cubes import Covered
from clathra.assessment.extent import IN_FACTORS, mapped_extent
from clathra.assessment.plays import Plays, Simulated, simulate_play
from clathra.assessment.region import Grid
from clathra.assessment.samples import TOLERANCE, carry
from clathra.assessment.settings import AssessmentSettings
from clathra.assessment.simulation import Samples, simulate_columns
from clathra.earth.budget import ErrorBudget, error_column
from clathra.errors import note
from clathra.physics.constants import KILO, MEGA, Array

_GAS = "Gas in place in hydrate at 0 C and 1 atm"
_DESCRIPTIONS = {
    "water_depth_m": ("m", "Water depth"),
    "bsr_mbsf": ("m", "BSR below the seafloor"),
    "stability_thickness_m": ("m", "Thickness of the stability zone"),
    "chance_of_hydrate": ("1", "Chance of hydrate"),
    "hydrate_column_m": ("m", "Hydrate column, mean"),
    "gas_mean_m3_per_km2": ("m3 km-2", f"{_GAS}, mean"),
    "gas_p90_m3_per_km2": ("m3 km-2", f"{_GAS}, P90 (low case)"),
    "gas_p50_m3_per_km2": ("m3 km-2", f"{_GAS}, P50"),
    "gas_p10_m3_per_km2": ("m3 km-2", f"{_GAS}, P10 (high case)"),
    "gas_sd_m3_per_km2": ("m3 km-2", f"{_GAS}, standard deviation"),
}
_LEAST_ZONE_M = 1.0  # a thinner stability zone holds no hydrate
_SMOOTHING_M = 10.0  # the nugget of the kriged surfaces, as a distance on their variogram
_LEAST_LOGGED = 0.8  # the share of the lower half of the zone that a mapped well must have logged
_MOST_UNSURVEYED = 0.25  # a warning is given if a larger share of the area is far from all data
_VALUES_AT_ONCE = 500_000  # realisations times cells


class Mapped(NamedTuple):
    """The maps, and the extent of the realisations behind them."""

    maps: xr.Dataset
    extent: pd.DataFrame


def map_region(
    grid: Grid,
    traces: pd.DataFrame,
    lines: pd.DataFrame,
    wells: pd.DataFrame,
    plays: Plays | None,
    gas_per_hydrate: float,
    settings: AssessmentSettings,
    seed: int,
    covered: Covered | None = None,
) -> Mapped:
    """Simulate the column from the lines' traces and stretches, and from the wells.

    Where cubes have ``covered`` the ground, their columns stand in place of the simulated ones.
    """
    rng, cells = np.random.default_rng([seed, *b"maps"]), grid.points
    both = pd.concat([table for table in (lines, wells) if len(table)], ignore_index=True)
    measure, count = (lines if len(lines) else wells), settings.realisations
    outside_cubes = np.ones(len(cells)) if covered is None else 1 - covered.share

    def surface(table: pd.DataFrame, name: str) -> Array:
        kriged = _surface(table, name, cells)
        return kriged if covered is None else covered.over(name, kriged)

    thickness = np.maximum(surface(both, "stability_base_mbsf"), 0)
    stable = thickness >= _LEAST_ZONE_M
    parts = {"hydrate": Simulated(np.zeros((count, len(cells))), np.zeros(len(cells)))}
    factors = {"hydrate": np.ones((count, 1))}
    if (both["hydrate_column_m"] > 0).any():
        _check_coverage(grid, both, outside_cubes)
        if lines.empty:
            parts = {
                "hydrate": parts["hydrate"]._replace(
                    from_lines=_from_wells(wells, cells, count, rng)
                )
            }
        else:
            logged = _fully_logged(wells, plays)
            if plays is not None:
                drawn = plays.factors.iloc[rng.integers(len(plays.factors), size=count)]
                factors = {str(name): drawn[[name]].to_numpy() for name in drawn}
            parts = {
                name: simulate_play(name, grid, traces, lines, logged, settings, rng)
                if outside_cubes.any()
                else parts["hydrate"]
                for name in factors
            }
    if covered is not None:
        parts = {name: covered.play(name, part) for name, part in parts.items()}
    by_factors = "hydrate" not in parts
    errors = [
        name for name in ErrorBudget.of(measure).sizes if not (by_factors and name in IN_FACTORS)
    ]
    scores = {name: rng.normal(size=(count, 1)) for name in errors}
    local = None if covered is None else rng.normal(size=(count, 1))
    areas = grid.area[grid.area > 0] * stable
    spreads, extents = [], []
    for some in np.array_split(
        np.arange(len(cells)), min(-(-count * len(cells) // _VALUES_AT_ONCE), len(cells))
    ):
        usual, block = np.zeros((2, count, some.size))
        for name, (from_lines, from_wells) in parts.items():
            usual += (from_lines[:, some] + from_wells[some]) * stable[some]
            block += (factors[name] * from_lines[:, some] + from_wells[some]) * stable[some]
        if covered is not None and local is not None:
            block = covered.with_local_error(block, some, measure, local)
        sizes = {name: np.nan_to_num(carry(measure, error_column(name), block)) for name in errors}
        moved = ErrorBudget(sizes).apply(block, scores) * stable[some]
        chance = np.mean(block >= settings.least_column_m, axis=0)
        spreads.append(
            [block.mean(0), moved.std(0), *np.percentile(moved, [10, 50, 90], axis=0), chance]
        )
        extents.append(mapped_extent(measure, usual, areas[some]))
    extent = reduce(operator.add, extents)
    extent = extent if covered is None else covered.in_extent(extent, measure, areas)
    for name, part in parts.items() if by_factors else ():
        extent[f"{name}_column_m"], extent[f"{name}_at_wells_m"] = (
            part.from_lines @ areas,
            part.from_wells @ areas,
        )
    mean, sd, low, median, high, chance = np.hstack(spreads)
    gas = gas_per_hydrate * MEGA
    over_bsr = surface(lines, "bsr_share") > 0.5
    values = {
        "water_depth_m": surface(both, "water_depth_m"),
        "bsr_mbsf": np.where(over_bsr, surface(lines, "bsr_mbsf"), np.nan),
        "stability_thickness_m": thickness,
        "chance_of_hydrate": chance,
        "hydrate_column_m": mean,
        "gas_mean_m3_per_km2": gas * mean,
        "gas_p90_m3_per_km2": gas * low,
        "gas_p50_m3_per_km2": gas * median,
        "gas_p10_m3_per_km2": gas * high,
        "gas_sd_m3_per_km2": gas * sd,
    }
    return Mapped(_dataset(grid, values), extent)


def _from_wells(wells: pd.DataFrame, cells: Array, count: int, rng: np.random.Generator) -> Array:
    """Simulate the column from wells alone. Their shared errors are added later."""
    column = wells["hydrate_column_m"].to_numpy(float)
    error = np.hypot(
        np.minimum(wells["column_sd_m"], TOLERANCE * column), (1 - wells["zone_logged"]) * column
    )
    samples = Samples(
        wells[["x_m", "y_m"]].to_numpy(float), column, np.maximum(error.to_numpy(float), 1e-3)
    )
    return simulate_columns(samples, cells, None, count, rng)[0]


def _fully_logged(wells: pd.DataFrame, plays: Plays | None) -> pd.DataFrame:
    """The wells to map beside lines: those that logged the lower half of the zone."""
    wells = wells.reindex(
        columns=["well", "x_m", "y_m", "hydrate_column_m", "column_sd_m", "lower_half_logged"]
    )
    partial = wells["lower_half_logged"] < _LEAST_LOGGED
    if partial.any():
        names = ", ".join(wells["well"][partial])
        note("choice", f"The maps leave out {names}, whose logs miss much of the lower zone.")
    if plays is None:
        return wells[~partial]
    shares = plays.wells.set_index("well")[[f"{name}_column_m" for name in plays.factors]]
    return wells[~partial].join(shares, on="well", how="inner")


def _check_coverage(grid: Grid, samples: pd.DataFrame, outside_cubes: Array) -> None:
    areas = grid.area[grid.area > 0]
    reach = np.sqrt(areas.sum()) / 4
    distance, _ = KDTree(samples[["x_m", "y_m"]]).query(grid.points)
    if (share := np.average((distance > reach) * outside_cubes, weights=areas)) > _MOST_UNSURVEYED:
        text = (
            f"{share:.0%} of the area lies over {reach / KILO:.2g} km from any line or well. The "
            "maps take it to resemble the ground that was surveyed, so if that was chosen for its "
            "hydrate, even P90 may be too high."
        )
        note("warning", text, "@.outline")


def _surface(table: pd.DataFrame, name: str, cells: Array) -> Array:
    """Ordinary kriging with a linear variogram, which levels off beyond the data."""
    known = table.reindex(columns=["x_m", "y_m", name]).dropna().to_numpy(float)
    if not len(known):
        return np.full(len(cells), np.nan)
    return RBFInterpolator(known[:, :2], known[:, 2], kernel="linear", smoothing=_SMOOTHING_M)(
        cells
    )


def _dataset(grid: Grid, values: dict[str, Array]) -> xr.Dataset:
    axes = {
        name: (name, axis, {"units": "m", "standard_name": f"projection_{name}_coordinate"})
        for name, axis in (("y", grid.y), ("x", grid.x))
    }
    maps = {
        name: (("y", "x"), grid.spread(values[name]), {"units": unit, "long_name": title})
        for name, (unit, title) in _DESCRIPTIONS.items()
    }
    return xr.Dataset(maps, axes, {"cell_m": grid.size})
