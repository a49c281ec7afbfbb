"""Hydrate columns along five stacked lines, against the truth, over many known earths.

    python -m benchmarks.inversion_columns [--earths demo|other] [--seeds 0 16]

The wells are given their true saturation, so that the errors are those of the seismic stages.
"""

import argparse
import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from clathra.demo import earth as demo_earth
from clathra.demo.rocks import sense
from clathra.demo.seismic import Acquisition, stack_line
from clathra.demo.truth import hydrate_column
from clathra.physics.totals import NORMAL_P10
from clathra.seismic.inversion.calibration import calibrate_columns
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings
from tests.inversion import earths
from tests.inversion.surveys import drill, log_well, pick, site_of

LINES = [((-3000, y), (3000, y)) for y in (-1200, 0, 1200)]
LINES += [((x, -2500), (x, 2500)) for x in (-700, 1500)]


def other_survey(seed: int, barren: bool) -> tuple[Any, list[Any], list[Any], Any]:
    earth, rng = earths.random_earth(seed, barren), np.random.default_rng(seed)
    stacks = [earth.stack(*np.linspace(start, end, 200).T, rng) for start, end in LINES]
    wells = [drill(earth, x, y, rng, f"W{x:g}") for x, y in ((150.0, 0.0), (-700.0, 200.0))]
    return earth, stacks, wells, earth.column


def demo_survey(seed: int, barren: bool) -> tuple[Any, list[Any], list[Any], Any]:
    earth, rng = demo_earth.random_earth(seed, barren), np.random.default_rng(seed)
    survey = Acquisition(frequency_hz=rng.uniform(30, 50), noise=rng.uniform(0.03, 0.1))
    stacks = [stack_line(earth, start, end, survey, rng) for start, end in LINES]
    wells = []
    for stack in (stacks[1], stacks[3]):
        x, y = stack["x_m"].to_numpy(), stack["y_m"].to_numpy()
        best = [np.argmax(earth.richness(x, y))]
        x, y = x[best], y[best]
        depth = np.arange(0.25, earth.base(x, y)[0] + 100, 0.5)
        ground, medium, *_ = sense(earth, x, y, depth)
        curves = (ground.porosity, *ground[2:], medium.vp, medium.density)
        name = f"W{len(wells)}"
        wells.append(log_well(earth, name, x[0], y[0], depth, *(c[0] for c in curves), rng))
    return earth, stacks, wells, lambda x, y: hydrate_column(earth, x, y)


def measure(earth: Any, lines: list[Any], wells: list[Any], truth: Any) -> pd.DataFrame:
    """The calibrated columns of a survey, with the true and the uncalibrated ones."""
    found = [invert_line(line, wells, InversionSettings(), site_of(earth)) for line in lines]
    table, _ = calibrate_columns(
        {str(n): line.columns for n, line in enumerate(found)},
        {str(n): line.well_columns for n, line in enumerate(found)},
    )
    return table.assign(
        truth=truth(table["x_m"].to_numpy(), table["y_m"].to_numpy()),
        uncalibrated=np.concatenate([line.columns["hydrate_column_m"] for line in found]),
    )


def score(table: pd.DataFrame) -> dict[str, float]:
    mean = table.mean(numeric_only=True)
    column = mean["hydrate_column_m"]
    traces = table["noise_length_m"] / table["distance_m"].diff().median()
    noise = np.sqrt(np.sum(table["noise_sd_m"] ** 2 * traces)) / len(table)
    return {
        "true_m": mean["truth"],
        "uncalibrated_m": mean["uncalibrated"],
        "measured_m": column,
        "sd_m": float(np.linalg.norm([*mean.filter(regex="^error_"), noise])),
        "trace_rms_m": float(np.sqrt(np.mean((table["hydrate_column_m"] - table["truth"]) ** 2))),
    }


def summarise(scores: pd.DataFrame) -> str:
    miss = scores["measured_m"] - scores["true_m"]
    if not scores["true_m"].any():
        return f"barren: mean column {miss.mean():.3f} m, largest {miss.abs().max():.3f} m"
    error = miss / scores["true_m"]
    return (
        f"median error {error.abs().median():.1%}, bias {error.mean():+.1%}, "
        f"median stated sd {(scores['sd_m'] / scores['measured_m']).median():.1%}, "
        f"truth inside P90-P10 {(miss.abs() < NORMAL_P10 * scores['sd_m']).mean():.0%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earths", choices=("demo", "other"), default="other")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 16))
    parser.add_argument("--barren", action="store_true")
    parser.add_argument("--no-sonic", action="store_true")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    make = demo_survey if options.earths == "demo" else other_survey
    rows = {}
    for seed in range(*options.seeds):
        earth, stacks, wells, truth = make(seed, options.barren)
        if options.no_sonic:
            wells = [replace(well, logs=well.logs.drop(columns="vp_m_s")) for well in wells]
        lines = [pick(earth, stack, wells) for stack in stacks]
        rows[seed] = score(measure(earth, lines, wells, truth))
    scores = pd.DataFrame(rows).T
    print(scores.round(2).to_string(), summarise(scores), sep="\n")


if __name__ == "__main__":
    main()
