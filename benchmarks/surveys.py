"""Does P90-P10 hold the truth? Synthetic surveys, run by the workflow from files to gas in place.

    python -m benchmarks.surveys [--surveys 20] [--barren 4] [--first-seed 1000]

Each has five stacked lines with no velocities, two wells on the best spots, a gradient that is
stated 5 % wrong, and an accumulation that fades out inside the outline. Two generators take turns,
and no stage assumes the laws or constants of either.
"""

import argparse
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.demo.earth import BLOCK_HALF_WIDTHS, random_earth
from clathra.demo.seismic import Acquisition, Point, stack_line
from clathra.demo.settings import ORIGIN_M
from clathra.demo.truth import block_totals, hydrate_column
from clathra.demo.wells import as_las, drill
from clathra.formats.results import read_json, write_table
from clathra.formats.segy_writing import write_section
from clathra.physics.constants import Array
from tests.inversion import earths
from tests.running import run_workflow, write_config

SUMMARY = "results/assessment/summary.json"


class World(NamedTuple):
    """A known earth, and the data that it gives."""

    earth: Any
    column: Callable[[Array, Array], Array]
    stack: Callable[[Point, Point], xr.DataArray]
    well: Callable[[float, float], tuple[pd.DataFrame, pd.DataFrame | None]]


def plateau(seed: int, barren: bool, rng: np.random.Generator) -> World:
    """The demo's kind of earth. Wells have washouts, and half of them have chlorinity."""
    earth = random_earth(seed, barren)
    survey = Acquisition(
        frequency_hz=rng.uniform(28, 55),
        phase_deg=rng.uniform(-40, 40),
        polarity=int(rng.choice([-1, 1])),
        noise=rng.uniform(0.03, 0.12),
    )

    def well(x: float, y: float) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        delivery = drill(earth, x, y, rng)
        return delivery.logs, delivery.chlorinity if rng.random() < 0.5 else None

    def stack(start: Point, end: Point) -> xr.DataArray:
        return stack_line(earth, start, end, survey, rng)

    return World(earth, partial(hydrate_column, earth), stack, well)


def mound(seed: int, barren: bool, rng: np.random.Generator) -> World:
    """A mound of Lee's weighted equation. Wells have density, sonic and resistivity alone."""
    earth = earths.random_earth(seed, barren)
    a, m, n = rng.uniform((0.95, 2.0, 1.8), (1.3, 2.5, 2.4))

    def well(x: float, y: float) -> tuple[pd.DataFrame, None]:
        depth = earths.DEPTH
        porosity, hydrate, gas = (each[0] for each in earth.ground(x, y))
        velocity, density = earth.elastic(porosity, hydrate, gas)
        temperature = earth.seafloor_temperature_c + earth.gradient_c_per_km * depth / 1000
        brine = 1 / (3 + temperature / 10)  # a rule of thumb for seawater
        curves = {
            "RHOB": (density / 1000, 0.008),
            "DTCO": (304_800 / velocity, 0.006),
            "RDEP": (a * brine / porosity**m / (1 - hydrate - gas) ** n, 0.02),
        }
        logs = {name: true * rng.normal(1, sd, depth.size) for name, (true, sd) in curves.items()}
        return pd.DataFrame({"DEPT": depth, **logs})[depth < earth.base(x, y) + 130], None

    def stack(start: Point, end: Point) -> xr.DataArray:
        return earth.stack(*np.linspace(start, end, 220).T, rng)

    return World(earth, earth.column, stack, well)


def write_survey(folder: Path, seed: int, barren: bool = False) -> World:
    """Write a project as a user would bring it: a plateau for an even seed, else a mound."""
    rng, make = np.random.default_rng([seed, 1]), (plateau, mound)[seed % 2]
    world = make(seed // 2, barren, rng)
    (folder / "resources").mkdir(parents=True)
    east, north = BLOCK_HALF_WIDTHS
    tracks = [((-east, y), (east, y)) for y in rng.uniform(-300, 300, 3) + (-1200, 0, 1200)]
    tracks += [((x, -north), (x, north)) for x in rng.uniform(-300, 300, 2) + (-1000, 1000)]
    lines = {}
    for number, track in enumerate(tracks, 1):
        stack = world.stack(*track)
        stack = stack.assign_coords(x_m=stack["x_m"] + ORIGIN_M[0], y_m=stack["y_m"] + ORIGIN_M[1])
        lines[f"L{number}"] = {"segy": f"resources/L{number}.sgy", "kind": "stack"}
        write_section(stack, folder / lines[f"L{number}"]["segy"], "Synthetic stack")
    spots = _best_spots(make(seed // 2, False, rng), tracks)
    wells = {f"W{n}": _write_well(folder, f"W{n}", world, at) for n, at in enumerate(spots, 1)}
    corners = np.array([(-east, -north), (east, -north), (east, north), (-east, north)]) + ORIGIN_M
    write_table(pd.DataFrame(corners, columns=["x_m", "y_m"]), folder / "resources/block.csv")
    site = {
        "seafloor_temperature_c": world.earth.seafloor_temperature_c,
        "geothermal_gradient_c_per_km": world.earth.gradient_c_per_km * rng.normal(1, 0.05),
    }
    config = {"crs": "EPSG:32652", "site": site, "wells": wells, "lines": lines}
    write_config(folder, config | {"assessment": {"outline": "resources/block.csv"}})
    return world


def _best_spots(world: World, tracks: list[tuple[Point, Point]]) -> list[Array]:
    """The richest place on any line, and the richest one at least 1 km from it."""
    places = np.vstack([np.linspace(*track, 60) for track in tracks])
    column = world.column(*places.T)
    first = places[np.argmax(column)]
    return [first, places[np.argmax(column * (np.hypot(*(places - first).T) > 1000))]]


def _write_well(folder: Path, name: str, world: World, at: Array) -> dict[str, Any]:
    logs, chlorinity = world.well(*at)
    x, y = (at + ORIGIN_M).tolist()
    well = {"logs": f"resources/{name}.las", "x_m": x, "y_m": y}
    as_las(logs, name).write(str(folder / well["logs"]), version=2)
    if chlorinity is not None:
        well["chlorinity"] = f"resources/{name}_chlorinity.csv"
        write_table(chlorinity, folder / well["chlorinity"])
    return well | {"water_depth_m": float(world.earth.water_depth(*at))}


def run_survey(folder: Path, seed: int, barren: bool = False) -> dict[str, float]:
    """The estimated gas in place beside the true one, in m3."""
    world = write_survey(folder, seed, barren)
    run_workflow(folder, SUMMARY, cores=1)
    gas = read_json(folder / SUMMARY)["gas_in_place_m3"]
    return {"seed": seed, "true": block_totals(world.column)["gas_in_place_m3"], **gas}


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
    rich = rich.assign(
        error=rich["p50"] / rich["true"] - 1,
        inside=rich["true"].between(rich["p90"], rich["p10"]),
        ratio=rich["p10"] / rich["p90"],
    )
    for kind, part in {"all": rich, "plateaus": rich[::2], "mounds": rich[1::2]}.items():
        print(
            f"{kind}: median error of P50 {part['error'].abs().median():.1%}, "
            f"bias {part['error'].median():+.1%}, truth in P90-P10 {part['inside'].mean():.0%}, "
            f"median P10/P90 {part['ratio'].median():.2f}"
        )
    if len(barren):
        print(f"worst barren P50: {barren['p50'].max() / rich['true'].median():.1%} of typical")


if __name__ == "__main__":
    main()
