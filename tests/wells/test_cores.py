import numpy as np
import pandas as pd
import pytest

from clathra.physics.solubility import gas_concentration
from clathra.wells.chlorinity import (
    HYDRATE_PER_MELT,
    chlorinity_cores,
    chlorinity_saturation,
    fit_chloride_baseline,
)
from clathra.wells.pressure_cores import methane_saturation
from clathra.wells.water_methods import dielectric_saturation, nmr_density_saturation

# 20 L of methane at 20 C and 1 atm, from 1.5 L of core with a porosity of 0.6.
METHANE = 101_325 * 0.020 / (8.314462 * 293.15) / (0.6 * 0.0015)
DEPTH = np.arange(2.0, 320, 6)


def samples(in_situ, sh):
    noise = np.random.default_rng(1).normal(0, 2, DEPTH.size)
    chloride = in_situ * (1 - sh) / (1 - sh + sh / 1.257) + noise
    return pd.DataFrame({"depth_mbsf": DEPTH, "chlorinity_mm": chloride})


def test_chlorinity_matches_reference_values():
    measured = np.array([530.0, 450, 200])
    assert chlorinity_saturation(measured, 559) == pytest.approx(
        [0.0643531, 0.233407, 0.692904], abs=1e-4
    )
    assert chlorinity_saturation(measured, 559, 1.0) == pytest.approx(1 - measured / 559)


def test_melt_ratio_matches_the_unit_cell():
    water_in_cell = 46 * 0.018015 / 6.02214e23 / 1000
    assert 1.2e-9**3 / water_in_cell == pytest.approx(HYDRATE_PER_MELT, abs=0.002)


def test_baseline_does_not_creep_down_a_gradual_onset():
    in_situ, sh = 555 - 0.08 * DEPTH, np.clip((DEPTH - 70) / 500, 0, 1) * (DEPTH < 220)
    baseline = fit_chloride_baseline(samples(in_situ, sh), base=220)
    assert baseline.chloride == pytest.approx(in_situ, abs=3)


def test_baseline_follows_a_curved_profile_past_spikes_and_brine():
    in_situ = 555 - 150 * np.sin(DEPTH / 200) ** 2
    table = samples(in_situ, 0.3 * (np.arange(DEPTH.size) % 5 == 0) * (DEPTH < 200))
    table.loc[3, "chlorinity_mm"] = 900
    baseline = fit_chloride_baseline(table, base=200)
    assert baseline.chloride == pytest.approx(in_situ, abs=5)
    assert chlorinity_cores(table, baseline, 35)["flags"][3] == "brine"


@pytest.mark.parametrize("expected_base", [235, 252])
def test_baseline_bridges_a_chimney_that_fills_the_stability_zone(expected_base):
    in_situ, sh = 550 - 0.02 * DEPTH, np.interp(DEPTH, [10, 30, 250, 255], [0, 0.3, 0.3, 0])
    table = samples(in_situ, sh)
    cores = chlorinity_cores(table, fit_chloride_baseline(table, expected_base), 35)
    assert cores["saturation"].to_numpy() == pytest.approx(sh, abs=0.02)


@pytest.mark.parametrize(("saturation", "hidden_mm"), [(0.025, 13), (0.05, 4)])
def test_the_baselines_bounds_hold_the_truth_across_a_thick_lean_zone(saturation, hidden_mm):
    in_situ = 520 + 39 * np.exp(-DEPTH / 120)
    sh = saturation * np.interp(DEPTH, [50, 95, 205, 220], [0, 1, 1, 0])
    baseline = fit_chloride_baseline(samples(in_situ, sh), base=220)
    assert np.clip(in_situ - baseline.chloride, 0, baseline.unseen_freshening) == pytest.approx(
        in_situ - baseline.chloride, abs=4
    )
    assert (in_situ - baseline.chloride).max() < hidden_mm


def test_three_samples_fall_back_on_the_sites_salinity_and_say_so(notes):
    table = pd.DataFrame({"depth_mbsf": [10, 50, 90], "chlorinity_mm": [559, 450, 530]})
    cores = chlorinity_cores(table, fit_chloride_baseline(table, 200), 35)
    assert cores["saturation"][1] == pytest.approx(0.2334, abs=1e-3)
    assert "no baseline" in notes()


def test_pressure_core_matches_the_mole_balance():
    assert methane_saturation(METHANE, 5.0, 20e6, 35, gas=False) == pytest.approx(
        0.117391, abs=2e-4
    )
    assert methane_saturation(METHANE, 21.85, 22e6, 35, gas=True) == pytest.approx(
        0.0731943, abs=2e-4
    )


def test_pressure_core_runs_from_all_dissolved_to_all_gas():
    assert methane_saturation(30.0, 5.0, 20e6, 35, gas=False) == 0
    assert methane_saturation(gas_concentration(20.0, 2e7), 20.0, 2e7, 35, True) == pytest.approx(1)


@pytest.mark.parametrize(
    ("density", "liquid", "sh"), [(1.9828, 0.32, 0.2), (1.972, 0.2, 0.5), (1.9612, 0.08, 0.8)]
)
def test_nmr_density_recovers_the_saturation_that_built_its_inputs(density, liquid, sh):
    found = nmr_density_saturation((2.65 - density) / 1.65, liquid, 0.09 / 1.65)
    assert found == pytest.approx(sh, abs=1e-6)


def test_dielectric_and_density_recover_the_saturation_that_built_them():
    found = dielectric_saturation(0.35 * (1 + 0.07 * 0.6), 9.46901**0.5, 0.07)
    assert found == pytest.approx(0.6, abs=1e-5)
