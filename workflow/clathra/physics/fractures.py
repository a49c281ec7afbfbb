"""Hydrate in fractures, as thin sheets that alternate with wet host (Lee and Collett, 2009).

``share`` is the sheets' fraction of the bulk volume, and ``dip_deg`` the angle between the well
and their normal, which is their dip in a vertical well.
"""

import numpy as np

from clathra.physics.anisotropy import TransverseMedium
from clathra.physics.constants import Values
from clathra.physics.elastic import HYDRATE, Medium, reuss, voigt

FILL_RESISTIVITY = 200.0  # ohm m


def host_porosity(porosity: Values, saturation: Values) -> Values:
    """Porosity between the sheets, which take up ``share = porosity * saturation`` of the bulk."""
    return porosity * (1 - saturation) / (1 - porosity * saturation)


def projected_resistivity(
    host: Values, share: Values, dip_deg: Values, fill: Values = FILL_RESISTIVITY
) -> Values:
    """``Rpar cos^2 + Rperp sin^2``: the reading of a current forced along one direction."""
    along, across = _principal_resistivities(host, share, fill)
    return along + (across - along) * np.sin(np.radians(dip_deg)) ** 2


def coaxial_resistivity(
    host: Values, share: Values, dip_deg: Values, fill: Values = FILL_RESISTIVITY
) -> Values:
    """``Rpar / sqrt(cos^2 + sin^2 Rpar / Rperp)``: a coaxial tool's (Moran and Gianzero, 1979)."""
    along, across = _principal_resistivities(host, share, fill)
    return along / np.sqrt(1 - (1 - along / across) * np.sin(np.radians(dip_deg)) ** 2)


def laminate(host: Medium, share: Values, fill: Medium = HYDRATE) -> TransverseMedium:
    """The long-wave average of the sheets and their host (Backus, 1962)."""
    shares, layers = [1 - share, share], [host, fill]
    shear = [layer.shear for layer in layers]
    modulus = [layer.bulk + 4 * layer.shear / 3 for layer in layers]
    lame_ratio = voigt(shares, [1 - 2 * g / m for g, m in zip(shear, modulus, strict=True)])
    in_plane = voigt(shares, [4 * g * (1 - g / m) for g, m in zip(shear, modulus, strict=True)])
    c33 = reuss(shares, modulus)
    return TransverseMedium(
        c11=in_plane + c33 * lame_ratio**2,
        c33=c33,
        c13=c33 * lame_ratio,
        c44=reuss(shares, shear),
        c66=voigt(shares, shear),
        density=voigt(shares, [layer.density for layer in layers]),
    )


def _principal_resistivities(host: Values, share: Values, fill: Values) -> tuple[Values, Values]:
    return reuss([1 - share, share], [host, fill]), voigt([1 - share, share], [host, fill])
