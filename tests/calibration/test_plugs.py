"""Anisotropy of plug sets, against published values and the Christoffel equation."""

import numpy as np
import pytest
from scipy import stats

from clathra.calibration.moduli import dynamic_moduli
from clathra.calibration.plugs import analyse_plugs
from clathra.calibration.settings import PlugSettings
from clathra.errors import InputError
from clathra.physics.reflectivity import from_velocities
from tests.calibration.rocks import (
    SHALE_GPA,
    christoffel_velocities,
    danyang,
    plug_set,
    voigt_matrix,
)


def analyse(table, **settings):
    return analyse_plugs(table, PlugSettings(**settings), seed=1)


@pytest.fixture(scope="module")
def limestone():
    return analyse(danyang()).summary


def test_danyang_plugs_give_the_constants_worked_out_from_their_means(limestone):
    worked = {"c11_gpa": 121.10, "c33_gpa": 98.80, "c44_gpa": 23.09, "c13_gpa": 59.92}
    worked |= {"epsilon": 0.1129, "delta": 0.0774, "eta": 0.0307, "normal_weakness": 0.315}
    worked |= {"normal_compliance_per_gpa": 0.00466, "dhsr": 0.177, "dhsr_hti": 0.139}
    assert {key: limestone[key] for key in worked} == pytest.approx(worked, rel=0.005)


def test_danyang_interval_holds_the_published_dhsr(limestone):
    low, high = limestone["intervals"]["dhsr"]
    assert 0.145 < low < 0.185 < high < 0.21
    assert limestone["dhsr_verdict"] == "above"


@pytest.mark.parametrize(
    ("vp", "vs", "printed"),
    [
        (6040, 2913, (0.35, 62.02, 68.20, 23.00, 52.86)),
        (6377, 2967, (0.36, 64.96, 78.39, 23.85, 62.49)),
        (6663, 2965, (0.38, 65.59, 88.52, 23.82, 72.65)),
    ],
)
def test_published_table_of_moduli_follows_from_its_velocities(vp, vs, printed):
    moduli = list(dynamic_moduli(from_velocities(vp, vs, 2710)).values())
    assert moduli == pytest.approx(printed, rel=5e-4, abs=0.005)


def test_all_that_needs_c66_is_empty_without_an_sh_velocity(limestone):
    for key in ("c66_gpa", "c12_gpa", "gamma", "gamma_hti", "bulk_modulus_gpa"):
        assert np.isnan(limestone[key])
        assert limestone["intervals"][key] is None


def test_hti_epsilon_can_give_the_stress_ratio():
    assert analyse(danyang(), epsilon_form="hti").summary["dhsr"] == pytest.approx(0.139, abs=5e-4)


@pytest.mark.parametrize("angles", [(0, 45, 90), (0, 42, 90), (180, -45, 90)])
def test_exact_velocities_give_back_the_stiffness_matrix(angles):
    summary = analyse(plug_set(angles=angles)).summary
    np.testing.assert_allclose(summary["vti_matrix_gpa"], voigt_matrix(**SHALE_GPA), atol=1e-8)


def test_bulk_modulus_is_that_of_the_inverted_matrix():
    compressibility = np.linalg.inv(voigt_matrix(**SHALE_GPA))[:3, :3].sum()
    assert analyse(plug_set()).summary["bulk_modulus_gpa"] == pytest.approx(1 / compressibility)


def test_phase_velocities_solve_the_christoffel_equation_in_both_forms():
    results = analyse(plug_set())
    for row in results.velocities.itertuples():
        for form, angle in (("vti", row.angle_deg), ("hti", 90 - row.angle_deg)):
            expected = christoffel_velocities(results.summary[f"{form}_matrix_gpa"], 2450, angle)
            np.testing.assert_allclose([row.vp_m_s, row.vsv_m_s, row.vsh_m_s], expected)


def test_hti_parameters_follow_tsvankins_conversion():
    summary = analyse(plug_set()).summary
    epsilon, delta, gamma = (summary[key] for key in ("epsilon", "delta", "gamma"))
    f = 1 - SHALE_GPA["c44"] / SHALE_GPA["c33"]
    turned = (delta - 2 * epsilon * (1 + epsilon / f)) / ((1 + 2 * epsilon) * (1 + 2 * epsilon / f))
    assert summary["epsilon_hti"] == pytest.approx(-epsilon / (1 + 2 * epsilon))
    assert summary["gamma_hti"] == pytest.approx(-gamma / (1 + 2 * gamma))
    assert summary["delta_hti"] == pytest.approx(turned)


def test_isotropic_rock_has_no_anisotropy_and_meets_the_criterion():
    summary = analyse(plug_set({"c11": 50, "c33": 50, "c13": 20, "c44": 15, "c66": 15})).summary
    assert [summary[k] for k in ("epsilon", "delta", "gamma", "dhsr")] == pytest.approx([0] * 4)
    assert summary["dhsr_verdict"] == "below"


def test_interval_of_a_mean_velocity_is_students():
    table = plug_set(count=8, scatter=0.02)
    axial, row = table.vp_m_s[:8], analyse(table).velocities.iloc[0]
    low, high = stats.t.interval(0.95, 7, axial.mean(), stats.sem(axial))
    assert row.vp_high_m_s - row.vp_low_m_s == pytest.approx(high - low, rel=0.05)


def test_intervals_hold_the_truth_in_small_sets():
    truth, keys = analyse(plug_set()).summary, ("c11_gpa", "c13_gpa", "epsilon", "delta", "dhsr")
    found = [analyse(plug_set(count=5, scatter=0.015, seed=s)).summary for s in range(30)]
    held = [s["intervals"][k][0] < truth[k] < s["intervals"][k][1] for s in found for k in keys]
    assert np.mean(held) > 0.9


def test_one_plug_in_each_direction_gives_values_and_no_intervals(notes):
    summary = analyse(plug_set(count=1)).summary
    assert summary["c13_gpa"] == pytest.approx(SHALE_GPA["c13"])
    assert not any(summary["intervals"].values())
    assert "has no interval" in notes()


def test_anisotropy_too_strong_for_the_fracture_model_gives_no_dhsr(notes):
    summary = analyse(plug_set(SHALE_GPA | {"c11": 70})).summary
    assert np.isnan(summary["dhsr"])
    assert "DHSR and horizontal stress are undefined" in notes()


def scaled(table, angle, column, factor):
    return table.assign(**{column: table[column] * np.where(table.angle_deg == angle, factor, 1)})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (plug_set(angles=(0, 90)), "no plug at 45 degrees"),
        (plug_set(angles=(30, 45)), "no plug at 0 or 90 degrees"),
        (scaled(plug_set(), 0, "vs_m_s", np.nan), "No plug at 0 degrees has a Vs"),
        (scaled(plug_set(), 0, "vs_m_s", 1.7), "Plug P0 .* not positive definite"),
        (scaled(plug_set(), 45, "vp_m_s", 0.82), "C13 has no real value"),
        (scaled(plug_set(), 45, "vp_m_s", 1.2), "not positive definite: C13"),
        (scaled(plug_set(), 90, "vsh_m_s", 1.9), "not positive definite: C66"),
    ],
)
def test_an_impossible_set_is_refused_by_name(table, message):
    with pytest.raises(InputError, match=message):
        analyse(table)
