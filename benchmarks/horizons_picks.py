"""BSR picks against the truth, on seeded lines whose settings state the gradient and nothing more.

    python -m benchmarks.horizons_picks shots [--seeds 100 112]
    python -m benchmarks.horizons_picks stacks [--seeds 100 120]

`shots` goes from raw shots through processing, over the demo's earths for even seeds and those of
tests/horizons/lines.py for odd ones. `stacks` tries the latter under one hardship at a time.
"""

import argparse
import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from clathra.demo.earth import random_earth
from clathra.demo.seismic import Acquisition, shoot_line, true_times
from clathra.physics.settings import Site
from clathra.seismic.horizons.interpretation import interpret
from tests.horizons.lines import make_line, random_recipe
from tests.horizons.scoring import from_shots, score, stack_shots

_BARREN = {"bsr": 0.0, "bed_strength": 0.05}
_PARALLEL = {"bed_dip": 0.0, "fold_m": 0.0, "fault_throw_m": 0.0}
HARDSHIPS: dict[str, Callable[[int], dict[str, Any]]] = {
    "as drawn": lambda seed: {},
    "no gradient stated": lambda seed: {"stated_over_true": None},
    "gradient 0.7 or 1.4 times the truth": lambda seed: {"stated_over_true": (0.7, 1.4)[seed % 2]},
    "weak BSR, coefficient -0.045": lambda seed: {"bsr": -0.045, "hydrate_top": 0.0},
    "noise a quarter of the seafloor": lambda seed: {"noise": 0.25},
    "beds parallel to the BSR": lambda seed: _PARALLEL,
    "barren, strong dipping beds": lambda seed: _BARREN,
    "barren, strong parallel beds": lambda seed: _BARREN | _PARALLEL,
}


def demo_shots(seed: int, barren: bool) -> dict[str, float]:
    earth, rng = random_earth(seed, barren), np.random.default_rng(seed)
    earth = replace(earth, bed_porosity_contrast=0.14) if barren else earth
    survey = Acquisition(
        shot_interval_m=100.0,
        group_interval_m=50.0,
        channels=24,
        frequency_hz=rng.uniform(25, 50),
        phase_deg=rng.uniform(-90, 90),
        polarity=rng.choice([-1, 1]),
        record_below_seafloor_s=0.8,
    )
    stack, stacking = stack_shots(*shoot_line(earth, (-3000, 0), (3000, 0), survey, rng))
    site = Site(
        seafloor_temperature_c=earth.seafloor_temperature_c,
        geothermal_gradient_c_per_km=earth.gradient_c_per_km,
    )
    x, y = stack["x_m"].to_numpy(), stack["y_m"].to_numpy()
    seafloor, base = true_times(earth, x, y)
    picks = interpret(stack, site, stacking=stacking).horizons
    return score(picks, base - seafloor, earth.base(x, y), earth.richness(x, y) * (not barren))


def shots(seeds: range) -> None:
    for barren in (False, True):
        rows = {
            seed: from_shots(random_recipe(seed, spacing_m=25.0, **(_BARREN if barren else {})))
            if seed % 2
            else demo_shots(seed, barren)
            for seed in seeds
        }
        table = pd.DataFrame(rows).T
        print(table.round(3).to_string(), pooled(table), sep="\n", flush=True)


def stacks(seeds: range) -> None:
    for name, changes in HARDSHIPS.items():
        rows = []
        for seed in seeds:
            line = make_line(random_recipe(seed, **changes(seed)))
            picks = interpret(line.stack, line.site).horizons
            rows.append(score(picks, line.bsr_s - line.seafloor_s, line.bsr_mbsf, line.bsr_share))
        print(f"{name}: {pooled(pd.DataFrame(rows))}", flush=True)


def pooled(table: pd.DataFrame) -> str:
    total = table.sum()
    false = f"picked on {total['false'] / total['without']:.1%} of the traces with no BSR"
    if not total["with"]:
        return f"{false}, on {(table['false'] > 0).sum()} of {len(table)} lines"
    depth_error = np.sqrt((table["depth_error"] ** 2).mean())
    return (
        f"within 8 ms on {total['right'] / total['with']:.1%} of the traces with a BSR "
        f"(worst line {(table['right'] / table['with']).min():.0%}); {false}; depth error "
        f"{depth_error:.1%} RMS, stated {table['stated'].mean():.1%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=("shots", "stacks"))
    parser.add_argument("--seeds", type=int, nargs=2)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    if options.study == "shots":
        shots(range(*options.seeds or (100, 112)))
    else:
        stacks(range(*options.seeds or (100, 120)))


if __name__ == "__main__":
    main()
