"""Each change reruns exactly what depends on it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from clathra.project.running.reruns import LIBRARY, reached_files
from tests.project.small import planned, write_well
from tests.running import CHECKOUT, run_workflow, write_config

TOTALS = {"assess", "draw_assessment", "write_report"}
NO_LOGIC = ("__init__", "moved")
RECORD = {"record_provenance"}


def of_well(name, *skipped):
    rules = {"read_well", "condition_logs", "interpret_well", "draw_well"} - set(skipped)
    return {f"{rule}:{name}" for rule in rules}


def test_with_no_change_there_is_nothing_to_do(two_wells):
    assert "Nothing to be done" in run_workflow(two_wells[0])


@pytest.mark.parametrize("dated", ["now", "long ago"])
def test_an_edited_input_reruns_its_well_whatever_its_date(two_wells, dated):
    folder, _ = two_wells
    logs = folder / "resources" / "A.las"
    logs.write_text(logs.read_text().replace("1.6", "1.7", 1))
    if dated == "long ago":
        os.utime(logs, (1e9, 1e9))
    assert planned(folder) == of_well("A") | TOTALS | RECORD


@pytest.mark.parametrize("archie", [{"m": 2.3, "n": 2.1}, {"m": 2.0, "n": 2.3}])
def test_a_changed_or_swapped_setting_reruns_the_steps_that_use_it(two_wells, archie):
    folder, config = two_wells
    config["wells"]["A"]["archie"] = archie
    assert planned(folder, config) == of_well("A", "read_well", "condition_logs") | TOTALS | RECORD


def test_adding_a_well_reruns_no_other_well(two_wells):
    folder, config = two_wells
    config["wells"]["C"] = write_well(folder, "C")
    assert planned(folder, config) == of_well("C") | TOTALS | RECORD


def test_a_removed_well_leaves_the_report_and_the_totals(two_wells):
    folder, config = two_wells
    del config["wells"]["울릉 2"]
    assert planned(folder, config) == TOTALS | RECORD
    assert "Gas in place in hydrate, in m3" in run_workflow(folder)
    results = folder / "results"
    column = json.loads((results / "wells/A/summary.json").read_text())["hydrate_column_m"]
    total = json.loads((results / "assessment/summary.json").read_text())["hydrate_volume_m3"]
    assert total["p50"] == pytest.approx(10e6 * column["p50"], rel=0.02)
    assert "울릉 2" not in (results / "report.html").read_text("utf-8")


def test_an_edited_module_reruns_only_the_rules_that_reach_it(two_wells, tmp_path):
    checkout = tmp_path / "내 checkout"
    shutil.copytree(CHECKOUT / "workflow", checkout / "workflow")
    for file in ("Snakefile", "environment.yml"):
        shutil.copy2(CHECKOUT / file, checkout)
    with (checkout / "workflow/clathra/report/wells/tracks.py").open("a") as module:
        module.write("EDITED = True\n")
    drawn = {"draw_well:A", "draw_well:울릉 2", "write_report"}
    assert planned(two_wells[0], checkout=checkout) == drawn | RECORD


def test_without_snakemakes_records_no_stale_result_is_kept(two_wells):
    folder, _ = two_wells
    shutil.rmtree(folder / ".snakemake")
    assert planned(folder) == of_well("A") | of_well("울릉 2") | TOTALS | RECORD


def test_scenarios_compute_only_what_they_change(two_wells):
    folder, config = two_wells
    config["scenarios"] = {
        "wide": {"assessment": {"area_km2": 30}},
        "high n": {"wells": {"A": {"archie": {"n": 3.0}}}},
    }
    write_config(folder, config)
    printed = run_workflow(folder, "results/assessment/scenarios.csv")
    table = pd.read_csv(folder / "results/assessment/scenarios.csv", index_col="scenario")
    assert table["p50_over_base"]["wide"] == pytest.approx(3)
    assert table["p50_over_base"]["high n"] < 0.97
    assert "wildcards: well=A@high n" in printed
    assert "wildcards: well=울릉" not in printed


def test_a_scripts_key_covers_every_module_that_python_loads_for_it():
    script = CHECKOUT / "workflow/scripts/assessment/assess.py"
    imports = script.read_text().partition("if TYPE_CHECKING")[0]
    listing = "import sys\nfor n, m in sys.modules.items(): 'clathra' in n and print(m.__file__)"
    loaded = subprocess.check_output([sys.executable, "-c", imports + listing], text=True)
    modules = {Path(file) for file in loaded.splitlines() if Path(file).stem not in NO_LOGIC}
    assert len(modules) > 30
    assert modules | {LIBRARY / "formats/names/units.toml"} <= reached_files(script)
