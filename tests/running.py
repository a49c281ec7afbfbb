"""Running the workflow as a user does."""

import subprocess
import sys
from pathlib import Path

import yaml

CHECKOUT = Path(__file__).resolve().parents[1]


def write_config(folder, config):
    (folder / "config").mkdir(parents=True, exist_ok=True)
    text = yaml.safe_dump(config, allow_unicode=True, sort_keys=False)
    (folder / "config" / "config.yaml").write_text(text, "utf-8")


def run_workflow(folder, *options, succeeds=True, cores=2):
    """Run Snakemake on a project, and return all that it printed."""
    command = [sys.executable, "-m", "snakemake", "--cores", str(cores), "-d", str(folder)]
    done = subprocess.run(
        [*command, *options], cwd=CHECKOUT, capture_output=True, text=True, check=False
    )
    printed = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, printed[-6000:]
    return printed
