"""The whole stage: a processed stack in, and its horizons, wavelet and velocities out."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.gaps import bridge
from clathra.earth.sections import section_like
from clathra.earth.tiles import Tiled
from clathra.errors import InputError, note
from clathra.physics.constants import KILO, Array
from clathra.physics.settings import Site
from clathra.seismic.horizons.bsr import Bsr
from clathra.seismic.horizons.conditioning import Conditioned, condition
from clathra.seismic.horizons.depth import DepthModel, WellTie, build_depth_model
from clathra.seismic.horizons.given import Given, lay_out_picks
from clathra.seismic.horizons.indicators import blanking_and_chimneys
from clathra.seismic.horizons.search import search_for_bsr
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.stability_zone import (
    StabilityZone,
    known_geotherm,
    stability_zone,
    with_doubt,
)
from clathra.seismic.horizons.steps import beside_steps, steps
from clathra.seismic.horizons.tracking import read_at
from clathra.seismic.processing.settings import Processing

_NOMINAL_SPACING_M = 12.5  # between traces, where neither headers nor settings give it
_SPACINGS_M = (0.1, KILO)  # a spacing outside these comes from missing or misread coordinates
_PADDING = 64  # of the wavelet, in lengths, for a finely sampled spectrum
_LEAST_LAG_S = 0.1  # the error of depth is stated here where the zone is thinner, or absent


class _Results(NamedTuple):
    stack: xr.DataArray
    wavelet: pd.DataFrame
    velocity: xr.DataArray
    horizons: pd.DataFrame
    summary: dict[str, Any]


class LineInterpretation(_Results):
    """The contents of the stage's result files. ``candidates`` is not part of the tuple."""

    candidates: pd.DataFrame


def interpret(
    section: xr.DataArray,
    site: Site,
    settings: Picking | None = None,
    *,
    stacking: pd.DataFrame | None = None,
    picks: pd.DataFrame | None = None,
    wells: Sequence[WellTie] = (),
    other_lines: Sequence[Mapping[str, Any]] = (),
    processing: Processing | None = None,
    trace_spacing_m: float | None = None,
    crossing_lines: Sequence[pd.DataFrame] = (),
) -> LineInterpretation:
    """Interpret a stack on (trace, twt_s) that has the coordinates ``cdp``, ``x_m`` and ``y_m``.

    ``stacking`` is the velocity table from processing, and ``picks`` a user's horizons.
    ``other_lines`` are the summaries of lines whose BSRs tell the gradient. ``processing`` gives
    the water velocity and the compaction trend. ``crossing_lines`` are other lines' ``horizons``,
    whose sure picks say where to expect the BSR, and guide this line where they meet it.
    """
    settings = settings or Picking()
    assumed = settings.assumptions
    twt = section["twt_s"].to_numpy()
    step = float(twt[1] - twt[0])
    distance, spacing = _distances(section, trace_spacing_m)
    given = lay_out_picks(picks, section)
    own = given.pop("seafloor", None)
    line = condition(section, spacing, own, wells, settings)
    seafloor = twt[0] + line.seafloor * step
    seafloor = seafloor if own is None else np.where(own.stated, own.twt_s, seafloor)
    _check_below(seafloor, given)
    datum = np.nan_to_num(seafloor)
    model = build_depth_model(
        section["cdp"].to_numpy(),
        datum,
        float(twt[-1]),
        stacking if np.isfinite(seafloor).all() else None,
        wells,
        processing or Processing(),
        settings.sediment_velocity_m_s,
        settings.velocity_errors,
    )
    bsrs = [(well.water_depth_m, well.bsr_mbsf) for well in wells if well.bsr_mbsf]
    bsrs += [(o["bsr_water_depth_m"], o["bsr_mbsf"]) for o in other_lines if o["bsr_fraction"]]
    geotherm = known_geotherm(
        site,
        bsrs,
        settings.gradient_error,
        settings.heat_flow_variation,
        settings.heat_flow_reach_m,
    )
    places = np.column_stack([section["x_m"], section["y_m"]]).astype(float)
    guides = crossing_lines if settings.crossing_lines else ()
    stated = given.pop("bsr", None)
    bsr = search_for_bsr(line, twt, spacing, model, geotherm, stated, settings, places, guides)
    lag = twt[0] + bsr.position * step - seafloor
    depth = model.depth(lag)
    depth_sd = np.hypot(
        model.depth_sd(lag),
        model.depth(lag + assumed.pick_error_periods * line.period * step) - depth,
    )
    water_depth = model.water_velocity * seafloor / 2
    zone = stability_zone(water_depth, depth, depth_sd, spacing, geotherm)
    probability = max(bsr.probability, bsr.confidence.max())
    zone = with_doubt(zone, water_depth, geotherm, probability, assumed.unknown_base_error)
    base_lag = model.lag(zone.base)
    blanking, chimney = blanking_and_chimneys(
        line.traces, line.seafloor, line.seafloor + base_lag / step, spacing, line.period
    )
    error_at = np.where(np.isnan(seafloor), np.nan, np.fmax(base_lag, _LEAST_LAG_S))
    seen = line.wavelet_source == "seafloor"
    horizons = pd.DataFrame(
        {
            **{name: section[name].to_numpy() for name in ("trace", "cdp", "x_m", "y_m")},
            "seafloor_twt_s": seafloor,
            "bsr_twt_s": seafloor + lag,
            "bsr_confidence": bsr.confidence,
            "bsr_mbsf": depth,
            "bsr_sd_m": depth_sd,
            "distance_m": distance,
            "water_depth_m": water_depth,
            "stability_base_mbsf": zone.base,
            "stability_base_sd_m": zone.base_sd,
            "stability_base_twt_s": seafloor + base_lag,
            "geothermal_gradient_c_per_km": zone.gradient * KILO,
            "depth_error": model.depth_sd(error_at) / model.depth(error_at),
            "seafloor_amplitude": _amplitude(line.traces, line.seafloor) if seen else np.nan,
            "bsr_amplitude": _amplitude(line.traces, bsr.position),
            "blanking": blanking,
            "chimney": chimney,
            "seafloor_step": _flag_steps(seafloor, line.period * step, line.seafloor_source),
            **{f"{name}_twt_s": horizon.twt_s for name, horizon in given.items()},
        }
    )
    times = step * (np.arange(len(line.wavelet)) - len(line.wavelet) // 2)
    result = LineInterpretation(
        section_like(section, line.traces),
        pd.DataFrame({"time_s": times, "amplitude": line.wavelet}),
        section_like(section, model.section(datum, twt)),
        horizons,
        _summary(line, step, model, bsr, zone, horizons)
        | {"stratigraphic_horizons": list(given), "assumptions": assumed.model_dump()},
    )
    result.candidates = _candidates(bsr, section["trace"].to_numpy(), twt)
    return result


def _candidates(bsr: Bsr, numbers: np.ndarray, twt: Array) -> pd.DataFrame:
    columns = ["candidate", "trace", "twt_s", "probability"]
    tables = [
        pd.DataFrame(
            dict(
                zip(
                    columns,
                    (rank, numbers[traces], twt[0] + position * (twt[1] - twt[0]), probability),
                    strict=True,
                )
            )
        )
        for rank, (traces, position, probability) in enumerate(bsr.rivals, 1)
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _distances(section: xr.DataArray, given: float | None) -> tuple[Array, float]:
    """Distance along the line for each trace, and the usual step."""
    steps = np.hypot(
        *(np.diff(bridge(section[name].to_numpy().astype(float))) for name in ("x_m", "y_m"))
    )
    if steps.size and _SPACINGS_M[0] < np.median(steps) < _SPACINGS_M[1]:
        return np.append(0, np.cumsum(steps)), float(np.median(steps))
    if given is None:
        given = _NOMINAL_SPACING_M
        text = f"The coordinates give no trace spacing: picking takes it as {given:g} m."
        note("choice", text, "@.geometry.cdp_interval_m")
    return given * np.arange(section.sizes["trace"]), given


def _flag_steps(seafloor: Array, period_s: float, source: str) -> np.ndarray:
    """1 on the traces that a step in the seafloor puts in doubt, and 0 on the rest."""
    doubted = beside_steps(seafloor, period_s) & (source in ("picked", "given"))
    if doubted.any():
        jumps = np.abs(np.diff(seafloor)) * steps(seafloor, period_s)[1:]
        at, count = int(jumps.argmax()) + 1, np.count_nonzero(jumps)
        text = f"The seafloor steps by {jumps.max() * KILO:.0f} ms from trace {at} to {at + 1}"
        text += f", the largest of {count} steps" if count > 1 else ""
        advice = (
            f"Check the delay there. No well is tied on the {doubted.sum()} traces at the step."
        )
        note("warning", f"{text}. {advice}", "@.horizons", weight="low")
    return doubted.astype(int)


def _check_below(seafloor: Array, given: dict[str, Given]) -> None:
    if "bsr" in given and (above := given["bsr"].twt_s <= seafloor).any():
        trace = above.argmax()
        cause = (
            f"The horizons table puts the BSR at {given['bsr'].twt_s[trace]:.3f} s on trace "
            f"{trace + 1}, above the seafloor at {seafloor[trace]:.3f} s"
        )
        raise InputError(cause, "Give two-way times from the sea surface, not from the seafloor.")


def _amplitude(traces: Tiled, position: Array) -> Array:
    if np.isnan(position).all():
        return position
    return np.where(np.isnan(position), np.nan, read_at(traces, bridge(position)[:, None])[:, 0])


def _summary(
    line: Conditioned,
    step: float,
    model: DepthModel,
    bsr: Bsr,
    zone: StabilityZone,
    horizons: pd.DataFrame,
) -> dict[str, Any]:
    frequencies = np.fft.rfftfreq(_PADDING * len(line.wavelet), step)
    spectrum = np.abs(np.fft.rfft(line.wavelet, _PADDING * len(line.wavelet)))
    evidence = bsr.evidence and {**bsr.evidence._asdict(), "probability": bsr.probability}
    return {
        "seafloor_source": line.seafloor_source,
        "wavelet_source": line.wavelet_source,
        "phase_deg": line.phase.angle_deg,
        "phase_sd_deg": line.phase.spread_deg,
        "peak_frequency_hz": frequencies[spectrum.argmax()],
        "water_velocity_m_s": model.water_velocity,
        "velocity_sources": list(model.sources),
        "depth_error": horizons["depth_error"].mean(),
        "bsr_fraction": horizons["bsr_twt_s"].notna().mean(),
        "bsr_mbsf": horizons["bsr_mbsf"].mean(),
        "bsr_water_depth_m": horizons["water_depth_m"][horizons["bsr_mbsf"].notna()].mean(),
        "bsr_evidence": evidence,
        "bsr_gradient_c_per_km": zone.bsr_gradient * KILO,
        "bsr_gradient_sd_c_per_km": zone.bsr_gradient_sd * KILO,
        "stability_source": zone.source,
    }


Interpretation = LineInterpretation  # its name in release 0.1.0
