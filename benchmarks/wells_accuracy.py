"""How true the combined estimate is on synthetic wells.

Run from the checkout: ``python -m benchmarks.wells_accuracy [pores] [fractures] [barren]``.
"""

import logging
import sys

import pandas as pd

from clathra.wells import methods
from tests.wells.synthetic import make_well, pool, score

WELLS = {"pores": 24, "fractures": 16, "barren": 6}
FIRST_SEED = 1100  # not used while the model was developed


def study(kind: str) -> pd.DataFrame:
    """The figures of one kind of well: of all, and of those with and without cores."""
    wells = (make_well(FIRST_SEED + index, kind) for index in range(WELLS[kind]))
    scores = pd.DataFrame([score(well, well.interpret()) for well in wells])
    if kind == "barren":
        return scores[["mean_sh", "column"]].agg(["mean", "max"])
    groups = {"all": scores, "no cores": scores[::2], "chlorinity": scores[1::2]}
    return pd.DataFrame({name: pool(group) for name, group in groups.items()}).T


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    # The combined estimate uses no single method, and is compared with Archie alone.
    methods.METHODS = {"archie": methods.METHODS["archie"]}
    for name in sys.argv[1:] or WELLS:
        print(name, study(name).round(4).to_string(), sep="\n", end="\n\n")
