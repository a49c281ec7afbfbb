import numpy as np
import pytest
from pydantic import ValidationError

from clathra.assessment.assess import assess
from clathra.assessment.scenarios import compare_scenarios
from clathra.errors import InputError
from tests.assessment.surveys import CASES, quick, slab_well

SLAB = {"thickness_m": 200, "porosity": 0.55, "saturation": 0.05}
Z = 1.2815516


def lognormal(median, sigma):
    return {"p90": median * np.exp(-Z * sigma), "p10": median * np.exp(Z * sigma)}


def test_simple_product_of_fixed_numbers_is_exact():
    summary = assess(quick(area_km2=100, simple=SLAB)).summary
    assert summary["hydrate_volume_m3"] == pytest.approx(dict.fromkeys(CASES, 5.5e8), rel=1e-12)
    assert summary["gas_in_place_m3"]["p50"] == pytest.approx(5.5e8 * 172.3 * 0.96, rel=1e-3)


def test_fujiis_product_needs_no_area_and_gives_the_worked_example():
    fujii = {"rock_volume_m3": 1e9, "net_to_gross": 0.4, "porosity": 0.4, "saturation": 0.5}
    summary = assess(quick(fujii=fujii, volume_ratio=173, cage_occupancy=0.96)).summary
    assert summary["gas_in_place_m3"]["p50"] == pytest.approx(1.32864e10)
    assert summary["gas_in_place_tcf"]["p50"] == pytest.approx(1.32864e10 / 2.8317e10, rel=1e-4)


@pytest.mark.parametrize("correlation", [0.0, 0.8, -0.8])
def test_a_product_of_correlated_lognormals_is_the_known_lognormal(correlation):
    pair = {"between": ["simple.thickness_m", "volume_ratio"], "coefficient": correlation}
    settings = quick(
        area_km2=100,
        simple=SLAB | {"thickness_m": lognormal(200, 0.4)},
        volume_ratio=lognormal(172, 0.3),
        cage_occupancy=1,
        correlations=[pair],
    )
    gas = assess(settings).summary["gas_in_place_m3"]
    sigma = np.sqrt(0.4**2 + 0.3**2 + 2 * correlation * 0.4 * 0.3)
    expected = lognormal(5.5e8 * 172, sigma) | {"mean": 5.5e8 * 172 * np.exp(sigma**2 / 2)}
    assert {case: gas[case] for case in expected} == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize(
    ("given", "low", "high"),
    [
        ({"minimum": 0.1, "maximum": 0.3}, 0.12, 0.28),
        ({"minimum": 0, "mode": 0, "maximum": 0.5}, 0.5 * (1 - 0.9**0.5), 0.5 * (1 - 0.1**0.5)),
        ({"mean": 0.3, "sd": 0.05}, 0.3 - Z * 0.05, 0.3 + Z * 0.05),
        ({"p90": 0.2, "p50": 0.7, "p10": 0.95}, 0.2, 0.95),
    ],
)
def test_each_form_of_distribution_has_its_textbook_percentiles(given, low, high):
    simple = {"thickness_m": 1, "porosity": 1, "saturation": given}
    volume = assess(quick(area_km2=1e-6, simple=simple)).summary["hydrate_volume_m3"]
    assert (volume["p90"], volume["p10"]) == pytest.approx((low, high), rel=0.04)


def test_variance_shares_are_those_of_a_product_of_independent_factors():
    simple = SLAB | {"thickness_m": {"mean": 200, "sd": 40}, "porosity": {"mean": 0.5, "sd": 0.05}}
    table = assess(quick(area_km2=100, simple=simple, cage_occupancy=1)).tables["sensitivity"]
    variance = (1 + 0.2**2) * (1 + 0.1**2) - 1
    assert list(table["group"]) == ["Base of stability", "Porosity"]
    assert list(table["variance_share"]) == pytest.approx(
        [0.04 / variance, 0.01 / variance], abs=0.01
    )
    assert table["high_m3"][0] / table["low_m3"][0] == pytest.approx(
        (1 + 0.2 * Z) / (1 - 0.2 * Z), rel=0.02
    )


def test_a_seed_fixes_the_draws_and_the_stated_sampling_error_is_their_scatter():
    settings = quick(area_km2=100, simple=SLAB | {"thickness_m": lognormal(200, 0.5)}, draws=2000)
    runs = [assess(settings, seed=seed).summary for seed in (*range(16), 0)]
    highs = np.array([run["gas_in_place_m3"]["p10"] for run in runs])
    stated = np.mean([run["convergence"]["relative_error"] for run in runs])
    assert runs[0] == runs[-1]
    assert stated == pytest.approx(highs.std() / highs.mean(), rel=0.4)


@pytest.mark.parametrize(
    ("simple", "cause"),
    [
        ({"porosity": 55}, "Divide a percentage"),
        ({"thickness_m": {"p90": 200, "p10": 100}}, "P90 is the low case"),
        ({"thickness_m": {"p90": 100, "sd": 5}}, "no distribution"),
    ],
)
def test_impossible_distributions_are_refused(simple, cause):
    with pytest.raises(ValidationError, match=cause):
        quick(simple=simple)


def test_contradictory_correlations_are_refused():
    names = [f"simple.{name}" for name in SLAB]
    pairs = [{"between": (names[i], names[i - 1]), "coefficient": -0.9} for i in range(3)]
    simple = {name: {"mean": value, "sd": value / 10} for name, value in SLAB.items()}
    with pytest.raises(InputError, match="contradict"):
        assess(quick(area_km2=1, simple=simple, correlations=pairs))


def test_an_error_that_wells_share_does_not_average_out():
    wells = {str(number): slab_well(error=1.0) for number in range(9)}
    volume = assess(quick(area_km2=1, lateral_variability=0), wells).summary["hydrate_volume_m3"]
    assert volume["p10"] - volume["p90"] == pytest.approx(2 * Z * 1e6, rel=0.03)


def test_wells_report_concentrated_fractured_and_free_gas_apart():
    wells = {"rich": slab_well(0.4, fractured=0.9, gas=0.2), "lean": slab_well(0.1)}
    result = assess(quick(area_km2=1), wells)
    summary = result.summary
    assert summary["concentrated_gas_m3"]["p50"] == pytest.approx(
        4 * summary["dispersed_gas_m3"]["p50"]
    )
    # Methane at 22 MPa and 19 C is near 0.175 g/cm3, against 0.717 kg/m3 at 0 C and 1 atm.
    assert summary["free_gas_m3"]["p50"] == pytest.approx(0.1e6 * 175 / 0.717, rel=0.03)
    assert result.tables["fractured_intervals"].round().to_numpy().tolist() == [
        ["rich", 0, 200, 44]
    ]


def test_with_no_area_gas_is_given_per_square_kilometre_only():
    summary = assess(quick(), {"A": slab_well(x=None, y=None)}).summary
    assert summary["gas_in_place_m3"] is None
    assert summary["gas_in_place_m3_per_km2"]["p50"] == pytest.approx(5.5e6 * 165.4, rel=0.02)
    assert "no area" in summary["reason"]


def test_a_scenario_with_twice_the_area_holds_twice_the_gas():
    summaries = {str(a): assess(quick(area_km2=a, simple=SLAB)).summary for a in (100, 200)}
    assert list(compare_scenarios(summaries)["p50_over_base"]) == pytest.approx([1, 2])


def test_a_given_rock_volume_takes_a_lean_wells_porosity_and_has_no_area():
    fujii = {"rock_volume_m3": 2e10, "net_to_gross": 0.3, "saturation": 0.6}
    summary = assess(quick(fujii=fujii), {"A": slab_well(0.02)}).summary
    assert summary["hydrate_volume_m3"]["p50"] == pytest.approx(2e10 * 0.3 * 0.55 * 0.6)
    assert summary["area_km2"] is summary["gas_in_place_m3_per_km2"] is None
