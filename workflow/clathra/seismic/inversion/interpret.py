"""A line from its stack to impedance, saturation and hydrate columns."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.line import Line
from clathra.earth.sediment import Sediment, build_sediment
from clathra.earth.tiles import derive
from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.settings import DEFAULT_SALINITY_PSU, Site
from clathra.seismic.inversion.accumulation import measure_accumulation
from clathra.seismic.inversion.amplitude import Scaling, scale_stack
from clathra.seismic.inversion.background import wet_background
from clathra.seismic.inversion.calibration import compare_with_wells
from clathra.seismic.inversion.detail import Inversion
from clathra.seismic.inversion.expectation import expect_layers
from clathra.seismic.inversion.settings import InversionSettings
from clathra.seismic.inversion.sweep import sweep
from clathra.seismic.inversion.tie import Tie, tie_wells
from clathra.seismic.inversion.velocities import measured_velocities
from clathra.seismic.inversion.wells import Well, profile_of

# They set only the pore water's stiffness, and only where the site gives no value.
_USUAL_TEMPERATURE_C, _USUAL_GRADIENT_C_PER_KM = 4.0, 40.0
_BASELINE_SD = {"wells": 0.015, "typical": 0.06}  # of the host's velocity under a line
_TIE_COLUMNS = ["well", "twt_s", "depth_mbsf", "synthetic", "stack", "logged", "inverted"]


class Inverted(NamedTuple):
    """``sections`` holds impedance, background, sh, sh_low and sh_high."""

    sections: xr.Dataset
    columns: pd.DataFrame
    well_columns: pd.DataFrame
    ties: pd.DataFrame
    host: Sediment
    summary: dict[str, Any]


def invert_line(
    line: Line,
    wells: Sequence[Well],
    settings: InversionSettings,
    site: Site,
    velocities: pd.DataFrame | None = None,
    from_multiple: tuple[float, float] | None = None,
) -> Inverted:
    """Tie the wells, scale the stack, fit the layers at the BSR, invert, and convert.

    ``velocities`` is the line's table of stacking velocities, and ``from_multiple`` the seafloor's
    reflection coefficient with its standard deviation, where processing measured them.
    """
    host = _host(line, wells, site)
    profiles = [profile_of(well, host) for well in wells]
    ties, wavelet = tie_wells(line, profiles, settings.tie)
    scaling = scale_stack(line, wavelet, host, ties, settings.tie, from_multiple)
    traces = derive(np.divide, line.traces, scaling.by_trace[:, None].astype(np.float32))
    zone = _median(line.base - line.seafloor, 1.0)
    expected = expect_layers(profiles, host, zone, settings.accumulation)
    found = measure_accumulation(line, traces, wavelet, expected, settings.accumulation)

    measured = None if velocities is None else measured_velocities(line, velocities)
    wet = wet_background(line, host, ties, measured, settings.background, expected.response)
    water = float(np.log(host.water(0.0).impedance))
    inversion = Inversion(line, traces, wavelet, water, wet, found, settings.impedance)
    sections, columns, explained, at_wells = sweep(
        inversion, host, expected, scaling.error, [tie.trace for tie in ties]
    )
    summary = {
        "method": settings.impedance.method,
        "explained": explained,
        "rock_model": "wells" if wells else "typical",
        "baseline_error": _BASELINE_SD["wells" if wells else "typical"],
        "hydrate_response": expected.response,
        "hydrate_response_error": expected.response_error,
        "mean_hydrate_column_m": columns["hydrate_column_m"].mean(),
        "mean_free_gas_column_m": columns["free_gas_column_m"].mean(),
        "amplitude_scale": np.median(scaling.by_trace),
        "amplitude_error": scaling.error,
        "amplitude_estimates": [estimate._asdict() for estimate in scaling.estimates],
        "ties": [_describe(tie) for tie in ties],
        "wavelet": wavelet,
        "sample_interval_s": line.step,
    }
    compared = compare_with_wells(line, wells, columns)
    traced = _traces(line, ties, scaling, at_wells)
    return Inverted(sections, columns, compared, traced, host, summary)


def _median(values: Array, otherwise: float) -> float:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else otherwise


def _host(line: Line, wells: Sequence[Well], site: Site) -> Sediment:
    if not wells:
        text = "No well calibrates the rock model: the sediment is taken as typical deep-sea mud"
        note("warning", f"{text}, with porosity falling from 0.70 to 0.35.", "wells")
    given = site.geothermal_gradient_c_per_km or _USUAL_GRADIENT_C_PER_KM
    temperature = site.seafloor_temperature_c
    deepest = [float(tile.depth.max()) for tile in line.tiles()]
    return build_sediment(
        [well.rock for well in wells],
        max([*deepest, *(well.rock["depth_mbsf"].max() for well in wells)]),
        _median(line.column("water_depth_m"), 0.0),
        _USUAL_TEMPERATURE_C if temperature is None else temperature,
        _median(line.column("geothermal_gradient_c_per_km"), given) / KILO,
        DEFAULT_SALINITY_PSU if site.salinity_psu is None else site.salinity_psu,
    )


def _describe(tie: Tie) -> dict[str, Any]:
    timed = tie.profile.seafloor_twt is not None
    return {
        "well": tie.profile.well.name,
        "trace": tie.trace + 1,
        "distance_m": tie.distance,
        "on_line": tie.on_line,
        "timed_by": "checkshots"
        if timed
        else "sonic log"
        if tie.profile.has_velocity.any()
        else "rock model",
        "shift_ms": tie.shift * KILO,
        "correlation": tie.correlation,
        "residual_phase_deg": tie.phase_deg,
    }


def _traces(
    line: Line, ties: Sequence[Tie], scaling: Scaling, inverted: Mapping[int, Array]
) -> pd.DataFrame:
    """Each tie's synthetic and stack in reflection coefficients, and both impedances."""
    tables = [
        tie.traces.assign(
            well=tie.profile.well.name,
            stack=tie.traces["stack"] / scaling.by_trace[tie.trace],
            logged=np.exp(tie.traces["log_impedance"]),
            inverted=np.exp(np.interp(tie.traces["twt_s"], line.twt, inverted[tie.trace])),
        )
        for tie in ties
        if len(tie.traces)
    ]
    table = pd.concat(tables)[_TIE_COLUMNS] if tables else pd.DataFrame(columns=_TIE_COLUMNS)
    return table.rename(columns={"logged": "logged_impedance", "inverted": "inverted_impedance"})
