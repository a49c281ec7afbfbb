"""A source's wavelet. Spectra are ``integral w(t) exp(+i w t) dt``."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex
from clathra.physics.wavelets import gaussian_derivative, ricker

_SHAPES = {"gaussian_derivative": gaussian_derivative, "ricker": ricker}
_PERIODS = {"gaussian_derivative": 1.0, "ricker": 1.4}  # to either side, beyond which it is 1e-7
_SILENT, _NOISE = 1e-4, 0.05  # of a spectrum's peak
_GHOST_FLOOR = 0.03
_SIGNATURE_PERIODS = 3.0


class SourceWavelet(NamedTuple):
    """A wavelet on evenly spaced times. The traces' time 0 is its time 0."""

    time_s: Array
    amplitude: Array
    frequency_hz: float  # where the spectrum peaks

    @classmethod
    def sampled(cls, time_s: Array, amplitude: Array) -> Self:
        """A measured wavelet, with the frequency found from it."""
        return cls(time_s, amplitude, cls(time_s, amplitude, math.nan).highest_hz(1.0))

    @classmethod
    def named(cls, shape: str, frequency_hz: float) -> Self:
        """A ``ricker`` or a ``gaussian_derivative``, whose spectrum peaks at this frequency."""
        time_s = np.linspace(-1, 1, 65) * _PERIODS[shape] / frequency_hz
        return cls(time_s, _SHAPES[shape](time_s, frequency_hz), frequency_hz)

    @property
    def interval_s(self) -> float:
        return float(self.time_s[1] - self.time_s[0])

    def spectrum(self, omega: Array | Complex) -> Complex:
        """The spectrum at angular frequencies, which may be complex; zero past Nyquist's."""
        values = np.exp(1j * np.outer(omega, self.time_s)) @ self.amplitude * self.interval_s
        return np.where(np.real(omega) * self.interval_s < np.pi, values, 0)

    def highest_hz(self, level: float = _SILENT) -> float:
        """The highest frequency at which the spectrum reaches this fraction of its peak."""
        padded = 64 * len(self.time_s)
        size = np.abs(fft.rfft(self.amplitude, padded))
        return float(np.flatnonzero(size >= level * size.max())[-1] / (padded * self.interval_s))


def behind_ghosts(wanted: SourceWavelet, ghost_delays_s: Array) -> SourceWavelet:
    """The source wavelet that, with both ghosts, gives the wanted wavelet at the streamer.

    On the way they gain ``2 i sin(w delay / 2)`` from each ghost, and ``exp(i pi / 4) / sqrt(w)``
    from cylindrical spreading. What the ghosts all but cancel is left out, as is the noise above
    the wavelet's band. The frequency stays that of the wanted wavelet.
    """
    half = _SIGNATURE_PERIODS / wanted.frequency_hz + np.abs(wanted.time_s).max()
    time_s = np.arange(-half, half, wanted.interval_s / 2)
    count = 4 * len(time_s)
    omega = 2 * np.pi * fft.rfftfreq(count, wanted.interval_s / 2)
    ghosts = -np.prod(np.sin(np.outer(ghost_delays_s / 2, omega)), axis=0)
    undone = ghosts / (ghosts**2 + _GHOST_FLOOR**2) * np.sqrt(omega) * np.exp(-1j * np.pi / 4)
    top = 2 * np.pi * min(wanted.highest_hz(_NOISE), 0.8 / ghost_delays_s.max())
    spectrum = wanted.spectrum(omega) * undone * np.exp(-((omega / top) ** 12))
    amplitude = fft.irfft((spectrum * np.exp(-1j * omega * time_s[0])).conj(), count)
    amplitude = amplitude[: len(time_s)] * np.cos(np.pi / 2 * (time_s / half) ** 4) ** 2
    return SourceWavelet(time_s, amplitude / np.abs(amplitude).max(), wanted.frequency_hz)


Signature = SourceWavelet  # its name in release 0.1.0
