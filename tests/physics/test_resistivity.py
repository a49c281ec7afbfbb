import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clathra.physics import resistivity as laws
from clathra.physics.fractures import coaxial_resistivity, projected_resistivity
from clathra.physics.water import arps, water_resistivity

WET = laws.wet_resistivity(0.25, 0.35, 1.0, 2.0)
SURFACE = 101_325.0


def test_archie_matches_its_closed_form():
    assert laws.archie_saturation(20.0, WET, 2.0) == pytest.approx(0.680562, abs=1e-4)


@pytest.mark.parametrize(
    ("clay", "expected"),
    [
        (laws.lee_collett_conductivity(0.35, 0.2, 5.0), 0.705992),
        (laws.simandoux_conductivity(0.2, 5.0), 0.718781),
        (laws.waxman_smits_conductivity(0.35, 1.0, 2.0, 2 * 0.3), 0.746875),
    ],
)
def test_shaly_sands_match_the_quadratic_formula(clay, expected):
    assert laws.shaly_saturation(20.0, WET, 2.0, clay, 1.0) == pytest.approx(expected, abs=1e-4)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.floats(-0.3, 0.95), st.floats(1.5, 3.5), st.floats(0, 0.5))
def test_shaly_sand_round_trips_without_clipping(sh, n, clay):
    measured = 1 / ((1 - sh) ** n / WET + clay * (1 - sh) ** (n - 1))
    assert laws.shaly_saturation(measured, WET, n, clay, n - 1) == pytest.approx(sh, abs=1e-8)


@pytest.mark.parametrize(
    ("dip", "projected", "coaxial"),
    [(0, 1.14914, 1.14914), (45, 14.0528, 1.59156), (80, 26.1783, 4.29761), (90, 26.9565, 5.56568)],
)
def test_fractures_match_reference_values(dip, projected, coaxial):
    assert projected_resistivity(1.0, 0.130435, dip) == pytest.approx(projected, abs=1e-3)
    assert coaxial_resistivity(1.0, 0.130435, dip) == pytest.approx(coaxial, abs=1e-3)


def test_equal_layers_give_the_published_averages():
    along, across = projected_resistivity(1.0, 0.5, np.array([0, 90]), 50.0)
    assert (along, across) == pytest.approx((1.96, 25.5), abs=0.005)


def test_crim_matches_reference_value():
    assert laws.refractive_index(0.35, 0.6) ** 2 == pytest.approx(9.46901, abs=1e-3)


def test_water_resistivity_matches_the_practical_salinity_scale():
    assert water_resistivity(35, 15 / 1.00024, SURFACE) == pytest.approx(0.233024, abs=1e-5)
    assert water_resistivity(35, 4, SURFACE + 2e7) == pytest.approx(0.299231, abs=1e-5)
    assert arps(0.299231, 4, 20) == pytest.approx(0.183865, abs=1e-5)


def test_arps_carries_on_within_3_percent_of_the_unesco_check_value_at_40_c():
    ratio = 0.233024 / water_resistivity(40, 40 / 1.00024, SURFACE + 1e8)
    assert ratio == pytest.approx(1.888091, rel=0.03)


def test_water_resistivity_falls_smoothly_across_the_edges_of_its_scale():
    for values in (
        water_resistivity(35, np.arange(20, 60, 0.1), 2e7),
        water_resistivity(np.arange(30, 70, 0.1), 10, 2e7),
    ):
        change = np.diff(np.log(values))
        assert ((change < 0) & (change > -0.004)).all()
