"""The manual says what the product does."""

import json
import os
import re
import shlex

import jsonschema
import pytest
import yaml
from snakemake.cli import get_argument_parser

from clathra.project.reference import json_schema, settings_page
from tests.running import CHECKOUT
from tools.api_page import PAGE, api_page

PAGES = [CHECKOUT / "README.md", *CHECKOUT.glob("*/README.md"), *CHECKOUT.glob("docs/**/*.md")]
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]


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
    assert PAGE.read_text("utf-8") == api_page(), "make docs"
    assert json.loads((CHECKOUT / "config/schema.json").read_text()) == json.loads(json_schema())


def test_the_schema_accepts_working_projects_and_refuses_a_misspelt_key():
    schema = json.loads(json_schema())
    for file in (CHECKOUT / "config/config.yaml", *CHECKOUT.glob("examples/*/config/config.yaml")):
        jsonschema.validate(yaml.safe_load(file.read_text("utf-8")), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"wells": {"A": {"logs": "a.las", "depth": 3}}}, schema)
