"""Does P90-P10 hold the truth? Test earths, run from files to gas in place.

    python -m benchmarks.surveys [--first-seed N] [--each N] [--barren N] [--plays layer ...]
        [--keep FOLDER]

Each survey has five lines and two wells: see docs/methods/earths.md. Odd seeds have shots, and even
seeds stacks. They run through the library, which gives the workflow's numbers in less time. With
--keep, a project that is in the folder already is not written again, and one that has its result is
not run again.
"""

import argparse
import json
import multiprocessing
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy.spatial import KDTree

import clathra
from clathra.formats.results import read_json, read_result, write_json, write_table
from tests.earths import BARREN_PLAYS, PLAYS, write_survey

SUMMARY = "results/assessment/summary.json"
COLUMNS = "results/assessment/line_columns.csv"
CASES = ["p90", "p50", "p10"]
_SAME_PLACE_M = 15.0
_ALLOWED_SHARE, _ALLOWED_M = 0.3, 1.0  # a line's RMS error may be the larger of these


def run_survey(folder: Path, seed: int, play: str = "layer", shots: bool = False) -> dict[str, Any]:
    """The estimated gas in place beside the true one, in m3."""
    if not (folder / "truth.json").exists():
        write_survey(folder, seed, play, shots)
    if not (folder / SUMMARY).exists():
        with chdir(folder):
            _assess()
    gas = read_json(folder / SUMMARY)["gas_in_place_m3"]
    return _known(folder) | gas


def _assess() -> None:
    """The project in the working folder, to the result files that are scored."""
    config = yaml.safe_load(Path("config/config.yaml").read_text())
    common = {"site": clathra.Site(**config["site"]), "crs": config["crs"]}
    wells = [
        clathra.interpret_well(clathra.read_well(entry.pop("logs"), name, **common, **entry))
        for name, entry in config["wells"].items()
    ]
    lines = [
        clathra.read_line(entry["segy"], entry["kind"], name, **common)
        for name, entry in config["lines"].items()
    ]
    columns = clathra.estimate_columns(clathra.pick_horizons(lines, wells))
    gas = clathra.assess(columns, **config["assessment"])
    Path(SUMMARY).parent.mkdir(parents=True, exist_ok=True)
    write_table(columns.line_columns, Path(COLUMNS))
    write_table(columns.cross_validation, Path(COLUMNS).with_name("cross_validation.csv"))
    write_json(gas.summary, Path(SUMMARY))


def _known(folder: Path) -> dict[str, Any]:
    truth = json.loads((folder / "truth.json").read_text())
    return {key: truth[key] for key in ("play", "seed", "shots")} | {
        "true": truth["gas_in_place_m3"]
    }


def line_errors(folder: Path) -> pd.DataFrame:
    """A row for each line, over its traces inside the block. A missing estimate counts as 0."""
    true = pd.read_csv(folder / "truth.csv").query("inside").set_index("line")
    given = read_result(folder / COLUMNS, text=("line",))
    parts = []
    for name, places in true[["x_m", "y_m"]].groupby("line", sort=False):
        line = given[given["line"] == name].reset_index(drop=True)
        _, nearest = KDTree(line[["x_m", "y_m"]]).query(places, distance_upper_bound=_SAME_PLACE_M)
        parts.append(line.reindex(nearest))
    true, found = true["hydrate_column_m"], pd.concat(parts).set_index(true.index)
    band = found.reindex(columns=["hydrate_column_low_m", "hydrate_column_high_m"])
    low, high = band.to_numpy().T
    traces = pd.DataFrame(
        {
            "error_m": (found["hydrate_column_m"].fillna(0) - true) ** 2,
            "true_m": true**2,
            "in_band": true.between(low, high),
            "missing": found["hydrate_column_m"].isna(),
        }
    )
    lines = traces.groupby("line").mean()
    return lines.assign(error_m=np.sqrt(lines["error_m"]), true_m=np.sqrt(lines["true_m"]))


def hydrate_scores(surveys: pd.DataFrame) -> pd.DataFrame:
    """Errors are those of P50. A survey that failed is outside its interval, and far out."""
    rich = surveys[~surveys["play"].isin(BARREN_PLAYS)]
    groups = dict(iter(rich.groupby("play", sort=False)))
    groups |= {"stacks": rich[~rich["shots"]], "shots": rich[rich["shots"]], "all": rich}

    def scores(part: pd.DataFrame) -> dict[str, float]:
        ratio, inside = part["p50"] / part["true"], part["true"].between(part["p90"], part["p10"])
        return {
            "surveys": len(part),
            "inside P90-P10": inside.mean(),
            "median error": (ratio - 1).abs().fillna(np.inf).median(),
            "median bias": (ratio - 1).median(),
            "median P10/P90": (part["p10"] / part["p90"]).fillna(np.inf).median(),
            "twofold out and outside": (~ratio.between(0.5, 2) & ~inside).mean(),
        }

    rows = {name: scores(part) for name, part in groups.items() if len(part)}
    return pd.DataFrame.from_dict(rows, orient="index")


def barren_scores(surveys: pd.DataFrame) -> pd.DataFrame:
    """What barren surveys give, as shares of the median true gas of the others."""
    barren = surveys["play"].isin(BARREN_PLAYS)
    shares = surveys.loc[barren, CASES] / surveys.loc[~barren, "true"].median()
    return shares.groupby(surveys["play"]).agg(["median", "max"])


def line_scores(lines: pd.DataFrame) -> pd.DataFrame:
    """Medians over each play's lines. The relative error is of those lines that hold hydrate."""
    allowed = np.maximum(_ALLOWED_SHARE * lines["true_m"], _ALLOWED_M)
    relative = lines["error_m"] / lines["true_m"].where(lines["true_m"] > 0)
    grouped = lines.assign(relative=relative, of_allowed=lines["error_m"] / allowed)
    return grouped.groupby(["shots", "play"]).agg(
        **{
            "lines": ("error_m", "size"),
            "RMS error / true RMS": ("relative", "median"),
            "RMS error, m": ("error_m", "median"),
            "error / allowed": ("of_allowed", "median"),
            "traces inside P90-P10": ("in_band", "mean"),
            "traces missing": ("missing", "mean"),
        }
    )


def _scored(root: Path, seed: int, play: str, keep: bool) -> tuple[dict[str, Any], pd.DataFrame]:
    folder, shots = root / f"{play}_{seed}", bool(seed % 2)
    try:
        row, lines = run_survey(folder, seed, play, shots), line_errors(folder)
    except clathra.InputError as failure:
        print(f"{folder.name} FAILED:\n{str(failure)[-1500:]}", flush=True)
        row, lines = _known(folder) | dict.fromkeys(CASES, np.nan), pd.DataFrame()
    if not keep:
        shutil.rmtree(folder)
    billions = "  ".join(f"{name} {row[name] / 1e9:6.2f}" for name in ("true", *CASES))
    print(f"{folder.name:16} {'shots ' if shots else 'stacks'}  {billions}", flush=True)
    return row, lines.assign(play=play, shots=shots)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=9000)
    parser.add_argument("--each", type=int, default=10, help="surveys of each play with hydrate")
    parser.add_argument("--barren", type=int, default=6, help="surveys of each play without")
    parser.add_argument("--plays", nargs="+", choices=PLAYS, default=PLAYS)
    parser.add_argument("--keep", type=Path, help="a folder to leave the projects in")
    parser.add_argument("--jobs", type=int, default=2, help="surveys to run at once")
    given = parser.parse_args()
    counts = {play: given.barren if play in BARREN_PLAYS else given.each for play in given.plays}
    print("Gas in place, billion m3")
    # A process keeps its lines' sections on disk until it ends.
    pool = multiprocessing.get_context("spawn").Pool(given.jobs, maxtasksperchild=5)
    with tempfile.TemporaryDirectory() as scratch, pool:
        root, keep = Path(given.keep or scratch).resolve(), given.keep is not None
        runs = [
            (root, given.first_seed + number, play, keep)
            for play, count in counts.items()
            for number in range(count)
        ]
        rows, lines = zip(*pool.starmap(_scored, runs, chunksize=1), strict=True)
    surveys = pd.DataFrame(rows)
    print(f"\n{len(surveys)} surveys, of which {surveys['p50'].isna().sum()} failed")
    tables = {
        "With hydrate": hydrate_scores(surveys),
        "Without, as shares of the median hydrate survey's gas": barren_scores(surveys),
    }
    if surveys["p50"].notna().any():
        tables["The column along lines"] = line_scores(pd.concat(lines, ignore_index=True))
    for title, table in tables.items():
        if len(table):
            print(f"\n{title}\n{table.round(3).to_string()}")


if __name__ == "__main__":
    main()
