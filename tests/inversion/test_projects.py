import numpy as np
import pytest

from clathra.formats.results import read_json, read_result
from clathra.formats.segy import read_section


def test_f3_ties_at_its_well_and_inverts(field_results):
    folder = field_results("f3") / "lines" / "il362"
    summary = read_json(folder / "inversion.json")
    (tie,) = summary["ties"]
    assert tie["on_line"] and tie["timed_by"] == "checkshots" and abs(tie["shift_ms"]) < 8
    assert summary["explained"] > 0.8
    traces = read_result(folder / "ties.csv")
    assert np.corrcoef(traces["logged_impedance"], traces["inverted_impedance"])[0, 1] > 0.9


@pytest.mark.parametrize(("project", "line"), [("f3", "il362"), ("viking_graben", "line12")])
def test_shelf_lines_hold_no_hydrate(field_results, project, line):
    folder = field_results(project) / "lines" / line
    assert read_result(folder / "columns.csv")["hydrate_column_m"].max() == 0
    assert not read_section(folder / "saturation_high.sgy").any()
    assert 1.4e6 < read_section(folder / "impedance.sgy").median() < 1e7


def test_blake_ridge_holds_the_column_that_published_saturations_imply(field_results):
    columns = read_result(field_results("blake_ridge") / "lines" / "xl654" / "columns.csv")
    assert 1.8 < columns["hydrate_column_m"].mean() < 16


def test_the_demos_synthetics_match_its_stacks(demo_results):
    ties = [read_json(path)["ties"] for path in demo_results.glob("lines/*/inversion.json")]
    on_line = [tie["correlation"] for line in ties for tie in line if tie["on_line"]]
    assert on_line and min(on_line) > 0.7
