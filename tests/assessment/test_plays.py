"""Plays are mapped at their own scales, and may be absent as a whole."""

import numpy as np
import pandas as pd
import pytest

from clathra.assessment.assess import assess
from clathra.assessment.plays import Plays
from tests.assessment.surveys import BLOCK, five_lines, quick, slab_well

NAMES = ["layer", "chimney"]


def survey(column, play, factors=(1.0,), wells=None, **settings):
    lines = five_lines(column, noise_sd_m=0.0)
    lines = lines.assign(
        **{f"{n}_column_m": lines["hydrate_column_m"] * (n == play) for n in NAMES}
    )
    wells = wells or {}
    logged = [(name, 0.0, well.summary["hydrate_column_m"]["p50"]) for name, well in wells.items()]
    split = pd.DataFrame(logged, columns=["well", "layer_column_m", "chimney_column_m"])
    plays = Plays(pd.DataFrame(dict.fromkeys(NAMES, factors)), split)
    return assess(quick(**settings), wells, lines, BLOCK, plays=plays)


def test_chimneys_between_the_lines_are_counted():
    centres = np.random.default_rng(0).uniform(300, 9700, (150, 2))

    def pipes(x, y):
        return 25.0 * np.sum(np.hypot(x - centres[:, :1], y - centres[:, 1:]) < 200, axis=0)

    summary = survey(pipes, "chimney", cell_m=200).summary
    volume, true = summary["hydrate_volume_m3"], 150 * 25 * np.pi * 200**2
    assert volume["p90"] < true < volume["p10"] < 2.2 * volume["p90"]
    by_play = summary["gas_by_play_m3"]
    assert (
        by_play["chimney"] == pytest.approx(summary["gas_in_place_m3"])
        and by_play["layer"]["p10"] == 0
    )


def test_a_play_that_is_likelier_absent_has_a_median_of_zero_and_keeps_its_mean():
    found = survey(lambda x, y: 2.0, "layer", [0] * 6 + [2.5] * 4, lateral_variability=0)
    volume = found.summary["hydrate_volume_m3"]
    assert volume["p50"] == 0
    assert (volume["p10"], volume["mean"]) == pytest.approx((5e8, 2e8), rel=0.06)


def test_the_map_passes_through_a_well_in_a_chimney_that_no_line_crosses():
    well = slab_well(0.3, x=1250, y=1250)
    column = survey(lambda x, y: 1.0, "layer", [0, 2], {"A": well}).maps["hydrate_column_m"]
    assert column.sel(x=1250, y=1250) == pytest.approx(33, rel=0.02)
    assert column.sel(x=2250, y=1250) < 2


def test_an_unlikely_play_has_no_gas_in_its_low_and_middle_cases():
    """Sands are there in a quarter of the draws, and leave a trace in the others."""
    parts = {"layer_column_m": 4.0, "sand_column_m": 1.5}
    lines = five_lines(lambda x, y: 5.5, noise_sd_m=0.0, concentrated_column_m=1.5, **parts)
    factors = pd.DataFrame({"layer": 1.0, "sand": [1e-3] * 300 + [4.0] * 100})
    plays = Plays(factors, pd.DataFrame([{"well": "A", **parts}]))
    wells = {"A": slab_well(x=1250, y=1250)}
    summary = assess(quick(lateral_variability=0), wells, lines, BLOCK, plays=plays).summary
    total, sand = summary["gas_in_place_m3"], summary["gas_by_play_m3"]["sand"]
    assert sand["p90"] == sand["p50"] == 0
    assert sand["mean"] / total["mean"] == pytest.approx(1.5 / 5.5, rel=0.05)
    assert summary["concentrated_gas_m3"] == pytest.approx(sand)
    layer = summary["gas_by_play_m3"]["layer"]
    assert layer["mean"] + sand["mean"] == pytest.approx(total["mean"])
