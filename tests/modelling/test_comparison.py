import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clathra.demo.earth import Earth as DemoEarth
from clathra.demo.settings import ORIGIN_M
from clathra.demo.truth import hydrate_column
from clathra.earth.wavelet import Wavelet
from clathra.errors import InputError
from clathra.formats.results import read_result
from clathra.modelling.comparison import compare_line
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.forward import contrast, contrast_profile, primary_amplitudes, wavelet_matrix
from clathra.modelling.observation import Survey
from clathra.modelling.scenarios import SCENARIOS
from clathra.modelling.sediment import Sediment
from clathra.modelling.solver import simulate
from clathra.physics.reflectivity import from_velocities, reflectivity_series, zoeppritz
from clathra.physics.wavelets import ricker, rotate_phase
from tests.modelling.surveys import HOST, survey_over
from tests.modelling.truths import misfit, planned

TWT = np.arange(1.9, 2.6, 0.002)
LAGS = np.arange(-30, 31) * 0.002


def layer_cake(sh, sg):
    """Noise-free sharp layers in our own rock: 40 ms of hydrate over 30 ms of patchy gas."""
    edges = np.arange(2.0, 2.5, 0.0005)
    lag = edges + 0.00025 - 2.25
    sediment = Sediment.at(HOST, (edges - 2.0) * 850)
    hydrate = sediment.with_hydrate(sh * ((lag > -0.04) & (lag < 0)))
    gassy = sediment.with_gas(sg * ((lag > 0) & (lag < 0.03)), "patchy")
    series = reflectivity_series(np.where(lag < 0, hydrate.impedance, gassy.impedance))
    trace = ricker(TWT[:, None] - edges, 40) @ series + 0.2 * ricker(TWT - 2.0, 40)
    trace += np.random.default_rng(0).normal(0, 0.001, TWT.size)
    horizons = pd.DataFrame({"cdp": [1], "distance_m": 0.0}).assign(
        stability_base_sd_m=8.0,
        seafloor_twt_s=2.0,
        seafloor_amplitude=0.2,
        bsr_twt_s=2.25 if sh or sg else np.nan,
        stability_base_twt_s=2.25,
        stability_base_mbsf=212.5,
    )
    stack = xr.DataArray(trace[None], {"trace": [1], "twt_s": TWT})
    return Survey(stack, horizons, Wavelet.sampled(LAGS, ricker(LAGS, 40)), HOST, 1.0, 0.1)


def first(survey, cdp=1):
    return compare_line(survey, [], [cdp], 250.0).table.iloc[0]


def test_the_fast_model_matches_the_solver():
    tops = np.array([0, 600, 740, 790, 820])
    layers = [1500, 1650, 1950, 1500, 1750], [0, 500, 650, 500, 550], [1030, 1500, 1520, 1480, 1560]
    earth = LayeredEarth.flat(tops, *layers)
    _, _, (shot,), (grid,) = planned(earth, surveys={"streamer": {"channels": 1}}, frequency_hz=18)
    trace = simulate(earth, grid, shot)["pressure"].to_numpy()[0]
    times = np.cumsum(2 * np.diff(tops) / layers[0][:-1])
    amplitudes = primary_amplitudes(
        contrast_profile(from_velocities(*np.array(layers, float)), 0.0)
    )
    spreading = np.sqrt(np.cumsum(np.diff(tops) * layers[0][:-1]))
    near = np.abs(shot.time_s - times[0]) < 0.08
    wavelet = Wavelet.sampled(shot.time_s[near] - times[0], trace[near] / amplitudes[0])
    fast = amplitudes * spreading[0] / spreading @ wavelet_matrix(wavelet, times, shot.time_s)
    below = (shot.time_s > times[0] + 0.08) & (shot.time_s < times[-1] + 0.08)
    assert misfit(fast[below], trace[below]) < 0.05


def test_contrasts_through_the_wet_rock_add_up_to_zoeppritz_at_the_bsr():
    sediment = Sediment.at(HOST, 200.0)
    wet, hydrate = sediment.with_hydrate(), sediment.with_hydrate(0.3)
    gas, angle = sediment.with_gas(0.02, "uniform"), np.radians(30)
    slowness = np.sin(angle) / hydrate.vp
    added = np.tanh((contrast(wet, gas, slowness) - contrast(wet, hydrate, slowness)) / 2)
    assert added == pytest.approx(zoeppritz(hydrate, gas, angle), abs=0.005)


@pytest.mark.parametrize(
    ("scenario", "sh", "sg"), [*zip(SCENARIOS, (0, 0.3, 0, 0.3), (0, 0, 0.1, 0.1), strict=True)]
)
def test_layers_with_sharp_edges_are_told_apart_and_measured(scenario, sh, sg):
    best = first(layer_cake(sh, sg))
    assert best["scenario"] == scenario
    assert best["sh"] == pytest.approx(sh, abs=0.051)
    assert best["observed_polarity"] == ("reversed" if sh or sg else "none")
    if sh or sg:
        assert best["misfit"] < 0.25
        assert best["bsr_ratio"] == pytest.approx(best["observed_ratio"], rel=0.15)


def test_the_truth_is_seldom_ruled_out_among_beds_in_another_rock():
    kept = [
        compare_line(survey_over(truth, seed), [], [6], 250.0)
        .table.set_index("scenario")
        .loc[truth, "plausible"]
        for seed in (50, 51, 52)
        for truth in SCENARIOS
    ]
    assert np.mean(kept) >= 0.9


def test_the_bsrs_gradient_survives_a_source_that_weakens_with_angle_and_a_rotated_phase():
    survey, angles = layer_cake(0.3, 0.1), np.array([5.0, 12.0, 19.0, 26.0])
    sine2, top = np.sin(np.radians(angles))[:, None] ** 2, Sediment.at(HOST, 3.0)
    floor = zoeppritz(top.water, top.with_hydrate(), np.radians(angles))[:, None]
    traces = floor * ricker(TWT - 2.0, 40) + (-0.15 - 0.2 * sine2) * ricker(TWT - 2.25, 40)
    traces *= (1 - sine2) / np.mean(1 - sine2)
    stacks = xr.Dataset(coords={"angle_deg": angles, "trace": [1], "twt_s": TWT})
    stacks["amplitude"] = ("angle_deg", "trace", "twt_s"), rotate_phase(traces, 70)[:, None]
    stacks["mean_angle_deg"] = stacks["angle_deg"].broadcast_like(stacks["amplitude"])
    best = first(replace(survey, angles=stacks, phase_deg=70))
    assert best["observed_gradient"] == pytest.approx(-0.2, abs=0.01)
    assert best["avo_gradient"] < 0


def test_a_place_with_no_base_says_so_and_an_unknown_cdp_is_refused(caplog):
    survey = layer_cake(0, 0)
    survey = replace(survey, horizons=survey.horizons.assign(stability_base_twt_s=np.nan))
    with caplog.at_level(logging.INFO, "clathra"):
        assert compare_line(survey, [], [1], 250.0).table.empty
    assert "no scenarios to rank" in caplog.text
    with pytest.raises(InputError, match="no CDP 7"):
        compare_line(survey, [], [7], 250.0)


def true_scenarios(demo_results):
    """The true scenario's row at each place, with whether it must rank first and the sand there."""
    for line in ("L1", "L2", "L3"):
        table = read_result(demo_results / "lines" / line / "comparison.csv", text=("well",))
        columns = read_result(demo_results / "lines" / line / "columns.csv", text=("play",))
        x, y = (columns[["x_m", "y_m"]].to_numpy()[table["trace"] - 1] - ORIGIN_M).T
        bearing = hydrate_column(DemoEarth(), x, y) > 0.7
        in_sand = hydrate_column(DemoEarth(peak_saturation=0, chimneys=()), x, y) > 0.7
        bare = table["place"].str.contains("no BSR") | (table["well"] == "UB-3")
        true = table["scenario"] == np.where(
            bare, np.where(bearing, "hydrate", "no_hydrate"), "hydrate_over_gas"
        )
        yield table.assign(judged=bare | (table["well"] != ""), undrilled_sand=bare & in_sand)[true]


def test_the_demos_true_scenario_ranks_first_at_its_wells_and_off_its_bsr(demo_results):
    for true in true_scenarios(demo_results):
        assert (true["rank"][true["judged"] & ~true["undrilled_sand"]] == 1).all()
        assert true["plausible"].astype(bool).all()


def test_the_demos_true_scenario_ranks_first_in_its_undrilled_sand(demo_results):
    for true in true_scenarios(demo_results):
        assert (true["rank"][true["undrilled_sand"]] == 1).all()


def test_blake_ridge_has_a_reversed_bsr_that_barren_sediment_cannot_explain(field_results):
    results = field_results("blake_ridge")
    table = read_result(results / "lines/xl654/comparison.csv")
    strongest = table[table["place"].str.contains("strongest")]
    assert (strongest["observed_polarity"] == "reversed").all()
    assert strongest["scenario"].iloc[-1] == "no_hydrate"
    assert "well_logs" in set(table["scenario"])
    assert "Synthetics against line xl654" in (results / "report.html").read_text("utf-8")
