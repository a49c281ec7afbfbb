"""Isotropic elastic media, and the laws for mixing them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import GIGA, Values


class Medium(NamedTuple):
    """Bulk and shear moduli in Pa, and density in kg/m3; scalars, or arrays that broadcast."""

    bulk: Values
    shear: Values
    density: Values

    @property
    def vp(self) -> Values:
        return np.sqrt((self.bulk + 4 * self.shear / 3) / self.density)

    @property
    def vs(self) -> Values:
        return np.sqrt(self.shear / self.density)

    @property
    def impedance(self) -> Values:
        return self.vp * self.density

    @property
    def poisson(self) -> Values:
        return (3 * self.bulk - 2 * self.shear) / (6 * self.bulk + 2 * self.shear)


# One mixed solid, or its minerals with their shares.
Grains = Medium | list[tuple[Values, Medium]]

_QUARTZ = Medium(36.6 * GIGA, 45.0 * GIGA, 2650.0)
_CLAY = Medium(20.9 * GIGA, 6.85 * GIGA, 2580.0)
HYDRATE = Medium(7.9 * GIGA, 3.3 * GIGA, 910.0)  # Helgerud and others (1999)


def voigt(fractions: Sequence[Values], values: Sequence[Values]) -> Values:
    """The volume-weighted mean, ``<M>``."""
    return sum((f * v for f, v in zip(fractions, values, strict=True)), start=0.0)


def reuss(fractions: Sequence[Values], values: Sequence[Values]) -> Values:
    """The volume-weighted harmonic mean, ``1 / <1 / M>``."""
    return 1 / voigt(fractions, [1 / value for value in values])


def _hill_mixture(fractions: Sequence[Values], solids: Sequence[Medium]) -> Medium:
    """A mixture of solids, with moduli ``(<M> + 1 / <1 / M>) / 2`` (Hill, 1952)."""
    bulk, shear, density = zip(*solids, strict=True)
    return Medium(
        (voigt(fractions, bulk) + reuss(fractions, bulk)) / 2,
        (voigt(fractions, shear) + reuss(fractions, shear)) / 2,
        voigt(fractions, density),
    )


def as_solid(grains: Grains) -> Medium:
    """Grains as one medium: the Hill mixture of their minerals."""
    if isinstance(grains, Medium):
        return grains
    return _hill_mixture([share for share, _ in grains], [mineral for _, mineral in grains])


def minerals(clay_fraction: Values, density: Values | None = None) -> list[tuple[Values, Medium]]:
    """Quartz and clay with their shares; a measured grain density replaces theirs."""
    parts = [(1 - clay_fraction, _QUARTZ), (clay_fraction, _CLAY)]
    return parts if density is None else [(f, m._replace(density=density)) for f, m in parts]


def grain_mixture(clay_fraction: Values, density: Values | None = None) -> Medium:
    """Quartz and clay as one medium; a measured grain density replaces that of the mixture."""
    grains = as_solid(minerals(clay_fraction))
    return grains if density is None else grains._replace(density=density)


def suspension(fractions: Sequence[Values], phases: Sequence[Medium]) -> Medium:
    """Phases at one pressure, with no rigidity (Wood, 1941)."""
    bulk, _, density = zip(*phases, strict=True)
    return Medium(reuss(fractions, bulk), 0.0, voigt(fractions, density))


def gassmann(dry: Values, solid: Values, fluid: Values, porosity: Values) -> Values:
    """Saturated bulk modulus, ``Kd + b^2 / ((b - phi) / Ks + phi / Kf)``, ``b = 1 - Kd / Ks``."""
    biot = 1 - dry / solid
    return dry + biot**2 / ((biot - porosity) / solid + porosity / fluid)
