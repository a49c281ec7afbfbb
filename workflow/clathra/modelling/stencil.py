"""Staggered finite differences of any even order: their weights, stability and dispersion."""

import math

import numpy as np

from clathra.physics.constants import Array, Values

_TRUE = np.linspace(0, np.pi, 4097)


def weights(order: int) -> tuple[float, ...]:
    """Taylor's ``c_k`` in ``h f'(0) = sum c_k (f((k - 1/2) h) - f((1/2 - k) h))``."""
    odd = range(1, order, 2)
    return tuple(math.prod(m**2 / (m**2 - n**2) for m in odd if m != n) / n for n in odd)


def courant_limit(order: int) -> float:
    """The largest stable ``Vp dt / h`` in 2-D: 0.707 at second order and 0.606 at fourth."""
    return 1 / (math.sqrt(2) * sum(map(abs, weights(order))))


def felt_wavenumber(wavenumber: Values, order: int) -> Array:
    """The numerical wavenumber ``2 sum c_k sin((k - 1/2) k h)``, in radians per cell."""
    terms = (c * np.sin((k + 0.5) * wavenumber) for k, c in enumerate(weights(order)))
    return 2 * np.asarray(sum(terms))


def grid_wavenumber(felt: Values, order: int) -> Array:
    """The inverse of ``felt_wavenumber``: that of a wave on the grid, up to Nyquist's."""
    excess = np.interp(felt, felt_wavenumber(_TRUE, order), _TRUE - felt_wavenumber(_TRUE, order))
    return np.minimum(felt + excess, np.pi)


def points_per_wavelength(velocity_error: float, order: int) -> float:
    """The sampling at which a wave along a grid line is too slow by this fraction."""
    errors = np.maximum.accumulate(1 - felt_wavenumber(_TRUE[1:], order) / _TRUE[1:])
    return float(2 * np.pi / np.interp(velocity_error, errors, _TRUE[1:]))
