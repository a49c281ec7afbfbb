"""The survey benchmark's scores, on results whose errors are known."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.surveys import COLUMNS, barren_scores, hydrate_scores, line_errors

SURVEYS = pd.DataFrame(
    [
        ("layer", False, 10, 8, 11, 16),
        ("layer", True, 10, 20, 30, 40),
        ("sands", True, 20, np.nan, np.nan, np.nan),
        ("nothing", False, 0, 0, 1, 4),
    ],
    columns=["play", "shots", "true", "p90", "p50", "p10"],
)


def test_a_failed_survey_counts_against_the_totals():
    assert hydrate_scores(SURVEYS).loc["all"].tolist() == pytest.approx(
        [3, 1 / 3, 2, 1.05, 2, 2 / 3]
    )


def test_barren_surveys_are_measured_against_the_median_of_the_others():
    assert barren_scores(SURVEYS).loc["nothing", ("p10", "max")] == 0.4


def test_a_line_is_scored_inside_the_block_and_a_missing_trace_counts_as_zero(tmp_path):
    true = pd.DataFrame({"line": "L1", "x_m": [0, 25, 50], "y_m": 0, "hydrate_column_m": [9, 4, 4]})
    true.assign(inside=[False, True, True]).to_csv(tmp_path / "truth.csv", index=False)
    (tmp_path / COLUMNS).parent.mkdir(parents=True)
    found = true[:2].assign(hydrate_column_m=1.0, hydrate_column_low_m=0, hydrate_column_high_m=5)
    found.to_csv(tmp_path / COLUMNS, index=False)
    assert line_errors(tmp_path).loc["L1"].tolist() == pytest.approx([np.sqrt(12.5), 4, 0.5, 0.5])
