"""Reading a log as rich beds, hydrate at the base, and even hydrate."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from clathra.columns.at_wells import AtWell
from clathra.columns.logged import logged_evidence
from clathra.columns.settings import Assumptions
from clathra.columns.shared import Moments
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


def logged(sh, bottom=300, fractured=0.0, fabric_m=0.0):
    table = pd.DataFrame({"depth_mbsf": DEPTH, "sh": sh, "porosity": POROSITY})[bottom > DEPTH]
    table["fracture_probability"], total = fractured, column(table["sh"])
    summary = {
        "hydrate_column_m": {"p90": 0.9 * total, "p50": total, "p10": 1.1 * total},
        "stability_base_mbsf": 300.0,
        "column_errors_m": {"fabric": fabric_m},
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


def test_a_rich_chimney_is_no_sand():
    assert logged(2 * CHIMNEY).parts[1] < 0.1 * column(2 * CHIMNEY)


def test_a_chimney_that_may_be_veins_says_less_and_says_it_less_surely():
    def chimney_given(well):
        """The mean and the spread of the ground's column, from a flat prior."""
        sizes = np.linspace(2, 80, 200)
        mean = np.outer(sizes, [0, 0, 1, 0])[:, None]
        place = SimpleNamespace(predicted=lambda *_: [Moments(np.sign(mean), mean, 0 * mean)])
        shared = SimpleNamespace(logs=0 * sizes, error_factor=np.ones(200))
        weights = AtWell(well, place, 1, None, Assumptions()).compared(shared, None)[0]
        middle = np.average(sizes, weights=weights)
        return middle, np.sqrt(np.cov(np.log(sizes), aweights=weights))

    true = column(CHIMNEY)
    sure, veins, pores = (
        chimney_given(logged(CHIMNEY, 300, *read))
        for read in ((0, 0), (1, true / 5), (0, true / 5))
    )
    assert sure[0] == pytest.approx(true, rel=0.1) and sure[1] < 0.25
    assert pores[0] < 0.7 * veins[0] and veins[1] > 1.5 * sure[1]
