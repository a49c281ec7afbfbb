"""The fast forward model: from an earth in depth to travel times and traces at any angle.

It sums primaries, with transmission loss and absorption. Each trace is a column of flat cells.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex


class Layers(NamedTuple):
    """Velocities in m/s and density in kg/m3 on (trace, cell), and each cell's thickness in m."""

    vp: Array
    vs: Array
    density: Array
    thickness: Array


def travel_times(layers: Layers) -> Array:
    """Vertical two-way time in s to the top of each cell, and to the bottom of the last."""
    times = np.zeros((len(layers.vp), layers.vp.shape[1] + 1))
    np.cumsum(2 * layers.thickness / layers.vp, axis=1, out=times[:, 1:])
    return times


def log_elastic_impedance(layers: Layers, angle: float) -> Array:
    """A profile whose steps are twice the reflection coefficients at an angle in radians.

    The steps are those of Aki and Richards (1980), with rigidity G and P-wave modulus M:
    ``2 R = d ln(density) + d ln(Vp) / cos^2 - 4 sin^2 dG / M``.
    """
    profile = np.log(layers.density) + np.log(layers.vp) / float(np.cos(angle) ** 2)
    if angle:
        rigidity, modulus = (layers.density * speed**2 for speed in (layers.vs, layers.vp))
        shear = 2 * np.diff(rigidity) / (modulus[:, 1:] + modulus[:, :-1])
        profile[:, 1:] -= float(4 * np.sin(angle) ** 2) * np.cumsum(shear, axis=1)
    return np.asarray(profile)


def in_time(values: Array, times: Array, step: float, count: int) -> Array:
    """The mean of cells' values over each of ``count`` equal steps of time from zero.

    ``times`` are the cells' edges on (trace, edge). The last cell goes on without end.
    """
    edges = step * np.arange(count + 1)
    beyond = np.maximum(times[:, -1:], edges[-1]) + step
    times = np.hstack([times[:, :-1], beyond])
    integral = np.zeros(times.shape)
    np.cumsum(values * np.diff(times), axis=1, out=integral[:, 1:])
    apart = 2 * beyond.max() * np.arange(len(times))[:, None]  # so that one call serves all traces
    at_edges = np.interp((edges + apart).ravel(), (times + apart).ravel(), integral.ravel())
    return np.diff(at_edges.reshape(len(times), -1)) / step


def primaries(log_impedance: Array) -> Array:
    """The reflection from between each two cells on the last axis, less what is lost above it."""
    coefficient = np.tanh(np.diff(log_impedance) / 2)
    through = 1 - coefficient**2
    return np.asarray(coefficient * np.cumprod(through, axis=-1) / through)


def arrivals(twt: Array, frequency: Array, quality: float, reference_hz: float) -> Complex:
    """The spectrum of a unit spike from each two-way time, on (time, frequency).

    Absorption has a constant quality factor Q, with the dispersion of Futterman (1962): waves of
    ``reference_hz`` arrive on time, and lower frequencies later.
    """
    slower = 1 - np.log(np.maximum(frequency, 1e-3) / reference_hz) / (np.pi * quality)
    return np.exp(-np.pi * np.outer(twt, frequency * (2j * slower + 1 / quality)))


def convolve(reflections: Array, spikes: Complex, wavelet: Complex) -> Array:
    """Traces from reflections on (trace, time), their ``arrivals``, and the wavelet's spectrum."""
    parts = reflections.astype(spikes.real.dtype) @ spikes.view(spikes.real.dtype)
    return np.asarray(fft.irfft(parts.view(spikes.dtype) * wavelet.astype(spikes.dtype)))
