"""Reading a log as rich beds, hydrate at the base, and even hydrate."""

import numpy as np
import pandas as pd
import pytest

from clathra.columns.logged import logged_evidence
from clathra.earth.well import Well

DEPTH = np.arange(0.25, 300, 0.5)
POROSITY = 0.5
STREAKS = np.exp(0.3 * np.sin(DEPTH / 1.7) + 0.2 * np.sin(DEPTH / 7))
LAYER = 0.25 * np.clip((DEPTH - 220) / 50, 0, 1) * STREAKS
SAND = 0.6 * ((DEPTH > 100) & (DEPTH < 130))
LEAN = 0.04 * (DEPTH > 70) * STREAKS
CHIMNEY = 0.22 * (DEPTH > 20) * STREAKS


def column(sh):
    return float(np.sum(sh) * POROSITY * 0.5)


def logged(sh, bottom=300):
    table = pd.DataFrame({"depth_mbsf": DEPTH, "sh": sh, "porosity": POROSITY})[bottom > DEPTH]
    total = column(table["sh"])
    summary = {
        "hydrate_column_m": {"p90": 0.9 * total, "p50": total, "p10": 1.1 * total},
        "stability_base_mbsf": 300.0,
    }
    return logged_evidence(Well("W", table, table, table, summary))


@pytest.mark.parametrize(
    "parts",
    [
        (LAYER, 0, 0, 0),
        (0, SAND, 0, 0),
        (0, 0, CHIMNEY, 0),
        (0, 0, 0, LEAN),
        (LAYER, SAND, 0, 0),
        (LAYER, 0, 0, LEAN),
    ],
)
def test_a_log_is_split_into_the_plays_that_made_it(parts):
    true = [column(part) for part in parts]
    assert logged(sum(parts)).parts == pytest.approx(true, abs=0.2 * sum(true))


def test_a_log_that_stops_short_leaves_a_layer_open_and_a_whole_one_rules_it_out():
    short, whole = (logged(0 * DEPTH, bottom) for bottom in (110, 300))
    thick = np.searchsorted(whole.sizes, 8.0)
    assert short.of_rest[0, thick] > 0.5 * short.of_rest[0, 0]
    assert whole.of_rest[0, thick] < 1e-6 * whole.of_rest[0, 0]
