"""Effective-medium theory for unconsolidated sediment (Dvorkin, 1999; Helgerud, 1999).

Isotropic, low frequency, and for effective pressures above zero, in Pa.
"""

import numpy as np

from clathra.physics.constants import Values
from clathra.physics.elastic import HYDRATE, Medium, gassmann, hill_mixture, suspension

CRITICAL_POROSITY = 0.38
CONTACTS = 8.5


def zeta(bulk: Values, shear: Values) -> Values:
    """The Hashin-Shtrikman shear term, ``(G / 6) (9 K + 8 G) / (K + 2 G)``."""
    return shear / 6 * (9 * bulk + 8 * shear) / (bulk + 2 * shear)


def dry_frame(
    solid: Medium,
    porosity: Values,
    effective_pressure: Values,
    contacts: Values = CONTACTS,
    critical_porosity: float = CRITICAL_POROSITY,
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


def saturate(frame: Medium, solid: Medium, fluid: Medium, porosity: Values) -> Medium:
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
    return saturate(frame, grains, fluid, porosity)


def load_bearing(
    grains: Medium,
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
    return saturate(frame, solid, water, remaining)


def grains_with_hydrate(
    grains: Medium, porosity: Values, saturation: Values, hydrate: Medium = HYDRATE
) -> Medium:
    """The Hill average of grains and hydrate, which is ``phi Sh / (1 - phi (1 - Sh))`` of it."""
    share = porosity * saturation / (1 - porosity * (1 - saturation))
    return hill_mixture([1 - share, share], [grains, hydrate])
