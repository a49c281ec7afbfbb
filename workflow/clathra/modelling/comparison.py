"""Synthetics against a line, at its wells and at chosen CMPs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import note
from clathra.modelling import scenarios
from clathra.modelling.forward import wavelet_matrix
from clathra.modelling.observation import Survey, angle_amplitudes, choose_traces, stack_angle
from clathra.modelling.scenarios import Gradient, ObservedTrace, ScenarioScan, misfit, scan
from clathra.modelling.sediment import GAS_MIXINGS, Sediment, cell_means
from clathra.physics.constants import Array
from clathra.physics.reflectivity import normal_incidence, zoeppritz
from clathra.physics.rock import rock_at

_COLUMNS = [
    *("place", "well", "trace", "cdp", "scenario", "rank", "probability", "plausible"),
    *("misfit", "correlation", "sh", "sg", "gas_mixing"),
    *("bsr_polarity", "bsr_ratio", "avo_gradient"),
    *("observed_polarity", "observed_ratio", "observed_gradient", "observed_gradient_sd"),
    "trace_probability",
]
OFF_LINE = " (off the line)"
_ODDS_TO_RULE_OUT = 10.0
_CELLS_A_PERIOD, _CELLS_A_SAMPLE = 24, 3
_ABOVE, _BELOW, _CLEAR, _TAIL = 6.0, 4.0, 1.5, 2.0  # periods
_GOOD_TIE, _LEAST_LOGGED = 0.5, 0.05
_WIDEST_AT_WELL_M = 50.0
_POOR_FIT = 0.7
_LEAST_SCALE_ERROR = 0.1
_SEAFLOOR_MBSF = 3.0
# Directivity, stretch and residual moveout spoil the BSR's amplitude by this share across the
# angles; and Vs, which is not measured, leaves a gradient uncertain by this much.
_AMPLITUDE_DRIFT, _GRADIENT_ERROR = 0.05, 0.05


class TiedWell(NamedTuple):
    """A well as the inversion tied it.

    ``tie`` has ``twt_s``, ``depth_mbsf``, and the ``synthetic`` of the logs beside the ``stack``.
    """

    name: str
    trace: int  # from 1
    on_line: bool
    tie: pd.DataFrame
    rock: pd.DataFrame
    saturation: pd.DataFrame
    base_mbsf: float


class Comparison(NamedTuple):
    """A row for each place and scenario, and the traces and maps of each place."""

    table: pd.DataFrame
    places: dict[str, xr.Dataset]


def compare_line(
    survey: Survey, wells: Sequence[TiedWell], cdps: list[int] | None, width_m: float
) -> Comparison:
    """Score each well's log synthetic, and rank the scenarios there and at some CDPs.

    Wells come nearest first. Of those off the line, only a first has its scenarios ranked.
    """
    places: dict[str, tuple[int, TiedWell | None]] = {
        f"Well {w.name}{'' if w.on_line else OFF_LINE}": (w.trace - 1, w) for w in wells
    }
    places |= {name: (n, None) for name, n in choose_traces(survey, cdps, width_m).items()}
    rows, datasets = [], {}
    for name, (index, well) in places.items():
        where = {"place": name, "well": well.name if well else "", "trace": index + 1}
        where["cdp"] = int(survey.column("cdp")[index])
        if not np.isfinite(survey.base_s[index]):
            why = "no base of stability lies in the record there, clear of the seafloor"
            note("choice", f"{name} has no scenarios to rank: {why}.")
        elif well is None or well.on_line or well is wells[0]:
            ranked, datasets[name] = _compare_place(survey, index, well, width_m)
            rows += [where | row for row in ranked]
        if well is not None and len(well.tie) > 2:
            rows.append(where | _score_logs(survey, well))
    return Comparison(pd.DataFrame(rows, columns=_COLUMNS), datasets)


def _compare_place(
    survey: Survey, index: int, well: TiedWell | None, width_m: float
) -> tuple[list[dict[str, Any]], xr.Dataset]:
    period, base_s = survey.period_s, survey.base_s[index]
    floor_s = survey.column("seafloor_twt_s")[index]
    zone = round((base_s - floor_s) / period * _CELLS_A_PERIOD)
    edges_s = np.arange(-zone, (_BELOW + _TAIL) * _CELLS_A_PERIOD + 1) * (base_s - floor_s) / zone
    first = max(floor_s + _CLEAR * period, base_s - _ABOVE * period)
    last = min(base_s + _BELOW * period, float(survey.stack["twt_s"][-1]))
    tied = well if well is not None and _ties_across(well, base_s, period) else None
    if tied is not None:
        first, last = np.clip([first, last], *tied.tie["twt_s"].iloc[[0, -1]])
        width_m = min(width_m, _WIDEST_AT_WELL_M)
    lags = edges_s[zone % _CELLS_A_SAMPLE :: _CELLS_A_SAMPLE]
    lags = lags[(lags >= first - base_s) & (lags <= last - base_s)]
    traces = survey.neighbours(index, width_m)
    observed = survey.along(survey.stack[traces].to_numpy(), survey.base_s[traces], lags)

    sediment, logged = _sediment(survey, index, base_s + edges_s, tied)
    speed = float(np.asarray(sediment.with_hydrate().vp)[zone])
    gradient, avo = _gradient(survey, traces, speed)
    case = ObservedTrace(
        sediment,
        _CELLS_A_PERIOD,
        _bases(survey, index, zone, speed),
        wavelet_matrix(survey.wavelet, edges_s[1:-1], lags),
        observed,
        int(np.abs(lags).argmin()),
        np.sin(stack_angle(survey, index)) / speed,
        max(survey.scale_error, _LEAST_SCALE_ERROR),
        gradient,
        logged,
    )
    result = scan(case)
    seen = _bsr(observed, lags, observed, period, _seafloor_seen(survey, traces))
    if not survey.picked[index]:
        seen["polarity"] = "none"
    shared = {f"observed_{name}": value for name, value in seen.items()}
    if gradient is not None:
        shared |= {"observed_gradient": gradient.value, "observed_gradient_sd": gradient.error}
    probabilities = _from_all_data(survey, traces) or result.probabilities
    best = max(probabilities.values())
    rows: list[dict[str, Any]] = []
    for name, probability in sorted(probabilities.items(), key=lambda item: -item[1]):
        fit = result.fits[name]
        made = _bsr(fit.trace, lags, observed, period, _seafloor_modelled(survey))
        rows.append(
            {"scenario": name, "rank": len(rows) + 1, "probability": probability}
            | {"trace_probability": result.probabilities[name]}
            | {"plausible": probability * _ODDS_TO_RULE_OUT > best, **_match(observed, fit.trace)}
            | {"sh": fit.sh, "sg": fit.sg, "gas_mixing": fit.mixing, "avo_gradient": fit.gradient}
            | {f"bsr_{name}": value for name, value in made.items()}
            | shared
        )
    if survey.picked[index] and min(row["misfit"] for row in rows) > _POOR_FIT:
        text = (
            f"At CDP {survey.column('cdp')[index]:.0f} the best scenario explains less than half "
            "of the trace's energy: beds or a more complex BSR are at work."
        )
        note("warning", text)
    place = _as_dataset(result, observed, base_s + lags).merge(avo)
    if well is not None and len(well.tie) > 2:
        of_logs = well.tie["twt_s"], well.tie["synthetic"]
        place["well_logs"] = "twt_s", np.interp(base_s + lags, *of_logs, np.nan, np.nan)
    return rows, place.assign_attrs(base_twt_s=base_s, logged_beds=int(tied is not None))


def _from_all_data(survey: Survey, traces: np.ndarray) -> dict[str, float] | None:
    """Each scenario's probability in the posterior that gives the totals, if it has one."""
    if survey.chances is None:
        return None
    hydrate, gas = survey.chances[["hydrate_chance", "gas_chance"]].iloc[traces].mean()
    if np.isnan(hydrate + gas):
        return None
    return {
        "no_hydrate": (1 - hydrate) * (1 - gas),
        "hydrate": hydrate * (1 - gas),
        "gas": (1 - hydrate) * gas,
        "hydrate_over_gas": hydrate * gas,
    }


def _ties_across(well: TiedWell, base_s: float, period_s: float) -> bool:
    """Whether the well ties well enough, above and below the base, to supply the line's beds."""
    twt = well.tie["twt_s"]
    covers = len(twt) > 2 and twt.min() < base_s - 2 * period_s and twt.max() > base_s + period_s
    return well.on_line and covers and well.tie["synthetic"].corr(well.tie["stack"]) >= _GOOD_TIE


def _sediment(
    survey: Survey, index: int, edges_s: Array, well: TiedWell | None
) -> tuple[Sediment, Array | None]:
    """The sediment of each cell: the line's smooth trend, or a tied well's beds and hydrate."""
    floor_s, zone_m = (survey.column(n)[index] for n in ("seafloor_twt_s", "stability_base_mbsf"))
    depth = (edges_s - floor_s) / (survey.base_s[index] - floor_s) * zone_m
    if well is not None:
        twt = well.tie["twt_s"].to_numpy()
        depth += np.interp(edges_s, twt, well.tie["depth_mbsf"] - np.interp(twt, edges_s, depth))
    sediment = Sediment.at(survey.host, (depth[1:] + depth[:-1]) / 2)
    if well is None:
        return sediment, None
    depth = np.maximum.accumulate(depth) + 1e-6 * np.arange(len(depth))
    at, values = well.saturation[["depth_mbsf", "sh"]].fillna(0).to_numpy().T
    logged = cell_means(at, values.clip(0), depth)
    rich = np.sum(logged**2) > _LEAST_LOGGED * logged.sum() > 0
    beds = sediment._replace(rock=rock_at(well.rock, (depth[1:] + depth[:-1]) / 2))
    return beds, logged if rich else None


def _bases(survey: Survey, index: int, zone: int, speed: float) -> np.ndarray:
    """Trial times of the base, within 1/3 period of a pick or 2 sd of a computed base."""
    if survey.picked[index]:
        return zone + np.arange(-8, 9, 2)
    sd_s = 2 * np.nan_to_num(survey.column("stability_base_sd_m")[index]) / speed
    reach = int(np.clip(2 * sd_s / survey.period_s, 1 / 3, 1.5) * _CELLS_A_PERIOD) // 3
    return zone + 3 * np.arange(-reach, reach + 1)


def _gradient(
    survey: Survey, traces: np.ndarray, speed: float
) -> tuple[Gradient | None, xr.Dataset]:
    """The BSR's AVO gradient, divided by the seafloor's to remove the acquisition's effect."""
    found = angle_amplitudes(survey, traces)
    if found is None:
        return None, xr.Dataset()
    top = Sediment.at(survey.host, _SEAFLOOR_MBSF)
    drift = found.seafloor / zoeppritz(top.water, top.with_hydrate(), found.seafloor_angle)
    amplitude, sine2 = found.bsr * drift.mean() / drift, np.sin(found.angle) ** 2
    line, spread = np.polyfit(sine2, amplitude, 1), np.ptp(sine2)
    scatter = np.sum((amplitude - np.polyval(line, sine2)) ** 2) / (len(sine2) - 2)
    errors = np.sqrt(scatter / (len(sine2) * sine2.var())), _GRADIENT_ERROR
    error = np.linalg.norm([*errors, _AMPLITUDE_DRIFT * amplitude.mean() / spread])
    near, far = np.sqrt([sine2.min(), sine2.max()]) / speed
    avo = xr.Dataset({"bsr": ("angle_deg", amplitude)}, {"angle_deg": np.degrees(found.angle)})
    return Gradient(float(line[0]), float(error), (near, far), float(spread)), avo


def _score_logs(survey: Survey, well: TiedWell) -> dict[str, Any]:
    """Compare the synthetic of the measured logs with the stack, over the tie's window."""
    twt, depth, made, stack = well.tie[["twt_s", "depth_mbsf", "synthetic", "stack"]].to_numpy().T
    row = {"scenario": "well_logs", **_match(stack, made)}
    if depth[0] < well.base_mbsf < depth[-1]:
        lags = twt - np.interp(well.base_mbsf, depth, twt)
        at_base = _bsr(made, lags, made, 2 * survey.period_s, _seafloor_modelled(survey))
        row |= {f"bsr_{name}": value for name, value in at_base.items()}
    return row


def _match(observed: Array, modelled: Array) -> dict[str, float]:
    sizes = np.linalg.norm(observed) * np.linalg.norm(modelled)
    correlation = observed @ modelled / sizes if sizes else np.nan
    return {"misfit": float(misfit(observed, modelled)), "correlation": float(correlation)}


def _bsr(
    trace: Array, lags: Array, beds: Array, period_s: float, seafloor: float
) -> dict[str, Any]:
    """The peak or trough within 1/4 period of the base.

    It is given a polarity only if it is stronger than the beds' reflections.
    """
    near = trace[np.abs(lags) <= max(period_s / 4, np.abs(lags).min())]
    amplitude = near[np.abs(near).argmax()]
    stands_out = abs(amplitude) > 3 * np.median(np.abs(beds))
    polarity = ("reversed" if amplitude < 0 else "normal") if stands_out else "none"
    return {"polarity": polarity, "ratio": amplitude / seafloor}


def _seafloor_seen(survey: Survey, traces: np.ndarray) -> float:
    amplitude = survey.horizons["seafloor_amplitude"].iloc[traces].mean()
    return float(amplitude / survey.scale) if amplitude > 0 else np.nan


def _seafloor_modelled(survey: Survey) -> float:
    """The seafloor's coefficient, scaled for the transmission loss of deeper reflections."""
    top = Sediment.at(survey.host, _SEAFLOOR_MBSF)
    coefficient = normal_incidence(top.water.impedance, top.with_hydrate().impedance)
    return float(coefficient / (1 - coefficient**2))


def _as_dataset(result: ScenarioScan, observed: Array, twt_s: Array) -> xr.Dataset:
    maps = ("mixing", "sg", "sh")
    return xr.Dataset(
        {
            "observed": ("twt_s", observed),
            "synthetic": (("scenario", "twt_s"), [fit.trace for fit in result.fits.values()]),
            "misfit": (maps, result.misfit),
            "posterior": (maps, result.posterior),
        },
        {
            "twt_s": twt_s,
            "scenario": list(result.fits),
            "mixing": list(GAS_MIXINGS),
            "sg": scenarios.GAS_SATURATIONS,
            "sh": scenarios.HYDRATE_SATURATIONS,
        },
    )
