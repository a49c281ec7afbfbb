from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from clathra.physics.settings import Site
from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.horizons.settings import Picking, PickingAssumptions
from clathra.seismic.horizons.stability_zone import ExpectedGeotherm, stability_zone, with_doubt
from tests.earths import random_survey
from tests.horizons.lines import Recipe, make_line, random_recipe
from tests.horizons.scoring import from_shots, score
from tests.horizons.studies import earth_line, surveyed_line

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


def test_faulted_and_folded_barren_earths_have_no_bsr():
    lines = [earth_line(seed, "nothing") for seed in range(4000, 4006)]
    shares = [interpret(line.stack, line.site).summary["bsr_fraction"] for line in lines]
    assert np.mean(shares) <= 0.05


def test_the_pick_does_not_move_with_the_stated_gradient(line, result):
    for factor in (0.8, 1.25):
        gradient = factor * line.site.geothermal_gradient_c_per_km
        site = line.site.model_copy(update={"geothermal_gradient_c_per_km": gradient})
        apart = interpret(line.stack, site).horizons["bsr_twt_s"] - result.horizons["bsr_twt_s"]
        assert apart.abs().max() < 0.002 and apart.count() > 0.5 * len(apart)


def test_a_bsr_is_followed_up_under_a_chimney():
    line = make_line(plain(length_m=4000, extent=((-1, 2),)))
    twt, traces = line.stack["twt_s"].to_numpy(), line.stack.to_numpy().copy()
    for trace in range(70, 90):
        pull = np.interp(twt, [line.seafloor_s[trace] + 0.03, line.bsr_s[trace] - 0.05], [0, 0.03])
        traces[trace] = np.interp(twt + pull, twt, traces[trace])
    picks = interpret(line.stack.copy(data=traces), line.site).horizons["bsr_twt_s"]
    assert picks[74:86].to_numpy() == pytest.approx(line.bsr_s[74:86] - 0.03, abs=0.004)


def test_two_equal_reflectors_share_the_probability_and_both_are_listed():
    level = plain(slope=0, relief_m=0, gradient_wander=0, extent=((-1, 2),), bsr=0)
    base = make_line(level).bsr_mbsf[0]
    line = make_line(replace(level, extra_beds=((0.8 * base, 0, -0.12), (1.25 * base, 0, -0.12))))
    rivals = interpret(line.stack, line.site).candidates
    assert rivals.groupby("trace")["probability"].sum().max() <= 1
    typical = rivals.groupby("candidate").median()
    assert abs(typical["twt_s"][1] - typical["twt_s"][2]) > 0.1
    assert typical["probability"][1] > typical["probability"][2] > 0.02


def test_a_doubtful_bsr_widens_the_error_of_the_base():
    water, geotherm = np.full(3, 1500.0), ExpectedGeotherm(3.0, 35.0, 0.06, 0.1)
    expected = stability_zone(water, np.full(3, np.nan), np.full(3, np.nan), 25.0, geotherm)
    picked = stability_zone(water, expected.base - 60, np.full(3, 5.0), 25.0, geotherm)
    rng = np.random.default_rng(0)
    true, false = (rng.normal(z.base[0], z.base_sd[0], 50_000) for z in (picked, expected))
    errors = np.where(rng.random(50_000) < 0.7, true, false) - picked.base[0]
    widened = with_doubt(picked, water, geotherm, 0.7)
    assert widened.base_sd == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.02)


def test_the_assumed_chance_of_a_bsr_scales_its_odds_as_bayes_rule_does():
    line = make_line(plain(length_m=1500, extent=((-1, 2),)))
    odds = []
    for chance in (0.5, 0.01):
        settings = Picking(assumptions=PickingAssumptions(bsr_chance=chance))
        best = interpret(line.stack, line.site, settings).summary["bsr_evidence"]
        odds.append(best["probability"] / (1 - best["probability"]))
    assert odds[0] / odds[1] == pytest.approx(99, rel=0.05)


def test_a_pick_does_not_jump_to_a_brighter_bed_that_comes_in_above_the_bsr():
    line = surveyed_line(random_survey(5002, "gas_only", wells=0), "L5")
    found = interpret(line.stack, line.site)
    first = found.candidates.query("candidate == 1")
    assert first["twt_s"].to_numpy() == pytest.approx(line.bsr_s[first["trace"] - 1], abs=0.012)
    error = (found.horizons["bsr_twt_s"] - line.bsr_s).abs()
    assert error.max() < 0.012 and error.count() > 0.9 * len(error)
