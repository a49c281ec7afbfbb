"""What ``clathra run`` shows."""

import json
import re
import sys

import pytest
import snakemake

from clathra.errors import InputError
from clathra.project.running.snakemake_internals import TRIED, check_version
from tests.running import CHECKOUT, run_clathra, run_workflow, write_config


def test_a_run_shows_its_stages_and_then_the_answer(two_wells):
    folder, config = two_wells
    config["assessment"]["area_km2"] = 20
    write_config(folder, config)
    printed = run_clathra("run", folder)
    assert re.findall(r"\d:\d\d +(\w+) +done", printed) == ["assessment", "figures", "report"]
    assert printed.endswith(f"Report: {folder / 'results/report.html'}\n")
    gas = json.loads((folder / "results/assessment/summary.json").read_text())["gas_in_place_m3"]
    shown = float(re.search(r"P50 ([\d.]+), .* billion m³", printed)[1])
    assert shown == pytest.approx(gas["p50"] / 1e9, rel=0.005)
    assert len(printed.splitlines()) < 15
    assert "rule assess:" in (folder / "results/logs/snakemake.log").read_text("utf-8")
    again = run_clathra("run", folder)
    assert again.startswith("Nothing to be done") and again.endswith(printed.partition("\n\n")[2])


def test_a_target_that_is_up_to_date_prints_no_stale_answer(two_wells):
    folder, config = two_wells
    config["assessment"]["area_km2"] = 20
    write_config(folder, config)
    assert "P50" not in run_clathra("run", folder, "wells")


def test_a_mistake_in_a_file_is_the_last_line(two_wells):
    folder, _ = two_wells
    (folder / "resources/A.las").write_text("Minutes of the meeting\n")
    printed = run_clathra("run", folder, "results/wells/A/logs.csv", succeeds=False)
    assert printed.splitlines()[-1].startswith("resources/A.las: This is not a LAS file")
    assert "snakemake.log" in printed and "jobid" not in printed


def test_a_mistake_in_the_config_is_shown_and_makes_no_results(tmp_path):
    write_config(tmp_path, {"sead": 1})
    assert "Did you mean seed?" in run_clathra("run", tmp_path, succeeds=False)
    assert not (tmp_path / "results").exists()


def test_snakemakes_account_is_shown_on_request(two_wells):
    assert "Building DAG" in run_clathra("run", two_wells[0], "--details")


@pytest.mark.parametrize(
    ("given", "kept"), [((), False), (("--max-jobs-per-timespan", "5/1s"), True)]
)
def test_a_local_run_limits_the_rate_of_jobs_only_if_asked(two_wells, given, kept):
    folder, target = two_wells[0], "results/provenance.json"
    (folder / target).unlink()
    printed = run_workflow(folder, target, "--verbose", *given)
    allowed = map(int, re.findall(r"'_job_count': (\d+)", printed))
    assert (min(allowed) < sys.maxsize) == kept


def test_only_tried_versions_of_snakemake_are_installed_or_run(monkeypatch):
    major, minor = TRIED[-1].split(".")
    required = f'"snakemake>={TRIED[0]},<{major}.{int(minor) + 1}"'
    assert required in (CHECKOUT / "pyproject.toml").read_text()
    monkeypatch.setattr(snakemake, "__version__", f"{major}.{int(minor) + 1}.0")
    with pytest.raises(InputError, match="pip install"):
        check_version()
