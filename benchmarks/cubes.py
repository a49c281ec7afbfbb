"""Does a cube's P90-P10 hold the truth, and is it narrower than that of five lines cut from it?

    python -m benchmarks.cubes [--first-seed N] [--cubes N] [--barren N] [--keep FOLDER]

Each cube has two wells, and runs through the workflow from files to gas in place. With --keep, what
is in the folder already is not written or run again.
"""

import argparse
import json
import shutil
import tempfile
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from clathra.formats.results import read_json
from tests.earths import BARREN_PLAYS
from tests.earths.cubes import Layout, write_cube_project
from tests.running import run_workflow, write_config

SUMMARY = "results/assessment/summary.json"
PLAYS = ("layer", "sands", "chimneys", "mixed", "lean", "mixed")
BARREN = ("gas_only", "nothing", "nothing")


def layout_of(seed: int) -> Layout:
    """3.2 by 2.4 km, at any azimuth; every second one is ragged."""
    rng = np.random.default_rng(seed)
    step = int(rng.choice([1, 2, 4])), 1
    return Layout((48, 128), azimuth_deg=rng.uniform(0, 360), step=step, ragged=bool(seed % 2))


def stripe_share(column: np.ndarray) -> float:
    """The RMS by which an inline's mean stands off from its neighbours', over the map's mean."""
    off = np.ma.masked_invalid(column[1:-1] - (column[2:] + column[:-2]) / 2).mean(axis=1)
    return float(np.sqrt(np.ma.mean(off**2)) / max(np.nanmean(column), 1e-9))


def five_lines(folder: Path, layout: Layout) -> dict[str, float]:
    """The gas from three inlines and two crosslines, evenly spread, with the same wells."""
    config = yaml.safe_load((folder / "config/config.yaml").read_text())
    lines = {}
    for axis, (name, count) in enumerate({"inline": 3, "crossline": 2}.items()):
        for place in ((np.arange(count) + 0.5) / count * layout.shape[axis]).astype(int):
            reading = {name: int(layout.first[axis] + layout.step[axis] * place)}
            lines[f"{name}{place}"] = config["cubes"]["C"] | {"kind": "stack", "reading": reading}
    copy = shutil.copytree(folder, folder.with_name(f"{folder.name}_lines"), dirs_exist_ok=True)
    write_config(copy, config | {"cubes": {}, "lines": lines})
    run_workflow(copy, SUMMARY, cores=1)
    return read_json(copy / SUMMARY)["gas_in_place_m3"]


def run_cube(root: Path, seed: int, play: str) -> dict[str, Any]:
    folder, layout = root / f"{play}_{seed}", layout_of(seed)
    if not (folder / "truth.json").exists():
        write_cube_project(folder, seed, play, layout)
    if not (scored := folder / "scores.json").exists():
        run_workflow(folder, SUMMARY, cores=1)
        row = {"play": play, "seed": seed, **read_json(folder / SUMMARY)["gas_in_place_m3"]}
        row["true"] = json.loads((folder / "truth.json").read_text())["gas_in_place_m3"]
        if play not in BARREN_PLAYS:
            row |= {f"lines_{case}": gas for case, gas in five_lines(folder, layout).items()}
            column = xr.load_dataset(folder / "results/cubes/C/columns.nc")["hydrate_column_m"]
            row["stripes"] = stripe_share(column.to_numpy())
            row["true_stripes"] = stripe_share(np.load(folder / "true_column.npy"))
        scored.write_text(json.dumps(row))
    row = json.loads(scored.read_text())
    shown = ("true", "p90", "p50", "p10", "lines_p90", "lines_p50", "lines_p10")
    print(
        f"{folder.name:14}", *(f"{n} {row[n] / 1e9:5.2f} " for n in shown if n in row), flush=True
    )
    return row


def report(cubes: pd.DataFrame) -> None:
    barren = cubes["play"].isin(BARREN_PLAYS)
    rich = cubes[~barren]
    for name, prefix in {"cubes": "", "five lines": "lines_"}.items():
        low, middle, high = (rich[prefix + case] for case in ("p90", "p50", "p10"))
        print(
            f"{name}: median error of P50 {(middle / rich['true'] - 1).abs().median():.0%}, truth "
            f"inside P90-P10 in {rich['true'].between(low, high).sum()} of {len(rich)}"
        )
    width = (rich["p10"] - rich["p90"]) / (rich["lines_p10"] - rich["lines_p90"])
    print(f"Narrower than the lines' in {(width < 1).sum()}; median ratio {width.median():.2f}")
    for name in ("stripes", "true_stripes"):
        print(f"{name}: median {rich[name].median():.1%}, worst {rich[name].max():.1%}")
    shares = cubes.loc[barren, "p50"] / rich["true"].median()
    print("Barren P50 over the median cube's gas:", *(f"{share:.1%}" for share in shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=9500)
    parser.add_argument("--cubes", type=int, default=12, help="with hydrate")
    parser.add_argument("--barren", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder to leave the projects in")
    given = parser.parse_args()
    plays = [play for play, _ in zip(cycle(PLAYS), range(given.cubes))]
    plays += [play for play, _ in zip(cycle(BARREN), range(given.barren))]
    print("Gas in place, billion m3")
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(given.keep or scratch).resolve()
        report(pd.DataFrame(run_cube(root, *each) for each in enumerate(plays, given.first_seed)))


if __name__ == "__main__":
    main()
