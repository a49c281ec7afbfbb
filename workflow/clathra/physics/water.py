"""Pore water: its pressure, density, stiffness and resistivity (TEOS-10, through gsw)."""

import gsw
import numpy as np

from clathra.physics.constants import ATMOSPHERE, DECIBAR, GRAVITY, SEAWATER_DENSITY, Array, Values
from clathra.physics.elastic import Medium

WARMEST_WATER_C = 80.0  # the equation of state of seawater fails beyond it
# The range of the Practical Salinity Scale, in C, psu and dbar.
_COLDEST, _WARMEST, _SALTIEST, _DEEPEST = -2.0, 35.0, 42.0, 10_000.0
_SIEMENS_PER_METRE = 0.1  # in one mS/cm


def hydrostatic_pressure(depth_below_sea_level: Values) -> Values:
    """Absolute pressure in Pa under a column of seawater, ``P0 + rho g z``.

    Holds in the sediment too, unless its pore water is overpressured.

    Parameters
    ----------
    depth_below_sea_level : float or array
        In m.

    Examples
    --------
    >>> round(clathra.hydrostatic_pressure(2000) / 1e6, 1)
    20.3
    """
    return ATMOSPHERE + SEAWATER_DENSITY * GRAVITY * depth_below_sea_level


def pore_water(salinity_psu: Values, temperature_c: Values, pressure: Values) -> Medium:
    """Seawater at an absolute pressure in Pa, with ``K = rho c^2``.

    TEOS-10 holds to 40 C and 42 psu; hotter or saltier water is an extrapolation of it.
    """
    salinity = gsw.SR_from_SP(salinity_psu)
    sea_pressure = (pressure - ATMOSPHERE) / DECIBAR
    density = gsw.rho_t_exact(salinity, temperature_c, sea_pressure)
    speed = gsw.sound_speed_t_exact(salinity, temperature_c, sea_pressure)
    return Medium(density * speed**2, 0.0, density)


def arps(resistivity: Values, from_c: Values, to_c: Values) -> Values:
    """A brine's resistivity at another temperature, ``R (t1 + 21.5) / (t2 + 21.5)`` (Arps, 1953).

    In cold seawater this overstates the change: by 10 % from 4 to 20 C.
    """
    return resistivity * (from_c + 21.5) / (to_c + 21.5)


def water_resistivity(salinity_psu: Values, temperature_c: Values, pressure: Values) -> Array:
    """Resistivity in ohm m of water with seawater's ions.

    The Practical Salinity Scale (PSS-78) within -2 to 35 C and up to 42 psu. Beyond its edge,
    temperature is carried on by ``arps`` and salinity by the scale's own power law there,
    ``R ~ S ** -0.89``.

    Parameters
    ----------
    salinity_psu : float or array
        Practical salinity.
    temperature_c : float or array
        In C.
    pressure : float or array
        Absolute, in Pa.

    Examples
    --------
    >>> round(float(clathra.water_resistivity(35, 15, 101_325)), 3)
    0.233
    """
    inside_c = np.clip(temperature_c, _COLDEST, _WARMEST)
    sea_pressure = np.clip((pressure - ATMOSPHERE) / DECIBAR, 0.0, _DEEPEST)
    conductivity = gsw.C_from_SP(np.minimum(salinity_psu, _SALTIEST), inside_c, sea_pressure)
    conductivity = conductivity * np.maximum(salinity_psu / _SALTIEST, 1.0) ** 0.89
    return np.asarray(arps(1 / (conductivity * _SIEMENS_PER_METRE), inside_c, temperature_c))
