"""The stage as a user runs it."""

import json

import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.formats.results import write_table
from clathra.project.project import Project
from tests.calibration.tools import count_log, pit_table, published_tool
from tests.running import run_workflow, write_config


def test_demo_borehole_gets_logs_stress_and_figures_with_no_water_depth(demo_results):
    logs = pd.read_csv(demo_results / "wells/BH-1/logs.csv")
    stress = pd.read_csv(demo_results / "wells/BH-1/stress.csv")
    assert logs.density_g_cm3[logs.depth_mbsf > 62].median() == pytest.approx(2.71, rel=0.01)
    assert stress.vertical_stress_mpa.iloc[-1] == pytest.approx(9.81e-3 * 2.40 * 80, rel=0.02)
    summary = json.loads((demo_results / "plugs/danyang/summary.json").read_text())
    assert summary["dhsr"] == pytest.approx(0.177, abs=5e-4)
    assert summary["c66_gpa"] is None
    for figure in ("boreholes/BH-1/density", "density_tools/sonde/casings", "plugs/danyang/dhsr"):
        assert (demo_results / "report" / f"{figure}.png").is_file()


def test_count_rates_give_the_porosity_of_a_marine_well(tmp_path):
    resources = tmp_path / "resources"
    resources.mkdir()
    porosity = np.linspace(0.55, 0.40, 400)
    density = 2.70 - porosity * (2.70 - 1.03)
    log = count_log(published_tool, density, 6 + 6 * np.sin(np.arange(400) / 9), "water")
    log = log.assign(depth_m=log.depth_m * 10, resistivity_ohm_m=0.3 / porosity**2)
    write_table(log, resources / "logs.csv")
    write_table(pit_table(published_tool, fluids=["water"]), resources / "pits.csv")
    well = {"logs": "resources/logs.csv", "water_depth_m": 2000, "density_tool": "sonde"}
    config = {
        "site": {"seafloor_temperature_c": 1, "geothermal_gradient_c_per_km": 60},
        "wells": {"A": well | {"grain_density_g_cm3": 2.70}},
        "density_tools": {"sonde": {"calibration": "resources/pits.csv"}},
    }
    write_config(tmp_path, config)
    run_workflow(tmp_path, "results/wells/A/saturation.csv", cores=1)
    found = pd.read_csv(tmp_path / "results/wells/A/saturation.csv")
    expected = np.interp(found.depth_mbsf, log.depth_m, porosity)
    np.testing.assert_allclose(found.porosity, expected, atol=0.01)


@pytest.mark.parametrize(
    ("tool", "message"),
    [
        ({}, "either calibration"),
        ({"preset": "kim2009_air", "calibration": "README.md"}, "either calibration"),
        ({"preset": "kim2009_air", "chart": "curved"}, "a preset is not fitted"),
    ],
)
def test_a_tool_needs_exactly_one_source_of_relations(tool, message):
    with pytest.raises(InputError, match=message):
        Project({"density_tools": {"sonde": tool}})
