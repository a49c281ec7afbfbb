"""Empirical velocity laws for three phases: time average, Wood, and two blends of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Values
from clathra.physics.elastic import reuss, voigt


class Phase(NamedTuple):
    """Velocities in m/s and density in kg/m3. Laws take the grains, water and hydrate in turn."""

    vp: Values
    vs: Values
    density: Values


def timur(phases: Sequence[Phase], porosity: Values, saturation: Values) -> Values:
    """Vp by the time average, ``1 / V = <1 / Vi>`` (Timur, 1968): for consolidated rock."""
    return reuss(_shares(porosity, saturation), [phase.vp for phase in phases])


def wood(phases: Sequence[Phase], porosity: Values, saturation: Values) -> Values:
    """Vp of a suspension, ``1 / (rho V^2) = <1 / (rho_i Vi^2)>`` (Wood, 1941)."""
    shares = _shares(porosity, saturation)
    modulus = reuss(shares, [phase.density * phase.vp**2 for phase in phases])
    return np.sqrt(modulus / voigt(shares, [phase.density for phase in phases]))


def weighted_equation(
    phases: Sequence[Phase],
    porosity: Values,
    saturation: Values,
    weight: Values = 1.1,
    exponent: float = 1.0,
) -> Phase:
    """``1 / Vp = w / V_Wood + (1 - w) / V_Timur``, ``w = W phi (1 - Sh) ** n`` (Lee, 1996).

    ``Vs / Vp`` is the volume mean of the phases' own. The law is not valid where ``W phi > 1``.
    """
    w, shares = weight * porosity * (1 - saturation) ** exponent, _shares(porosity, saturation)
    vp = reuss([w, 1 - w], [law(phases, porosity, saturation) for law in (wood, timur)])
    ratio = voigt(shares, [phase.vs / phase.vp for phase in phases])
    return Phase(vp, vp * ratio, voigt(shares, [phase.density for phase in phases]))


def end_member_saturations(
    phases: Sequence[Phase], porosity: Values, vp: Values, density: Values
) -> tuple[Values, Values]:
    """Saturation by the time average and by Wood, unclipped, for Cook's (2010) mix of the two."""

    def solved(of_phases: list[Values], measured: Values) -> Values:
        grains, water, hydrate = of_phases
        return (
            (porosity * water + (1 - porosity) * grains - measured) / porosity / (water - hydrate)
        )

    return (
        solved([1 / phase.vp for phase in phases], 1 / vp),
        solved([1 / (phase.density * phase.vp**2) for phase in phases], 1 / (density * vp**2)),
    )


def cook_weight(by_timur: Values, by_wood: Values) -> float:
    """The time average's share of the mix that gives no hydrate, on average, in these readings."""
    return float(np.mean(by_wood) / (np.mean(by_wood) - np.mean(by_timur)))


def _shares(porosity: Values, saturation: Values) -> list[Values]:
    return [1 - porosity, porosity * (1 - saturation), porosity * saturation]
