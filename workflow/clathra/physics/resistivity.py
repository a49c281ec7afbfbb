"""Electrical laws of sediment with hydrate in its pores. Resistivities are in ohm m."""

import numpy as np

from clathra.physics.constants import Array, Values
from clathra.physics.roots import bisect

# Relative permittivities near 1 GHz.
_GRAIN_PERMITTIVITY, _HYDRATE_PERMITTIVITY, _WATER_PERMITTIVITY = 5.0, 3.0, 81.0


def wet_resistivity(water: Values, porosity: Values, a: Values, m: Values) -> Values:
    """Resistivity in ohm m with water alone in the pores, ``R0 = a Rw / phi ** m`` (Archie, 1942).

    Holds where the grains themselves conduct little.

    Parameters
    ----------
    water : float or array
        The pore water's resistivity Rw, in ohm m.
    porosity : float or array
        As a fraction.
    a, m : float or array
        The tortuosity factor and the cementation exponent.

    Examples
    --------
    >>> clathra.wet_resistivity(0.25, 0.5, a=1, m=2)
    1.0
    """
    return a * water / porosity**m


def archie_saturation(resistivity: Values, wet: Values, exponent: Values) -> Values:
    """Hydrate saturation, ``Sh = 1 - (R0 / Rt) ** (1 / n)`` (Archie, 1942).

    Holds for hydrate in pores; steep fractures read too high and flat ones too low.
    The result is not clipped, so that noise averages to zero where there is no hydrate.

    Parameters
    ----------
    resistivity : float or array
        The logged resistivity Rt, in ohm m.
    wet : float or array
        The resistivity R0 of the same rock with water alone, in ohm m.
    exponent : float or array
        The saturation exponent n.

    Examples
    --------
    >>> clathra.archie_saturation(4.0, 1.0, 2)
    0.5
    """
    return 1 - (wet / resistivity) ** (1 / exponent)


def shaly_saturation(
    resistivity: Values, clean_wet: Values, exponent: float, clay: Values, clay_exponent: float
) -> Array:
    """The root of ``1 / Rt = Sw ** n / R0 + Q Sw ** k``, as ``Sh = 1 - Sw``; not clipped.

    ``clean_wet`` is R0 from clean-sand values of a and m, and ``clay`` is Q in S/m. Simandoux has
    k = 1; Lee and Collett, and Waxman and Smits, have k = n - 1.
    """
    without_clay = 1 - archie_saturation(resistivity, clean_wet, exponent)
    water = bisect(
        lambda sw: np.asarray(
            sw**exponent / clean_wet + clay * sw**clay_exponent < 1 / resistivity
        ),
        0.0,
        without_clay,
    )
    return 1 - water


def simandoux_conductivity(shale_fraction: Values, shale_resistivity: Values) -> Values:
    """``Q = Vsh / Rsh``, in S/m."""
    return shale_fraction / shale_resistivity


def lee_collett_conductivity(
    porosity: Values, clay_fraction: Values, clay_resistivity: Values
) -> Values:
    """``Q = (1 - phi) Vcl / Rcl``, in S/m, where Vcl is clay's share of the grains."""
    return (1 - porosity) * clay_fraction / clay_resistivity


def waxman_smits_conductivity(porosity: Values, a: Values, m: Values, b_qv: Values) -> Values:
    """``Q = phi ** m B Qv / a``, in S/m; ``b_qv`` is the counter-ions' conductivity in S/m."""
    return porosity**m * b_qv / a


def refractive_index(porosity: Values, saturation: Values) -> Values:
    """The root of relative permittivity near 1 GHz by CRIM: the volume mean of the roots."""
    fill = saturation * _HYDRATE_PERMITTIVITY**0.5 + (1 - saturation) * _WATER_PERMITTIVITY**0.5
    return (1 - porosity) * _GRAIN_PERMITTIVITY**0.5 + porosity * fill
