"""Reflection of a plane P wave at a flat, welded or fluid, contact.

A coefficient is positive where impedance rises downwards. Angles are of incidence, in radians,
and broadcast against the media's arrays.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array, Values
from clathra.physics.elastic import Medium

Complex = NDArray[np.complexfloating[Any, Any]]


class Scattering(NamedTuple):
    """P-to-P displacement coefficients; real before the first critical angle."""

    reflection: Complex
    transmission: Complex


def from_velocities(vp: Values, vs: Values, density: Values) -> Medium:
    """The medium with these velocities in m/s and this density in kg/m3."""
    return Medium(density * (vp**2 - 4 * vs**2 / 3), density * vs**2, density)


def normal_incidence(upper: Values, lower: Values) -> Values:
    """The coefficient between two impedances, ``(I2 - I1) / (I2 + I1)``."""
    return (lower - upper) / (lower + upper)


def reflectivity_series(impedance: Array) -> Array:
    """The coefficient at the top of each sample along the last axis; 0 for the first."""
    above = np.concatenate([impedance[..., :1], impedance[..., :-1]], axis=-1)
    return np.asarray(normal_incidence(above, impedance))


def scattering(upper: Medium, lower: Medium, slowness: Values | Complex) -> Scattering:
    """Zoeppritz's equations, solved exactly (Aki and Richards, 1980, eq. 5.39).

    ``slowness`` is horizontal, in s/m. Their F, G and H are multiplied by the shear velocities,
    so either side may be a fluid. Beyond a critical angle the phase is that of a time
    dependence ``exp(-i w t)``.
    """
    p: Any = slowness

    def cosine(velocity: Values) -> Complex:
        return np.sqrt(1 - (p * velocity) ** 2 + 0j)

    q1, q2 = cosine(upper.vp) / upper.vp, cosine(lower.vp) / lower.vp
    shear1, shear2 = cosine(upper.vs), cosine(lower.vs)
    d = 2 * (lower.shear - upper.shear)
    a = lower.density - upper.density - d * p**2
    b, c = lower.density - d * p**2, upper.density + d * p**2
    two_fluids = (upper.shear == 0) & (lower.shear == 0)
    f = b * shear1 * lower.vs + c * shear2 * upper.vs + two_fluids
    g, h = a * lower.vs - d * q1 * shear2, a * upper.vs - d * q2 * shear1
    determinant = (b * q1 + c * q2) * f + g * h * p**2
    reflected = (b * q1 - c * q2) * f - (a * lower.vs + d * q1 * shear2) * h * p**2
    transmitted = 2 * upper.density * q1 * f * upper.vp / lower.vp
    return Scattering(reflected / determinant, transmitted / determinant)


def zoeppritz(upper: Medium, lower: Medium, angle: Values) -> Array:
    """The exact P-to-P reflection coefficient; its real part beyond a critical angle."""
    return np.real(scattering(upper, lower, np.sin(angle) / upper.vp).reflection)


def aki_richards(upper: Medium, lower: Medium, angle: Values) -> Array:
    """The coefficient for small contrasts (Aki and Richards, 1980); NaN past the critical angle.

    ``R = (1 - 4 p^2 Vs^2) drho / (2 rho) + dVp / (2 Vp cos^2 t) - 4 p^2 Vs dVs``, where t is
    the mean of the angles of incidence and transmission, and the properties are means.
    """
    p = np.sin(angle) / upper.vp
    sine_below = np.where(np.abs(p * lower.vp) < 1, p * lower.vp, np.nan)
    mean_angle = (angle + np.arcsin(sine_below)) / 2
    vs = (upper.vs + lower.vs) / 2
    return (
        (1 - 4 * (p * vs) ** 2) * _contrast(upper.density, lower.density) / 2
        + _contrast(upper.vp, lower.vp) / (2 * np.cos(mean_angle) ** 2)
        - 4 * p**2 * vs * (lower.vs - upper.vs)
    )


def shuey(upper: Medium, lower: Medium, angle: Values) -> Array:
    """Shuey's (1985) three terms, for small contrasts and angles up to about 30 degrees.

    ``R = R0 + (A0 R0 + ds / (1 - s)^2) sin^2 t + (dVp / 2 Vp) (tan^2 t - sin^2 t)``, with
    ``A0 = B - 2 (1 + B) (1 - 2 s) / (1 - s)``, ``B = (dVp / Vp) / (dVp / Vp + drho / rho)``,
    Poisson's ratio s and the exact R0. ``B R0`` is multiplied out, so it holds where R0 vanishes.
    """
    velocity_term = _contrast(upper.vp, lower.vp) / 2
    density_term = _contrast(upper.density, lower.density) / 2
    intercept = normal_incidence(upper.impedance, lower.impedance)
    velocity_share = velocity_term / (1 + velocity_term * density_term)
    poisson = (upper.poisson + lower.poisson) / 2
    gradient = (
        velocity_share
        - 2 * (intercept + velocity_share) * (1 - 2 * poisson) / (1 - poisson)
        + (lower.poisson - upper.poisson) / (1 - poisson) ** 2
    )
    sine2, tangent2 = np.sin(angle) ** 2, np.tan(angle) ** 2
    return np.asarray(intercept + gradient * sine2 + velocity_term * (tangent2 - sine2))


def _contrast(upper: Values, lower: Values) -> Values:
    return 2 * (lower - upper) / (lower + upper)
