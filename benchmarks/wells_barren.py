"""The combined estimate on real holes with no hydrate, and with known amounts put into them.

Run from the checkout, with CLATHRA_TEST_DATA set: ``python -m benchmarks.wells_barren [SEED...]``.
Each expedition is read with constants that were fitted again without it.
"""

import logging
import os
import sys
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from benchmarks.wells_wet_rock import fit
from clathra.wells import methods, wet_rock
from tests.wells.reference import BARREN, EXPEDITIONS, KINDS, read_hole, with_hydrate

SEEDS = (404,)  # the priors were not tuned on these cases
TURNS = 1  # Newton steps from the shipped constants, for each expedition left out
CORED = {"U1337A": "U1337A_cored", "U1359D": "U1359D_cored"}


def study(data: Path, seeds: list[int]) -> pd.DataFrame:
    """A row for each hole and each kind of hydrate, with the true column and the estimate."""
    shipped, rows = wet_rock.fitted_constants(), []
    for left_out in EXPEDITIONS:
        constants = fit([name for name in BARREN if name not in left_out], shipped, TURNS)
        for name in left_out:
            well = read_hole(data, name)
            cases = [("barren", well)]
            cases += [(kind, with_hydrate(well, kind, seed)) for kind in KINDS for seed in seeds]
            if name in CORED:
                cases.append(("cored", read_hole(data, CORED[name])))
                cases.append(("sulfate", read_hole(data, CORED[name], sulfate=True)))
            with patch.object(wet_rock, "fitted_constants", return_value=constants):
                for kind, case in cases:
                    if case is not None:
                        column = case.interpret().summary["hydrate_column_m"]
                        rows.append({"hole": name, "kind": kind, "true": case.column, **column})
    return pd.DataFrame(rows)


def figures(rows: pd.DataFrame) -> pd.Series:
    """How the estimates of one kind of hydrate stand to the truth."""
    return pd.Series(
        {
            "cases": len(rows),
            "median_ratio": (rows["p50"] / rows["true"]).median(),
            "median_error": (rows["p50"] / rows["true"] - 1).abs().median(),
            "inside": rows["true"].between(rows["p90"], rows["p10"]).mean(),
            "median_p10_over_p90": (rows["p10"] / rows["p90"].clip(lower=1e-3)).median(),
        }
    )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    methods.METHODS = {"archie": methods.METHODS["archie"]}  # the combined estimate uses none
    seeds = [int(seed) for seed in sys.argv[1:] or SEEDS]
    table = study(Path(os.environ["CLATHRA_TEST_DATA"]), seeds)
    print(table.sort_values(["kind", "hole"]).round(2).to_string(index=False), end="\n\n")
    barren = table[table["kind"] == "barren"]
    print(f"barren: P90 is above 0.25 m in {(barren['p90'] > 0.25).sum()} of {len(barren)}")
    print("medians:", barren[["p50", "p10", "mean"]].median().round(2).to_dict())
    print(table[table["true"] > 0].groupby("kind").apply(figures).round(2).to_string())
