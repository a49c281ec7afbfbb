"""Density logs from the count rates of known rock."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import uniform_filter1d

from clathra.calibration.settings import CountRateSettings
from clathra.calibration.standoff import compensate_log
from clathra.demo import borehole
from clathra.errors import InputError
from tests.calibration.tools import (
    calibrate,
    compensate,
    count_log,
    layered_tool,
    pit_table,
    published_tool,
)

SAMPLES = 2000


@pytest.fixture(scope="module")
def published():
    return calibrate(pit_table(published_tool))


def scatter_over_stated(result, density):
    return ((result.density_kg_m3 - 1000 * density) / result.density_sd_kg_m3).std()


@pytest.mark.parametrize("count_time_s", [5, None])
@pytest.mark.parametrize("fluid", ["water", "air"])
def test_stated_uncertainty_matches_the_scatter_in_a_rough_hole(published, fluid, count_time_s):
    density = np.repeat([1.95, 2.3, 2.1, 2.2], SAMPLES // 4)
    standoff = np.random.default_rng(1).uniform(0, 12.5, SAMPLES)
    log = count_log(published_tool, density, standoff, fluid, time_s=5)
    result = compensate(log, published, fluid, count_time_s=count_time_s)
    assert scatter_over_stated(result, density) == pytest.approx(1, abs=0.07)
    missed = (result.standoff_m - standoff / 1000) / result.standoff_sd_m
    assert missed.std() == pytest.approx(1, abs=0.07)


def test_a_rough_hole_on_bent_ribs_is_not_taken_for_noise():
    tool, standoff = layered_tool(0), np.random.default_rng(1).uniform(0, 12.5, SAMPLES)
    log = count_log(tool, 2.1, standoff, "air", time_s=5)
    result = compensate(log, calibrate(pit_table(tool, fluids=["air"])), "air")
    assert scatter_over_stated(result, 2.1) == pytest.approx(1, abs=0.07)


def test_stated_uncertainty_matches_the_scatter_of_a_filtered_log(published):
    log = count_log(published_tool, np.full(3 * SAMPLES, 2.1), 5, "water", time_s=0.4)
    log[["lsd_cps", "ssd_cps"]] = uniform_filter1d(log[["lsd_cps", "ssd_cps"]], 11, axis=0)
    result = compensate(log.assign(depth_m=log.depth_m / 5), published, "water")
    assert scatter_over_stated(result, 2.1) == pytest.approx(1, abs=0.1)


def test_uncertainty_grows_with_density_and_is_greater_in_air(published):
    density = np.linspace(1.9, 2.6, 8)
    air, water = (
        compensate(count_log(published_tool, density, 8, fluid), published, fluid).density_sd_kg_m3
        for fluid in ("air", "water")
    )
    assert (np.diff(air) > 0).all()
    assert air.iloc[-1] > 2 * air.iloc[0]
    assert (air > water).all()


def test_a_log_without_noise_says_what_its_uncertainty_assumes(published, notes):
    log = count_log(published_tool, np.linspace(2, 2.2, 100), 5, "air")
    stated = compensate(log, published, "air", count_time_s=1).density_sd_kg_m3
    np.testing.assert_allclose(compensate(log, published, "air").density_sd_kg_m3, stated)
    assert "too smooth" in notes()


def test_standoff_of_a_saturating_sonde_is_found_within_half_a_millimetre():
    tool, standoff = layered_tool(0), np.linspace(0, 12.5, 11)
    result = compensate(count_log(tool, 2.35, standoff, "air"), calibrate(pit_table(tool)), "air")
    np.testing.assert_allclose(result.standoff_m * 1000, standoff, atol=0.5)


def test_calibration_switches_at_the_water_table(published):
    dry, wet = (count_log(published_tool, np.full(40, 2.1), 9, f) for f in ("air", "water"))
    log = pd.concat([dry[:20], wet[20:]])
    result = compensate_log(log, published, CountRateSettings(water_table_m=1.99))
    np.testing.assert_allclose(result.density_kg_m3, 2100, atol=0.1)
    assert result.fluid.tolist() == ["air"] * 20 + ["water"] * 20
    assert result.index[result["flags"] == "near_water_table"].tolist() == list(range(15, 25))


def test_a_fluid_without_pits_is_left_empty_and_flagged():
    log = count_log(published_tool, np.full(40, 2.1), 9, "water")
    wet_only = calibrate(pit_table(published_tool, fluids=["water"]))
    result = compensate_log(log, wet_only, CountRateSettings(water_table_m=1.99))
    assert result.density_kg_m3.isna().tolist() == [True] * 20 + [False] * 20
    assert result["flags"][0] == "no_calibration"


@pytest.mark.parametrize(
    ("density", "standoff", "flag"),
    [
        (2.1, 0, ""),
        (2.1, 12.5, ""),
        (2.6, 5, "beyond_valid_density"),
        (1.6, 5, "lighter_than_pits"),
        (2.0, 20, "beyond_valid_standoff"),
        (2.1, -5, "negative_standoff"),
        (np.nan, 5, "no_counts"),
    ],
)
def test_each_departure_from_the_pits_has_its_flag(published, density, standoff, flag):
    log = count_log(published_tool, [density], standoff, "air")
    assert compensate(log, published, "air", count_time_s=100)["flags"][0] == flag


def test_dense_rock_far_off_the_wall_never_passes_for_light_rock(published):
    density, standoff = (g.ravel() for g in np.meshgrid(np.arange(2.4, 3.0, 0.02), range(0, 60, 2)))
    log = count_log(published_tool, density, standoff, "air")
    result = compensate(log, published, "air", count_time_s=100)
    wrong = ~np.isclose(result.density_kg_m3, density * 1000, rtol=0.015)
    assert wrong.any()
    assert (result["flags"][wrong] != "").all()


def test_background_follows_the_gamma_ray_log(published):
    gamma_ray = np.linspace(20, 150, 10)
    log = count_log(published_tool, np.full(10, 2.5), 5, "water").assign(gamma_ray_api=gamma_ray)
    log["lsd_cps"] += 0.4 * gamma_ray
    settings = {"background_cps": {"lsd": 20}, "background_gamma_ray_api": 50}
    result = compensate(log, published, "water", **settings)
    np.testing.assert_allclose(result.density_kg_m3, 2500, atol=0.1)


def test_a_missing_detector_is_named(published):
    log = count_log(published_tool, [2.1], 5, "water").drop(columns="ssd_cps")
    with pytest.raises(InputError, match="lack the count rates of LSD-SSD"):
        compensate(log, published, "water")


def test_demo_borehole_is_recovered_and_its_dense_ledge_in_air_is_flagged():
    pits = borehole.pit_table(0).eval("density_kg_m3 = 1000 * density_g_cm3")
    tool = calibrate(pits.eval("standoff_m = standoff_mm / 1000"))
    result = compensate_log(borehole.borehole_log(0), tool, CountRateSettings(water_table_m=32))
    truth, sound = borehole.borehole_truth(0).density_g_cm3, result["flags"] == ""
    assert sound.mean() > 0.9
    assert not sound[(result.fluid == "air") & (truth > 2.5)].any()
    assert np.sqrt(np.mean((result.density_kg_m3 / 1000 / truth - 1)[sound] ** 2)) < 0.01
    assert scatter_over_stated(result[sound], truth[sound]) == pytest.approx(1, abs=0.15)
