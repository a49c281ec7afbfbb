"""Chapters for the sparse inputs that the demo does not have."""

import json

import numpy as np
import pandas as pd

from clathra.calibration.pits import correct_readings, net_readings
from clathra.calibration.plugs import analyse_plugs
from clathra.calibration.presets import preset_calibration
from clathra.calibration.settings import PitSettings, PlugSettings, StressSettings
from clathra.calibration.stress import stress_profile
from clathra.formats.results import read_json, write_json
from clathra.report.calibration.borehole import borehole_chapter
from clathra.report.calibration.density_tool import tool_chapter
from clathra.report.calibration.plugs import plugs_chapter
from tests.calibration.rocks import SHALE_GPA, plug_set
from tests.calibration.tools import calibrate, compensate, count_log, pit_table, published_tool


def saved(chapter, folder):
    chapter.save(folder)
    return json.loads((folder / "chapter.json").read_text("utf-8"))


def test_preset_shows_its_printed_equations(tmp_path):
    no_readings = pd.DataFrame(columns=["density_kg_m3", "fluid", "standoff_m", "casing"])
    content = saved(tool_chapter("k", preset_calibration("kim2009_air"), no_readings), tmp_path)
    assert "from 1.90 to 2.35" in content["summary"]
    assert "density = 4.5529 - 0.8745 L" in (tmp_path / "relations.csv").read_text("utf-8")


def test_pits_without_standoffs_show_only_conversions(tmp_path):
    pits = pit_table(published_tool).query("standoff_m == 0")
    readings = correct_readings(net_readings(pits, PitSettings()), calibrate(pits), PitSettings())
    assert "no density" in saved(tool_chapter("k", calibrate(pits), readings), tmp_path)["summary"]
    assert [figure.name for figure in tmp_path.glob("*.png")] == ["conversions.png"]


def test_undefined_results_are_said_and_not_drawn(tmp_path):
    results = analyse_plugs(plug_set(SHALE_GPA | {"c11": 70}, count=1), PlugSettings(), 1)
    write_json(results.summary, tmp_path / "summary.json")
    summary = read_json(tmp_path / "summary.json")
    assert "too strong" in saved(plugs_chapter("p", summary, *results[:3]), tmp_path)["summary"]
    log = count_log(published_tool, np.full(5, np.nan), 5, "air")
    log = compensate(log, preset_calibration("kim2009_air"), "air")
    stress = stress_profile(log.assign(depth_mbsf=log.depth_m), summary, StressSettings())
    text = saved(borehole_chapter("h", log, stress), tmp_path)["summary"]
    assert text == "Every density sample is flagged. There is no density log to give stress."
    assert not {"dhsr.png", "stress.png"} & {figure.name for figure in tmp_path.glob("*.png")}
