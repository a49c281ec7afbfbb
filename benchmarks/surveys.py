"""Does P90-P10 hold the truth? Synthetic surveys, run by the workflow from files to gas in place.

    python -m benchmarks.surveys [--surveys 20] [--barren 4] [--first-seed 1000]

Each has five stacked lines with no velocities, two wells on the best spots, a gradient that is
stated 5 % wrong, and an accumulation that fades out inside the outline. The rock is that of
``clathra.demo``, whose laws and constants no stage assumes.
"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clathra.demo.earth import BLOCK_HALF_WIDTHS, Earth, random_earth
from clathra.demo.seismic import Acquisition, Point, stack_line
from clathra.demo.settings import ORIGIN_M
from clathra.demo.truth import block_totals, hydrate_column
from clathra.demo.wells import as_las, drill
from clathra.formats.results import read_json, write_table
from clathra.formats.segy_writing import write_section
from tests.running import run_workflow, write_config

SUMMARY = "results/assessment/summary.json"


def write_survey(folder: Path, seed: int, barren: bool = False) -> Earth:
    """Write a project as a user would bring it, and return the earth under it."""
    earth, rng = random_earth(seed, barren), np.random.default_rng([seed, 1])
    (folder / "resources").mkdir(parents=True)
    east, north = BLOCK_HALF_WIDTHS
    tracks = [((-east, y), (east, y)) for y in rng.uniform(-300, 300, 3) + (-1200, 0, 1200)]
    tracks += [((x, -north), (x, north)) for x in rng.uniform(-300, 300, 2) + (-1000, 1000)]
    survey = Acquisition(
        frequency_hz=rng.uniform(28, 55),
        phase_deg=rng.uniform(-40, 40),
        polarity=int(rng.choice([-1, 1])),
        noise=rng.uniform(0.03, 0.12),
    )
    lines = {}
    for number, track in enumerate(tracks, 1):
        stack = stack_line(earth, *track, survey, rng)
        stack = stack.assign_coords(x_m=stack["x_m"] + ORIGIN_M[0], y_m=stack["y_m"] + ORIGIN_M[1])
        lines[f"L{number}"] = {"segy": f"resources/L{number}.sgy", "kind": "stack"}
        write_section(stack, folder / lines[f"L{number}"]["segy"], "Synthetic stack")
    spots = _best_spots(random_earth(seed), tracks)
    corners = np.array([(-east, -north), (east, -north), (east, north), (-east, north)]) + ORIGIN_M
    write_table(pd.DataFrame(corners, columns=["x_m", "y_m"]), folder / "resources/block.csv")
    site = {
        "seafloor_temperature_c": earth.seafloor_temperature_c,
        "geothermal_gradient_c_per_km": earth.gradient_c_per_km * rng.normal(1, 0.05),
    }
    wells = {f"W{n}": _write_well(folder, f"W{n}", earth, at, rng) for n, at in enumerate(spots, 1)}
    outline = {"outline": "resources/block.csv"}
    config = {"crs": "EPSG:32652", "site": site, "wells": wells, "lines": lines}
    write_config(folder, config | {"assessment": outline})
    return earth


def _best_spots(earth: Earth, tracks: list[tuple[Point, Point]]) -> list[np.ndarray]:
    """The richest place on any line, and the richest one at least 1 km from it."""
    places = np.vstack([np.linspace(*track, 60) for track in tracks])
    column = hydrate_column(earth, *places.T)
    first = places[np.argmax(column)]
    return [first, places[np.argmax(column * (np.hypot(*(places - first).T) > 1000))]]


def _write_well(
    folder: Path, name: str, earth: Earth, at: np.ndarray, rng: np.random.Generator
) -> dict[str, Any]:
    """Every well has logs, and half of them have chlorinity."""
    delivery = drill(earth, *at, rng)
    x, y = (at + ORIGIN_M).tolist()
    well = {"logs": f"resources/{name}.las", "x_m": x, "y_m": y}
    as_las(delivery.logs, name).write(str(folder / well["logs"]), version=2)
    if rng.random() < 0.5:
        well["chlorinity"] = f"resources/{name}_chlorinity.csv"
        write_table(delivery.chlorinity, folder / well["chlorinity"])
    return well | {"water_depth_m": float(earth.water_depth(*at))}


def run_survey(folder: Path, seed: int, barren: bool = False) -> dict[str, float]:
    """The estimated gas in place beside the true one, in m3."""
    earth = write_survey(folder, seed, barren)
    run_workflow(folder, SUMMARY, cores=1)
    gas = read_json(folder / SUMMARY)["gas_in_place_m3"]
    return {"seed": seed, "true": block_totals(earth)["gas_in_place_m3"], **gas}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=20)
    parser.add_argument("--barren", type=int, default=4)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--keep", type=Path, help="a folder to leave the projects in")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:

        def run(number: int) -> dict[str, float]:
            seed = given.first_seed + number
            return run_survey(Path(given.keep or scratch, str(seed)), seed, number >= given.surveys)

        table = pd.DataFrame(pool.map(run, range(given.surveys + given.barren)))
    print((table.set_index("seed") / 1e9).round(2).to_string(), "\nbillion m3\n")
    rich, barren = table[: given.surveys], table[given.surveys :]
    error = rich["p50"] / rich["true"] - 1
    print(f"median error of P50   {error.abs().median():.1%} (median bias {error.median():+.1%})")
    print(f"truth in P90-P10      {rich['true'].between(rich['p90'], rich['p10']).mean():.0%}")
    print(f"median P10/P90        {(rich['p10'] / rich['p90']).median():.2f}")
    print(f"worst barren P50      {barren['p50'].max() / rich['true'].median():.1%} of typical")


if __name__ == "__main__":
    main()
