"""Markov chains along depth whose state either persists or is drawn afresh from its prior."""

import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array
from clathra.wells.profiles import Mask

# Typical saturations of a bed, the first being none; each scatters by half of itself.
_LEVELS = np.array([0.0, 0.03, 0.06, 0.12, 0.25, 0.5])
_LEVEL_PRIOR = np.array([0.6, 0.1, 0.08, 0.08, 0.08, 0.06])
_BED_LENGTH = 15.0  # m
_ODDS_IF_EXPECTED = 4.0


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
        kept, fresh = (1 - redraw[step]) * filtered[step - 1], redraw[step] * prior
        ratio = smoothed[step] / (kept + fresh)
        redrawn = (ratio * fresh).sum(axis=-1, keepdims=True)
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


def presence(
    depth: Array, apparent: Array, sd: Array | float, repeats: float, expected: Mask | bool = False
) -> Array:
    """The probability that an apparent saturation is hydrate rather than error.

    Errors of ``sd`` persist for ``repeats`` samples. Weak readings count where they persist, so
    that noise about zero does not become hydrate. Its odds start higher where it is ``expected``.
    """
    error = np.broadcast_to(sd, apparent.shape)[:, None]
    variance = error**2 + (_LEVELS / 2) ** 2
    # No level explains a reading far below zero, which says no more than one slightly below.
    misfit = (np.maximum(apparent[:, None], -2 * error) - _LEVELS) ** 2 / variance
    log_likelihood = np.nan_to_num(-(misfit + np.log(variance)) / (2 * repeats))
    redraw = redraw_chance(depth, _BED_LENGTH)
    log_likelihood[:, 0] -= redraw * expected * np.log(_ODDS_IF_EXPECTED)
    filtered, _ = filter_chain(log_likelihood, _LEVEL_PRIOR, redraw)
    return np.clip(1 - smooth_chain(filtered, _LEVEL_PRIOR, redraw)[:, 0], 0.0, 1.0)
