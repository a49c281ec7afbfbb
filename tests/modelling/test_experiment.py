import logging

import numpy as np
import pandas as pd
import pytest
import segyio
import xarray as xr

from clathra.earth.wavelet import Wavelet
from clathra.errors import InputError
from clathra.formats.results import read_result
from clathra.formats.yaml_file import read_yaml
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.experiment import choose_signature, plan_experiment
from clathra.modelling.interpreted import earth_from_line, earth_from_well
from clathra.modelling.layered import PlaneWaves
from clathra.modelling.sediment import Sediment
from clathra.modelling.settings import ModelSettings
from clathra.physics.wavelets import ricker
from clathra.project.checks.validation import validate
from tests.modelling.surveys import HOST
from tests.modelling.truths import FIVE_LAYERS, SHALLOW, planned
from tests.running import CHECKOUT

SEA = {"top_m": 0, "vp_m_s": 1500, "vs_m_s": 0, "density_g_cm3": 1.03}
MUD = {"top_m": 500, "vp_m_s": 1700, "vs_m_s": 400, "density_g_cm3": 1.6}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({}, "one of layers, well and line"),
        ({"layers": [MUD, SEA]}, "the first layer is the sea"),
        ({"layers": [SEA, MUD, MUD]}, "not below the one before"),
        ({"layers": [SEA, MUD | {"vs_m_s": 1600}]}, "so high a Vs"),
        ({"layers": [SEA, MUD | {"vs_m_s": 0.4}]}, "looks like km/s"),
        ({"layers": [SEA, MUD | {"density_g_cm3": 1600}]}, "density_g_cm3 cannot be 1600"),
        ({"layers": [SEA, MUD], "surveys": ["obs"]}, "obs is not a survey"),
        ({"layers": [SEA, MUD], "surveys": {"vcs": {"chanels": 3}}}, "Did you mean channels"),
        ({"layers": [SEA, MUD], "wavelet": "extracted"}, "Name it in wavelet_line"),
    ],
)
def test_an_impossible_model_is_refused_with_its_mend(model, message):
    with pytest.raises(InputError, match=message):
        validate({"models": {"m": model}}, "config.yaml")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"source": {"depth_m": 120}}, "not above the seafloor"),
        ({"surveys": {"vcs": {"channels": 100}}}, "under the seafloor"),
        ({"grid": {"spacing_m": 40}}, "too few cells deep"),
        ({"grid": {"depth_m": 150}}, "ends before its last layer"),
        ({"grid": {"step_s": 0.01}}, "largest stable step"),
        ({"sample_interval_ms": 8}, "lose part of the wavelet"),
        ({"snapshots_s": [30]}, "after the end of the record"),
    ],
)
def test_an_impossible_survey_is_refused_before_any_shot(settings, message):
    with pytest.raises(InputError, match=message):
        planned(SHALLOW, **settings)


def test_cmps_of_an_unknown_line_are_refused():
    with pytest.raises(InputError, match="there is no L9 under lines"):
        validate({"comparison": {"cmps": {"L9": 100}}}, "config.yaml")


def test_a_survey_left_out_stays_out_after_a_round_trip():
    settings = ModelSettings(surveys={"obc": None})
    assert ModelSettings(**settings.model_dump()).surveys.names() == ["obc"]


def test_only_a_dispersive_grid_is_warned_of(caplog):
    with caplog.at_level(logging.WARNING):
        planned(FIVE_LAYERS)
        assert not caplog.records
        planned(FIVE_LAYERS, grid={"order": 2, "spacing_m": 3})
    assert "dispersive for P waves" in caplog.text


def test_the_example_has_the_papers_geometry():
    models = validate(read_yaml(CHECKOUT / "examples/shin2006/config/config.yaml"), "").models
    for model in models.values():
        earth = LayeredEarth.from_layers(model.layers)
        traces = plan_experiment(earth, model, choose_signature(earth, model)).traces
        assert traces["survey"].value_counts().to_dict() == {
            "streamer": 500,
            "obc": 500,
            "vcs": 155,
        }
        assert traces["receiver_x_m"].agg(["min", "max"]).tolist() == [0, 7485]
        assert traces["receiver_depth_m"].max() == 2325
    assert np.array_equal(
        LayeredEarth.from_layers(models["five_layer"].layers)[1:], FIVE_LAYERS[1:]
    )


def test_a_streamer_moves_with_its_shots_and_cables_stay():
    traces = planned(SHALLOW, source={"x_m": [0, 200]}).traces
    first = traces[traces["channel"] == 1].groupby("survey")["receiver_x_m"].agg(np.ptp)
    assert first.to_dict() == {"streamer": 200, "obc": 0, "vcs": 0}


def test_an_extracted_wavelet_is_what_the_streamer_records():
    time_s = np.arange(-40, 41) * 0.002
    settings = ModelSettings(wavelet="extracted", surveys={"streamer": {"channels": 1}})
    earth = LayeredEarth.flat([0, 750], [1500, 1500], [0, 0], [1030, 1700])
    signature = choose_signature(earth, settings, Wavelet.sampled(time_s, ricker(time_s, 35)))
    shot = plan_experiment(earth, settings, signature).shots[0]
    waves = PlaneWaves(earth, shot, signature.highest_hz())
    recorded = np.interp(1 + time_s, shot.time_s, waves.traces(np.ones_like(waves.omega))[0])
    assert np.corrcoef(recorded, ricker(time_s, 35))[0, 1] > 0.99


def test_a_wells_layers_keep_its_sonic_time_and_its_bsr():
    depth = np.arange(0.25, 400, 0.25)
    hydrate = 0.3 * ((depth > 120) & (depth < 200))
    true = Sediment.at(HOST, depth).with_hydrate(hydrate)
    logs = pd.DataFrame({"depth_mbsf": depth, "vp_m_s": np.where(depth > 60, true.vp, np.nan)})
    saturation = logs.assign(sh=hydrate, sg=0.0, temperature_c=3 + depth / 20, salinity_psu=35)
    summary = {"water_depth_m": 1500, "stability_base_mbsf": 200}
    earth = earth_from_well(logs, saturation, HOST[HOST["depth_mbsf"] <= 400], summary, 30)
    bsr = np.diff(earth.vp_m_s[0]).argmin() + 1
    assert earth.top_m[0, bsr] == pytest.approx(1700)
    time = np.sum(np.diff(earth.top_m[0, 1 : bsr + 1]) / earth.vp_m_s[0, 1:bsr])
    assert time == pytest.approx(np.sum(0.25 / true.vp[depth <= 200]), rel=0.003)


def test_a_lines_layers_keep_its_impedance_at_its_times():
    twt, floor, bsr = np.arange(0, 3, 0.002), np.array([2.0, 2.1]), np.array([2.2, 2.35])
    values = np.where(twt < bsr[:, None], 3.2e6, 2.6e6)
    impedance = xr.DataArray(values, {"trace": [1, 2], "twt_s": twt})
    horizons = pd.DataFrame(
        {"distance_m": [0, 900], "seafloor_twt_s": floor, "water_depth_m": 745 * floor}
    ).assign(bsr_twt_s=bsr, stability_base_twt_s=bsr)
    earth = earth_from_line(impedance, 0 * impedance, HOST, horizons, 30)
    times = np.cumsum(2 * np.diff(earth.top_m) / earth.vp_m_s[:, :-1], axis=1)
    layers = earth.vp_m_s * earth.density_kg_m3
    assert times[:, 0] == pytest.approx(floor)
    assert times[[0, 1], np.diff(layers).argmin(axis=1)] == pytest.approx(bsr)
    assert layers[:, [2, -1]] == pytest.approx(np.array([[3.2e6, 2.6e6]] * 2))


def test_the_demos_gathers_open_in_segyio_with_their_geometry(demo_results):
    folder = demo_results / "models" / "hydrate_over_gas"
    with segyio.open(folder / "vcs.sgy", ignore_geometry=True) as file:
        header, trace, time_ms = dict(file.header[30]), file.trace[30], file.samples
    field = segyio.TraceField
    depth = header[field.ReceiverGroupElevation] / header[field.ElevationScalar]
    offset = (header[field.GroupX] - header[field.SourceX]) / -header[field.SourceGroupScalar]
    assert offset == header[field.offset] == 50
    assert time_ms[np.abs(trace).argmax()] == pytest.approx(np.hypot(depth, 50) / 1.49, abs=10)
    avo = read_result(folder / "avo.csv").query("angle_deg <= 30")
    assert len(avo) == 4 * 31
    assert (avo["r_modelled"] - avo["r_zoeppritz"]).abs().max() < 0.015
