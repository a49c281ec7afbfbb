"""Wiener prediction-error filters (Peacock and Treitel, 1969)."""

from functools import lru_cache

import numpy as np
from numba import njit

from clathra.errors import InputError
from clathra.physics.constants import KILO, Array
from clathra.seismic.processing.settings import Deconvolution


def _lags(interval: float, settings: Deconvolution) -> tuple[int, int]:
    gap = 1 if settings.method == "spiking" else max(round(settings.gap_ms / KILO / interval), 1)
    longest = round(settings.length_ms / KILO / interval)
    if longest < gap:
        cause = f"The deconvolution operator is shorter than a sample of {interval * KILO:g} ms"
        raise InputError(cause, "Raise @.processing.deconvolution.length_ms.")
    return gap, longest


def prediction_error_filters(power: Array, interval: float, settings: Deconvolution) -> Array:
    """A filter ``(1, 0, ..., 0, -a)`` for each row of power spectra of padded, even length.

    ``a`` best predicts a sample from those between the gap and the operator's length before it.
    Spiking has a gap of one sample. The wavelet is assumed to be of minimum phase.
    """
    gap, longest = _lags(interval, settings)
    cosines = _transforms(power.shape[1], longest + 1)[0]
    autocorrelation = (power @ cosines.astype(power.dtype, copy=False)).astype(float)
    autocorrelation[:, 0] *= 1 + settings.white_noise
    filters = np.zeros(autocorrelation.shape, np.float32)
    filters[:, 0] = 1
    filters[:, gap:] = -_levinson(autocorrelation, gap)
    return filters


def deconvolve_each(
    spectra: np.ndarray, band: int, interval: float, settings: Deconvolution
) -> None:
    """Apply each row's own filter in place, to its first ``band`` frequencies."""
    filters = prediction_error_filters(_power(spectra), interval, settings)
    waves = _transforms(spectra.shape[1], filters.shape[1])[1]
    spectra[:, :band] *= (filters @ waves[:, : 2 * band]).view(np.complex64)


@lru_cache(maxsize=1)
def _transforms(frequencies: int, lags: int) -> tuple[Array, Array]:
    """Fourier matrices from power to lags, and from lags to a spectrum's interleaved parts.

    For so few lags they are faster than a whole FFT.
    """
    waves = np.exp(-1j * np.pi * np.outer(np.arange(lags), np.linspace(0, 1, frequencies)))
    cosines = np.ascontiguousarray(waves.real.T, np.float32)
    cosines[[0, -1]] /= 2
    return cosines, waves.astype(np.complex64).view(np.float32)


@njit(cache=True, nogil=True, fastmath=True)
def _power(spectra: np.ndarray) -> Array:
    """In one pass; NumPy takes three."""
    power = np.empty(spectra.shape, np.float32)
    for row in range(spectra.shape[0]):
        for i in range(spectra.shape[1]):
            power[row, i] = spectra[row, i].real ** 2 + spectra[row, i].imag ** 2
    return power


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _levinson(autocorrelations: Array, gap: int) -> Array:
    """Solve each row's normal equations, ``toeplitz(r) a = r[gap:]``, by Levinson's recursion.

    SciPy solves one system a call, which costs more than all the other steps on a trace.
    """
    rows, size = autocorrelations.shape[0], autocorrelations.shape[1] - gap
    solutions = np.zeros((rows, size))
    forward, backward, mirrored = np.zeros(size), np.zeros(size), np.zeros(size)
    for row in range(rows):
        r, solution = autocorrelations[row], solutions[row]
        error = r[0]
        if error <= 0:
            continue
        for i in range(size):
            forward[i], backward[i], mirrored[i] = 0.0, 0.0, r[size - 1 - i]
        forward[0], backward[size - 1], solution[0] = 1.0, 1.0, r[gap] / error
        for order in range(1, size):
            lags, tail = mirrored[size - 1 - order :], backward[size - 1 - order :]
            misfit, residual = 0.0, r[gap + order]
            for i in range(order):
                misfit += forward[i] * lags[i]
                residual -= solution[i] * lags[i]
            reflection = -misfit / error
            error *= 1 - reflection**2
            step = residual / error
            for i in range(order + 1):
                ahead, behind = forward[i], tail[i]
                forward[i], tail[i] = ahead + reflection * behind, behind + reflection * ahead
                solution[i] += step * tail[i]
    return solutions
