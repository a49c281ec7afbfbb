"""Running the workflow as a user does."""

import os
import subprocess
import sys
from pathlib import Path

import yaml

from tests import warm

CHECKOUT = Path(__file__).resolve().parents[1]


def write_config(folder, config):
    (folder / "config").mkdir(parents=True, exist_ok=True)
    text = yaml.safe_dump(config, allow_unicode=True, sort_keys=False)
    (folder / "config" / "config.yaml").write_text(text, "utf-8")


def snakemake_command(folder, *options, cores=2):
    return [sys.executable, "-m", "snakemake", "--cores", str(cores), "-d", str(folder), *options]


def run_workflow(
    folder,
    *options,
    succeeds=True,
    cores=2,
    checkout=CHECKOUT,
    prefix=(),
    fresh=False,
    reimport=False,
):
    """Run a checkout's workflow on a project, and return all that it printed.

    With ``fresh``, every process starts Python anew, as it does for a user. For ``reimport``,
    see warm.py.
    """
    command = snakemake_command(folder, *options, cores=cores)
    if fresh or prefix or checkout != CHECKOUT:
        done = subprocess.run(
            [*prefix, *command],
            cwd=checkout,
            env=os.environ | {"PYTHONPATH": str(checkout / "workflow")},
            capture_output=True,
            text=True,
            check=False,
        )
        status, printed = done.returncode, done.stdout + done.stderr
    else:
        status, printed = warm.run([*command[2:], "--scheduler", "greedy"], CHECKOUT, reimport)
    assert (status == 0) == succeeds, printed[-6000:]
    return printed


def run_clathra(*arguments, cwd=CHECKOUT, succeeds=True):
    """Run the ``clathra`` command, and return all that it printed."""
    status, printed = warm.run(["clathra", *arguments], cwd)
    assert (status == 0) == succeeds, printed[-6000:]
    return printed
