"""Self-consistent and differential mixing of spheres (Jakobsen, 2000; Chand, 2004), isotropic."""

from typing import Literal

import numpy as np

from clathra.physics.constants import Values
from clathra.physics.effective_medium import zeta
from clathra.physics.elastic import HYDRATE, Medium, reuss, voigt
from clathra.physics.roots import bisect

_STEPS = 6


def self_consistent(solid: Medium, fill: Medium, share: Values) -> Medium:
    """Spheres of two phases, neither the host. A fluid's ``share`` of 0.6 leaves no rigidity."""
    shares, phases = [1 - share, share], [solid, fill]

    def bulk_at(shear: Values) -> Values:
        return reuss(shares, [phase.bulk + 4 * shear / 3 for phase in phases]) - 4 * shear / 3

    def too_soft(shear: Values) -> np.ndarray:
        term = zeta(bulk_at(shear), shear)
        return np.asarray(reuss(shares, [phase.shear + term for phase in phases]) - term > shear)

    shear = bisect(too_soft, 0.0, np.maximum(solid.shear, fill.shear), steps=30)
    return Medium(bulk_at(shear), shear, voigt(shares, [solid.density, fill.density]))


def differential(host: Medium, added: Medium, share: Values) -> Medium:
    """Spheres added by degrees up to ``share`` of the whole: ``(1 - y) dK/dy = (Ki - K) P``."""

    def rates(moduli: np.ndarray) -> np.ndarray:
        """Of the moduli's logarithms, so that they stay positive."""
        bulk, shear = np.exp(moduli)
        stiff, term = 4 * shear / 3, zeta(bulk, shear)
        return np.array(
            [
                (added.bulk / bulk - 1) * (bulk + stiff) / (added.bulk + stiff),
                (added.shear / shear - 1) * (shear + term) / (added.shear + term),
            ]
        )

    step = -np.log1p(-share) / _STEPS
    moduli = np.log(np.broadcast_arrays(host.bulk, host.shear, step, added.bulk)[:2])
    for _ in range(_STEPS):  # Runge and Kutta's fourth order
        first = rates(moduli)
        second = rates(moduli + step / 2 * first)
        third = rates(moduli + step / 2 * second)
        moduli = moduli + step / 6 * (first + 2 * (second + third) + rates(moduli + step * third))
    bulk, shear = np.exp(moduli)
    return Medium(bulk, shear, voigt([1 - share, share], [host.density, added.density]))


def sca_dem(
    grains: Medium,
    water: Medium,
    porosity: Values,
    saturation: Values,
    start: Values = 0.58,
    connected: Literal["water", "hydrate"] = "water",
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Grains and the ``connected`` phase, both continuous, with the other phase isolated in them.

    They mix self-consistently at the porosity ``start`` (0.4 to just under 0.6), which dominates
    the result and must be calibrated. Pores are unrelaxed, as at high frequency.
    """
    fill, isolated, apart = (
        (water, hydrate, porosity * saturation)
        if connected == "water"
        else (hydrate, water, porosity * (1 - saturation))
    )
    target = (porosity - apart) / (1 - apart)
    wetter = target > start
    added = Medium(*(np.where(wetter, a, b) for a, b in zip(fill, grains, strict=True)))
    share = np.where(wetter, (target - start) / (1 - start), 1 - target / start)
    continuous = differential(self_consistent(grains, fill, start), added, share)
    return differential(continuous, isolated, apart)
