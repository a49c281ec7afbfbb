"""Maps of the region: simulated hydrate columns, and the surfaces that bound them."""

import operator
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from clathra.assessment.extent import mapped_extent, shared_errors, with_errors
from clathra.assessment.region import Grid
from clathra.assessment.samples import TOLERANCE, carry
from clathra.assessment.settings import AssessmentSettings
from clathra.assessment.simulation import Field, Samples, simulate_columns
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
_LEAST_ZONE_M = 1.0
_SMOOTHING_M = 10.0
_LEAST_LOGGED = 0.8
_BESIDE_STRETCHES = 3
_MOST_UNSURVEYED = 0.25
_VALUES_AT_ONCE = 500_000  # realisations times cells


class Mapped(NamedTuple):
    """The maps, and the extent of the realisations behind them."""

    maps: xr.Dataset
    extent: pd.DataFrame


def map_region(
    grid: Grid,
    lines: pd.DataFrame,
    wells: pd.DataFrame,
    gas_per_hydrate: float,
    settings: AssessmentSettings,
    seed: int,
) -> Mapped:
    """Simulate the column from the lines' stretches and the wells, all with positions."""
    rng, cells = np.random.default_rng([seed, *b"maps"]), grid.points
    both = pd.concat([table for table in (lines, wells) if len(table)], ignore_index=True)
    measure = lines if len(lines) else wells
    thickness = np.maximum(_surface(both, "stability_base_mbsf", cells), 0)
    columns: Array = np.zeros((settings.realisations, len(cells)))
    if (both["hydrate_column_m"] > 0).any():
        samples = _samples(lines), _samples(_with_tolerance(_through_zone(wells, lines), lines))
        columns, fields = simulate_columns(
            *samples, cells, settings.lateral_variability, settings.realisations, rng
        )
        columns *= thickness >= _LEAST_ZONE_M
        _note_fields(fields, grid.size)
        _check_reach(grid, both)
    errors = shared_errors(measure)
    scores = {name: rng.normal(size=(len(columns), 1)) for name in errors}
    areas = grid.area[grid.area > 0] * (thickness >= _LEAST_ZONE_M)
    spreads, extents = [], []
    for some in np.array_split(
        np.arange(len(cells)), min(-(-columns.size // _VALUES_AT_ONCE), len(cells))
    ):
        block = columns[:, some]
        sizes = {name: np.nan_to_num(carry(measure, errors[name], block)) for name in errors}
        moved = with_errors(block, sizes, scores) * (thickness[some] >= _LEAST_ZONE_M)
        spreads.append([moved.mean(0), moved.std(0), *np.percentile(moved, [10, 50, 90], axis=0)])
        extents.append(mapped_extent(measure, block, areas[some]))
    mean, sd, low, median, high = np.hstack(spreads)
    gas = gas_per_hydrate * MEGA
    over_bsr = _surface(lines, "bsr_share", cells) > 0.5
    values = {
        "water_depth_m": _surface(both, "water_depth_m", cells),
        "bsr_mbsf": np.where(over_bsr, _surface(lines, "bsr_mbsf", cells), np.nan),
        "stability_thickness_m": thickness,
        "chance_of_hydrate": np.mean(columns >= settings.least_column_m, axis=0),
        "hydrate_column_m": mean,
        "gas_mean_m3_per_km2": gas * mean,
        "gas_p90_m3_per_km2": gas * low,
        "gas_p50_m3_per_km2": gas * median,
        "gas_p10_m3_per_km2": gas * high,
        "gas_sd_m3_per_km2": gas * sd,
    }
    return Mapped(_dataset(grid, values), reduce(operator.add, extents))


def _samples(table: pd.DataFrame) -> Samples:
    values = table.reindex(columns=["x_m", "y_m", "hydrate_column_m", "column_sd_m"])
    numbers = values.to_numpy(float)
    return Samples(numbers[:, :2], numbers[:, 2], np.maximum(numbers[:, 3], 1e-3))


def _through_zone(wells: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """Beside lines, only wells that logged the zone's lower half, where most hydrate is."""
    if wells.empty or lines.empty:
        return wells
    partial = wells["lower_half_logged"] < _LEAST_LOGGED
    if partial.any():
        names = ", ".join(wells["well"][partial])
        note("choice", f"The maps leave out {names}, whose logs miss much of the lower zone.")
    return wells[~partial]


def _check_reach(grid: Grid, samples: pd.DataFrame) -> None:
    areas = grid.area[grid.area > 0]
    reach = np.sqrt(areas.sum()) / 4
    distance, _ = KDTree(samples[["x_m", "y_m"]]).query(grid.points)
    if (share := np.average(distance > reach, weights=areas)) > _MOST_UNSURVEYED:
        text = (
            f"{share:.0%} of the area lies over {reach / KILO:.2g} km from any line or well. The "
            "maps take it to resemble the ground that was surveyed, so if that was chosen for its "
            "hydrate, even P90 may be too high."
        )
        note("warning", text, "@.outline")


def _with_tolerance(wells: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """How closely the field follows each well, as ``column_sd_m``.

    Shared errors move the whole field afterwards, so a lone well is followed closely. Beside a
    line, the field is as the line sees it, and the well may differ by the errors of both.
    """
    if wells.empty:
        return wells
    column, own = wells["hydrate_column_m"].to_numpy(), wells["column_sd_m"].to_numpy()
    variance = np.minimum(own, TOLERANCE * column) ** 2
    if len(lines):
        shared = [carry(lines, name, column) ** 2 for name in shared_errors(lines).values()]
        distance, _ = KDTree(lines[["x_m", "y_m"]]).query(wells[["x_m", "y_m"]])
        beside = distance < _BESIDE_STRETCHES * lines["length_m"].max()
        lone = variance + lines["column_sd_m"].median() ** 2
        variance = np.where(beside, own**2 + np.nansum(shared, axis=0), lone)
    unlogged = (1 - wells["zone_logged"]) * column
    return wells.assign(column_sd_m=np.sqrt(variance + unlogged**2))


def _surface(table: pd.DataFrame, name: str, cells: Array) -> Array:
    """Ordinary kriging with a linear variogram, which levels off beyond the data."""
    known = table.reindex(columns=["x_m", "y_m", name]).dropna().to_numpy(float)
    if not len(known):
        return np.full(len(cells), np.nan)
    return RBFInterpolator(known[:, :2], known[:, 2], kernel="linear", smoothing=_SMOOTHING_M)(
        cells
    )


def _note_fields(fields: list[Field], cell: float) -> None:
    broad, patches = np.median([field[1:] for field in fields], axis=0)
    text = (
        f"The hydrate column is simulated on cells of {cell:g} m, as a field with broad variation "
        f"({broad[0]:.2g} m over {broad[1] / KILO:.2g} km) and patches ({patches[0]:.2g} m over "
        f"{patches[1] / KILO:.2g} km), cut off at zero."
    )
    note("choice", text, "@.cell_m")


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
