"""The fast 1-D forward model: primaries of cells of equal two-way time, at one slowness."""

import numpy as np
from scipy.interpolate import CubicSpline

from clathra.earth.wavelet import Wavelet
from clathra.physics.constants import Array
from clathra.physics.elastic import Medium
from clathra.physics.reflectivity import scattering

_STRONGEST = 0.95


def contrast(upper: Medium, lower: Medium, slowness: float) -> Array:
    """``2 artanh(R)`` of the exact coefficient: at normal incidence, the step in log impedance.

    Steps from A to B and from B to C add up to that from A to C: exactly at normal incidence and
    between fluids, and otherwise to first order in the shear contrasts.
    """
    coefficient = scattering(upper, lower, slowness).reflection.real
    return 2 * np.arctanh(np.clip(coefficient, -_STRONGEST, _STRONGEST))


def contrast_profile(cells: Medium, slowness: float) -> Array:
    """The contrast of each of a column of cells with the first."""
    values = np.broadcast_arrays(*cells)
    upper, lower = Medium(*(v[:-1] for v in values)), Medium(*(v[1:] for v in values))
    return np.append(0, np.cumsum(contrast(upper, lower, slowness)))


def primary_amplitudes(profile: Array) -> Array:
    """The reflection from between each two cells on the last axis, less what is lost above it."""
    coefficient = np.tanh(np.diff(profile) / 2)
    through = 1 - coefficient**2
    return coefficient * np.cumprod(through, axis=-1) / through


def wavelet_matrix(wavelet: Wavelet, reflection_s: Array, sample_s: Array) -> Array:
    """(reflection, sample): amplitudes times this are a trace."""
    spline = CubicSpline(wavelet.time_s, wavelet.amplitude, extrapolate=False)
    return np.nan_to_num(spline(sample_s - reflection_s[:, np.newaxis]))
