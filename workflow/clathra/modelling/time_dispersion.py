"""The transforms that undo the dispersion of leapfrog time steps.

A leapfrog scheme at the angular frequency ``u`` does exactly what the true equations do at
``w = (2 / dt) sin(u dt / 2)``. So the source is warped one way before a run and the traces the
other way after it (Koene and others, 2018).
"""

import math

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from clathra.earth.wavelet import Wavelet
from clathra.physics.constants import Array

_FREQUENCIES_AT_ONCE = 256


def injected_signal(signature: Wavelet, step_s: float, warp: bool) -> Array:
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
        with threadpool_limits(1):  # or the rounding depends on the number of threads
            spectra[:, band] = (samples.T @ basis.view(np.float32)).view(np.complex64)
    return fft.irfft(spectra, count)[:, : len(time_s)]
