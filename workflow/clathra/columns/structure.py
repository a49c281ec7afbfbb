"""Following beds along a window: their relief, their highs, and their values elsewhere."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, grey_closing, median_filter

from clathra.columns.panels import PERIOD
from clathra.physics.constants import Array

_MOST_STEP = 2 * PERIOD  # cells by which reflections may move from one bin to the next
_LAGS = np.arange(-_MOST_STEP - 1, _MOST_STEP + 2)
_SKIP_COST = 0.02  # in correlation, for each cell of a step; it keeps noise from skipping a cycle
_CHIMNEY_BINS = 10.0  # the standard deviation of the stretch in which a chimney's edges are sought


def correlate(traces: Array) -> Array:
    """The correlation of each bin with the next, on (pair, lag in ``_LAGS``)."""
    length = fft.next_fast_len(traces.shape[1] + _MOST_STEP, real=True)
    spectra = fft.rfft(traces / (np.linalg.norm(traces, axis=1, keepdims=True) + 1e-20), length)
    return np.asarray(fft.irfft(spectra[1:] * spectra[:-1].conj(), length)[:, _LAGS])


def relief(correlation: Array) -> Array:
    """How many cells later the reflections come in each bin than in the first."""
    best = (correlation - _SKIP_COST * np.abs(_LAGS))[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (correlation[np.arange(len(best)), best + n] for n in (-1, 0, 1))
    # The peak of a cosine through three samples, since a parabola's is biased at five a period.
    turn = 2 * np.pi / PERIOD
    fraction = np.arctan2(after - before, 2 * np.sin(turn) * np.abs(peak) + 1e-30) / turn
    return np.append(0, np.cumsum(_LAGS[best] + fraction.clip(-0.6, 0.6)))


def highs(relief: Array, blanking: Array) -> Array:
    """Two measures, in cells, of the gentle pull-up that has no clear edges.

    They keep the relief that is too abrupt for a fold: its narrow highs, which a fault's single
    step does not make, and the part whose steps go with those of the blanking.
    """
    if relief.size < 3:
        return np.zeros((2, relief.size))
    steps = np.diff(relief, prepend=0)
    abrupt = np.cumsum(steps - median_filter(steps, 21, mode="reflect"))
    edges = np.gradient(blanking)
    together, alone = gaussian_filter1d(
        [-np.gradient(abrupt) * edges, edges**2], _CHIMNEY_BINS, axis=1
    )
    narrow = grey_closing(abrupt, 25, mode="reflect") - abrupt
    return np.clip([narrow, blanking * together / (alone + 3e-4)], -PERIOD, 3 * PERIOD)


def along_beds(values: Array, shifts: Array) -> Array:
    """Sections on (..., bin, cell), read at each cell plus its shift so that beds run level."""
    bins, cells = shifts.shape
    at = np.rint(np.arange(cells) + shifts).astype(np.intp).clip(0, cells - 1)
    return values.reshape(*values.shape[:-2], -1)[..., at + cells * np.arange(bins)[:, None]]
