"""Settings are checked before any job starts."""

import subprocess
import sys

import pytest

from clathra.errors import InputError
from clathra.project.project import Project
from tests.project.small import SITE, planned
from tests.running import CHECKOUT, run_workflow, write_config

WELL = {"logs": "a.las", "water_depth_m": 2000}


def with_well(**changes):
    return {"site": SITE, "wells": {"A": WELL | changes}}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.las").touch()
    return tmp_path


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"well": {}}, "well is not a setting. Did you mean wells?"),
        (
            with_well(water_dept=3),
            "wells.A.water_dept is not a setting. Did you mean water_depth_m",
        ),
        (with_well(archie={"mm": 2}), "wells.A.archie.mm is not a setting. Did you mean m?"),
        (with_well(logs="a.lsa"), "wells.A.logs: there is no file a.lsa .* Did you mean a.las?"),
        (with_well(water_depth_m=-5), "wells.A.water_depth_m cannot be -5. It should be greater"),
        (with_well(plugs="x"), "wells.A.plugs: there is no x under plugs"),
        ({"wells": {"A": WELL}}, "Set site.seafloor_temperature_c"),
        ({"lines": {"L": {"segy": "a.las"}}}, "lines.L.kind is missing"),
        ({"crs": "EPSG:4326"}, "crs: WGS 84 is not projected in metres"),
        ({"crs": "UTM 52"}, "crs: UTM 52 is no known CRS"),
        ({"assessment": {"outline": "a.las", "area_km2": 3}}, "Keep one of them"),
        ({"scenarios": {"s": {"seed": 2}}}, "scenario s: A scenario cannot change seed"),
        ({"wells": {"a": {"logs": "a.las"}, "A": {"logs": "a.las"}}}, "differ only in case"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_its_mend(folder, given, message):
    with pytest.raises(InputError, match=message):
        Project(given)


def mistakes(given):
    with pytest.raises(InputError) as raised:
        Project(given, "c.yaml")
    return [message.removeprefix("c.yaml: ") for message in str(raised.value).split("\n\n")]


def test_every_mistake_is_named_once(folder):
    wells = {"A": WELL | {"water_depth_m": -5}, "B": {"logs": ["a.las", "b.las"]}}
    lines = {"L": {"segy": "a.las", "knd": "stack"}}
    found = mistakes({"site": {"salinity_psu": 340}, "wells": wells, "lines": lines})
    keys = ["lines.L.knd", "site.salinity_psu", "wells.A.water_depth_m", "wells.B.logs:"]
    assert [message.split()[0] for message in found] == keys


def test_mistakes_across_sections_come_together_and_a_long_list_is_cut(folder):
    found = mistakes({"wells": {f"W{n}": WELL | {"plugs": "x"} for n in range(12)}})
    assert found[9].startswith("wells.W9.plugs: there is no x")
    assert found[10:] == ["And 3 more."]  # two wells, and the temperature


def test_fixed_words_and_mentions_may_be_in_any_case(folder):
    given = with_well() | {
        "lines": {"L": {"segy": "a.las", "kind": "Stack", "reading": {"length_unit": "FT"}}},
        "models": {"m": {"well": "a", "surveys": ["OBC"]}},
    }
    config = Project(given).config
    assert (config.lines["L"].kind, config.lines["L"].reading.length_unit) == ("stack", "ft")
    assert config.models["m"].well == "A"
    assert [name for name, cable in config.models["m"].surveys if cable] == ["obc"]


@pytest.mark.parametrize("name", ["..", "../up", "a/b", "$(id)", "a;b", "`a`", "-a", "a{b}", "a'"])
def test_a_name_cannot_lead_out_of_results_or_into_a_shell(folder, name):
    with pytest.raises(InputError, match="a name becomes a folder"):
        Project({"wells": {name: {"logs": "a.las"}}})


def test_a_mistake_stops_the_run_with_no_traceback(folder):
    write_config(folder, with_well(bsr=3))
    printed = run_workflow(folder, succeeds=False)
    assert "config/config.yaml: wells.A.bsr is not a setting. Did you mean bsr_mbsf?" in printed
    assert "Traceback" not in printed
    assert not (folder / "results").exists()


def test_a_configfile_stands_alone(folder):
    write_config(folder, with_well())
    (folder / "other.yaml").write_text("wells: {007: {logs: a.las}}")
    printed = run_workflow(folder, "-n", "--configfile", str(folder / "other.yaml"))
    assert "well=007" in printed
    assert "well=A" not in printed


def test_a_land_borehole_asks_for_nothing_marine(folder):
    jobs = planned(folder, {"wells": {"A": {"logs": "a.las"}}})
    of_well = {"read_well:A", "condition_logs:A", "draw_well:A"}
    assert jobs == of_well | {"record_provenance", "write_report"}


def test_building_the_job_graph_imports_nothing_heavy(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "snakemake", "-n", "-d", tmp_path]
    subprocess.run([sys.executable, "-m", "clathra", "init", tmp_path, "--demo"], check=True)
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "clathra.project.project" in imported
    assert not imported & {"numba", "matplotlib", "scipy"}
