"""Where methane hydrate is stable: the phase boundary, and the base of the zone under the sea."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from clathra.physics.constants import MEGA, ZERO_CELSIUS, Array, Values
from clathra.physics.roots import bisect
from clathra.physics.water import hydrostatic_pressure

BOUNDARY_SD_C = 0.5  # of the seafloor temperature and the phase boundary together
# Tishchenko's fit turns over above this temperature, so nothing warmer counts as stable.
_WARMEST_C = 305.0 - ZERO_CELSIUS
_COLDEST_C = -30.0
# Rows are powers of salinity; columns multiply 1, T, T^2, 1/T and ln T. The terms nearly cancel.
_TISHCHENKO = (
    (-1.6444866e3, -0.1374178, 0.0, 5.4979866e4, 2.64118188e2),
    (1.1178266e4, 7.67420344, -4.515213e-3, -2.04872879e5, -2.17246046e3),
    (1.70484431e2, 0.118594073, -7.0581304e-5, -3.09796169e3, -33.2031996),
)
_MORIDIS_ICE = (
    -4.38921173434628e1,
    7.76302133739303e-1,
    -7.27291427030502e-3,
    3.85413985900724e-5,
    -1.03669656828834e-7,
    1.09882180475307e-10,
)


def dissociation_pressure(temperature_c: Values, salinity_psu: Values) -> Array:
    """Pressure in Pa above which pure methane hydrate is stable.

    Tishchenko and others (2005) in water, for about 0-24 C and 0-70 psu; Moridis (2003) in ice,
    where salt no longer shifts the boundary.

    Parameters
    ----------
    temperature_c : float or array
        In C.
    salinity_psu : float or array
        Of the pore water.

    Examples
    --------
    >>> round(float(clathra.dissociation_pressure(10, 35)) / 1e6, 1)
    8.4
    """
    t = np.asarray(temperature_c, dtype=np.float64) + ZERO_CELSIUS
    salinity = np.asarray(salinity_psu, dtype=np.float64)
    in_water = sum(
        salinity**power * (a + b * t + c * t**2 + d / t + e * np.log(t))
        for power, (a, b, c, d, e) in enumerate(_TISHCHENKO)
    )
    in_ice = polyval(t, _MORIDIS_ICE)
    near_freezing = np.where(t < 273.2, np.maximum(in_ice, in_water), in_water)
    return np.exp(np.where(t < 268.0, in_ice, near_freezing)) * MEGA


def equilibrium_temperature(pressure: Values, salinity_psu: Values) -> Array:
    """Temperature in C below which hydrate is stable at a pressure in Pa."""
    return bisect(
        lambda t: dissociation_pressure(t, salinity_psu) < pressure, _COLDEST_C, _WARMEST_C
    )


def stability_base(
    water_depth: Values, seafloor_temperature_c: Values, gradient: Values, salinity_psu: Values
) -> Array:
    """Depth in m below the seafloor where the geotherm meets methane hydrate's phase boundary.

    Uses the boundary of Tishchenko and others (2005), hydrostatic pressure and steady conduction.
    Zero where hydrate is unstable at the seafloor. Heavier gases deepen the zone, and fine pores
    thin it.

    Parameters
    ----------
    water_depth : float or array
        In m.
    seafloor_temperature_c : float or array
        In C.
    gradient : float or array
        The geothermal gradient, in K/m.
    salinity_psu : float or array
        Of the pore water.

    Examples
    --------
    >>> round(float(clathra.stability_base(2000, 0.2, 0.1, 35)))
    177
    """

    def stable(depth: Values) -> Array:
        needed = dissociation_pressure(seafloor_temperature_c + gradient * depth, salinity_psu)
        return np.asarray(needed < hydrostatic_pressure(water_depth + depth))

    base = bisect(stable, 0.0, (_WARMEST_C - seafloor_temperature_c) / gradient)
    return np.where(stable(0.0), base, np.where(np.isnan(water_depth + gradient), np.nan, 0.0))


def gradient_from_base(
    water_depth: Values, seafloor_temperature_c: Values, base: Values, salinity_psu: Values
) -> Array:
    """The geothermal gradient in K/m that a BSR implies, ``(T_eq(P) - T_seafloor) / base``.

    It is the inverse of ``stability_base``, and has the same assumptions.

    Parameters
    ----------
    water_depth : float or array
        In m.
    seafloor_temperature_c : float or array
        In C.
    base : float or array
        The depth of the base of stability, in m below the seafloor.
    salinity_psu : float or array
        Of the pore water.

    Examples
    --------
    >>> round(float(clathra.gradient_from_base(2000, 0.2, 177, 35)), 3)
    0.1
    """
    at_base = equilibrium_temperature(hydrostatic_pressure(water_depth + base), salinity_psu)
    return np.asarray((at_base - seafloor_temperature_c) / base)
