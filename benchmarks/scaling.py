"""How the workflow grows: the job graph of a large project, and ten times the demo's data.

    python -m benchmarks.scaling [graph | data | line]

The larger project has the demo's three lines of shots at ten times their length, and twenty wells.
Both it and the project of the demo's size run from their files to the report, on two cores.
``line`` takes one stack to the report at 1, 10 and 100 times its length. Every job starts Python
anew, as it does for a user.
"""

import re
import sys
import tempfile
import time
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
from tests.running import run_workflow, write_config


def timed(folder: Path, *options: str) -> float:
    start = time.perf_counter()
    run_workflow(folder, *options, fresh=True)
    return time.perf_counter() - start


def graph(folder: Path) -> None:
    for file in ("a.las", "a.sgy"):
        (folder / file).touch()
    wells = {f"W{n}": {"logs": "a.las", "water_depth_m": 2000} for n in range(100)}
    lines = {f"L{n}": {"segy": "a.sgy", "kind": "shots"} for n in range(20)}
    write_config(folder, {"site": SITE, "wells": wells, "lines": lines})
    seconds = np.median([timed(folder, "--dry-run") for _ in range(3)])
    print(f"job graph of 100 wells and 20 lines: {seconds:.1f} s")


def write_survey(folder: Path, times: int) -> None:
    places = np.linspace(-1500, 1000, 2 * times).tolist()
    wells = {f"W{n}": write_well(folder, f"W{n}", x, every=1) for n, x in enumerate(places)}
    for name, ends in LINES.items():
        start, end = np.array(ends)
        reach = (times - 1) / 2 * (end - start)
        rng = np.random.default_rng(1)
        shots = shoot_line(Earth(), tuple(start - reach), tuple(end + reach), Acquisition(), rng)
        write_gathers(folder / f"{name}.sgy", shots.headers, [shots.traces], shots.twt_s, "Shots")
    lines = {name: {"segy": f"{name}.sgy", "kind": "shots"} for name in LINES}
    write_config(folder, {"site": SITE, "wells": wells, "lines": lines})


def peak_memory(folder: Path) -> pd.Series:
    """The largest job of each rule, in MB, from the last line of its log."""
    peaks = [
        (re.sub(r"_\d+_of_\d+", "", log.stem), float(found[1]))
        for log in (folder / "results/logs").rglob("*.log")
        if (found := re.search(r"CPU time and (\d+) MB", log.read_text("utf-8")))
    ]
    return pd.DataFrame(peaks).groupby(0)[1].max()


def compare(folder: Path, write: Callable[[Path, int], None], sizes: tuple[int, ...]) -> None:
    seconds, memory = {}, {}
    for times in sizes:
        write(folder / str(times), times)
        seconds[times] = timed(folder / str(times))
        memory[f"MB at {times}x"] = peak_memory(folder / str(times))
    print(pd.DataFrame(memory).rename_axis("rule").to_string())
    for times, taken in seconds.items():
        print(f"{times}x: {taken:.0f} s, or {taken / seconds[1]:.1f} times")


def data(folder: Path) -> None:
    compare(folder, write_survey, (1, 10))


def line(folder: Path) -> None:
    write_survey(folder, 1)
    run_workflow(folder, "results/lines/L1/processed.sgy")
    stack = read_section(folder / "results/lines/L1/processed.sgy")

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

    compare(folder, write_mirrored, (1, 10, 100))


if __name__ == "__main__":
    for part in sys.argv[1:] or ("graph", "data", "line"):
        with tempfile.TemporaryDirectory() as scratch:
            {"graph": graph, "data": data, "line": line}[part](Path(scratch))
