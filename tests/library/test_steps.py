"""The library's steps agree with the workflow on shots and on several lines, and refuse misuse."""

from dataclasses import replace

import numpy as np
import pytest

import clathra
from clathra import InputError

SITE = clathra.Site(seafloor_temperature_c=0.3, geothermal_gradient_c_per_km=100)


@pytest.fixture
def demo(demo_results):
    return clathra.open_results(demo_results.parent)


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    return clathra.write_example(tmp_path_factory.mktemp("survey"))


def test_shots_give_the_workflows_stack(field_results):
    run = clathra.open_results(field_results("viking_graben").parent).lines["line12"].processed
    given = run.settings.model_dump(exclude_defaults=True)
    line = clathra.read_line(name="line12", crs=run.crs, **given)
    assert line.stack.equals(run.stack)
    assert line.summary == run.summary
    assert line.warnings == [text.replace("lines.line12.", "") for text in run.warnings]


def test_crossing_lines_get_the_workflows_horizons(demo):
    wells = demo.columns.wells.values()
    for line in clathra.pick_horizons([line.processed for line in demo.lines.values()], wells):
        assert line.horizons.equals(demo.lines[line.name].horizons)


def test_results_that_do_not_belong_together_are_refused(demo):
    first, second, _ = demo.lines.values()
    well = demo.wells["UB-1"]
    mistakes = {
        "different wells": lambda: clathra.estimate_columns([first, replace(second, wells={})]),
        "Two are named L1": lambda: clathra.estimate_columns([first, first]),
        "what clathra.pick_horizons returns": lambda: clathra.estimate_columns(first.processed),
        "not on one map": lambda: clathra.pick_horizons(first.processed, replace(well, crs=None)),
        "no water depth": lambda: clathra.interpret_well(demo.wells["BH-1"]),
        "Give them to estimate_columns": lambda: clathra.assess(demo.columns, assumptions={}),
        "Name one of: L1, L2, L3": lambda: clathra.invert_line(demo.columns, "L9"),
    }
    for message, call in mistakes.items():
        with pytest.raises(InputError, match=message):
            call()


def test_only_a_barren_hole_is_a_reference(demo, survey):
    logs = clathra.read_well(survey / "A-1.las", site=SITE, water_depth_m=np.int64(2047))
    with pytest.raises(InputError, match="barren=True"):
        clathra.interpret_well(logs, references=[demo.wells["UB-1"]])


def test_a_name_that_looks_like_a_number_or_like_html_stays_text(survey):
    logs = clathra.read_well(survey / "A-1.las", "007")
    assert logs.name == "007"
    assert "<script>" not in replace(logs, name="<script>")._repr_html_()


def test_the_example_overwrites_no_file(survey, tmp_path):
    clathra.write_example(survey)
    (tmp_path / "L1.sgy").write_text("mine")
    with pytest.raises(InputError, match="Another file has this name"):
        clathra.write_example(tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_project_that_has_not_run_says_so(tmp_path):
    with pytest.raises(InputError, match="Run the whole project first"):
        clathra.open_results(tmp_path)
