"""Markov chains along depth. At each step the state stays, or is drawn again from its prior."""

import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array


def filter_chain(log_likelihood: Array, prior: Array, redraw: Array) -> tuple[Array, Array]:
    """State probabilities given the data down to each step, and the log evidence of all data.

    ``log_likelihood`` is on (step, ..., state), and ``redraw`` is the chance that the state is
    drawn afresh on entering each step.
    """
    peak = log_likelihood.max(axis=-1, keepdims=True)
    filtered = np.exp(np.maximum(log_likelihood - peak, -60.0))
    totals, state = np.empty_like(peak), prior
    for step, chance in enumerate(redraw):
        state = filtered[step] * (state + chance * (prior - state))
        totals[step] = total = state.sum(axis=-1, keepdims=True)
        filtered[step] = state = state / total
    return filtered, (np.log(totals) + peak).sum(axis=0)[..., 0]


def smooth_chain(filtered: Array, prior: Array, redraw: Array) -> Array:
    """State probabilities given all the data, from the result of ``filter_chain``."""
    smoothed = filtered.copy()
    for step in range(len(redraw) - 1, 0, -1):
        kept, from_prior = (1 - redraw[step]) * filtered[step - 1], redraw[step] * prior
        ratio = smoothed[step] / (kept + from_prior)
        redrawn = (ratio * from_prior).sum(axis=-1, keepdims=True)
        smoothed[step - 1] = ratio * kept + redrawn * filtered[step - 1]
    return smoothed


def sample_chain(
    filtered: Array, prior: Array, redraw: Array, rng: np.random.Generator
) -> NDArray[np.intp]:
    """One path for each chain of ``filtered``, which is on (step, chain, state)."""
    steps, chains, states = filtered.shape
    paths, weights = np.empty((steps, chains), dtype=np.intp), filtered[-1]
    for step in range(steps - 1, -1, -1):
        total = weights.cumsum(axis=-1)
        paths[step] = state = (total < rng.random((chains, 1)) * total[:, -1:]).sum(axis=-1)
        stays = (1 - redraw[step]) * (np.arange(states) == state[:, None])
        weights = filtered[step - 1] * (stays + redraw[step] * prior[state, None])
    return paths


def redraw_chance(depth: Array, length: float) -> Array:
    """The chance of a fresh state at each depth, for states that last about ``length`` m."""
    return -np.expm1(-np.maximum(np.diff(depth, prepend=depth[0]), 1e-6) / length)
