"""Phase boundary, solubility and fluids, against published values, CoolProp, gsw and rockphypy."""

import numpy as np
import pytest

from clathra.physics import methane, solubility, stability
from clathra.physics.water import pore_water

KELVIN = 273.15


@pytest.mark.parametrize(
    ("kelvin", "salinity", "megapascals"),
    [(285, 35, 10.4682), (280, 0, 5.17324), (290, 0, 15.9054), (263.15, 0, 1.84962)],
)
def test_phase_boundary_matches_tishchenko_and_moridis(kelvin, salinity, megapascals):
    pressure = stability.dissociation_pressure(kelvin - KELVIN, salinity)
    assert pressure == pytest.approx(megapascals * 1e6, abs=1e3)


def test_base_and_gradient_match_reference_values():
    assert stability.stability_base(2000, 0.2, 0.1, 35) == pytest.approx(176.947, abs=0.5)
    assert stability.stability_base(1000, 4, 0.04, 35) == pytest.approx(234.382, abs=0.5)
    assert stability.gradient_from_base(2000, 0.2, 180, 35) == pytest.approx(0.098365, abs=5e-5)


def test_gradient_round_trips_through_the_base():
    gradient = np.linspace(0.015, 0.2, 12)
    base = stability.stability_base(1500, 3, gradient, 34)
    assert stability.gradient_from_base(1500, 3, base, 34) == pytest.approx(gradient)


def test_shallow_warm_water_has_no_stability_zone():
    assert stability.stability_base(42, 9, 0.03, 35) == 0


@pytest.mark.parametrize(
    ("law", "kelvin", "megapascals", "molality", "tolerance"),
    [
        (solubility.solubility_with_hydrate, 285, 11, 0.103198, 1e-4),
        (solubility.solubility_with_hydrate, 278.15, 20, 0.0654986, 1e-4),
        (solubility.solubility_with_gas, 285, 10.4682, 0.109133, 5e-4),
        (solubility.solubility_with_gas, 295, 22, 0.142303, 5e-4),
    ],
)
def test_solubility_matches_reference_values(law, kelvin, megapascals, molality, tolerance):
    assert law(kelvin - KELVIN, megapascals * 1e6, 35) == pytest.approx(molality, abs=tolerance)


@pytest.mark.parametrize(("celsius", "pressure", "density"), [(12, 1e7, 82.5), (18, 2e7, 164.4)])
def test_gas_concentration_matches_coolprop(celsius, pressure, density):
    assert solubility.gas_concentration(celsius, pressure) * 0.016043 == pytest.approx(
        density, rel=0.005
    )


@pytest.mark.parametrize(
    ("celsius", "pressure", "density", "bulk"),
    [(12, 1e7, 82.9827, 0.0169704e9), (18, 2e7, 162.197, 0.0436516e9)],
)
def test_gas_matches_batzle_and_wang(celsius, pressure, density, bulk):
    gas = methane.methane_gas(celsius, pressure)
    assert gas.density == pytest.approx(density, abs=0.1)
    assert gas.bulk == pytest.approx(bulk, abs=1e5)


def test_unit_cell_gives_the_published_gas_content():
    content = (methane.CAGE_CONCENTRATION * methane.CAGE_OCCUPANCY, methane.VOLUME_RATIO)
    assert content == pytest.approx((7380.17, 172.312), rel=1e-4)


def test_pore_water_matches_teos_10():
    water = pore_water(35, 10, 2e7)
    assert water.bulk == pytest.approx(2.40081e9, abs=1e6)
    assert water.density == pytest.approx(1035.78, abs=0.1)
