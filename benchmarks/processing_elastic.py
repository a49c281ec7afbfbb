"""From the elastic solver's raw shots to the hydrate column, with no settings.

    python -m benchmarks.processing_elastic FOLDER [--seed 5 2 7]

An earth's 64 shots take three minutes on one core, and are kept in FOLDER.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from clathra.formats.segy import open_segy
from clathra.formats.segy_writing import write_gathers
from clathra.formats.yaml_file import read_yaml
from tests.earths.projects import write_project
from tests.earths.shapes import CRS
from tests.processing.elastic import ElasticLine
from tests.running import run_workflow, write_config

TARGET = "results/assessment/line_columns.csv"


def score(line: ElasticLine, folder: Path) -> None:
    shots = folder / "resources" / "shots.sgy"
    write_project(folder, line.survey)
    if not shots.exists():
        headers = line.headers.drop(columns="distance")
        write_gathers(shots, headers, [line.traces], line.twt, "Elastic shots", CRS)
    errors = line.errors(open_segy(shots).read(slice(None)))
    print(f"BSR's amplitude over the seafloor's: {errors['bsr_amplitude']:+.1%}")
    print(f"RMS velocity to the BSR: {errors['rms_velocity']:+.2%}")
    print(f"Mean velocity to the BSR, as depth over time: {errors['mean_velocity']:+.2%}")

    config = read_yaml(folder / "config" / "config.yaml")
    config["lines"] = {"L1": {"segy": "resources/shots.sgy", "kind": "shots"}}
    write_config(folder, config)
    run_workflow(folder, TARGET)
    columns = pd.read_csv(folder / TARGET).dropna(subset="hydrate_column_m")
    truth = line.survey.earth.column(*columns[["x_m", "y_m"]].to_numpy().T)
    found, true = columns["hydrate_column_m"].mean(), np.mean(truth)
    print(f"Mean hydrate column: {found:.1f} m for {true:.1f} m, {found / true - 1:+.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the projects and their results are kept")
    parser.add_argument("--seed", type=int, nargs="+", default=[5, 2, 7], help="of the earths")
    arguments = parser.parse_args()
    for number, seed in enumerate(arguments.seed, 1):
        print(f"Earth {number}", flush=True)
        score(ElasticLine(seed), arguments.folder / f"seed_{seed}")


if __name__ == "__main__":
    main()
