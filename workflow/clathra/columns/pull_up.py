"""The pull-up under chimneys, told from folds and faults by a hidden Markov model.

From one bin to the next, the deep reflections move by the dip, by the change in pull-up, and now
and then by a fault. Pull-up is zero along most of a line, changes within a few bins at a
chimney's edge, and comes back to zero. Folds are smooth, and a fault is one step with no return.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter

from clathra.columns.panels import PERIOD
from clathra.physics.constants import Array

_FINE = 4  # states, and lags, in a cell
_STATES = 3 * PERIOD * _FINE
_LAGS = np.arange(-2 * PERIOD * _FINE, 2 * PERIOD * _FINE + 1)
_SHARPNESS = 35.0  # the log likelihood of a step, for each unit of correlation
_FAULT = 0.008  # the chance of one, or of a skipped cycle, between two bins
_START = 0.02  # likewise, of a chimney
_LEVEL = 0.65  # the chance that pull-up hardly changes from one bin of a chimney to the next
_EDGE_CELLS = 1.6  # the mean change otherwise
_BY_SCATTER = 3.5  # the width by which the likelihood is blurred, over the usual small step
_DIP_BINS = (23, 11)  # over which dip is measured, before and after the edges are known


def pull_up(traces: Array) -> tuple[Array, Array]:
    """By bin: the mean pull-up in cells, and the chance of any. ``traces`` is on (bin, cell)."""
    height, chance = np.zeros((2, len(traces)))
    if len(traces) < 3:
        return height, chance
    likelihood = _step_likelihood(traces)
    for bins in _DIP_BINS:
        steps = likelihood.argmax(axis=1) + _FINE * np.diff(height)
        dip = gaussian_filter1d(median_filter(steps, bins, mode="reflect"), 2)
        # Small folds and broken beds make steps too. Their size is taken from this line.
        scatter = _BY_SCATTER * np.mean(np.sort(np.abs(steps - dip))[: 2 * dip.size // 3])
        chances = _smooth_states(gaussian_filter1d(likelihood, scatter + 0.1, axis=1), dip)
        height, chance = chances @ np.arange(_STATES) / _FINE, chances[:, _FINE // 2 :].sum(axis=1)
        if height.max() < 1 / _FINE:  # no edge can have biased the dip
            break
    return height, chance


def _step_likelihood(traces: Array) -> Array:
    """That the reflections come later by each of ``_LAGS``, on (pair of bins, lag)."""
    length = fft.next_fast_len(traces.shape[1] + 2 * PERIOD, real=True)
    spectra = fft.rfft(traces / (np.linalg.norm(traces, axis=1, keepdims=True) + 1e-20), length)
    alike = _FINE * fft.irfft(spectra[1:] * spectra[:-1].conj(), _FINE * length)[:, _LAGS]
    misfit = np.minimum(alike.max(axis=1, keepdims=True) - alike, 0.5)
    likelihood = np.exp(-_SHARPNESS * misfit)
    likelihood *= np.exp(-np.abs(_LAGS) / (_FINE * PERIOD), dtype="f4")  # steep steps are rare
    return np.asarray(likelihood / likelihood.sum(axis=1, keepdims=True))


@cache
def _transitions() -> tuple[Array, Array]:
    """The prior chance of each change on (from, to), and of each state in a line's first bin."""
    state = np.arange(_STATES)
    rise = state - state[:, None]
    edge = np.exp(-np.abs(rise) / (_EDGE_CELLS * _FINE)) / (2 * _EDGE_CELLS * _FINE)
    level = np.select([rise == 0, np.abs(rise) == 1], [0.7, 0.15])
    chances = _LEVEL * level * (state > 1) + (1 - _LEVEL) * edge
    chances[:, 0] += np.exp(-state / (_EDGE_CELLS * _FINE)) * (1 - chances.sum(axis=1))
    chances[0] = np.where(state > 0, 2 * _START * edge[0], 1 - _START)
    first = np.where(state > 0, 0.1 * np.exp(-state / (PERIOD * _FINE)) / (PERIOD * _FINE), 0.9)
    return chances.astype("f4"), first


def _smooth_states(likelihood: Array, dip: Array) -> Array:
    """Each state's chance on (bin, state), by the forward-backward algorithm."""
    chances, first = _transitions()
    lags = np.rint(dip).astype(int)[:, None] - np.arange(1 - _STATES, _STATES)
    by_rise = np.take_along_axis(likelihood, lags.clip(0, _LAGS.size - 1), axis=1)
    by_rise = (by_rise + _FAULT / _LAGS.size).astype("f4")
    moves = sliding_window_view(by_rise, _STATES, axis=1)[:, ::-1] * chances
    ahead, behind = np.ones((2, len(moves) + 1, _STATES), "f4")
    ahead[0] = first
    for n, move in enumerate(moves):
        forward, backward = ahead[n] @ move, moves[-1 - n] @ behind[-1 - n]
        ahead[n + 1], behind[-2 - n] = forward / forward.sum(), backward / backward.sum()
    both = ahead.astype(float) * behind
    return np.asarray(both / both.sum(axis=1, keepdims=True))
