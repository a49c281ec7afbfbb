"""The forward model: a wavelet convolved with half the steps in log impedance.

A wavelet has an odd number of samples, centred on time 0, at the interval of its traces.
"""

import numpy as np
from scipy import fft

from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex


def wavelet_spectrum(wavelet: Array, samples: int) -> Complex:
    """The wavelet's transform on a real FFT of a length at least its own."""
    return fft.rfft(np.roll(np.pad(wavelet, (0, samples - wavelet.size)), -(wavelet.size // 2)))


def response(wavelet: Array, samples: int) -> Complex:
    """The transfer function from log impedance to the trace, ``i sin(pi f dt) W(f)``."""
    return 1j * np.sin(np.pi * fft.rfftfreq(samples)) * wavelet_spectrum(wavelet, samples)


def padded_length(samples: int, wavelet: Array) -> int:
    """An FFT length over which a convolution does not wrap round."""
    return int(fft.next_fast_len(samples + 2 * wavelet.size, real=True))


def synthetic(log_impedance: Array, wavelet: Array) -> Array:
    """Primaries at normal incidence along the last axis, with interfaces midway between samples."""
    samples = log_impedance.shape[-1]
    padded = padded_length(samples, wavelet)
    midway = wavelet_spectrum(wavelet, padded) * np.exp(-1j * np.pi * fft.rfftfreq(padded))
    steps = fft.rfft(np.diff(log_impedance, axis=-1) / 2, padded)
    steps *= midway
    return np.asarray(fft.irfft(steps, padded)[..., :samples])


def oversample(wavelet: Array, factor: int) -> Array:
    """The same wavelet at ``factor`` times as many samples a second."""
    half, samples = wavelet.size // 2 * factor, 2 * wavelet.size + 1
    fine = factor * fft.irfft(wavelet_spectrum(wavelet, samples), factor * samples)
    return np.asarray(np.take(fine, np.arange(-half, half + 1)))


def dominant_period(wavelet: Array, step: float) -> float:
    """One over the mean frequency of the wavelet's power, in the unit of ``step``."""
    samples = 4 * wavelet.size
    power = np.abs(wavelet_spectrum(wavelet, samples)) ** 2
    return float(1 / np.average(fft.rfftfreq(samples, step), weights=power))
