"""From a survey's lines and wells to the hydrate column under every trace."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.columns import tables
from clathra.columns.account import describe
from clathra.columns.attributes import Measurer
from clathra.columns.candidates import Simulator
from clathra.columns.fusion import Fusion, Track
from clathra.columns.ground import Random
from clathra.columns.kinematics import measure_advances
from clathra.columns.logged import LEAN_INTERVAL, Logged, logged_evidence
from clathra.columns.panels import Recording, bin_line
from clathra.columns.plays import NAMES
from clathra.columns.profiles import as_dataset, profiles_of
from clathra.columns.regression import PRESENT, Regression, learn, simulate
from clathra.columns.settings import Assumptions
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


def estimate_columns(
    lines: Mapping[str, SurveyLine],
    wells: Sequence[Well] = (),
    assumed: Assumptions | None = None,
    seed: int = 1,
) -> Columns:
    """Learn from candidate earths what the reflections say, then add travel times and wells."""
    assumed, rng = assumed or Assumptions(), np.random.default_rng([seed, *b"columns"])
    measurers = measurers_of(lines, assumed)
    learned = None
    if measurers:
        learned = learn(simulate(list(measurers.values()), assumed.candidates, rng))
    return conclude(lines, wells, measurers, learned, assumed, rng)


def conclude(
    lines: Mapping[str, SurveyLine],
    wells: Sequence[Well],
    measurers: Mapping[str, Measurer],
    learned: Regression | None,
    assumed: Assumptions,
    rng: Random,
) -> Columns:
    """The posterior and its tables, once the regression is learned."""
    by_line = {name: tables.trace_table(given.line, None, None) for name, given in lines.items()}
    profiles = [as_dataset({}, np.zeros(0)).assign_coords(line=("bin", np.zeros(0, "i4")))]
    logged: list[Logged] = []
    predicted: list[Array] = []
    factors, summary = (
        pd.DataFrame(columns=NAMES),
        {"assumptions": assumed.model_dump(), "plays": {}},
    )
    if learned is not None:
        logged = [each for each in map(logged_evidence, wells) if each is not None]
        gradients = [lines[name].line.column("geothermal_gradient_c_per_km") for name in measurers]
        gradient = pd.Series(np.concatenate(gradients)).median() / KILO
        tracks = {
            name: track_of(lines[name], each, learned, gradient) for name, each in measurers.items()
        }
        fusion = Fusion(tracks, logged, learned.errors, assumed)
        shared = fusion.sample(logged, rng)
        found, totals = fusion.bins(shared, rng)
        predicted = fusion.predict_wells(rng)
        factors = pd.DataFrame(totals / (totals.mean(axis=0) + 1e-30), columns=NAMES)
        summary |= describe(
            fusion, shared, totals, {name: lines[name].recording for name in tracks}
        )
        weights = np.array([1e-9, *(well.column for well in logged)])
        well_error = (
            weights @ [0, *(well.scale_error for well in logged)] / (weights.sum() + PRESENT)
        )
        for name, measurer in measurers.items():
            line, panel, reading = lines[name].line, measurer.simulator.panel, tracks[name].reading
            base = panel.mean(line.column("stability_base_mbsf"))
            profile, derived = profiles_of(measurer, reading, found[name], base)
            share = min(panel.recording.scale_error / fusion.prior.error.mean(), 0.9)
            by_bin = tables.bin_table(found[name], reading, share, well_error).join(derived)
            by_line[name] = tables.trace_table(line, panel, by_bin)
            number = np.full(len(base), list(lines).index(name), "i4")
            profiles.append(profile.assign_coords(line=("bin", number)))
    traces = pd.concat(by_line, names=["line"]).reset_index(level="line").reset_index(drop=True)
    return Columns(
        traces,
        tables.well_table({name: given.line for name, given in lines.items()}, traces, logged),
        tables.validation_table(logged, predicted, traces),
        factors,
        xr.concat(profiles, "bin"),
        summary,
    )


def measurers_of(lines: Mapping[str, SurveyLine], assumed: Assumptions) -> dict[str, Measurer]:
    """The lines whose record holds a base of stability, in bins."""
    measurers = {}
    for name, (line, recording, sediment, _) in lines.items():
        if (panel := bin_line(line, recording)) is not None:
            measurers[name] = Measurer(Simulator(panel, sediment, assumed))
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
    top, bottom = (np.interp(share * base, depths, pores) for share in LEAN_INTERVAL)
    lower = np.searchsorted(depths, 0.75 * base.mean()).clip(max=depths.size - 1)
    times = {
        "zone": panel.bins.base * panel.step,
        "seafloor": by_bin(line.seafloor),
        "gas_delay": 2 * reading.gas / trend.vp[lower],
    }
    return Track(
        reading,
        panel.distance,
        np.column_stack([by_bin(line.column(name)) for name in ("x_m", "y_m")]),
        bottom - top,
        panel.bins.bsr,
        measure_advances(line, panel, trend, reading, given.velocities, base_for),
        times,
        float(trend.response[lower] + 0.25 * trend.curvature[lower]),
    )
