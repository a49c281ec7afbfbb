"""The first well of each test earth, whose rock laws are not the estimator's.

Run from the checkout, with CLATHRA_TEST_DATA set: ``python -m benchmarks.wells_earths [PLAY...]``.
"""

import logging
import sys

import numpy as np
import pandas as pd

from benchmarks.wells_barren import figures
from clathra.wells import methods
from tests.wells.earths import earth_well

WELLS = {"chimneys": 20, "layer": 6, "sands": 6, "lean": 8, "nothing": 6}
FIRST_SEED = 200  # not used while the model was developed
LEAST_COLUMN = 0.5  # m; a well with less has missed the play


def read(seed: int, play: str) -> dict[str, float | str | bool]:
    """A well's true column, its estimate, and the log odds that it gives to a lean zone."""
    well = earth_well(seed, play)
    summary = well.interpret().summary
    lean = summary["lean_zone"]
    return {
        "play": play,
        "seed": seed,
        "cored": well.chlorinity is not None,
        "true": well.column,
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
