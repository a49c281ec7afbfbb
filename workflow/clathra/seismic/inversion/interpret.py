"""A line from its stack to ties, impedance and sections of saturation."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.contents import Contents
from clathra.earth.line import Line, Tile
from clathra.earth.sections import sections_like
from clathra.earth.sediment import Sediment, build_sediment
from clathra.earth.tiles import derive, tiles
from clathra.earth.well import Well
from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.settings import DEFAULT_SALINITY_PSU, Site
from clathra.seismic.inversion.background import wet_background
from clathra.seismic.inversion.detail import Impedance, Inversion
from clathra.seismic.inversion.settings import InversionSettings
from clathra.seismic.inversion.velocities import measured_velocities
from clathra.seismic.ties.amplitude import Scaling, scale_stack
from clathra.seismic.ties.gain import has_true_amplitudes
from clathra.seismic.ties.tie import Tie, tie_wells
from clathra.seismic.ties.wells import Profile, hydrate_response, profile_of

# They set only the pore water's stiffness, and only where the site gives no value.
_USUAL_TEMPERATURE_C, _USUAL_GRADIENT_C_PER_KM = 4.0, 40.0
_BASELINE_SD = {"wells": 0.015, "typical": 0.06}  # of the host's velocity under a line
_TIE_COLUMNS = ["well", "twt_s", "depth_mbsf", "synthetic", "stack", "logged", "inverted"]


class Tied(NamedTuple):
    """A line's sediment, its wells in time, its wavelet and its amplitude scale."""

    host: Sediment
    profiles: list[Profile]
    ties: list[Tie]
    wavelet: Array
    scaling: Scaling
    true_amplitude: bool


class Inverted(NamedTuple):
    """``sections`` holds impedance, background, sh, sh_low and sh_high."""

    sections: xr.Dataset
    ties: pd.DataFrame
    host: Sediment
    summary: dict[str, Any]


def tie_line(
    line: Line,
    wells: Sequence[Well],
    settings: InversionSettings,
    site: Site,
    from_multiple: tuple[float, float] | None = None,
    true_amplitude: bool | None = None,
) -> Tied:
    """Tie the wells, and scale the stack to reflection coefficients.

    ``from_multiple`` is the seafloor's reflection coefficient with its standard deviation, where
    processing measured it. Automatic gain is looked for unless ``true_amplitude`` is given.
    """
    host = _host(line, wells, site)
    profiles = [profile_of(well, host) for well in wells]
    ties, wavelet = tie_wells(line, profiles, settings.tie)
    believed = has_true_amplitudes(line, true_amplitude)
    scaling = scale_stack(line, wavelet, host, ties, settings.tie, from_multiple, believed)
    return Tied(host, profiles, ties, wavelet, scaling, believed)


def invert_line(
    line: Line,
    wells: Sequence[Well],
    settings: InversionSettings,
    site: Site,
    velocities: pd.DataFrame | None = None,
    from_multiple: tuple[float, float] | None = None,
    contents: Contents | None = None,
    true_amplitude: bool | None = None,
) -> Inverted:
    """Tie and scale a line, and invert it for impedance.

    ``velocities`` is its table of stacking velocities. ``contents`` is the hydrate and gas that the
    columns stage found, which give the low frequencies; without it the background has neither.
    """
    if settings.accumulation != type(settings.accumulation)():
        text = "The settings under accumulation are no longer used."
        note("warning", text, "assessment.assumptions", weight="none")
    host, profiles, ties, wavelet, scaling, believed = tie_line(
        line, wells, settings, site, from_multiple, true_amplitude
    )
    traces = derive(np.divide, line.traces, scaling.by_trace[:, None].astype(np.float32))
    response, response_error = hydrate_response(profiles)
    measured = None if velocities is None else measured_velocities(line, velocities)
    wet = wet_background(line, host, ties, measured, settings.background, response)
    water = float(np.log(host.water(0.0).impedance))
    inversion = Inversion(line, traces, wavelet, water, wet, contents, settings.impedance)
    sections, explained, at_wells = _sweep(inversion, [tie.trace for tie in ties])
    means = {} if contents is None else contents.columns.mean(numeric_only=True)
    summary = {
        "method": settings.impedance.method,
        "explained": explained,
        "rock_model": "wells" if wells else "typical",
        "baseline_error": _BASELINE_SD["wells" if wells else "typical"],
        "hydrate_response": response,
        "hydrate_response_error": response_error,
        "mean_hydrate_column_m": means.get("hydrate_column_m"),
        "mean_free_gas_column_m": means.get("free_gas_column_m"),
        "true_amplitude": believed,
        "amplitude_scale": np.median(scaling.by_trace),
        "amplitude_error": scaling.error,
        "amplitude_estimates": [estimate._asdict() for estimate in scaling.estimates],
        "ties": [_describe(tie) for tie in ties],
        "wavelet": wavelet,
        "sample_interval_s": line.step,
        "assumptions": settings.tie.assumptions,
    }
    return Inverted(sections, _traces(line, ties, scaling, at_wells), host, summary)


def _sweep(inversion: Inversion, keep: Sequence[int]) -> tuple[xr.Dataset, float, dict[int, Array]]:
    """Invert by tiles. Return the sections, the energy explained, and some log impedances."""
    line, water, contents = inversion.line, inversion.water, inversion.contents

    @lru_cache(2)  # a short line is thus solved only once
    def solve(start: int, stop: int) -> Impedance:
        return inversion.on(slice(start, stop))

    kept, energy, misfit = {}, 1e-30, 0.0
    for part in tiles(len(line.stack)):
        fit = solve(part.start, part.stop)
        energy, misfit = energy + fit.energy, misfit + fit.misfit
        for trace in (trace for trace in keep if part.start <= trace < part.stop):
            kept[trace] = Tile(line, part).whole(fit.inverted[[trace - part.start]], water)[0]

    def sections(part: slice) -> dict[str, Array]:
        tile, fit = Tile(line, part), solve(part.start, part.stop)
        above = tile.twt < np.nan_to_num(np.fmin(tile.base, tile.column("bsr_twt_s")))[:, None]
        made = {
            name: tile.whole(above * (contents.on(tile, name) if contents else np.float32(0)))
            for name in ("sh", "sh_low", "sh_high")
        }
        logs = {"impedance": fit.inverted, "background": fit.background}
        return made | {name: np.exp(tile.whole(values, water)) for name, values in logs.items()}

    return sections_like(line.stack, sections), 1 - misfit / energy, kept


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
        **tie.quality,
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
