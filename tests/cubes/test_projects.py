"""Cubes through the whole workflow."""

import contextlib
import shutil

import numpy as np
import pandas as pd
import pytest
import segyio
import xarray as xr

import clathra
from clathra.formats.results import read_json
from clathra.formats.segy_writing import write_section
from tests.browsing import chromium, open_page
from tests.earths import seismic
from tests.earths.cubes import Layout, shoot_cube, write_cube_project, write_segy
from tests.earths.shapes import CENTRE_M
from tests.running import run_workflow, write_config

LAYOUT = Layout((20, 36), (50.0, 50.0), ragged=True)
SUMMARY = "results/assessment/summary.json"
browser = pytest.fixture(scope="module")(chromium)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A cube with angle stacks and a well, and a line that crosses it."""
    folder = tmp_path_factory.mktemp("cube")
    survey, _, config = write_cube_project(folder, 4, "layer", LAYOUT, wells=1)
    track, rng = CENTRE_M + np.array([(0, -1000), (0, 1000)]), np.random.default_rng(1)
    line = seismic.stack_line(survey.earth, track, survey.acquisition, rng)
    write_section(line, folder / "resources/L.sgy", "Stack")
    config["lines"] = {"L": {"segy": "resources/L.sgy", "kind": "stack"}}
    config["assessment"] |= {"assumptions": {"candidates": 200}, "realisations": 200}
    stacks = [{"segy": f"resources/{angle}.sgy", "angle_deg": angle} for angle in (8, 28)]
    for stack in stacks:
        write_segy(shoot_cube(survey, LAYOUT, stack["angle_deg"]), folder / stack["segy"])
    config["cubes"]["C"]["angle_stacks"] = stacks
    write_config(folder, config)
    run_workflow(folder, SUMMARY, "results/review/C.html", "results/report/cubes/C", cores=1)
    return folder, survey.earth, config


def test_the_results_follow_the_known_earth(project):
    folder, earth, _ = project
    horizons = xr.load_dataset(folder / "results/cubes/C/horizons.nc").to_dataframe()
    horizons = horizons.dropna(subset="live")
    true = earth.truth(horizons["x_m"].to_numpy(), horizons["y_m"].to_numpy())
    assert np.abs(horizons["seafloor_twt_s"].to_numpy() - true["seafloor_twt_s"]).max() < 0.004
    assert np.abs(horizons["bsr_twt_s"].to_numpy() - true["base_twt_s"]).median() < 0.005
    gas = read_json(folder / SUMMARY)["gas_in_place_m3"]
    truth = pd.read_json(folder / "truth.json", typ="series")["gas_in_place_m3"]
    assert 0.5 < gas["p50"] / truth < 2 and gas["p10"] > 1.15 * gas["p90"]
    assert set(pd.read_csv(folder / "results/assessment/line_columns.csv")["line"]) == {"L"}
    assert all(
        each["angle_stacks"] == (name != "L")
        for name, each in read_json(folder / "results/assessment/columns.json")["lines"].items()
    )


def test_the_saturation_has_the_stacks_traces_and_adds_up_to_the_column(project):
    folder, earth, _ = project
    paths = folder / "resources/cube.sgy", folder / "results/cubes/C/saturation.sgy"
    with segyio.open(paths[0], strict=False) as stack, segyio.open(paths[1], strict=False) as file:
        for byte in (189, 193, 181):
            np.testing.assert_allclose(file.attributes(byte)[:], stack.attributes(byte)[:], atol=1)
        np.testing.assert_array_equal(file.samples, stack.samples)
        seconds = file.trace.raw[:].sum(axis=1) * (file.samples[1] - file.samples[0]) / 1000
    columns = xr.load_dataset(folder / "results/cubes/C/columns.nc").to_dataframe().dropna()
    ratio = columns["hydrate_column_m"] / seconds  # porosity times half the velocity
    assert 0.35 * 750 < ratio.median() < 0.75 * 900 and ratio.std() < 0.1 * ratio.mean()


def test_the_viewer_steps_through_lines_from_the_map(project, browser):
    page, faults = open_page(browser, project[0] / "results/review/C.html")
    page.locator("#number").fill("1021")
    page.keyboard.press("Tab")
    page.get_by_label("Inline 1021").wait_for()
    page.keyboard.press("ArrowRight")
    page.get_by_label("Inline 1023").wait_for()
    page.locator("#axis").select_option("Crossline")
    page.locator("#map").click()
    page.get_by_label("Crossline 21").wait_for()
    assert page.locator("#number").input_value() in ("217", "218")
    assert not faults


def test_tiles_do_not_change_the_numbers(project, tmp_path):
    first, _, config = project
    again = shutil.copytree(first, tmp_path / "again")
    size = (first / "resources/cube.sgy").stat().st_size / 1e6
    write_config(again, config | {"cubes": {"C": config["cubes"]["C"] | {"tile_mb": 0.4 * size}}})
    assert "columns_3_of_3" in run_workflow(again, SUMMARY, cores=1)
    for file in ("results/cubes/C/horizons.nc", "results/cubes/C/columns.nc"):
        xr.testing.assert_identical(xr.load_dataset(again / file), xr.load_dataset(first / file))
    assert read_json(again / SUMMARY) == read_json(first / SUMMARY)


def test_f3_is_too_shallow_for_hydrate(test_data, tmp_path):
    cubes = {"F3": {"segy": str(test_data / "formats/segy/segyio/f3.sgy")}}
    write_config(tmp_path, {"site": {"seafloor_temperature_c": 8}, "cubes": cubes})
    run_workflow(tmp_path, SUMMARY, "results/cubes/F3/saturation.sgy", cores=1)
    summary = read_json(tmp_path / SUMMARY)
    assert summary["area_km2"] == pytest.approx(23 * 18 * 0.025**2, rel=0.01)
    assert summary["gas_in_place_m3"]["p10"] == 0 and "no stability zone" in summary["reason"]
    assert not segyio.tools.cube(tmp_path / "results/cubes/F3/saturation.sgy").any()


def test_the_library_opens_the_cube_and_assesses_it_as_the_workflow_does(project):
    folder, _, config = project
    run_workflow(folder, "results/provenance.json", "results/lines/L/impedance.sgy", cores=1)
    results = clathra.open_results(folder)
    settings = {key: value for key, value in config["assessment"].items() if key != "assumptions"}
    with contextlib.chdir(folder):
        assert clathra.assess(results.columns, **settings).summary == results.gas.summary
    assert "A cube of" in repr(results.cubes["C"])
    assert "Mean hydrate column of C" in repr(results.columns)
