"""How often the true scenario ranks first on a stack alone, and whether its probabilities hold.

python -m benchmarks.modelling_ranking [FIRST_SEED] [COUNT]
"""

import logging
import sys

import pandas as pd

from clathra.modelling.comparison import compare_line
from clathra.modelling.scenarios import SCENARIOS
from tests.modelling.surveys import survey_over

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    first, count = (int(value) for value in (sys.argv[1:] or (100, 30)))
    results = pd.concat(
        compare_line(survey_over(truth, seed), [], [6], 250.0).table.assign(truth=truth)
        for seed in range(first, first + count)
        for truth in SCENARIOS
    ).reset_index()
    results["true"] = results["scenario"] == results["truth"]
    firsts = results[results["rank"] == 1]
    print(pd.crosstab(firsts["truth"], firsts["scenario"].rename("ranked first")))
    print("The truth is plausible:", results[results["true"]].groupby("truth")["plausible"].mean())
    bands = pd.cut(results["probability"], [0, 0.03, 0.1, 0.3, 0.6, 0.9, 1], include_lowest=True)
    print(
        results.groupby(bands, observed=True).agg(
            cases=("true", "size"), stated=("probability", "mean"), true=("true", "mean")
        )
    )
