import json

import pandas as pd

from benchmarks.surveys import run_survey
from clathra.demo.earth import Earth
from clathra.demo.truth import block_totals, hydrate_column


def gas_in_place(results):
    return json.loads((results / "assessment/summary.json").read_text())["gas_in_place_m3"]


def test_three_synthetic_surveys_give_their_gas_from_files(tmp_path):
    """The study in small. One survey in seven is over 30 % out, so it too judges the median."""
    gas = pd.DataFrame(run_survey(tmp_path / str(seed), seed) for seed in range(3))
    assert (gas["p50"] / gas["true"] - 1).abs().median() < 0.3
    assert gas["true"].between(gas["p90"], gas["p10"]).sum() >= 2
    assert (gas["p10"] / gas["p90"]).median() <= 2


def test_the_demos_median_is_near_its_truth(demo_results):
    true = block_totals(lambda x, y: hydrate_column(Earth(), x, y))["gas_in_place_m3"]
    assert abs(gas_in_place(demo_results)["p50"] / true - 1) < 0.3


def test_blake_ridge_holds_what_published_saturations_imply(field_results):
    assert 0.3e9 < gas_in_place(field_results("blake_ridge"))["p50"] / 100 < 2.6e9
