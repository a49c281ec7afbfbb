"""Pore water: its pressure, density and stiffness (TEOS-10, through gsw)."""

import gsw

from clathra.physics.constants import ATMOSPHERE, DECIBAR, GRAVITY, SEAWATER_DENSITY, Values
from clathra.physics.elastic import Medium


def hydrostatic_pressure(depth_below_sea_level: Values) -> Values:
    """Absolute pressure in Pa under a column of seawater, ``P0 + rho g z``."""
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
