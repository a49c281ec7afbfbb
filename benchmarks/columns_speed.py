"""CPU time and memory of the columns stage, for one line at two lengths.

    python -m benchmarks.columns_speed

The long line is the short one ten times over, mirrored at each joint. The peer is the impedance
inversion of the same line. Each figure is from the job's own log, so it includes starting Python.
"""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from clathra.formats.segy_writing import write_section
from tests.earths import random_survey, write_survey
from tests.running import run_workflow, write_config

LOGS = {"estimate_columns": "assessment/estimate_columns", "invert_line": "lines/L1/invert_line"}


def measure(folder: Path, traces: int) -> dict[str, float]:
    write_survey(folder, 0, "mixed", lines=1)
    stack = random_survey(0, "mixed", lines=1).stack("L1")
    there_and_back = np.r_[: len(stack), len(stack) - 1 : -1 : -1]
    long = stack[np.resize(there_and_back, traces)]
    number = np.arange(traces)
    along = {
        name: ("trace", stack[name].item(0) + number * np.diff(stack[name]).mean())
        for name in ("x_m", "y_m")
    }
    long = long.assign_coords(trace=number + 1).assign_coords(cdp=("trace", number + 1), **along)
    config = yaml.safe_load((folder / "config/config.yaml").read_text())
    write_section(long, folder / config["lines"]["L1"]["segy"], "Synthetic stack")
    write_config(folder, config | {"assessment": {"area_km2": 20}})
    run_workflow(folder, "results/lines/L1/columns.csv", cores=1)
    row = {"traces": float(traces)}
    for job, log in LOGS.items():
        text = (folder / f"results/logs/{log}.log").read_text()
        seconds, megabytes = re.findall(r"Done in ([\d.]+) s of CPU time and (\d+) MB", text)[0]
        row |= {f"{job} s": float(seconds), f"{job} MB": float(megabytes)}
    return row


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        table = pd.DataFrame(measure(Path(scratch, str(count)), count) for count in (500, 5000))
    table["ratio"] = table["estimate_columns s"] / table["invert_line s"]
    print(table.round(1).to_string(index=False))


if __name__ == "__main__":
    main()
