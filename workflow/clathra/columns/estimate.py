"""From a survey's lines and wells to the hydrate column under every trace."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.columns import tables
from clathra.columns.account import describe
from clathra.columns.along_lines import SurveyDraws
from clathra.columns.attributes import Measurer
from clathra.columns.candidates import Simulator
from clathra.columns.examples import simulate
from clathra.columns.fusion import Fusion
from clathra.columns.kinematics import measure_advances
from clathra.columns.logged import logged_evidence
from clathra.columns.logged_sands import logged_sand
from clathra.columns.panels import Recording, bin_line
from clathra.columns.plays import LEAN_TOP, NAMES
from clathra.columns.profiles import as_dataset, profiles_of
from clathra.columns.regression import PRESENT, Regression, learn
from clathra.columns.settings import Assumptions
from clathra.columns.tracks import Track
from clathra.earth.line import Line
from clathra.earth.sediment import Sediment
from clathra.earth.well import Well
from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.stability import stability_base


class SurveyLine(NamedTuple):
    """A line, how it recorded the earth, the sediment under it, and its stacking velocities."""

    line: Line
    recording: Recording
    sediment: Sediment
    velocities: pd.DataFrame | None = None


class Columns(NamedTuple):
    """The result files of the stage, as ``docs/methods/columns.md`` describes them."""

    line_columns: pd.DataFrame
    well_columns: pd.DataFrame
    cross_validation: pd.DataFrame
    play_factors: pd.DataFrame
    profiles: xr.Dataset
    summary: dict[str, Any]


class Fitted(NamedTuple):
    """What a survey's lines and wells say of the survey as a whole. It can be pickled."""

    learned: Regression
    draws: SurveyDraws
    gradient: float  # K/m
    seed: int


class LineColumns(NamedTuple):
    """A line's rows of ``line_columns``, its profiles, and its plays' sums on (draw, play)."""

    traces: pd.DataFrame
    profiles: xr.Dataset
    totals: Array


def estimate_columns(
    lines: Mapping[str, SurveyLine],
    wells: Sequence[Well] = (),
    assumed: Assumptions | None = None,
    seed: int = 1,
) -> Columns:
    """Learn from candidate earths what the reflections say, then add travel times and wells."""
    return fit_survey(lines, wells, assumed, seed)[0]


def fit_survey(
    lines: Mapping[str, SurveyLine],
    wells: Sequence[Well] = (),
    assumed: Assumptions | None = None,
    seed: int = 1,
    learned: Regression | None = None,
) -> tuple[Columns, Fitted | None]:
    """The columns, and the record with which ``estimate_line`` reads more lines of the survey.

    There is no record if no line holds a base of stability. ``learned`` is the regression of an
    earlier fit to lines like these.
    """
    assumed = assumed or Assumptions()
    measurers = measurers_of(lines, assumed, wells)
    found = {name: _unexamined(given.line) for name, given in lines.items()}
    fitted, logged, predicted = None, [], []
    factors = pd.DataFrame(columns=NAMES)
    summary: dict[str, Any] = {"assumptions": assumed.model_dump(), "plays": {}}
    if measurers:
        if learned is None:
            rng = np.random.default_rng([seed, *b"candidates"])
            learned = learn(simulate(list(measurers.values()), assumed.candidates, rng))
        rng = np.random.default_rng([seed, *b"posterior"])
        logged = [each for each in map(logged_evidence, wells) if each is not None]
        gradients = [lines[name].line.column("geothermal_gradient_c_per_km") for name in measurers]
        gradient = pd.Series(np.concatenate(gradients)).median() / KILO
        tracks = {
            name: track_of(lines[name], each, learned, gradient) for name, each in measurers.items()
        }
        fusion = Fusion.of(tracks, logged, learned, assumed)
        fitted = Fitted(learned, SurveyDraws.of(fusion, rng), gradient, seed)
        for name, measurer in measurers.items():
            found[name] = _posterior(fitted, lines[name].line, measurer, tracks[name])
        predicted = fusion.predict_wells(rng)
        totals = np.sum([found[name].totals for name in measurers], axis=0)
        factors = pd.DataFrame(totals / (totals.mean(axis=0) + 1e-30), columns=NAMES)
        summary |= describe(fitted.draws, totals, {n: lines[n].recording for n in tracks})
    traces = pd.concat({name: each.traces for name, each in found.items()}, names=["line"])
    traces = traces.reset_index(level="line").reset_index(drop=True)
    profiles = [
        each.profiles.assign_coords(line=("bin", np.full(each.profiles.sizes["bin"], number, "i4")))
        for number, each in enumerate(found.values())
    ]
    columns = Columns(
        traces,
        tables.well_table({name: given.line for name, given in lines.items()}, traces, logged),
        tables.validation_table(logged, predicted, traces),
        factors,
        xr.concat(profiles, "bin"),
        summary,
    )
    return columns, fitted


def estimate_line(fitted: Fitted | None, given: SurveyLine) -> LineColumns:
    """One more line of a fitted survey, such as an inline of a cube. No other line bears on it."""
    panel = None if fitted is None else bin_line(given.line, given.recording)
    if fitted is None or panel is None:
        return _unexamined(given.line)
    measurer = Measurer(Simulator(panel, given.sediment, fitted.draws.fusion.reflected.assumed))
    track = track_of(given, measurer, fitted.learned, fitted.gradient)
    return _posterior(fitted, given.line, measurer, track)


def _unexamined(line: Line) -> LineColumns:
    empty = as_dataset({}, np.zeros(0))
    return LineColumns(tables.trace_table(line, None, None), empty, np.zeros((0, len(NAMES))))


def _posterior(fitted: Fitted, line: Line, measurer: Measurer, track: Track) -> LineColumns:
    fusion, panel = fitted.draws.fusion, measurer.simulator.panel
    rng = np.random.default_rng([fitted.seed, *b"bins"])
    bins, totals = fitted.draws.bins(track, rng)
    profiles, derived = profiles_of(measurer, track, bins, fitted.draws.bed_chances(track))
    weights = np.array([1e-9, *(well.column for well in fusion.wells)])
    well_error = weights @ [0, *(well.scale_error for well in fusion.wells)]
    share = min(panel.recording.scale_error / fusion.prior.error.mean(), 0.9)
    by_bin = tables.bin_table(bins, track.reading, share, well_error / (weights.sum() + PRESENT))
    return LineColumns(tables.trace_table(line, panel, by_bin.join(derived)), profiles, totals)


def measurers_of(
    lines: Mapping[str, SurveyLine], assumed: Assumptions, wells: Sequence[Well] = ()
) -> dict[str, Measurer]:
    """The lines whose record holds a base of stability, in bins."""
    measurers, sand = {}, logged_sand(wells)
    for name, (line, recording, sediment, _) in lines.items():
        if (panel := bin_line(line, recording)) is not None:
            measurers[name] = Measurer(Simulator(panel, sediment, assumed, sand))
        elif (line.column("stability_base_mbsf") == 0).all():
            note("choice", f"Hydrate is not stable under line {name}, so it holds none.")
        else:
            text = f"The base of stability is unknown or outside the record of line {name}"
            note("warning", f"{text}: no hydrate is measured.", f"lines.{name}.site")
    return measurers


def track_of(given: SurveyLine, measurer: Measurer, learned: Regression, gradient: float) -> Track:
    """What the reflections and the travel times say of one line. ``gradient`` is in K/m."""
    line, sediment = given.line, given.sediment
    panel, trend = measurer.simulator.panel, measurer.simulator.trend
    reading, by_bin = learned.read(measurer), panel.mean

    def base_for(water_depth: Array) -> Array:
        top = (sediment.at(name, 0.0) for name in ("temperature_c", "salinity_psu"))
        return np.asarray(stability_base(water_depth, next(top), gradient, next(top)))

    depths, pores = np.cumsum(trend.thickness), np.cumsum(trend.thickness * trend.porosity)
    base = by_bin(line.column("stability_base_mbsf"))
    top, bottom = (np.interp(share * base, depths, pores) for share in (LEAN_TOP, 1))
    lower = np.searchsorted(depths, 0.75 * base.mean()).clip(max=depths.size - 1)
    times = {
        "zone": panel.bins.base * panel.step,
        "seafloor": by_bin(line.seafloor),
        "gas_delay": 2 * reading.gas / trend.vp[lower],
    }
    rival = line.summary.get("bsr_evidence")
    return Track(
        reading,
        panel.distance,
        np.column_stack([by_bin(line.column(name)) for name in ("x_m", "y_m")]),
        base,
        bottom - top,
        panel.bins.bsr,
        panel.bsr_strength,
        measure_advances(line, panel, trend, reading, given.velocities, base_for),
        times,
        float(trend.response[lower] + 0.25 * trend.curvature[lower]),
        (rival["probability"], rival["share"]) if rival and not panel.bins.bsr.any() else (0, 0),
    )
