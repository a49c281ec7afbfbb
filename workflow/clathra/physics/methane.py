"""Methane as a free gas, and as held in hydrate."""

import numpy as np

from clathra.physics.constants import (
    ATMOSPHERE,
    GAS_CONSTANT,
    KILO,
    MEGA,
    METHANE_MOLAR_MASS,
    ZERO_CELSIUS,
    Values,
)
from clathra.physics.elastic import Medium

_AVOGADRO = 6.02214076e23
_GAS_GRAVITY = 0.554
STANDARD_MOLAR_VOLUME = GAS_CONSTANT * ZERO_CELSIUS / ATMOSPHERE  # m3/mol at 0 C and 1 atm
CAGE_CONCENTRATION = 8 / (_AVOGADRO * 1.2e-9**3)  # mol/m3: eight cages in structure I's 1.2 nm cell
VOLUME_RATIO = CAGE_CONCENTRATION * STANDARD_MOLAR_VOLUME  # of gas to fully occupied hydrate
CAGE_OCCUPANCY = 0.96


def methane_gas(temperature_c: Values, pressure: Values) -> Medium:
    """Methane's adiabatic bulk modulus and density at a pressure in Pa (Batzle and Wang, 1992).

    At 10-30 MPa the density is good to 1.5 % and the modulus to 12 %.
    """
    kelvin = temperature_c + ZERO_CELSIUS
    p = pressure / MEGA / (4.892 - 0.4048 * _GAS_GRAVITY)
    r = kelvin / (94.72 + 170.75 * _GAS_GRAVITY)
    u = (0.45 + 8 * (0.56 - 1 / r) ** 2) / r
    e = 0.109 * (3.85 - r) ** 2 * np.exp(-u * p**1.2)
    v = 0.03 + 0.00527 * (3.5 - r) ** 3
    z = v * p + 0.642 * r - 0.007 * r**4 - 0.52 + e
    heat_ratio = 0.85 + 5.6 / (p + 2) + 27.1 / (p + 3.5) ** 2 - 8.7 * np.exp(-0.65 * (p + 1))
    bulk = pressure * heat_ratio / (1 - p / z * (v - 1.2 * u * p**0.2 * e))
    molar_mass = 28.8 * _GAS_GRAVITY / KILO
    return Medium(bulk, 0.0, molar_mass * pressure / (z * GAS_CONSTANT * kelvin))


def gas_expansion(temperature_c: Values, pressure: Values) -> Values:
    """Volumes at 0 C and 1 atm that one volume of free methane in place gives, ``rho Vm / M``.

    The density is that of Batzle and Wang (1992), good to 1.5 % at 10-30 MPa.

    Parameters
    ----------
    temperature_c : float or array
        In place, in C.
    pressure : float or array
        In place and absolute, in Pa.

    Examples
    --------
    >>> round(float(clathra.gas_expansion(20, 20e6)))
    224
    """
    density = methane_gas(temperature_c, pressure).density
    return density * STANDARD_MOLAR_VOLUME / METHANE_MOLAR_MASS
