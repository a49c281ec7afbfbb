"""Two lines that cross at their middles or lie apart, over a level seafloor."""

from dataclasses import replace

import numpy as np
import pytest

from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.horizons.settings import Picking
from tests.horizons.lines import Recipe, make_line

LEVEL = Recipe(length_m=3000, slope=0, relief_m=0, gradient_wander=0, extent=((-1, 2),))
FAINT = replace(LEVEL, seed=3, bed_dip=0, bsr=-0.04)  # and parallel to its beds
MIDDLE = 60


def across(recipe, east_m=0.0):
    line = make_line(recipe)
    x, y = (line.stack[name].to_numpy() for name in ("x_m", "y_m"))
    turned = {"x_m": x[MIDDLE] + y - y[MIDDLE] + east_m, "y_m": y[MIDDLE] - x + x[MIDDLE]}
    stack = line.stack.assign_coords({name: ("trace", at) for name, at in turned.items()})
    return replace(line, stack=stack)


def picks(line, *others, settings=None):
    return interpret(line.stack, line.site, settings, crossing_lines=others).horizons


@pytest.fixture(scope="module")
def sure():
    return picks(make_line(LEVEL))


def test_a_sure_pick_guides_a_line_on_which_the_bsr_is_faint(sure):
    line = across(FAINT)
    assert picks(line)["bsr_twt_s"].isna().all()
    guided = picks(line, sure)
    assert np.mean(np.abs(guided["bsr_twt_s"] - line.bsr_s) < 0.008) > 0.8
    assert guided["bsr_confidence"].max() <= sure["bsr_confidence"][MIDDLE] + 1e-9


def test_no_guide_comes_from_afar_from_other_ground_or_when_switched_off(sure):
    deeper = sure.assign(**{k: sure[k] + 0.1 for k in ("seafloor_twt_s", "bsr_twt_s")})
    assert picks(across(FAINT, 9000), sure)["bsr_twt_s"].isna().all()
    assert picks(across(FAINT), deeper)["bsr_twt_s"].isna().all()
    off = Picking(crossing_lines=False)
    assert picks(across(FAINT), sure, settings=off)["bsr_twt_s"].isna().all()


def test_lines_that_differ_alone_agree_together():
    first = make_line(replace(LEVEL, bsr=-0.2))
    decoy = ((0.8 * first.bsr_mbsf[0], 0, -0.14),)
    second = across(replace(LEVEL, seed=1, bsr=-0.05, extra_beds=decoy))
    one, other = picks(first), picks(second)
    assert abs(one["bsr_twt_s"] - other["bsr_twt_s"])[MIDDLE] > 0.04
    for together in (picks(first, other), picks(second, one)):
        assert together["bsr_twt_s"][MIDDLE] == pytest.approx(first.bsr_s[MIDDLE], abs=0.008)


@pytest.mark.parametrize("share", [0.8, 1.25])
def test_a_line_nearby_says_which_of_two_equal_reflectors_is_the_bsr(share):
    base = make_line(LEVEL).bsr_mbsf[0]
    twins = ((0.8 * base, 0, -0.12), (1.25 * base, 0, -0.12))
    line = across(replace(LEVEL, bsr=0, extra_beds=twins), east_m=6000)
    # The other line has the same heat flow as one of the two, under 300 m more water.
    gradient = LEVEL.gradient_c_per_km / share
    other = picks(make_line(replace(LEVEL, gradient_c_per_km=gradient, water_depth_m=1800)))
    assert picks(line, other)["bsr_mbsf"].median() == pytest.approx(share * base, rel=0.06)
    far = other.assign(x_m=other["x_m"] + 1e5)
    assert picks(line, far)["bsr_confidence"].to_numpy() == pytest.approx(
        picks(line)["bsr_confidence"], abs=1e-3
    )


def test_a_bsr_nearby_puts_none_on_a_barren_line(sure):
    barren = across(replace(LEVEL, seed=2, bsr=0, bed_strength=0.05), east_m=4000)
    assert picks(barren, sure)["bsr_twt_s"].isna().all()


def test_a_guide_in_a_gap_of_the_bsr_leaves_the_picks_beside_it_sure(sure):
    line = across(replace(LEVEL, seed=1, extent=((-1, 0.4), (0.6, 2))))
    alone, guided = picks(line), interpret(line.stack, line.site, crossing_lines=[sure])
    assert np.isnan(alone["bsr_twt_s"][MIDDLE])
    assert guided.horizons["bsr_twt_s"][MIDDLE] == pytest.approx(line.bsr_s[MIDDLE], abs=0.008)
    assert (guided.horizons["bsr_confidence"] >= alone["bsr_confidence"] - 0.01).all()
    assert guided.candidates.groupby("trace")["probability"].sum().max() <= 1
