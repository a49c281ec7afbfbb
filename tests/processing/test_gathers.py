import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clathra.errors import InputError
from clathra.formats.results import read_json
from clathra.formats.segy import read_section
from clathra.formats.segy_writing import write_gathers
from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.design_dataset import design_from_dataset, design_to_dataset
from clathra.seismic.processing.gathers import lay_out_gathers, recognise
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.stacking import stack_chunk
from tests.processing.survey import BEDS, SEAFLOOR, WATER, Survey, amplitudes, middle
from tests.running import run_workflow, write_config

SURVEY = Survey(shots=24, noise=0.01)
SPEEDS = np.array([WATER, *(bed[1] for bed in BEDS)])
TIMES = SURVEY.times(5e5)
VRMS = np.sqrt(np.cumsum(SPEEDS**2 * np.diff(TIMES, prepend=0)) / TIMES)
TABLE = pd.DataFrame({"twt_s": TIMES, "vrms_m_s": VRMS})
INTERCEPTS = np.array([SEAFLOOR, *(bed[2] for bed in BEDS)])


def sorted_by_cdp(survey):
    """Headers that keep nothing of the shots, and the traces in their order."""
    x = (survey.headers["source_x_m"] + survey.headers["group_x_m"]) / 2
    headers = survey.headers[["offset_m"]].assign(cdp_x_m=x, cdp_y_m=4e6)
    headers["cdp"] = 1001 + 2 * np.round((x - x.min()) / 12.5).astype(int)
    headers = headers.sort_values(["cdp", "offset_m"])
    return headers.reset_index(drop=True), survey.traces[headers.index]


def delivered(flat):
    """As a contractor leaves them: spreading undone, and all but the narrow angles muted."""
    headers, traces = sorted_by_cdp(SURVEY.but(direct=False, multiples=False))
    twt, offset = SURVEY.twt, headers[["offset_m"]].to_numpy()
    velocity = np.interp(twt, TIMES, VRMS)
    traces = traces * twt * (velocity / WATER) ** 2
    if flat:
        fine, times = (
            SURVEY.finely(xr.DataArray(traces, dims=("x", "twt_s"))),
            np.hypot(twt, offset / velocity),
        )
        axis = np.arange(fine.shape[1]) * SURVEY.interval / 8
        traces = np.array([np.interp(t, axis, row) for t, row in zip(times, fine, strict=True)])
    return headers, (traces * (twt > np.where(offset > 600, TIMES[0] + 0.15, 0.9))).astype("f4")


def process(headers, traces, table=None, geometry=None, **given):
    layout, read = lay_out_gathers(headers, geometry or Geometry()), traces.__getitem__
    settings = recognise(layout, read, SURVEY.twt, Processing(**given))
    design = design_line(layout, read, SURVEY.twt, settings, table)[0]
    stored = design_from_dataset(design_to_dataset(design), Processing(**given))
    assert stored.conditioner.settings == settings
    return xr.concat(stack_chunk(stored, read), "trace"), design


def test_gathers_give_the_stack_of_their_shots():
    line, design = process(*sorted_by_cdp(SURVEY))
    expected = SURVEY.process()[0]
    assert not design.conditioner.settings.gathers.conditioned
    assert list(line["cdp"][:2]) == [1001, 1003]
    assert line["x_m"].to_numpy() == pytest.approx(expected["x_m"].to_numpy())
    difference = middle(line)["stack"].to_numpy() - middle(expected)["stack"].to_numpy()
    assert np.abs(difference).max() < 0.02 * np.abs(expected["stack"]).max()


@pytest.mark.parametrize("flat", [False, True])
def test_delivered_gathers_are_not_scaled_twice_and_their_mutes_do_not_weaken_the_stack(flat):
    line, design = process(*delivered(flat), TABLE if flat else None)
    state = design.conditioner.settings.gathers
    assert (state.moveout_removed, state.conditioned) == (flat, True)
    intercept, gradient = (amplitudes(SURVEY, middle(line)[n]) for n in ("intercept", "gradient"))
    assert intercept / intercept[0] * SEAFLOOR == pytest.approx(INTERCEPTS, rel=0.06)
    assert gradient[2] / intercept[0] * SEAFLOOR == pytest.approx(BEDS[1][3], abs=0.06)
    assert amplitudes(SURVEY, middle(line)["stack"])[0] == pytest.approx(intercept[0], rel=0.03)


def test_flat_gathers_with_no_table_admit_that_no_velocity_is_measured(caplog):
    table = process(*delivered(True))[1].velocities
    assert "no table says what flattened them" in caplog.text
    assert table["vint_sd_m_s"].to_numpy() == pytest.approx(table["vint_trend_sd_m_s"].to_numpy())


def test_what_gathers_lack_is_asked_for():
    headers, traces = sorted_by_cdp(SURVEY)
    with pytest.raises(InputError, match="bytes of the CDP number"):
        process(headers.assign(cdp=0), traces)
    with pytest.raises(InputError, match="kind: stack"):
        process(headers.drop_duplicates("cdp"), traces)
    with pytest.raises(InputError, match="cdp_interval_m"):
        process(headers[["cdp", "offset_m"]], traces)
    with pytest.raises(InputError, match="cannot be processed as raw"):
        process(*delivered(True), gathers={"conditioned": False})
    placed = Geometry(cdp_interval_m=12.5, start_m=(100, 200), azimuth_deg=90)
    bins = lay_out_gathers(headers[["cdp", "offset_m"]], placed).bins
    assert bins[["x_m", "y_m"]].to_numpy()[2] == pytest.approx([125, 200])


def test_a_file_of_flat_gathers_runs_to_its_chapter(tmp_path):
    headers, traces = delivered(True)
    write_gathers(tmp_path / "a.sgy", headers, [traces], SURVEY.twt, "")
    write_config(tmp_path, {"lines": {"L": {"segy": "a.sgy", "kind": "gathers"}}})
    run_workflow(tmp_path, "results/report/lines/L/processing")
    stack = read_section(tmp_path / "results/lines/L/processed.sgy")
    assert stack.values == pytest.approx(process(headers, traces)[0]["stack"].values, abs=1e-4)
    assert read_json(tmp_path / "results/lines/L/processing.json")["from_gathers"]
    assert (tmp_path / "results/report/lines/L/processing/gathers.png").exists()
