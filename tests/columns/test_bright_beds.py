"""Outlining bright beds, and what a well says of them."""

import numpy as np
import pandas as pd
import pytest

from clathra.columns.bright_beds import find_bright_beds
from clathra.columns.drilled_beds import mark_beds, verdicts
from clathra.columns.logged import logged_evidence
from clathra.columns.panels import Window
from clathra.columns.regression import Sands
from clathra.columns.settings import Assumptions
from clathra.earth.well import Well

BINS = np.arange(60)
EAST = np.column_stack([50.0 * BINS, 0 * BINS])


def test_two_dipping_lenses_are_two_beds_and_one_under_the_base_is_none():
    contrast = np.zeros((BINS.size, 90), "f4")
    for bins, top in ((BINS[5:40], 15), (BINS[25:55], 30), (BINS, 70)):
        for below in range(3):
            contrast[bins, top + bins // 6 + below] = 0.4
    base, zero = np.full(BINS.size, 60.0), np.zeros(BINS.size)
    window = Window(contrast, None, contrast > -1, base, zero, zero)
    beds = find_bright_beds(window, contrast, np.ones(90), 0.02)
    assert np.bincount(beds.bed) == pytest.approx([35, 30], abs=2)
    assert np.bincount(beds.bed, beds.share_out(contrast)) == pytest.approx([42, 36])


def decided(sands, places, wells, *others):
    """The verdicts on a line's beds. ``others`` are more lines, each with its places."""
    marks = mark_beds([*others, (sands, places)], wells, Assumptions())
    return verdicts(sands, places, wells, marks, Assumptions())


def level_beds(*depths):
    top = np.repeat(depths, BINS.size) * 1.0
    bed = np.repeat(np.arange(len(depths)), BINS.size)
    return Sands(
        np.full(len(depths), 0.5), bed, np.tile(BINS, len(depths)), top, top + 8, 0 * top + 3
    )


def well_with_a_sand(top, y=0.0):
    """Logged from 40 m to the base at 250 m."""
    depth = np.arange(40, 250, 0.5)
    sh = 0.6 * ((depth >= top) & (depth < top + 8))
    table = pd.DataFrame({"depth_mbsf": depth, "sh": sh, "porosity": 0.45})
    column = 0.6 * 8 * 0.45
    summary = {
        "hydrate_column_m": {"p90": 0.9 * column, "p50": column, "p10": 1.1 * column},
        "stability_base_mbsf": 250.0,
        "x_m": 1000.0,
        "y_m": y,
    }
    return logged_evidence(Well("W", table, table, table, summary))


def test_a_well_decides_the_beds_that_it_logged_and_no_other():
    sands, wells = level_beds(15, 100, 180), [well_with_a_sand(103)]
    unlogged, full, barren = decided(sands, EAST, wells)
    assert wells[0].play == "sand"
    assert abs(unlogged) < 0.01 and full > 0.9 and barren < -0.9


def test_a_decided_bed_speaks_for_itself_on_a_line_that_crosses_it():
    north = np.column_stack([0 * BINS + 2900.0, 50.0 * BINS - 1500])
    wells, first, second = [well_with_a_sand(100)], level_beds(100, 180), level_beds(100, 140, 180)
    full, other, barren = decided(second, north, wells, (first, EAST))
    assert full > 0.8 and barren < -0.8 and abs(other) < 0.3


def test_mud_in_a_well_far_from_the_line_condemns_no_bed():
    sands, wells = level_beds(180), [well_with_a_sand(100, y=900.0)]
    assert decided(sands, EAST, wells) == pytest.approx(0, abs=0.05)


def test_mud_in_the_dim_edge_of_a_bed_does_not_condemn_its_bright_core():
    sands, wells = level_beds(180), [well_with_a_sand(100)]
    lens = sands._replace(column=np.where(EAST[:, 0] > 1500, 6.0, 0.6))
    assert decided(sands, EAST, wells) < -0.9 and -0.2 < decided(lens, EAST, wells) < 0
