"""Wiener prediction-error filters (Peacock and Treitel, 1969)."""

from functools import lru_cache

import numpy as np

from clathra.earth.compiled import compiled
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
    half = (power.shape[1] + 1) // 2
    low, high = power[:, :half], power[:, ::-1][:, :half]
    return _filters(np.array([low + high, low - high]), power.shape[1], interval, settings)


def deconvolve_each(
    spectra: np.ndarray, band: int, interval: float, settings: Deconvolution
) -> None:
    """Apply each row's own filter in place, to its first ``band`` frequencies."""
    folded = np.empty((2, len(spectra), (spectra.shape[1] + 1) // 2), np.float32)
    _fold_power(spectra.view(np.float32), folded)
    filters = _filters(folded, spectra.shape[1], interval, settings)
    waves = _waves(spectra.shape[1], filters.shape[1], band)
    spectra[:, :band] *= (filters @ waves).view(np.complex64)


def _filters(folded: Array, frequencies: int, interval: float, settings: Deconvolution) -> Array:
    """From power that is folded about half the Nyquist frequency, which halves the work.

    Even lags need only the sum of each frequency and its mirror image, and odd lags the difference.
    """
    gap, longest = _lags(interval, settings)
    autocorrelation = np.empty((folded.shape[1], longest + 1))
    for parity, cosines in enumerate(_cosines(frequencies, longest + 1)):
        autocorrelation[:, parity::2] = folded[parity] @ cosines
    autocorrelation[:, 0] *= 1 + settings.white_noise
    solutions = np.zeros((len(autocorrelation), longest + 1 - gap))
    _levinson(autocorrelation, gap, np.zeros((3, solutions.shape[1])), solutions)
    filters = np.zeros(autocorrelation.shape, np.float32)
    filters[:, 0] = 1
    filters[:, gap:] = -solutions
    return filters


@lru_cache(maxsize=1)
def _cosines(frequencies: int, lags: int) -> list[Array]:
    """Fourier matrices from folded power to the even lags and to the odd ones.

    For so few lags they are faster than a whole FFT.
    """
    half = np.linspace(0, 1, frequencies)[: (frequencies + 1) // 2]
    cosines = np.cos(np.pi * np.outer(half, np.arange(lags)))
    cosines[0] /= 2
    cosines[-1] /= 1 + frequencies % 2  # the middle frequency is folded on to itself
    return [np.ascontiguousarray(cosines[:, parity::2], np.float32) for parity in (0, 1)]


@lru_cache(maxsize=1)
def _waves(frequencies: int, lags: int, band: int) -> Array:
    """The Fourier matrix from lags to the interleaved parts of a spectrum's first frequencies."""
    phase = np.pi * np.outer(np.arange(lags), np.linspace(0, 1, frequencies)[:band])
    return np.exp(-1j * phase).astype(np.complex64).view(np.float32)


@compiled
def _fold_power(parts: Array, folded: Array) -> None:
    """The folded power of spectra, whose real and imaginary parts are interleaved."""
    last = np.uint64(parts.shape[1] - 2)
    for row in range(parts.shape[0]):
        z, even, odd = parts[row], folded[0, row], folded[1, row]
        for i in range(even.size):
            even[i] = z[2 * i] ** 2 + z[2 * i + 1] ** 2
        for i in range(even.size):
            k = last - np.uint64(2 * i)
            low, high = even[i], z[k] ** 2 + z[k + np.uint64(1)] ** 2
            even[i], odd[i] = low + high, low - high


@compiled
def _levinson(autocorrelations: Array, gap: int, work: Array, solutions: Array) -> None:
    """Solve each row's normal equations, ``toeplitz(r) a = r[gap:]``, by Levinson's recursion.

    SciPy solves one system a call, which costs more than all the other steps on a trace.
    """
    rows, size = solutions.shape
    forward, backward, mirrored = work[0], work[1], work[2]
    for row in range(rows):
        r, solution = autocorrelations[row], solutions[row]
        error = r[0]
        if error <= 0:
            continue
        for i in range(size):
            forward[i], backward[i], mirrored[i] = 0.0, 0.0, r[size - 1 - i]
        forward[0], backward[size - 1], solution[0] = 1.0, 1.0, r[gap] / error
        for order in range(1, size):
            first = np.uint64(size - 1 - order)
            misfit, residual = 0.0, r[gap + order]
            for i in range(np.uint64(order)):
                misfit += forward[i] * mirrored[first + i]
                residual -= solution[i] * mirrored[first + i]
            reflection = -misfit / error
            error *= 1 - reflection**2
            step = residual / error
            for i in range(np.uint64(order + 1)):
                ahead, behind = forward[i], backward[first + i]
                forward[i] = ahead + reflection * behind
                backward[first + i] = behind + reflection * ahead
                solution[i] += step * (behind + reflection * ahead)
