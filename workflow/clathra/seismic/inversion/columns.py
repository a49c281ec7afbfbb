"""The hydrate and the free gas under each trace, with the errors that the assessment draws."""

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.physics.rock import with_patchy_gas, with_uniform_gas
from clathra.seismic.inversion.accumulation import ERRORS, Accumulation
from clathra.seismic.inversion.expectation import Expectation
from clathra.seismic.inversion.samples import Samples

_FROM_HORIZONS = [
    *("trace", "x_m", "y_m", "distance_m", "water_depth_m", "stability_base_mbsf"),
    *("seafloor_twt_s", "bsr_twt_s", "bsr_mbsf", "bsr_confidence"),
]
_FAINT = 1e-3  # in log impedance


def saturation_of(zone: Samples, excess: Array, expected: Expectation) -> Array:
    """Hydrate saturation from excess log impedance, by the rock model as the wells correct it."""
    modelled = zone.host.hydrate_saturation(zone.depth, excess / expected.response)
    return expected.completeness * modelled


def tabulate_columns(
    zone: Samples,
    found: Accumulation,
    layers: tuple[Array, Array],
    expected: Expectation,
    amplitude_error: float,
) -> pd.DataFrame:
    """A row for each trace; what was not examined is empty.

    ``zone`` is a tile's stability zone, and ``layers`` the hydrate and the gas on that tile.
    """
    tile, layer, gas = zone.tile, layers[0][zone.inside], layers[1]
    by_trace = found.by_trace.iloc[tile.part].reset_index(drop=True)
    column = zone.column(saturation_of(zone, layer, expected))
    # Where there is no layer, its errors convert as would a faint one in the zone's lower half.
    weight = layer + _FAINT * (zone.depth_share > 0.5)
    integral = zone.total(weight) * tile.line.step + 1e-30
    metres = zone.column(saturation_of(zone, weight, expected)) / integral
    errors = by_trace[list(ERRORS)].mul(metres, axis=0)
    remote = errors["fade_error"]
    base = tile.column("stability_base_mbsf")
    base_error = tile.column("stability_base_sd_m") / np.where(base > 0, base, np.nan)
    # Where a BSR is picked the base is seen, and its depth errs only by time-to-depth.
    base_error = np.nan_to_num(base_error) * np.isnan(tile.column("bsr_twt_s"))
    bulk = zone.total(weight * zone.thickness)
    table = pd.DataFrame(
        {
            "hydrate_column_m": column,
            "hydrate_chance": by_trace["presence"],
            "noise_sd_m": errors["noise"],
            "noise_length_m": found.noise_length,
            "error_background_m": np.hypot(errors["level_error"], remote),
            "error_rock_model_m": column * np.hypot(expected.response_error, expected.well_error),
            "error_amplitude_m": column * amplitude_error,
            "error_time_to_depth_m": column * np.nan_to_num(tile.column("depth_error")),
            "error_stability_base_m": column * base_error,
            "remote_sd_m": remote,
            "porosity": zone.column(weight) / np.where(bulk > 0, bulk, np.nan),
            **_free_gas(Samples(tile, zone.host, gas > 0), gas),
        }
    )
    table[by_trace["presence"].isna()] = np.nan
    return tile.line.horizons.iloc[tile.part][_FROM_HORIZONS].reset_index(drop=True).join(table)


def _free_gas(gassy: Samples, deficit: Array) -> dict[str, Array]:
    """Gas spread evenly gives the least, and gas in patches the most; between is their mean."""
    low, high = (
        gassy.column(gassy.host.gas_saturation(gassy.depth, deficit[gassy.inside], mixing))
        for mixing in (with_uniform_gas, with_patchy_gas)
    )
    return {
        "free_gas_column_m": np.sqrt(low * high),
        "free_gas_column_low_m": low,
        "free_gas_column_high_m": high,
    }
