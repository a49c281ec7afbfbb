"""The tutorial, the notebook and every example of the library run as they are written."""

import ast
import doctest
import inspect
import json
import subprocess
import sys
from functools import partial

import nbformat
import pytest

import clathra
from tests.manual import CANDIDATES, REALISATIONS, run_python
from tests.project.conftest import two_wells, two_wells_source  # noqa: F401
from tests.running import CHECKOUT
from tools.api_page import NAMES


@pytest.fixture
def quick(monkeypatch):
    """The library with the settings that ``follow_tutorial`` adds."""
    estimate = partial(clathra.estimate_columns, candidates=CANDIDATES)
    monkeypatch.setattr(clathra, "estimate_columns", estimate)
    monkeypatch.setattr(clathra, "assess", partial(clathra.assess, realisations=REALISATIONS))


def test_the_tutorial_runs_as_written(tutorial):
    assert "billion m³" in (tutorial / "report.html").read_text("utf-8")
    assert "high n" in (tutorial / "assessment/scenarios.csv").read_text()


@pytest.mark.usefixtures("quick")
def test_the_notebook_gives_the_very_numbers_of_the_tutorials_run(tutorial, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in nbformat.read(CHECKOUT / "examples/survey.ipynb", 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    stored = json.loads((tutorial / "assessment/summary.json").read_text())
    assert {"format_version": 1} | names["gas"].summary == stored
    run = clathra.open_results(tutorial.parent)
    assert names["well"].saturation.equals(run.wells["A-1"].saturation)
    assert (
        names["inverted"].sections["impedance"].equals(run.inversions["L1"].sections["impedance"])
    )
    assert names["gas"].figures["tornado"]._repr_png_().startswith(b"\x89PNG")
    shown = names["gas"]._repr_html_()
    assert "P50" in shown and "data:image/png" in shown


@pytest.mark.usefixtures("quick")
def test_the_librarys_page_and_the_readme_run_as_written(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = run_python(CHECKOUT / "docs/library.md")
    assert "Gas in hydrate, in place" in capsys.readouterr().out
    run_python(CHECKOUT / "README.md")
    assert "Gas in hydrate, in place" in capsys.readouterr().out
    column = names["well"].summary["hydrate_column_m"]["p50"]
    volume = names["from_well"].summary["hydrate_volume_m3"]["p50"]
    assert volume == pytest.approx(25e6 * column, rel=0.02)


def test_every_name_has_an_example_that_runs(two_wells, tmp_path, monkeypatch):  # noqa: F811
    assert sorted(NAMES) == clathra.__all__
    two_wells[0].rename(tmp_path / "my-project")
    monkeypatch.chdir(tmp_path)
    names, runner = {"clathra": clathra}, doctest.DocTestRunner(verbose=False)
    for name in NAMES:
        text = inspect.getdoc(getattr(clathra, name))
        example = doctest.DocTestParser().get_doctest(text, names, name, None, None)
        assert example.examples, name
        runner.run(example, clear_globs=False)
        names = example.globs
    assert runner.failures == 0
    for result in (each for each in names.values() if isinstance(each, clathra.Result)):
        assert repr(result).startswith(type(result).__name__)
        assert set(result.captions) == set(result.figures)


def test_every_argument_is_explained():
    for name in clathra.__all__:
        if inspect.isfunction(function := getattr(clathra, name)):
            lines = inspect.getdoc(function).partition("Parameters\n")[2].splitlines()
            heads = " ".join(line.partition(" :")[0] for line in lines if line[:1].strip())
            explained = heads.replace(",", " ").replace("*", " ").split()
            assert set(inspect.signature(function).parameters) <= set(explained), name


def test_importing_clathra_loads_nothing_heavy():
    code = "import sys, clathra; print(list(sys.modules))"
    loaded = ast.literal_eval(subprocess.check_output([sys.executable, "-c", code], text=True))
    assert not {"numpy", "pydantic", "matplotlib", "clathra.library"} & set(loaded)
