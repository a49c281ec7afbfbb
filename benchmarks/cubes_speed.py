"""The time and memory that cubes of two sizes take, and a tiled cube on a cluster.

    python -m benchmarks.cubes_speed [--traces 50000 500000] [--cores 2] [--keep FOLDER]
    python -m benchmarks.cubes_speed --slurm [PREFIX ...]

The cubes are one test earth, mirrored until it is large enough, with traces of 1,000 samples every
12.5 m on inlines 25 m apart. With --slurm, a small cube is run in one tile here and in two on the
cluster, which the command PREFIX reaches if this machine is not on it.
"""

import argparse
import re
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from clathra.formats.segy_writing import write_cube
from tests.earths.cubes import AXES, Layout, write_cube_project
from tests.running import CHECKOUT, run_workflow, write_config

SUMMARY = "results/assessment/summary.json"
_SEED, _SAMPLES = 5, 1000
_BASE = Layout((80, 160), (25.0, 12.5))


def write_large(folder: Path, small: xr.DataArray, traces: int) -> None:
    """The small cube stays in the middle, where its well is."""
    margin = round((np.sqrt(traces / 2) - _BASE.shape[0]) / 2 + 0.5)
    layout = replace(_BASE, shape=(_BASE.shape[0] + 2 * margin, _BASE.shape[1] + 4 * margin))
    rows, columns = (
        np.pad(np.arange(n), m * margin, "reflect") for m, n in enumerate(_BASE.shape, 1)
    )
    coords = {name: np.arange(count) + 1 for name, count in zip(AXES, layout.shape, strict=True)}
    coords |= {n: (AXES, each) for n, each in zip(("x_m", "y_m"), layout.places(), strict=True)}
    twt, values = small["twt_s"].to_numpy(), small.to_numpy()
    values = np.pad(values, ((0, 0), (0, 0), (0, _SAMPLES - twt.size)), "reflect")
    twt = twt[0] + (twt[1] - twt[0]) * np.arange(_SAMPLES)
    present = xr.DataArray(np.ones(layout.shape, bool), coords, AXES)
    lines = (values[row, columns] for row in rows)
    write_cube(folder / "resources/cube.sgy", present, twt, lines, "Synthetic stack")
    print(f"\n{present.size:,} traces, on {layout.shape[0]} inlines", flush=True)


def job_costs(folder: Path) -> pd.DataFrame:
    """By rule, what the jobs' logs say."""
    rows = []
    for log in (folder / "results/logs").rglob("*.log"):
        if done := re.search(r"Done in ([\d.]+) s of CPU time and (\d+) MB", log.read_text()):
            rows.append((re.sub(r"_\d+_of_\d+", "", log.stem), float(done[1]), int(done[2])))
    jobs = pd.DataFrame(rows, columns=["rule", "cpu_s", "mb"]).groupby("rule")
    return jobs.agg(jobs=("mb", "size"), cpu_s=("cpu_s", "sum"), peak_mb=("mb", "max"))


def speed(root: Path, sizes: list[int], cores: int, targets: list[str]) -> None:
    _, small, config = write_cube_project(root / "small", _SEED, "layer", _BASE, wells=1)
    for traces in sizes:
        folder = shutil.copytree(root / "small", root / str(traces))
        write_large(folder, small, traces)
        write_config(folder, config | {"assessment": {}})
        start = time.perf_counter()
        run_workflow(folder, *targets, cores=cores, fresh=True)
        costs = job_costs(folder)
        print(costs.to_string())
        print(
            f"CPU {costs['cpu_s'].sum():.0f} s, wall {time.perf_counter() - start:.0f} s",
            flush=True,
        )


def on_slurm(root: Path, prefix: list[str]) -> None:
    local, layout = root / "local", Layout((20, 36), (50.0, 50.0), ragged=True)
    config = write_cube_project(local, _SEED, "layer", layout, wells=0)[2]
    remote = shutil.copytree(local, root / "remote")
    config["cubes"]["C"]["tile_mb"] = 0.6e-6 * (local / "resources/cube.sgy").stat().st_size
    write_config(remote, config)
    profile = "--profile", str(CHECKOUT / "workflow/profiles/slurm")
    brisk = "--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "3"
    printed = run_workflow(remote, SUMMARY, *profile, *brisk, prefix=prefix, fresh=True)
    run_workflow(local, SUMMARY, cores=1, fresh=True)
    print(printed.count("has been submitted with SLURM jobid"), "jobs were sent")
    same = (local / SUMMARY).read_bytes() == (remote / SUMMARY).read_bytes()
    print("summary.json is", "the same" if same else "DIFFERENT")
    for file in ("horizons.nc", "columns.nc"):
        one, other = (xr.load_dataset(each / "results/cubes/C" / file) for each in (local, remote))
        print(file, "is", "the same" if one.identical(other) else "DIFFERENT")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--traces", type=int, nargs="+", default=[50_000, 500_000])
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--all", action="store_true", help="the saturation, report and viewer too")
    parser.add_argument("--keep", type=Path, help="a new folder to leave the projects in")
    parser.add_argument("--slurm", nargs=argparse.REMAINDER, metavar="PREFIX")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(given.keep or scratch).resolve()
        if given.slurm is None:
            speed(root, given.traces, given.cores, ["all" if given.all else SUMMARY])
        else:
            on_slurm(root, given.slurm)


if __name__ == "__main__":
    main()
