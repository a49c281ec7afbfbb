"""A wavelet, and its convolution with half the steps in log impedance.

``Wavelet`` carries its own times. The functions work in samples: they take an odd number of
amplitudes, centred on time 0, at the interval of the traces.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex
from clathra.physics.wavelets import gaussian_derivative, ricker

_SHAPES = {"gaussian_derivative": gaussian_derivative, "ricker": ricker}
_PERIODS = {"gaussian_derivative": 1.0, "ricker": 1.4}  # to either side, beyond which it is 1e-7
_SILENT = 1e-4  # of a spectrum's peak


class Wavelet(NamedTuple):
    """A wavelet on evenly spaced times. The traces' time 0 is its time 0."""

    time_s: Array
    amplitude: Array
    frequency_hz: float  # where the spectrum peaks

    @classmethod
    def sampled(cls, time_s: Array, amplitude: Array) -> Self:
        """A measured wavelet, with the frequency found from it."""
        return cls(time_s, amplitude, cls(time_s, amplitude, math.nan).highest_hz(1.0))

    @classmethod
    def centred(cls, amplitude: Array, step: float) -> Self:
        """A line's wavelet, whose samples are ``step`` seconds apart."""
        return cls.sampled((np.arange(len(amplitude)) - len(amplitude) // 2) * step, amplitude)

    @classmethod
    def named(cls, shape: str, frequency_hz: float) -> Self:
        """A ``ricker`` or a ``gaussian_derivative``, whose spectrum peaks at this frequency."""
        time_s = np.linspace(-1, 1, 65) * _PERIODS[shape] / frequency_hz
        return cls(time_s, _SHAPES[shape](time_s, frequency_hz), frequency_hz)

    @property
    def interval_s(self) -> float:
        return float(self.time_s[1] - self.time_s[0])

    def spectrum(self, omega: Array | Complex) -> Complex:
        """``integral w(t) exp(+i omega t) dt``, and zero past Nyquist. Omega may be complex."""
        values = np.exp(1j * np.outer(omega, self.time_s)) @ self.amplitude * self.interval_s
        return np.where(np.real(omega) * self.interval_s < np.pi, values, 0)

    def highest_hz(self, level: float = _SILENT) -> float:
        """The highest frequency at which the spectrum reaches this fraction of its peak."""
        padded = 64 * len(self.time_s)
        size = np.abs(fft.rfft(self.amplitude, padded))
        return float(np.flatnonzero(size >= level * size.max())[-1] / (padded * self.interval_s))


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
