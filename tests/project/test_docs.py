"""The manual says what the product does."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from snakemake.cli import get_argument_parser

from clathra.demo.seismic import Acquisition, stack_line
from clathra.formats.segy_writing import write_section
from clathra.project.reference import json_schema, settings_page
from tests.project.small import EARTH, write_well
from tests.running import CHECKOUT

PAGES = [CHECKOUT / "README.md", *CHECKOUT.glob("*/README.md"), *CHECKOUT.glob("docs/**/*.md")]
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture
def survey(tmp_path, monkeypatch):
    """The folder of files that the tutorial starts from."""
    write_well(tmp_path, "A-1")
    folder = (tmp_path / "resources").rename(tmp_path / "survey")
    stack = stack_line(EARTH, (-1000, 0), (1000, 0), Acquisition(), np.random.default_rng(1))
    write_section(stack, folder / "L1.sgy", "Stack")
    (folder / "block.csv").write_text("x_m,y_m\n-900,-500\n900,-500\n900,500\n-900,500\n")
    monkeypatch.chdir(tmp_path)


def test_the_tutorial_runs_as_written(survey):
    config, drafted = Path("my-project/config/config.yaml"), False
    for language, text in blocks(CHECKOUT / "docs/tutorial.md"):
        if language == "yaml":
            config.write_text(config.read_text() * drafted + text)
            drafted = True
        for command in text.splitlines() if language == "sh" else ():
            subprocess.run([sys.executable, "-m", *shlex.split(command)], check=True)
    assert "billion m³" in Path("my-project/results/report.html").read_text("utf-8")
    assert "high n" in Path("my-project/results/assessment/scenarios.csv").read_text()


def test_the_librarys_example_runs_as_written(survey, capsys):
    names = {}
    for _, code in blocks(CHECKOUT / "docs/library.md"):
        exec(code, names)
    assert "177 m" in capsys.readouterr().out
    column = names["well"].summary["hydrate_column_m"]["p50"]
    volume = names["result"].summary["hydrate_volume_m3"]["p50"]
    assert volume == pytest.approx(25e6 * column, rel=0.02)


def test_other_commands_name_options_and_targets_that_exist():
    text = "\n".join(page.read_text("utf-8") for page in PAGES)
    for target in re.findall(r"(?:^ *|`)make (\w+)", text, re.MULTILINE):
        assert f"\n{target}:" in (CHECKOUT / "Makefile").read_text()
    for name in re.findall(r"benchmarks[./](\w+)", text):
        assert (CHECKOUT / "benchmarks" / f"{name}.py").exists()
    commands = re.findall(r"(?:^ *|`)(?:snakemake|clathra run \S+) (-[^`#\n]*)", text, re.MULTILINE)
    assert commands
    for options in commands:
        get_argument_parser().parse_args(shlex.split(options))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: os.path.relpath(page, CHECKOUT))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{file}#{anchor}"


def test_the_generated_pages_are_current():
    assert (CHECKOUT / "docs/settings.md").read_text("utf-8") == settings_page(), "make docs"
    assert json.loads((CHECKOUT / "config/schema.json").read_text()) == json.loads(json_schema())


def test_the_schema_accepts_working_projects_and_refuses_a_misspelt_key():
    schema = json.loads(json_schema())
    for file in (CHECKOUT / "config/config.yaml", *CHECKOUT.glob("examples/*/config/config.yaml")):
        jsonschema.validate(yaml.safe_load(file.read_text("utf-8")), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"wells": {"A": {"logs": "a.las", "depth": 3}}}, schema)
