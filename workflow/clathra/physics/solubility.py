"""Methane dissolved in pore water, in mol per kg of water, at an absolute pressure in Pa."""

import numpy as np

from clathra.physics.constants import GAS_CONSTANT, MEGA, ZERO_CELSIUS, Array, Values
from clathra.physics.roots import bisect
from clathra.physics.stability import dissociation_pressure

_BAR = 1e5
_CRITICAL_K, _CRITICAL_PA = 190.6, 46.41 * _BAR
# Duan, Moller and Weare (1992): for four powers of density, the terms in 1, T^-2 and T^-3.
_VIRIAL = (
    (1, 8.72553928e-2, -7.52599476e-1, 3.75419887e-1),
    (2, 1.07291342e-2, 5.49626360e-3, -1.84772802e-2),
    (4, 3.18993183e-4, 2.11079375e-4, 2.01682801e-5),
    (5, -1.65606189e-5, 1.19614546e-4, -1.08087289e-4),
)
_ALPHA, _BETA, _GAMMA = 4.48262295e-2, 7.5397e-1, 7.7167e-2


def solubility_with_hydrate(temperature_c: Values, pressure: Values, salinity_psu: Values) -> Array:
    """In equilibrium with hydrate (Tishchenko and others, 2005), for about 0-24 C."""
    t, s = np.asarray(temperature_c, dtype=np.float64) + ZERO_CELSIUS, salinity_psu
    d = np.maximum(pressure - dissociation_pressure(temperature_c, s), 0.0) / MEGA
    fresh = -2.5640213e5 - 1.6448053e2 * t + 9.1089042e-2 * t**2 + 4.90352929e6 / t
    salt = -5.16285134e2 - 0.33622376 * t + 1.88199047e-4 * t**2 + 9.76525718e3 / t
    linear = (
        (5.04597e-2 + 7.64415e-4 * s)
        - (3.90236e-4 + 5.48947e-6 * s) * t
        + (7.06154e-7 + 9.87742e-9 * s) * t**2
    )
    square = 7.57285e-5 - 1.90867e-8 * s - 1.4483e-10 * s**2 - (1.96207e-7 - 6.67456e-11 * s) * t
    logarithmic = (4.93009113e4 + 9.9523354e1 * s) * np.log(t)
    return np.exp(fresh + s * salt + logarithmic + d * linear + d**2 * square)


def solubility_with_gas(temperature_c: Values, pressure: Values, salinity_psu: Values) -> Array:
    """In equilibrium with free gas (Duan and Mao, 2006), for 0-250 C and up to 200 MPa.

    Water vapour is left out of the gas: under 0.1 % of it below 50 C at 15 MPa.
    """
    t, p = temperature_c + ZERO_CELSIUS, pressure / _BAR
    salt = salinity_psu / (58.4428 * (1 - salinity_psu / 1000))
    potential = (
        8.3143711 - 7.2772168e-4 * t + 2148.9858 / t - 1.4019672e-5 * t**2 - 667434.49 / t**2
    ) + p * (7.698589e-3 - 5.0253331e-6 * t - 3.0092013 / t + 484.68502 / t**2)
    salting = (
        -0.81222036 + 1.0635172e-3 * t + 188.94036 / t + 4.4105635e-5 * p - 4.6797718e-11 * p**2 * t
    )
    ln_fugacity = _gas_state(temperature_c, pressure)[1]
    return p * np.exp(ln_fugacity - potential - 2 * salting * salt + 2.9903571e-3 * salt**2)


def gas_concentration(temperature_c: Values, pressure: Values) -> Array:
    """Free methane in mol/m3, ``P / (Z R T)``, by the equation of state of its solubility."""
    compressibility = _gas_state(temperature_c, pressure)[0]
    return pressure / (compressibility * GAS_CONSTANT * (temperature_c + ZERO_CELSIUS))


def _gas_state(temperature_c: Values, pressure: Values) -> tuple[Array, Array]:
    """Z, and the logarithm of the fugacity coefficient."""
    t, p = (temperature_c + ZERO_CELSIUS) / _CRITICAL_K, pressure / _CRITICAL_PA
    terms = [(power, a + b / t**2 + c / t**3) for power, a, b, c in _VIRIAL]

    def compressibility(density: Values) -> Array:
        square = _GAMMA * density**2
        tail = _ALPHA / t**3 * density**2 * (_BETA + square) * np.exp(-square)
        return np.asarray(1 + sum(term * density**power for power, term in terms) + tail)

    density = bisect(lambda trial: compressibility(trial) * trial * t < p, 0.0, 10.0)
    z, square = compressibility(density), _GAMMA * density**2
    tail = _ALPHA / (2 * _GAMMA * t**3) * (_BETA + 1 - (_BETA + 1 + square) * np.exp(-square))
    return z, z - 1 - np.log(z) + sum(term * density**power / power for power, term in terms) + tail
