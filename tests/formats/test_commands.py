"""``clathra inspect`` and ``clathra init --from``."""

import csv
import json

import numpy as np
import pytest

from clathra.formats.yaml_file import read_yaml
from clathra.project.checks.validation import validate
from clathra.project.cli import main
from tests.formats.samples import TRACES, las, segy

NUMBERS = ("traces", "samples", "dt_us", "sum_abs", "rows", "curves", "first_depth", "last_depth")


@pytest.fixture
def inspect(capsys):
    def run(path, *options):
        refused = False
        try:
            main(["inspect", str(path), "--json", *options])
        except SystemExit as stop:
            refused = bool(stop.code)
        description = json.loads(capsys.readouterr().out)
        assert refused == ("error" in description)
        return description

    return run


def test_public_samples_are_read_right_or_refused_by_name(test_data, inspect):
    with (test_data / "formats" / "expected.csv").open(encoding="utf-8") as file:
        samples = list(csv.DictReader(file))
    right = 0
    for sample in samples:
        read = inspect(test_data / "formats" / sample["file"])
        if sample["dt_us"] == "0" and sample["traces"] != "0":
            assert "reading.sample_interval_ms" in read["error"]
        if "error" in read:
            continue
        assert sample["value_from"] != "none", sample["file"]
        for key in filter(sample.get, NUMBERS):
            expected = sample[key]
            expected = expected if ":" in expected else pytest.approx(float(expected), rel=1e-6)
            assert read[key] == expected, (sample["file"], key)
        assert read.get("depth_unit", "") == sample["depth_unit"], sample["file"]
        right += 1
    assert right >= 171


def test_inspect_tries_the_setting_that_a_refusal_names(saved, inspect):
    path = saved(segy(binary={3217: 0}, words={117: 0}), "a.sgy")
    assert "reading.sample_interval_ms" in inspect(path)["error"]
    read = inspect(path, "--settings", "reading: {sample_interval_ms: 0.5}")
    assert (read["traces"], read["samples"], read["dt_us"]) == (6, 50, 500)
    assert read["sum_abs"] == pytest.approx(np.abs(TRACES).sum())
    assert "reading.nonsense" in inspect(path, "--settings", "reading: {nonsense: 1}")["error"]


def test_inspect_tells_a_tables_kind_and_its_inferences(saved, inspect):
    read = inspect(saved("Depth (ft);Cl\n10;19,3\n20;19,1\n"))
    assert (read["holds"], read["last_depth"], read["depth_unit"]) == ("chlorinity", 20, "ft")
    assert "per mil" in read["notes"][0]


def test_inspect_shows_a_las_file_that_a_run_would_refuse_and_says_why(saved, capsys):
    main(["inspect", str(saved(las(["DEPT.M", "DT.", "RT.OHMM"], ["1 205 2"]), "a.las"))])
    shown = capsys.readouterr().out
    assert "would be refused. DT has no unit" in shown
    assert "resistivity_ohm_m" in shown


def test_a_folder_becomes_a_valid_config_and_a_list_of_what_is_missing(saved, tmp_path, capsys):
    shots = {9: [1, 1, 1, 2, 2, 2], 21: [1, 2, 3, 1, 2, 3], 37: [10, 20, 30, 40, 50, 60]}
    chloride = "Depth,Cl\n1,559\n2,558\n"
    files = {
        "logs/first.las": las(well="WELL. UB-1 :"),
        "logs/second.las": las(well="WELL. UB-12 :"),
        "logs/third.las": las(["DEPT.M", "DT."], ["1 205", "2 205"], well="WELL. ../007 :"),
        "ub1_caliper.csv": "Depth,Caliper (in)\n10,9.9\n11,10\n",
        "cores/UB12 염소.csv": chloride,
        "cores/stray.csv": chloride,
        "L1_part1.sgy": segy(words=shots),
        "L1_part2.sgy": segy(words=shots),
        "NO.segy": segy(),
        "NO_velocities.txt": "twt vrms\n1.0 1500\n2.0 1600\n",
        "block.csv": "x_m,y_m\n0,0\n1000,0\n0,1000\n",
        "cut.sgy": segy()[:-9],
    }
    paths = {name: str(saved(content, f"my survey/{name}")) for name, content in files.items()}
    main(["init", str(tmp_path / "project"), "--from", str(tmp_path / "my survey")])
    config = validate(read_yaml(tmp_path / "project" / "config" / "config.yaml"), "draft")
    assert set(config.wells) == {"UB-1", "UB-12", "_007"}
    assert config.wells["UB-1"].logs == [paths["logs/first.las"], paths["ub1_caliper.csv"]]
    assert config.wells["UB-1"].chlorinity is None
    assert config.wells["UB-12"].chlorinity == paths["cores/UB12 염소.csv"]
    assert (config.lines["L1"].kind, len(config.lines["L1"].segy)) == ("shots", 2)
    assert (config.lines["NO"].kind, config.lines["NO"].velocities) == (
        "stack",
        paths["NO_velocities.txt"],
    )
    assert config.assessment.outline == paths["block.csv"]
    account = capsys.readouterr().out
    for wanted in ("wells.UB-1.water_depth_m", "wells._007.curves.vp", "stray.csv", "cut short"):
        assert wanted in account
