"""A source's wavelet, and the transforms that undo the dispersion of leapfrog time steps.

Spectra are ``integral w(t) exp(+i w t) dt``. A leapfrog scheme at the angular frequency ``u``
does exactly what the true equations do at ``w = (2 / dt) sin(u dt / 2)``. So the source is warped
one way before a run and the traces the other way after it (Koene and others, 2018).
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex
from clathra.physics.wavelets import gaussian_derivative, ricker

SHAPES = {"gaussian_derivative": gaussian_derivative, "ricker": ricker}
_PERIODS = {"gaussian_derivative": 1.0, "ricker": 1.4}  # to either side, beyond which it is 1e-7
_SILENT, _NOISE = 1e-4, 0.05  # of a spectrum's peak
_GHOST_FLOOR = 0.03
_SIGNATURE_PERIODS = 3.0
_FREQUENCIES_AT_ONCE = 256


class Signature(NamedTuple):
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
        """One of ``SHAPES``, whose spectrum peaks at this frequency."""
        time_s = np.linspace(-1, 1, 65) * _PERIODS[shape] / frequency_hz
        return cls(time_s, SHAPES[shape](time_s, frequency_hz), frequency_hz)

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


def behind_ghosts(wanted: Signature, ghost_delays_s: Array) -> Signature:
    """The line source whose vertical reflections reach a towed streamer as the wanted wavelet.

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
    return Signature(time_s, amplitude / np.abs(amplitude).max(), wanted.frequency_hz)


def injected_signal(signature: Signature, step_s: float, warp: bool) -> Array:
    """The wavelet's running integral midway through each step, from the wavelet's first time."""
    steps = math.ceil(1.1 * np.ptp(signature.time_s) / step_s)
    felt = 2 * np.pi * fft.rfftfreq(2 * steps, step_s)
    omega = 2 / step_s * np.sin(felt * step_s / 2) if warp else felt
    # One step's sum of the wavelet is its integral as the scheme sees it; this has no 0 / 0.
    spectrum = signature.spectrum(omega) * np.exp(-1j * omega * signature.time_s[0])
    if not warp:
        spectrum *= np.sinc(felt * step_s / (2 * np.pi))
    return np.cumsum(fft.irfft(spectrum.conj()))[:steps]


def true_traces(
    samples: Array, sample_s: Array, time_s: Array, highest_hz: float, step_s: float | None
) -> Array:
    """Traces (channel, time) at ``time_s``, from a run's samples (time, channel) at ``sample_s``.

    Both times count from the start of the run, and are evenly spaced. ``step_s`` is the run's
    step, or None to leave its dispersion in.
    """
    interval, spacing = time_s[1] - time_s[0], sample_s[1] - sample_s[0]
    count = fft.next_fast_len(math.ceil(1.25 * sample_s[-1] / interval), real=True)
    omega = 2 * np.pi * fft.rfftfreq(count, interval)
    omega = felt = omega[omega <= 2 * np.pi * highest_hz]
    if step_s is not None:
        omega = omega[omega * step_s < 2]
        felt = 2 / step_s * np.arcsin(omega * step_s / 2)
    tail = np.clip((sample_s - time_s[-1]) / (sample_s[-1] - time_s[-1]), 0, 1)
    weight = np.cos(np.pi / 2 * tail) ** 2 * spacing / interval
    spectra = np.zeros((samples.shape[1], len(omega)), np.complex64)
    for start in range(0, len(omega), _FREQUENCIES_AT_ONCE):
        band = slice(start, start + _FREQUENCIES_AT_ONCE)
        phase = omega[band] * time_s[0] - np.outer(sample_s, felt[band])
        basis = (weight[:, np.newaxis] * np.exp(1j * phase)).astype(np.complex64)
        spectra[:, band] = (samples.T @ basis.view(np.float32)).view(np.complex64)
    return fft.irfft(spectra, count)[:, : len(time_s)]
