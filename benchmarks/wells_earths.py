"""The first well of each test earth, whose rock laws are not the estimator's.

Run from the checkout: ``python -m benchmarks.wells_earths [PLAY...]``.
"""

import logging
import sys

import numpy as np
import pandas as pd

from benchmarks.wells_barren import figures
from clathra.physics.constants import INCH
from clathra.physics.settings import Site
from clathra.wells import methods
from clathra.wells.conditioning import condition_logs
from clathra.wells.interpretation import interpret_well
from clathra.wells.settings import WellSettings
from tests.earths import random_survey

WELLS = {"chimneys": 24, "layer": 8, "sands": 8, "lean": 10, "nothing": 8}
FIRST_SEED = 200  # not used while the model was developed
LEAST_COLUMN = 0.5  # m; a well with less has missed the play


def read(seed: int, play: str) -> dict[str, float | str | bool]:
    """A well's true column, its estimate, and the log odds that it gives to a lean zone."""
    survey = random_survey(seed, play)
    well = survey.well("W1")
    logs, cores = well.logs, well.chlorinity
    measured = pd.DataFrame(
        {
            "depth_m": logs["DEPT"],
            "gamma_ray_api": logs["GR"],
            "caliper_m": logs["CALI"] * INCH,
            "density_kg_m3": logs["RHOB"] * 1000,
            "resistivity_ohm_m": logs["RDEP"],
            "vp_m_s": 304_800 / logs["DTCO"],
        }
    )
    if cores is not None:
        cores = cores.set_axis(["depth_mbsf", "chlorinity_mm"], axis=1)
    settings = WellSettings(water_depth_m=well.water_depth_m)
    conditioned = condition_logs(measured, settings)
    summary = interpret_well(conditioned, settings, Site(**survey.site), cores).summary
    lean = summary["lean_zone"]
    return {
        "play": play,
        "seed": seed,
        "cored": cores is not None,
        "true": well.logged_column_m,
        **summary["hydrate_column_m"],
        "lean_peak": lean["saturation"][np.argmax(lean["log_likelihood"])],
        "lean_log_odds": max(lean["log_likelihood"]),
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    methods.METHODS = {"archie": methods.METHODS["archie"]}  # the combined estimate uses none
    plays = sys.argv[1:] or WELLS
    table = pd.DataFrame(read(FIRST_SEED + n, play) for play in plays for n in range(WELLS[play]))
    print(table.round(2).to_string(index=False), end="\n\n")
    print(table[table["true"] > LEAST_COLUMN].groupby("play").apply(figures).round(2).to_string())
