"""The stiffnesses of a transversely isotropic rock, from plugs cut in three directions."""

from typing import NamedTuple

import numpy as np

from clathra.errors import InputError
from clathra.physics.anisotropy import TransverseMedium
from clathra.physics.constants import GIGA, Array, Values

# Voigt indices after turning the symmetry axis from x3 to x1.
_AXIS_TO_X1 = [2, 1, 0, 5, 4, 3]


class Direction(NamedTuple):
    """The means of the plugs of one direction, in SI; arrays for bootstrap draws."""

    angle_deg: Values
    density: Values
    vp: Values
    vs: Values
    vsh: Values


def medium_from_plugs(axial: Direction, oblique: Direction, across: Direction) -> TransverseMedium:
    """``C33 = rho Vp0^2``, ``C44 = rho Vs0^2``, ``C11 = rho Vp90^2``, ``C66 = rho Vsh90^2``.

    With ``s`` and ``c`` the squared sine and cosine of the oblique angle, and ``M = rho Vp^2``
    there, ``(C13 + C44)^2 s c = (M - C11 s - C44 c) (M - C44 s - C33 c)``. C13 is NaN where no
    P wave could be that slow. With no SH velocity at 90 degrees, an oblique one gives C66.
    """
    c33, c44 = axial.density * axial.vp**2, axial.density * axial.vs**2
    c11 = across.density * across.vp**2
    s = np.sin(np.radians(oblique.angle_deg)) ** 2
    c = 1 - s
    modulus = oblique.density * oblique.vp**2
    first, second = modulus - c11 * s - c44 * c, modulus - c44 * s - c33 * c
    product = np.where((first >= 0) & (second >= 0), first * second, np.nan)
    c66 = across.density * across.vsh**2
    if np.isnan(c66).all():
        c66 = (oblique.density * oblique.vsh**2 - c44 * c) / s
    density = (axial.density + oblique.density + across.density) / 3
    return TransverseMedium(c11, c33, np.sqrt(product / (s * c)) - c44, c44, c66, density)


def check_definite(medium: TransverseMedium) -> None:
    """Refuse stiffnesses that no stable rock has. Without C66, the test is only a necessary one."""
    c11, c33, c13, c44, c66 = (float(value) / GIGA for value in medium[:5])
    if np.isnan(c13):
        raise InputError(
            "C13 has no real value: Vp at 45 degrees is too slow for Vp at 0 and 90 degrees",
            "Check the angles and velocities of the 45 degree plugs.",
        )
    if c66 <= 0 or c66 >= c11:
        raise InputError(
            f"The stiffness matrix is not positive definite: C66 ({c66:.1f} GPa) must lie "
            f"between 0 and C11 ({c11:.1f} GPa)",
            "Check the SH velocities.",
        )
    formula, planar = ("C11", c11) if np.isnan(c66) else ("(C11 - C66)", c11 - c66)
    if c13**2 >= planar * c33:
        raise InputError(
            f"The stiffness matrix is not positive definite: C13 ({c13:.1f} GPa) must be smaller "
            f"than sqrt({formula} C33) ({np.sqrt(planar * c33):.1f} GPa)",
            "Check Vp of the 45 degree plugs, and that angles are from the symmetry axis.",
        )


def vti_matrix(medium: TransverseMedium) -> Array:
    """The 6 x 6 stiffness matrix in Pa, with a vertical symmetry axis. NaN where C66 is needed."""
    c11, c33, c13, c44, c66, _ = medium
    matrix = np.diag(np.array([0, 0, 0, c44, c44, c66], dtype=float))
    matrix[:3, :3] = [[c11, medium.c12, c13], [medium.c12, c11, c13], [c13, c13, c33]]
    return matrix


def hti_matrix(medium: TransverseMedium) -> Array:
    """The same rock with its symmetry axis horizontal, along x1."""
    return vti_matrix(medium)[np.ix_(_AXIS_TO_X1, _AXIS_TO_X1)]


def hti_parameters(medium: TransverseMedium) -> tuple[Values, Values, Values]:
    """Epsilon, delta and gamma about the vertical when the axis is horizontal (Tsvankin, 1997)."""
    turned = medium._replace(c11=medium.c33, c33=medium.c11)
    return turned.epsilon, turned.delta, (medium.c44 - medium.c66) / (2 * medium.c66)
