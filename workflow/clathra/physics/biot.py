"""Biot-type models of sediment with hydrate, at low frequency. Pressures are in Pa."""

import numpy as np

from clathra.physics.constants import MEGA, Values
from clathra.physics.effective_medium import CONTACTS, dry_frame, grains_with_hydrate, zeta
from clathra.physics.elastic import HYDRATE, Grains, Medium, gassmann, voigt

_PERCOLATION = 3.8


def three_phase_biot(
    grains: Medium,
    water: Medium,
    porosity: Values,
    saturation: Values,
    effective_pressure: Values,
    contacts: Values = CONTACTS,
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Grains and hydrate as two frames that move together (Carcione and Tinivella, 2000).

    ``K = Ksm + Khf + (1 - Ksm / Ks - Khf / Kh)^2 Kav``. The hydrate's frame, and its stiffening of
    the grains' in shear, grow as ``Sh ** 3.8``. With no hydrate this is Gassmann's equation.
    """
    frame, grown = (
        dry_frame(grains, porosity, effective_pressure, contacts),
        saturation**_PERCOLATION,
    )
    of_hydrate = _with_empty_spheres(hydrate, 1 - porosity)
    stiffest = _with_empty_spheres(grains, porosity).shear
    in_grains, in_hydrate = frame.bulk / grains.bulk, grown * of_hydrate.bulk / hydrate.bulk
    shares = [1 - porosity, porosity * (1 - saturation), porosity * saturation]
    compliance = (
        (shares[0] - in_grains) / grains.bulk
        + shares[1] / water.bulk
        + (shares[2] - in_hydrate) / hydrate.bulk
    )
    return Medium(
        frame.bulk + grown * of_hydrate.bulk + (1 - in_grains - in_hydrate) ** 2 / compliance,
        frame.shear + grown * (stiffest - frame.shear + of_hydrate.shear),
        voigt(shares, [grains.density, water.density, hydrate.density]),
    )


def bgtl(
    grains: Grains,
    water: Medium,
    porosity: Values,
    saturation: Values,
    effective_pressure: Values,
    clay_fraction: Values,
    consolidation: Values = 1.3,
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Lee's (2002) Biot-Gassmann theory for unconsolidated sediment, with hydrate in the solid.

    Its premise is ``Vs / Vp = g (1 - phi) ** n`` times that of the solid; ``consolidation`` is
    Lee's m, about 1-2 here. The constants in b, n and g are not confirmed against the paper.
    """
    solid = grains_with_hydrate(grains, porosity, saturation, hydrate)
    remaining = porosity * (1 - saturation)
    biot = 0.99494 - 184.05 / (1 + np.exp((remaining + 0.56468) / 0.10817))
    bulk = gassmann(solid.bulk * (1 - biot), solid.bulk, water.bulk, remaining)
    n = 10 ** (0.426 - 0.235 * np.log10(effective_pressure / MEGA)) / consolidation
    g = 0.9552 + 0.0448 * np.exp(-clay_fraction / 0.06714) - 0.18 * saturation**2
    ratio = (g * (1 - remaining) ** n) ** 2
    return Medium(
        bulk,
        solid.shear * bulk * ratio / (solid.bulk + 4 * solid.shear * (1 - ratio) / 3),
        voigt([1 - remaining, remaining], [solid.density, water.density]),
    )


def _with_empty_spheres(solid: Medium, voids: Values) -> Medium:
    return Medium(
        solid.bulk * (1 - voids) / (1 + 3 * solid.bulk * voids / (4 * solid.shear)),
        solid.shear * (1 - voids) / (1 + solid.shear * voids / zeta(solid.bulk, solid.shear)),
        solid.density * (1 - voids),
    )
