"""Clathra installs and runs away from its checkout."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv

import pytest
import yaml

from tests.running import CHECKOUT


def test_conda_installs_what_pip_does():
    def parsed(requirement):
        return requirement.lower().replace(" ", "").replace("snakemake-minimal", "snakemake")

    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((CHECKOUT / "environment.yml").read_text())["dependencies"]
    listed = {parsed(each).replace("-base", "") for each in conda if isinstance(each, str)}
    python = f"python{project['requires-python']}"
    assert listed - {"pip"} == {python, *map(parsed, project["dependencies"])}


def test_every_dependency_is_pinned():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    pinned = (CHECKOUT / "constraints.txt").read_text().lower().replace("_", "-")
    names = [re.split("[<>=]", each)[0] for each in project["dependencies"]]
    assert [name for name in names if f"\n{name}==" not in pinned] == []


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_clathra_runs_from_folders_with_spaces_and_korean(tmp_path, source):
    if source == "git" and not (CHECKOUT / ".git").exists():
        pytest.skip("this copy of the source is not a git repository")
    home, project = tmp_path / "내 환경", tmp_path / "내 과제"
    venv.create(home, symlinks=True)
    # The dependencies are borrowed. A folder named in a .pth file does not bring its own .pth
    # files along, so the checkout's editable install stays out of sight.
    next(home.glob("lib/*/site-packages")).joinpath("borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )

    def run(*command):
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        subprocess.run(command, check=True, cwd=tmp_path, env=environment)

    package = f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
        subprocess.run(build, check=True, cwd=CHECKOUT)
        package = next(tmp_path.glob("*.whl"))
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"
    run(home / "bin/python", "-m", "pip", "install", "--quiet", *offline, package)
    run(home / "bin/clathra", "init", project, "--demo")
    run(home / "bin/clathra", "run", project, "results/plugs/danyang/summary.json")
    summary = json.loads((project / "results/plugs/danyang/summary.json").read_text())
    assert summary["c33_gpa"] == pytest.approx(98.8, rel=0.005)
