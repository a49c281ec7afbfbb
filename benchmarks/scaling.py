"""How the workflow's CPU time and memory grow with the data, stage by stage.

    python -m benchmarks.scaling [graph | data | line]

``graph`` builds the job graph of 100 wells and 20 lines. ``data`` takes one of the demo's lines of
shots and one well from their files to the report, and then a line five times as long with five
wells. ``line`` does so with one well and a stack, at 1 and 20 times its length.

Jobs run one at a time, and each starts Python anew, as it does for a user. Their figures are those
that end their logs. They hold on a machine that is doing other work, as wall times would not.
"""

import re
import resource
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from clathra.demo.earth import Earth
from clathra.demo.seismic import Acquisition, shoot_line
from clathra.demo.settings import LINES
from clathra.formats.segy import read_section
from clathra.formats.segy_writing import write_gathers, write_section
from tests.project.small import SITE, write_well
from tests.running import CHECKOUT, run_workflow, write_config

STACK = "results/lines/L/processed.sgy"
_JOB_END = re.compile(r"Done in ([\d.]+) s of CPU time and (\d+) MB")


def cpu_seconds(folder: Path, *options: str) -> float:
    """The CPU time of a whole run: Snakemake's own, and that of its jobs."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run_workflow(folder, *options, cores=1, fresh=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def graph(folder: Path) -> None:
    for file in ("a.las", "a.sgy"):
        (folder / file).touch()
    wells = {f"W{n}": {"logs": "a.las", "water_depth_m": 2000} for n in range(100)}
    lines = {f"L{n}": {"segy": "a.sgy", "kind": "shots"} for n in range(20)}
    write_config(folder, {"site": SITE, "wells": wells, "lines": lines})
    print(f"job graph of 100 wells and 20 lines: {cpu_seconds(folder, '--dry-run'):.1f} s of CPU")


def write_shots_and_wells(folder: Path, times: int) -> None:
    start, end = np.array(LINES["L1"])
    reach = (times - 1) / 2 * (end - start)
    places = np.linspace(0, 2000, times).tolist()
    wells = {f"W{n}": write_well(folder, f"W{n}", x, every=1) for n, x in enumerate(places)}
    rng = np.random.default_rng(1)
    shots = shoot_line(Earth(), tuple(start - reach), tuple(end + reach), Acquisition(), rng)
    write_gathers(folder / "L.sgy", shots.headers, [shots.traces], shots.twt_s, "Shots")
    lines = {"L": {"segy": "L.sgy", "kind": "shots"}}
    write_config(folder, {"site": SITE, "wells": wells, "lines": lines})


def compile_loops(folder: Path) -> None:
    """Stack a line and interpret a well, so that no run that is measured waits for Numba."""
    write_shots_and_wells(folder, 1)
    cpu_seconds(folder, STACK, "results/wells/W0/saturation.csv")


def stage_of(job: str) -> str:
    """A job's stage is the folder of its script. All that draws counts as the report."""
    if job.startswith("draw_") or job == "write_viewer":
        return "report"
    script = {"look_for_bsr": "pick_horizons"}.get(job, re.sub(r"_\d+_of_\d+", "", job))
    (path,) = CHECKOUT.glob(f"workflow/scripts/*/{script}.py")
    return path.parent.name


def by_stage(folder: Path) -> pd.DataFrame:
    """Run a project. Give each stage's CPU time, and the peak memory of its largest job."""
    total = cpu_seconds(folder)
    jobs = pd.DataFrame(
        [
            (stage_of(log.stem), float(found[1]), float(found[2]))
            for log in (folder / "results/logs").rglob("*.log")
            if (found := _JOB_END.search(log.read_text("utf-8")))
        ],
        columns=["stage", "CPU s", "MB"],
    )
    stages = jobs.groupby("stage").agg({"CPU s": "sum", "MB": "max"})
    stages.loc["Snakemake"] = total - jobs["CPU s"].sum(), np.nan
    stages.loc["whole run"] = total, jobs["MB"].max()
    return stages


def compare(folder: Path, write: Callable[[Path, int], None], times: int) -> None:
    """Print the stages of a project at its usual size, at so many times that, and their ratio."""
    runs = {}
    for size in (1, times):
        write(project := folder / str(size), size)
        runs[f"{size}x"] = by_stage(project)
        print(f"{size}x: {(project / 'L.sgy').stat().st_size / 1e6:.0f} MB of SEG-Y", end=", ")
        print(f"{len(read_section(project / STACK))} stacked traces")
    runs["ratio"] = runs[f"{times}x"] / runs["1x"]
    table = pd.concat(runs, axis=1).swaplevel(axis=1)[["CPU s", "MB"]]
    print(table.round(1).to_string(na_rep=""))


def data(folder: Path) -> None:
    compile_loops(folder)
    compare(folder, write_shots_and_wells, 5)


def line(folder: Path) -> None:
    compile_loops(folder)
    stack = read_section(folder / STACK)

    def write_mirrored(project: Path, times: int) -> None:
        well, traces = write_well(project, "W", every=1), np.arange(times * len(stack))
        long = stack[np.pad(traces[: len(stack)], (0, traces.size - len(stack)), "symmetric")]
        along = {
            name: ("trace", stack[name].item(0) + traces * stack[name].diff("trace").mean().item())
            for name in ("cdp", "x_m", "y_m")
        }
        write_section(long.assign_coords(along), project / "L.sgy", "A stack and its mirror images")
        lines = {"L": {"segy": "L.sgy", "kind": "stack"}}
        write_config(project, {"site": SITE, "wells": {"W": well}, "lines": lines})

    compare(folder, write_mirrored, 20)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("graph", "data", "line"):
        with tempfile.TemporaryDirectory() as scratch:
            {"graph": graph, "data": data, "line": line}[part](Path(scratch))
