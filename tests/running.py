"""Running the workflow as a user does."""

import os
import subprocess
import sys
from pathlib import Path

import yaml

CHECKOUT = Path(__file__).resolve().parents[1]


def write_config(folder, config):
    (folder / "config").mkdir(parents=True, exist_ok=True)
    text = yaml.safe_dump(config, allow_unicode=True, sort_keys=False)
    (folder / "config" / "config.yaml").write_text(text, "utf-8")


def snakemake_command(folder, *options, cores=2):
    return [sys.executable, "-m", "snakemake", "--cores", str(cores), "-d", str(folder), *options]


def run_workflow(folder, *options, succeeds=True, cores=2, checkout=CHECKOUT, prefix=()):
    """Run a checkout's workflow on a project, and return all that it printed."""
    done = subprocess.run(
        [*prefix, *snakemake_command(folder, *options, cores=cores)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout / "workflow")},
        capture_output=True,
        text=True,
        check=False,
    )
    printed = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, printed[-6000:]
    return printed
