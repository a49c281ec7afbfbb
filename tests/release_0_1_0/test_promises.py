"""A program, a config or a project that was written for release 0.1.0 still works."""

import importlib
import json
import re
import tarfile
from pathlib import Path

import pytest

from clathra.formats.netcdf import read_dataset
from clathra.formats.results import read_json, read_result
from clathra.formats.segy import read_section
from clathra.moved import MOVED
from clathra.project.reference import json_schema
from tests.manual import QUICK, follow_tutorial, run_python
from tests.project.small import write_shots
from tests.release_0_1_0.inventory import call_of, fields_of, settings_of
from tests.running import CHECKOUT, run_clathra

HERE = Path(__file__).parent
PROMISED = json.loads((HERE / "promised.json").read_text("utf-8"))


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """The results folder of the stored project, whose parent's parent is the working folder."""
    with tarfile.open(HERE / "stored_project.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    return tmp_path / "my-project" / "results"


def lacking(promised, results):
    """The promised files that are absent, and the fields that the others have lost."""
    lost = {
        name: set(fields) - set(fields_of(results / name)) if (results / name).exists() else "all"
        for name, fields in promised.items()
    }
    return {name: fields for name, fields in lost.items() if fields}


def test_every_name_imports_and_takes_the_arguments_that_it_took():
    for name, old in PROMISED["names"].items():
        new = call_of(name)
        assert new["positional"][: len(old["positional"])] == old["positional"], name
        assert set(old["keywords"]) <= {*new["positional"], *new["keywords"]}, name
        assert set(new["required"]) <= set(old["required"]), name


def test_a_moved_module_is_the_same_under_its_old_name():
    for old, new in MOVED.items():
        assert importlib.import_module(old) is importlib.import_module(new)


def test_every_setting_and_target_is_still_there():
    assert set(PROMISED["settings"]) - settings_of(json.loads(json_schema())) == set()
    rules = "".join(file.read_text("utf-8") for file in CHECKOUT.glob("workflow/**/*.smk"))
    rules += (CHECKOUT / "workflow/Snakefile").read_text("utf-8")
    assert set(PROMISED["rules"]) <= set(re.findall(r"^rule (\w+):", rules, re.MULTILINE))


def test_the_demo_has_every_file_and_column_that_it_had(demo_results):
    assert lacking(PROMISED["demo"], demo_results) == {}


def test_stored_results_open(stored):
    assert read_json(stored / "assessment/summary.json")["gas_in_place_m3"]["p50"] > 0
    assert "density_kg_m3" in read_result(stored / "wells/A-1/logs.csv")
    assert read_section(stored / "lines/L1/saturation.sgy").shape[0] == 80
    assert read_dataset(stored / "assessment/maps/maps.nc")["hydrate_column_m"].max() > 0


def test_its_tutorial_reruns_its_stored_project_and_leaves_nothing_stale(stored):
    dates = {name: (stored / name).stat().st_mtime for name in PROMISED["tutorial"]}
    config = stored.parent / "config/config.yaml"
    settings = config.read_text()
    config.unlink()
    follow_tutorial(HERE / "tutorial.md", Path.cwd())
    assert config.read_text().replace(QUICK, "") == settings
    run_clathra("run", stored.parent)  # puts the scenario in the report
    assert lacking(PROMISED["tutorial"], stored) == {}
    assert [name for name, date in dates.items() if (stored / name).stat().st_mtime <= date] == []


def test_its_librarys_examples_run(stored, capsys):
    names = run_python(HERE / "library.md")
    assert "177 m" in capsys.readouterr().out
    column = names["well"].summary["hydrate_column_m"]["p50"]
    volume = names["result"].summary["hydrate_volume_m3"]["p50"]
    assert volume == pytest.approx(25e6 * column, rel=0.02)


def test_its_processing_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("resources").mkdir()
    write_shots(Path("resources/l1.sgy"))
    assert abs(run_python(HERE / "processing.md")["line"]["stack"]).max() > 0
