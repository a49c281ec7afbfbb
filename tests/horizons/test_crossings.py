"""Two lines that cross at their middles, over the same level seafloor."""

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
