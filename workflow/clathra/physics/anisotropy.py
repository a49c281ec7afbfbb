"""Transversely isotropic media: stiffnesses, Thomsen's parameters and phase velocities."""

from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Values


class PhaseVelocities(NamedTuple):
    """The three waves along one direction, in m/s."""

    vp: Values
    vsv: Values
    vsh: Values


class TransverseMedium(NamedTuple):
    """Stiffnesses in Pa with the symmetry axis as x3 (the VTI form), and density in kg/m3.

    Scalars, or arrays that broadcast. An unknown ``c66`` is NaN, and so is all that needs it.
    ``epsilon``, ``delta`` and ``gamma`` are Thomsen's (1986); ``eta`` is the anellipticity.
    """

    c11: Values
    c33: Values
    c13: Values
    c44: Values
    c66: Values
    density: Values

    @property
    def c12(self) -> Values:
        return self.c11 - 2 * self.c66

    @property
    def epsilon(self) -> Values:
        return (self.c11 - self.c33) / (2 * self.c33)

    @property
    def delta(self) -> Values:
        difference = self.c33 - self.c44
        return ((self.c13 + self.c44) ** 2 - difference**2) / (2 * self.c33 * difference)

    @property
    def gamma(self) -> Values:
        return (self.c66 - self.c44) / (2 * self.c44)

    @property
    def eta(self) -> Values:
        return (self.epsilon - self.delta) / (1 + 2 * self.delta)

    @property
    def bulk(self) -> Values:
        """The bulk modulus under hydrostatic stress."""
        planar = self.c11 + self.c12
        return (self.c33 * planar - 2 * self.c13**2) / (planar + 2 * self.c33 - 4 * self.c13)


def phase_velocities(medium: TransverseMedium, angle_deg: Values) -> PhaseVelocities:
    """Exact phase velocities at an angle to the symmetry axis, for any strength of anisotropy.

    With ``s`` and ``c`` the squared sine and cosine of the angle::

        D = sqrt([(C11 - C44) s - (C33 - C44) c]^2 + 4 (C13 + C44)^2 s c)
        2 rho Vp^2, 2 rho Vsv^2 = C11 s + C33 c + C44 +/- D        rho Vsh^2 = C66 s + C44 c

    They equal ray velocities at 0 and 90 degrees.
    """
    c11, c33, c13, c44, c66, density = medium
    s = np.sin(np.radians(angle_deg)) ** 2
    c = 1 - s
    split = np.sqrt(((c11 - c44) * s - (c33 - c44) * c) ** 2 + 4 * (c13 + c44) ** 2 * s * c)
    trace = c11 * s + c33 * c + c44
    return PhaseVelocities(
        np.sqrt((trace + split) / (2 * density)),
        np.sqrt((trace - split) / (2 * density)),
        np.sqrt((c66 * s + c44 * c) / density),
    )
