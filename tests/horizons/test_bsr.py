import numpy as np
import pandas as pd
import pytest

from clathra.physics.settings import Site
from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.horizons.settings import Picking
from tests.horizons.lines import Recipe, make_line, random_recipe
from tests.horizons.scoring import from_shots, score

BASE_M = 250.0  # about that of the plain recipe


def scored(recipe, settings=None, site=None):
    line = make_line(recipe)
    picks = interpret(line.stack, site or line.site, settings).horizons
    return score(picks, line.bsr_s - line.seafloor_s, line.bsr_mbsf, line.bsr_share)


def plain(**changes):
    return Recipe(**{"length_m": 3000, **changes})


def test_varied_stacks_have_nine_tenths_of_their_bsr_within_8_ms():
    total = pd.DataFrame([scored(random_recipe(seed)) for seed in range(200, 206)]).sum()
    assert total["right"] >= 0.9 * total["with"]
    assert total["false"] <= 0.1 * total["without"]


def test_strong_dipping_beds_with_no_hydrate_have_no_bsr():
    recipes = [random_recipe(seed, bsr=0, bed_strength=0.05) for seed in range(200, 206)]
    total = pd.DataFrame(map(scored, recipes)).sum()
    assert total["false"] <= 0.05 * total["without"]


def test_raw_shots_of_reversed_polarity_give_the_bsr_within_8_ms():
    found = from_shots(plain(length_m=2500, water_depth_m=1000, phase_deg=180, interval_s=0.004))
    assert found["right"] >= 0.9 * found["with"]


@pytest.mark.parametrize(
    "changes",
    [
        {"bsr": 0.15},
        {"bsr": 0, "extra_beds": ((BASE_M, 0.05, -0.18),)},
        {"bsr": 0, "bed_dip": 0, "extra_beds": ((1.8 * BASE_M, 0, -0.18),)},
        {"bsr": 0, "water_depth_m": 480, "slope": 0, "gradient_c_per_km": 8},
    ],
    ids=["hard reflector", "dipping soft bed", "soft bed far below the base", "seafloor multiple"],
)
def test_what_only_resembles_a_bsr_is_not_picked(changes):
    line = make_line(plain(**changes))
    picks = interpret(line.stack, line.site).horizons
    near_base = np.abs(picks["bsr_twt_s"] - line.bsr_s) < 0.008
    assert not (near_base if changes["bsr"] else picks["bsr_twt_s"].notna()).any()


@pytest.mark.parametrize(
    "changes",
    [
        {"stated_over_true": 0.7},
        {"stated_over_true": None},
        {"extent": ((0.0, 0.35), (0.65, 1.0))},
        {"bed_strength": 0, "noise": 0, "length_m": 500, "spacing_m": 12.5, "extent": ((-1, 2),)},
        {"water_depth_m": 850, "slope": 0.12},
    ],
    ids=["wrong gradient", "no gradient", "two patches", "short and bedless", "shoaling upslope"],
)
def test_a_bsr_is_found_where_it_is_and_nowhere_else(changes):
    found = scored(plain(**changes))
    assert found["right"] >= 0.9 * found["with"]
    assert found["false"] <= 0.1 * found["without"]


def test_the_bsr_is_picked_over_a_gas_bed_twice_as_bright():
    level = plain(slope=0, relief_m=0, gradient_wander=0, bsr=-0.08, extent=((-1, 2),))
    base = make_line(level).bsr_mbsf[0]
    gas = ((base + 24, 0, -0.16), (base + 36, 0, 0.16))
    found = scored(Recipe(**{**vars(level), "extra_beds": gas}))
    assert found["right"] >= 0.9 * found["with"]


def test_a_bsr_is_found_with_no_temperature_and_implies_no_gradient(line):
    found = interpret(line.stack, Site())
    assert found.horizons["bsr_twt_s"].median() == pytest.approx(np.median(line.bsr_s), abs=0.008)
    assert found.horizons["stability_base_mbsf"].notna().all()
    assert np.isnan(found.summary["bsr_gradient_c_per_km"])


def test_a_window_finds_a_bsr_that_a_gradient_three_times_too_high_hides():
    wrong = plain(stated_over_true=3.0)
    assert scored(wrong)["right"] == 0
    found = scored(wrong, Picking(bsr_window_s=(0.25, 0.35)))
    assert found["right"] >= 0.9 * found["with"]


def test_confidence_is_zero_off_the_picks_and_falls_as_the_bsr_fades(line, result):
    picks = result.horizons
    picked, confidence = picks["bsr_twt_s"].notna(), picks["bsr_confidence"]
    assert (confidence[~picked] == 0).all()
    assert confidence[picked].between(0.5, 1).all()
    assert (
        confidence[line.bsr_share > 0.9].mean() > confidence[picked & (line.bsr_share < 0.5)].mean()
    )
