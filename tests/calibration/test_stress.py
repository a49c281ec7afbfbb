"""Stress with depth, against closed forms and Hooke's law."""

import numpy as np
import pandas as pd
import pytest

from clathra.calibration.moduli import dhsr, stress_ratios
from clathra.calibration.settings import StressSettings
from clathra.calibration.stress import stress_profile

PLUGS = {
    "density_g_cm3": 2.2,
    "min_stress_ratio": 0.4,
    "max_stress_ratio": 0.5,
    "intervals": {"min_stress_ratio": (0.38, 0.42), "max_stress_ratio": None},
}
DEPTH = np.linspace(0, 100, 201)


def profile(density, water_depth_m=None, surface_log_depth_m=0.0, **settings):
    log = pd.DataFrame({"depth_mbsf": DEPTH, "density_kg_m3": density})
    settings = StressSettings(**settings)
    return stress_profile(log, PLUGS, settings, water_depth_m, surface_log_depth_m)


def test_stress_ratios_solve_hookes_law_with_no_lateral_strain():
    youngs, poisson, compliance = 40.0, 0.27, 0.006
    lateral = np.array([[1 + youngs * compliance, -poisson], [-poisson, 1]])
    least, greatest = np.linalg.solve(lateral, [poisson, poisson])
    assert stress_ratios(youngs, poisson, compliance) == pytest.approx((least, greatest))
    assert dhsr(youngs, poisson, compliance) == pytest.approx(1 - least / greatest)


def test_vertical_stress_is_the_integral_of_a_linear_density():
    expected = 9.81 * (2000 * DEPTH + 2 * DEPTH**2)
    np.testing.assert_allclose(profile(2000 + 4 * DEPTH).vertical_stress_pa, expected)


def test_sea_water_loads_all_three_stresses_alike():
    bottom = profile(2200.0, water_depth_m=2000).iloc[-1]
    pore, effective = 1030 * 9.81 * 2100, (2200 - 1030) * 9.81 * 100
    assert bottom.vertical_stress_pa == pytest.approx(pore + effective)
    assert bottom.min_horizontal_stress_pa == pytest.approx(pore + 0.4 * effective)
    assert bottom.min_horizontal_stress_low_pa == pytest.approx(pore + 0.38 * effective)
    assert bottom.max_horizontal_stress_pa == pytest.approx(pore + 0.5 * effective)


def test_pore_pressure_on_land_starts_at_the_water_table():
    stress = profile(2200.0, surface_log_depth_m=2, water_table_m=32)
    np.testing.assert_allclose(stress.pore_pressure_pa, 9810 * np.maximum(DEPTH - 30, 0))


def test_unlogged_rock_still_weighs_and_is_flagged(notes):
    unlogged = (DEPTH < 20) | (np.abs(DEPTH - 60) < 5)
    density = np.where(unlogged, np.nan, 2200.0)
    np.testing.assert_allclose(profile(density).vertical_stress_pa, 9.81 * 2200 * DEPTH)
    assert "20 m above the density log" in notes()
    lighter = profile(density, overburden_density_g_cm3=1.8)
    assert lighter.vertical_stress_pa.iloc[-1] == pytest.approx(9.81 * (1800 * 20 + 2200 * 80))
    assert ((lighter["flags"] == "density_filled") == unlogged).all()


def test_no_density_log_gives_no_stress_and_says_why(notes):
    assert profile(np.nan).vertical_stress_pa.isna().all()
    assert "no density log" in notes()


def test_plugs_of_another_rock_are_reported(notes):
    profile(1600.0)
    assert "hardly the same rock" in notes()
