"""From impedance to sections of saturation, and to the column under each trace."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.rock import with_patchy_gas, with_uniform_gas
from clathra.physics.totals import CONCENTRATED_SATURATION, NORMAL_P10
from clathra.seismic.inversion.accumulation import ERRORS, Accumulation
from clathra.seismic.inversion.amplitude import ROBUST_SD
from clathra.seismic.inversion.expectation import Expectation
from clathra.seismic.inversion.host import MOST_HYDRATE, Host
from clathra.seismic.inversion.line import Line

_BRIGHT_BED = 4.0  # standard deviations of the beds
_NOTABLE_COLUMN = 0.3  # m
_PLACE = [
    "trace",
    "x_m",
    "y_m",
    "distance_m",
    "seafloor_twt_s",
    "bsr_twt_s",
    "water_depth_m",
    "stability_base_mbsf",
    "bsr_mbsf",
    "bsr_confidence",
]


class _Zone(NamedTuple):
    """The samples of the stability zone, in one flat list."""

    inside: np.ndarray
    depth: Array
    thickness: Array
    porosity: Array

    def section(self, values: Array) -> Array:
        section = np.zeros(self.inside.shape, np.float32)
        section[self.inside] = values
        return section

    def total(self, values: Array) -> Array:
        """The sum under each trace."""
        return np.bincount(np.nonzero(self.inside)[0], values, len(self.inside))

    def column(self, saturation: Array) -> Array:
        return self.total(saturation * self.porosity * self.thickness)

    def by_sample(self, by_trace: Array) -> Array:
        return np.asarray(by_trace)[np.nonzero(self.inside)[0]]


def _samples(line: Line, host: Host, inside: np.ndarray) -> _Zone:
    depth = line.depth[inside]
    thickness = line.velocity.to_numpy()[inside] * line.step / 2
    return _Zone(inside, depth, thickness, host.at("porosity", depth))


def convert_impedance(
    line: Line,
    host: Host,
    found: Accumulation,
    detail: Array,
    expected: Expectation,
    amplitude_error: float,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Sections of ``sh``, ``sh_low`` and ``sh_high``, and the table of columns.

    ``detail`` is the inverted log impedance less the background with its layers. Beds and hydrate
    share it by their variances, so beds outside the layer do not read as hydrate. It has no zero
    frequency, and so adds nothing to the column.
    """
    zone = _samples(line, host, line.zone() > 0)

    def saturation(excess: Array) -> Array:
        modelled = host.hydrate_saturation(zone.depth, excess / expected.response)
        return expected.completeness * modelled

    layer = found.hydrate[zone.inside]
    column = zone.column(saturation(layer))
    # Errors of the layer's integral over time become metres as a faint layer at the base would.
    faint = np.abs(layer) + 1e-3 * (
        zone.depth > 0.5 * zone.by_sample(line.column("stability_base_mbsf"))
    )
    metres = zone.column(saturation(faint)) / (zone.total(faint) * line.step + 1e-30)
    errors = found.by_trace[list(ERRORS)].mul(metres, axis=0)
    table = _errors(line, column, errors, found, expected, amplitude_error)
    shared = np.sqrt(np.sum(table.filter(regex="^error_|^noise_sd").to_numpy() ** 2, axis=1))
    relative = np.nan_to_num(shared / (np.abs(column) + 1e-9)).clip(max=2)

    ragged = (expected.raggedness * layer) ** 2
    share = ragged / (ragged + found.bedding_sd**2 + 1e-12)
    excess = layer + share * detail[zone.inside]
    spread = np.sqrt(share * found.bedding_sd**2 + (zone.by_sample(relative) * layer) ** 2)
    bright = _bright_beds(line, zone, detail[zone.inside], layer)
    cases = {
        "sh": saturation(excess),
        "sh_low": saturation(excess - NORMAL_P10 * spread),
        "sh_high": saturation(np.maximum(excess + NORMAL_P10 * spread, bright)),
    }
    _report_bright_beds(zone.column(saturation(bright)))
    above_base = line.twt < np.nan_to_num(line.base)[:, None]
    sections = {
        name: line.section(zone.section(np.clip(values, 0, MOST_HYDRATE)) * above_base)
        for name, values in cases.items()
    }
    rich = zone.column(cases["sh"] * (cases["sh"] >= CONCENTRATED_SATURATION))
    weight = faint * zone.thickness
    table = table.assign(
        concentrated_column_m=np.minimum(rich, np.maximum(column, 0)),
        porosity=zone.total(weight * zone.porosity)
        / pd.Series(zone.total(weight)).replace(0, np.nan),
        **_free_gas(line, host, found.gas),
    )
    table[found.by_trace["presence"].isna()] = np.nan
    return xr.Dataset(sections), line.horizons[_PLACE].reset_index(drop=True).join(table)


def _errors(
    line: Line,
    column: Array,
    errors: pd.DataFrame,
    found: Accumulation,
    expected: Expectation,
    amplitude_error: float,
) -> pd.DataFrame:
    """The column with its errors. Those that a well on the line cannot measure stand apart."""
    presence = found.by_trace["presence"].to_numpy()
    distance = line.column("distance_m")
    extent = np.nansum(presence) * np.ptp(distance) / distance.size
    lasting = errors["noise"] * np.sqrt(found.noise_length / (extent + found.noise_length + 1e-9))
    if not extent:
        lasting = lasting * 0
    remote = np.hypot(errors["fade_error"], lasting)
    base = line.column("stability_base_mbsf")
    base_error = np.nan_to_num(
        line.column("stability_base_sd_m") / np.where(base > 0, base, np.nan)
    )
    return pd.DataFrame(
        {
            "hydrate_column_m": column,
            "hydrate_chance": presence,
            "noise_sd_m": errors["noise"],
            "noise_length_m": found.noise_length,
            "error_background_m": np.hypot(errors["level_error"], remote),
            "error_rock_model_m": column * np.hypot(expected.response_error, expected.well_error),
            "error_amplitude_m": column * amplitude_error,
            "error_time_to_depth_m": column * np.nan_to_num(line.column("depth_error")),
            # Where a BSR is picked the base is seen, and its depth errs only by time-to-depth.
            "error_stability_base_m": column * base_error * np.isnan(line.column("bsr_twt_s")),
            "remote_sd_m": remote,
        }
    )


def _bright_beds(line: Line, zone: _Zone, detail: Array, layer: Array) -> Array:
    """The excess of beds that are far harder than the rest and lie outside the fitted layer."""
    if not detail.any():
        return detail
    hard = detail > np.maximum(_BRIGHT_BED * ROBUST_SD * np.median(np.abs(detail)), layer)
    middle = zone.depth / zone.by_sample(line.column("stability_base_mbsf"))
    return np.asarray(detail * (hard & (middle > 0.15) & (middle < 0.9)))


def _report_bright_beds(column: Array) -> None:
    if (share := np.mean(column > _NOTABLE_COLUMN)) > 0.05:
        text = (
            f"On {share:.0%} of the traces, hard beds lie in the stability zone outside the layer "
            f"at its base. If they hold hydrate, they add {column.mean():.1f} m to the mean "
            "column. They are in the high case of the section, and not in the totals."
        )
        note("warning", text)


def _free_gas(line: Line, host: Host, deficit: Array) -> dict[str, Array]:
    """Gas spread evenly gives the least, and gas in patches the most; between is their mean."""
    zone = _samples(line, host, deficit > 0)
    low, high = (
        zone.column(host.gas_saturation(zone.depth, deficit[zone.inside], mixing))
        for mixing in (with_uniform_gas, with_patchy_gas)
    )
    return {
        "free_gas_column_m": np.sqrt(low * high),
        "free_gas_column_low_m": low,
        "free_gas_column_high_m": high,
    }
