"""Wiener prediction-error filters (Peacock and Treitel, 1969)."""

import numpy as np
from numba import njit
from scipy import fft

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
    autocorrelation = fft.irfft(power)[:, : longest + 1].astype(float)
    autocorrelation[:, 0] *= 1 + settings.white_noise
    filters = np.zeros(autocorrelation.shape, np.float32)
    filters[:, 0] = 1
    filters[:, gap:] = -_levinson(autocorrelation, gap)
    return filters


@njit(cache=True, fastmath=True, error_model="numpy")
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
