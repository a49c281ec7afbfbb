import json

from benchmarks.surveys import run_survey
from clathra.demo.earth import Earth
from clathra.demo.truth import block_totals, hydrate_column


def gas_in_place(results):
    return json.loads((results / "assessment/summary.json").read_text())["gas_in_place_m3"]


def test_a_synthetic_survey_gives_its_gas_from_files(tmp_path):
    gas = run_survey(tmp_path, seed=0)
    assert abs(gas["p50"] / gas["true"] - 1) < 0.3
    assert gas["p90"] < gas["true"] < gas["p10"] < 2.5 * gas["p90"]


def test_the_demos_median_is_near_its_truth(demo_results):
    true = block_totals(lambda x, y: hydrate_column(Earth(), x, y))["gas_in_place_m3"]
    assert abs(gas_in_place(demo_results)["p50"] / true - 1) < 0.3


def test_blake_ridge_holds_what_published_saturations_imply(field_results):
    assert 0.3e9 < gas_in_place(field_results("blake_ridge"))["p50"] / 100 < 2.6e9
