"""Effective-medium theory for unconsolidated sediment (Dvorkin, 1999; Helgerud, 1999).

Isotropic, low frequency, and for effective pressures above zero, in Pa.
"""

from typing import Literal

import numpy as np

from clathra.physics.constants import Values
from clathra.physics.elastic import HYDRATE, Grains, Medium, as_solid, gassmann, suspension

_CRITICAL_POROSITY = 0.38
CONTACTS = 8.5


def zeta(bulk: Values, shear: Values) -> Values:
    """The Hashin-Shtrikman shear term, ``(G / 6) (9 K + 8 G) / (K + 2 G)``."""
    return shear / 6 * (9 * bulk + 8 * shear) / (bulk + 2 * shear)


def dry_frame(
    solid: Medium,
    porosity: Values,
    effective_pressure: Values,
    contacts: Values = CONTACTS,
    critical_porosity: float = _CRITICAL_POROSITY,
) -> Medium:
    """A Hertz-Mindlin pack at critical porosity, joined to the solid below it and to void above."""
    nu = solid.poisson
    load = (contacts * (1 - critical_porosity) * solid.shear / (np.pi * (1 - nu))) ** 2
    pack_bulk = (load * effective_pressure / 18) ** (1 / 3)
    pack_shear = 3 * pack_bulk * (5 - 4 * nu) / (5 * (2 - nu))
    dense = porosity <= critical_porosity
    pack = np.where(dense, porosity / critical_porosity, (1 - porosity) / (1 - critical_porosity))

    def bound(of_pack: Values, of_solid: Values, term: Values) -> Values:
        return 1 / (pack / (of_pack + term) + (1 - pack) / (dense * of_solid + term)) - term

    return Medium(
        bound(pack_bulk, solid.bulk, 4 * pack_shear / 3),
        np.maximum(bound(pack_shear, solid.shear, zeta(pack_bulk, pack_shear)), 0.0),
        (1 - porosity) * solid.density,
    )


def _saturate(frame: Medium, solid: Medium, fluid: Medium, porosity: Values) -> Medium:
    """A dry frame with its pores filled (Gassmann, 1951)."""
    bulk = gassmann(frame.bulk, solid.bulk, fluid.bulk, porosity)
    return Medium(bulk, frame.shear, frame.density + porosity * fluid.density)


def pore_filling(
    grains: Medium,
    water: Medium,
    porosity: Values,
    saturation: Values,
    effective_pressure: Values,
    contacts: Values = CONTACTS,
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Hydrate floats in the pore water and leaves the frame unchanged."""
    fluid = suspension([1 - saturation, saturation], [water, hydrate])
    frame = dry_frame(grains, porosity, effective_pressure, contacts)
    return _saturate(frame, grains, fluid, porosity)


def load_bearing(
    grains: Grains,
    water: Medium,
    porosity: Values,
    saturation: Values,
    effective_pressure: Values,
    contacts: Values = CONTACTS,
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Hydrate joins the grains, and the frame is rebuilt at the porosity ``phi (1 - Sh)``."""
    solid = grains_with_hydrate(grains, porosity, saturation, hydrate)
    remaining = porosity * (1 - saturation)
    frame = dry_frame(solid, remaining, effective_pressure, contacts)
    return _saturate(frame, solid, water, remaining)


def cemented(
    grains: Grains,
    water: Medium,
    porosity: Values,
    saturation: Values,
    place: Literal["contact", "coating"],
    contacts: Values = CONTACTS,
    hydrate: Medium = HYDRATE,
) -> Medium:
    """Hydrate cements the grains, at their contacts or as a coat (Dvorkin and Nur, 1996).

    For sand near critical porosity with modest saturation. There is no pressure term, so at zero
    saturation this does not return to the uncemented sediment.
    """
    per_grain = saturation * porosity / (3 * (1 - porosity))
    radius = 2 * (per_grain / contacts) ** 0.25 if place == "contact" else np.sqrt(2 * per_grain)
    normal, tangential = _cement_stiffnesses(radius, as_solid(grains), hydrate)
    packing = contacts * (1 - porosity)
    bulk = packing * (hydrate.bulk + 4 * hydrate.shear / 3) * normal / 6
    solid = grains_with_hydrate(grains, porosity, saturation, hydrate)
    remaining = porosity * (1 - saturation)
    shear = 0.6 * bulk + 0.15 * packing * hydrate.shear * tangential
    return _saturate(Medium(bulk, shear, (1 - remaining) * solid.density), solid, water, remaining)


def grains_with_hydrate(
    grains: Grains, porosity: Values, saturation: Values, hydrate: Medium = HYDRATE
) -> Medium:
    """The Hill average of grains and hydrate, which is ``phi Sh / (1 - phi (1 - Sh))`` of it.

    Minerals given apart enter one average with the hydrate, as in Helgerud (1999).
    """
    share = porosity * saturation / (1 - porosity * (1 - saturation))
    parts = [(1.0, grains)] if isinstance(grains, Medium) else grains
    return as_solid([*((part * (1 - share), mineral) for part, mineral in parts), (share, hydrate)])


def _cement_stiffnesses(radius: Values, grains: Medium, cement: Medium) -> tuple[Values, Values]:
    """Dvorkin and Nur's fits of Sn and St to the cement's radius over the grain's."""
    nu = grains.poisson
    lt = cement.shear / (np.pi * grains.shear)
    ln = 2 * lt * (1 - nu) * (1 - cement.poisson) / (1 - 2 * cement.poisson)
    normal = (
        -0.024153 * ln**-1.3646 * radius**2
        + 0.20405 * ln**-0.89008 * radius
        + 0.00024649 * ln**-1.9864
    )
    a = -0.01 * (2.26 * nu**2 + 2.07 * nu + 2.3) * lt ** (0.079 * nu**2 + 0.1754 * nu - 1.342)
    b = (0.0573 * nu**2 + 0.0937 * nu + 0.202) * lt ** (0.0274 * nu**2 + 0.0529 * nu - 0.8765)
    c = 1e-4 * (9.654 * nu**2 + 4.945 * nu + 3.1) * lt ** (0.01867 * nu**2 + 0.4011 * nu - 1.8186)
    return normal, a * radius**2 + b * radius + c
