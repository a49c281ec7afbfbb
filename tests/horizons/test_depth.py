import numpy as np
import pandas as pd
import pytest

from clathra.physics.settings import Site
from clathra.seismic.horizons.depth import WellTie, build_depth_model
from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.horizons.settings import Picking, VelocityErrors
from clathra.seismic.horizons.stability_zone import ExpectedGeotherm, stability_zone
from clathra.seismic.processing.settings import Processing
from clathra.seismic.velocities.dix import complete_table

CDP, SEAFLOOR_S, LAG_S = np.array([1, 2]), np.array([2.0, 2.0]), np.array([0.3, 0.3])
ULLEUNG = ExpectedGeotherm(0.2, 35.0, 0.1, 0.1)


def model(stacking=None, wells=(), velocity=None):
    return build_depth_model(CDP, SEAFLOOR_S, 3.0, stacking, wells, Processing(), velocity)


def test_one_velocity_gives_half_its_product_with_time():
    constant = model(velocity=1800.0)
    assert constant.depth(LAG_S) == pytest.approx(270.0)
    assert constant.lag(np.array([270.0, 270.0])) == pytest.approx(0.3)
    assert constant.section(SEAFLOOR_S, np.array([1.9, 2.1]))[0] == pytest.approx([1500, 1800])


def test_a_sonic_log_draws_depth_to_the_truth_and_narrows_its_error():
    depth = np.arange(30, 400, 0.5)
    logs = pd.DataFrame({"depth_mbsf": depth, "vp_m_s": 1600 + 1.5 * depth})
    truth = 1600 / 1.5 * np.expm1(1.5 * 0.3 / 2)
    alone, tied = model(), model(wells=[WellTie("A", None, None, 1500.0, None, logs)])
    assert abs(alone.depth(LAG_S)[0] / truth - 1) > 0.07
    assert tied.depth(LAG_S) == pytest.approx(truth, rel=0.025)
    assert tied.depth_sd(LAG_S)[0] < 0.6 * alone.depth_sd(LAG_S)[0]


def test_stacking_velocities_give_the_water_and_the_layer_that_made_them():
    vrms = np.sqrt((1480**2 * 2.0 + 1800**2 * 0.5) / 2.5)
    given = pd.DataFrame({"twt_s": [2.0, 2.5], "vrms_m_s": [1480.0, vrms]})
    found = model(complete_table(given, CDP, 3.0, 0.001))
    assert found.water_velocity == pytest.approx(1480, abs=1)
    assert found.depth(LAG_S) == pytest.approx(270.0, rel=0.015)


def test_with_no_bsr_the_base_is_the_reference_value_for_the_gradient():
    none = np.full(3, np.nan)
    zone = stability_zone(np.full(3, 2000.0), none, none, 25.0, ULLEUNG)
    assert zone.base == pytest.approx(176.9, abs=0.5)
    assert zone.base_sd == pytest.approx(18.5, abs=1.5)


def test_a_bsr_sets_the_reference_gradient_and_the_base_beyond_its_end():
    bsr = np.where(np.arange(200) < 50, 180.0, np.nan)
    zone = stability_zone(
        np.full(200, 2000.0), bsr, 0.03 * bsr, 25.0, ULLEUNG._replace(gradient=0.07)
    )
    assert zone.bsr_gradient == pytest.approx(0.0984, abs=1e-4)
    assert zone.base == pytest.approx(180.0, abs=0.01)
    assert (np.diff(zone.base_sd[49:]) > 0).all()


def test_the_true_depth_and_gradient_lie_within_the_stated_errors(line, result):
    picks = result.horizons
    assert (abs(picks["stability_base_mbsf"] - line.bsr_mbsf) < picks["stability_base_sd_m"]).all()
    miss = abs(result.summary["bsr_gradient_c_per_km"] - 60)
    assert miss < result.summary["bsr_gradient_sd_c_per_km"] < 6


def test_a_line_with_no_gradient_and_no_bsr_takes_its_base_from_a_well_or_another_line(
    line, result
):
    site, settings = Site(seafloor_temperature_c=3), Picking(bsr=False)
    assert interpret(line.stack, site, settings).horizons["stability_base_mbsf"].isna().all()
    well = WellTie("A", None, None, 1500.0, float(line.bsr_mbsf.mean()), pd.DataFrame())
    for elsewhere in ({"wells": [well]}, {"other_lines": [result.summary]}):
        base = interpret(line.stack, site, settings, **elsewhere).horizons["stability_base_mbsf"]
        assert base.to_numpy() == pytest.approx(line.bsr_mbsf, rel=0.07)


def test_the_stated_error_of_a_velocity_is_that_of_the_depth():
    errors, lag = VelocityErrors(given=0.1), np.full(len(CDP), 0.2)
    found = build_depth_model(CDP, SEAFLOOR_S, 3.0, None, [], Processing(), 1600, errors)
    assert found.depth_sd(lag) == pytest.approx(16)


def test_far_from_any_pick_the_base_is_as_doubtful_as_the_heat_flow():
    bsr = np.append(177.0, np.full(9, np.nan))
    geotherm = ULLEUNG._replace(variation=0.2, reach_m=50.0)
    zone = stability_zone(np.full(10, 2000.0), bsr, 0 * bsr, 100.0, geotherm)
    assert zone.base_sd[[0, -1]] == pytest.approx([0, 0.2 * 177], abs=0.1)
