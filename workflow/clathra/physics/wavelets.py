"""Source wavelets, centred on time 0 with a largest value of 1, and their phase."""

import numpy as np
from scipy import fft

from clathra.physics.constants import Array, Values


def ricker(time_s: Array, frequency_hz: float) -> Array:
    """``(1 - 2 a^2) exp(-a^2)`` with ``a = pi f t``; its spectrum peaks at f."""
    a = np.pi * frequency_hz * time_s
    return (1 - 2 * a**2) * np.exp(-(a**2))


def gaussian_derivative(time_s: Array, frequency_hz: float) -> Array:
    """``-a exp((1 - a^2) / 2)`` with ``a = 2 pi f t``; its spectrum peaks at f."""
    a = 2 * np.pi * frequency_hz * time_s
    return -a * np.exp((1 - a**2) / 2)


def rotate_phase(traces: Array, angle_deg: Values) -> Array:
    """Add a constant phase along the last axis: ``cos(w t)`` becomes ``cos(w t + angle)``.

    That is ``s cos(angle) - H[s] sin(angle)``, with H the Hilbert transform. The traces are
    padded with zeros, so their ends do not wrap round. An array of angles broadcasts.
    """
    samples = traces.shape[-1]
    padded = fft.next_fast_len(2 * samples, real=True)
    quadrature = fft.irfft(-1j * fft.rfft(traces, padded), padded)[..., :samples]
    angle = np.radians(angle_deg)
    cosine, sine = np.array([np.cos(angle), np.sin(angle)], quadrature.dtype)
    return np.asarray(traces * cosine - quadrature * sine)


def wavelet_taper(half: int) -> Array:
    """A window of ``half`` samples to each side, flat over its middle half."""
    edge = np.clip(2 - 2 * np.abs(np.arange(-half, half + 1)) / (half + 1), 0, 1)
    return np.sin(np.pi / 2 * edge) ** 2


def finish_wavelet(wavelet: Array) -> Array:
    """A measured wavelet tapered, with no zero frequency (a recorded one has none), and scaled."""
    taper = wavelet_taper(len(wavelet) // 2)
    wavelet = taper * (wavelet - np.average(wavelet, weights=taper))
    return wavelet / (wavelet[len(wavelet) // 2] or 1.0)
