"""A switching Kalman filter along depth, and paths drawn from its posterior.

In each cell the logs are modelled as ``design @ x + response[state]``. The vector ``x`` describes
the wet rock. It is a Gaussian process, and its change from one cell to the next (a step) has one of
a few sizes. ``state`` is the hydrate or gas, a Markov chain. The filter keeps one Gaussian for each
state (second-order pseudo-Bayes; Murphy, 1998). Paths are then drawn from the bottom up.

Each log has a variability: a factor on the variance of its steps, which follows its recent misfit.
So a noisy interval need not be fitted as closely as a quiet one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array
from clathra.wells import switching_loops as loops


class Process(NamedTuple):
    """The wet rock's model, with ``n`` cells, ``p`` logs, ``d`` terms and ``m`` kinds of step.

    The first terms are constant along the well. Term 0 is the error of the other logs' response to
    hydrate, relative to the first log's; it multiplies a state's ``gain``. The last terms are
    ``moving``: in each cell they are multiplied by ``memory``, and take a random step of covariance
    ``steps``. That is scaled by the variability of the term's ``owner`` log, raised to ``power``.
    """

    readings: Array  # (n, p), NaN where a log does not read
    design: Array  # (n, p, d)
    mean: Array  # (d,)
    covariance: Array  # (d, d)
    memory: Array  # (moving,)
    steps: Array  # (n, m, moving, moving)
    largest: Array  # (m, moving), a limit to each step's variance
    step_log_prior: Array  # (n, m), as log probabilities
    owner: NDArray[np.intp]  # (moving,)
    power: Array  # (moving,)
    noise: Array  # (n, p), a variance at a variability of 1
    variability: Array  # (p,), its usual value in this hole
    most_variability: Array  # (p,), the most that it can grow to
    adaptation: float  # the weight of each cell's misfit in the running variability
    reversion: float  # the weight of the usual variability in it


class Chain(NamedTuple):
    """The Markov chain of hydrate and gas, with ``k`` states.

    ``moves`` is the matrix of transitions from cell to cell. With a cell's ``crossing_chance``, the
    base of stability is crossed and ``across_base`` applies instead.
    """

    start: Array  # (k,)
    moves: Array  # (k, k), from and to
    across_base: Array  # (k, k)
    crossing_chance: Array  # (n,)
    log_weight: Array  # (n, k), from all evidence but the logs
    response: Array  # (n, k, p)
    gain: Array  # (n, k, p)
    variance: Array  # (n, k, p)


class Filtered(NamedTuple):
    """The posterior of each state given the logs down to its cell, and each cell's log evidence.

    Most states are too unlikely to keep. Only the others have a covariance: ``covariance[slot]``.
    """

    log_chance: Array
    mean: Array
    covariance: Array
    slot: NDArray[np.intp]
    variability: Array
    log_evidence: Array


class Paths(NamedTuple):
    """Draws of the ``state`` and the ``kind`` of step on (member, cell), and of ``x``."""

    state: NDArray[np.intp]
    kind: NDArray[np.intp]
    terms: Array


def run_filter(process: Process, chain: Chain) -> Filtered:
    """Run the filter from the seafloor down."""
    cells, logs, size = process.design.shape
    states = chain.start.size
    known = np.isfinite(process.readings)
    # Row 0 is the prior, so cell i is in row i + 1.
    chance, evidence = np.full((cells + 1, states), -np.inf), np.zeros(cells)
    mean, variabilities = (np.zeros((cells + 1, states, width)) for width in (size, logs))
    covariance = np.empty((cells * states + 1, size, size))  # what is not filled takes no memory
    slot = np.zeros((cells + 1, states), dtype=np.intp)
    with np.errstate(divide="ignore"):
        chance[0] = np.log(chain.start)
    mean[0], covariance[0], variabilities[0] = process.mean, process.covariance, process.variability
    # A log that does not read gets no design, no misfit and a variance of 1.
    missing = ~known[:, None]
    by_state = (
        np.where(missing, 0.0, process.readings[:, None] - chain.response),
        np.where(missing, 0.0, chain.gain),
        np.where(missing, 0.0, chain.variance),
    )
    by_cell = (
        process.design * known[..., None],
        np.where(known, process.noise, 0.0),
        process.adaptation * known,
    )
    prior = (*_log_transitions(chain), chain.log_weight, process.step_log_prior)
    steps = (process.steps, _memory(process), process.owner, process.power, process.largest)
    limits = (process.variability, process.most_variability, process.reversion)
    arrays = (
        tuple(map(np.ascontiguousarray, group)) for group in (prior, steps, by_cell, by_state)
    )
    loops.forward(*arrays, limits, (chance, mean, covariance, slot, variabilities, evidence))
    return Filtered(chance[1:], mean[1:], covariance, slot[1:], variabilities[1:], evidence)


def draw_paths(
    process: Process, chain: Chain, filtered: Filtered, members: int, rng: np.random.Generator
) -> Paths:
    """Draw whole paths given all the cells, from the bottom up."""
    cells, size, moving = len(chain.crossing_chance), process.mean.size, process.memory.size
    state, kind = np.zeros((2, cells + 1, members), dtype=np.intp)
    terms, memory = np.zeros((cells + 1, members, size)), _memory(process)
    transitions, matrix_of = _log_transitions(chain)
    moving_terms = (process.steps, memory, process.owner, process.power, process.largest)
    for i in range(cells - 1, -1, -1):
        kept = np.flatnonzero(filtered.log_chance[i] > -loops.DROPPED)
        below, prior = min(i + 1, cells - 1), filtered.log_chance[i, kept]
        if below > i:
            prior = prior + transitions[matrix_of[below]][:, kept]
            used = prior[np.unique(state[below])]
            reached = (used >= used.max(axis=1, keepdims=True) - loops.UNREACHED).any(axis=0)
            kept, prior = kept[reached], np.ascontiguousarray(prior[:, reached][state[below]])
        else:
            prior = np.tile(prior, (members, 1))
        mean, covariance = filtered.mean[i, kept], filtered.covariance[filtered.slot[i, kept]]
        steps = np.empty((kept.size, *process.steps.shape[1:]))
        spread = np.empty((*steps.shape[:2], size, size))
        loops.predict(moving_terms, below, covariance, filtered.variability[i, kept], steps, spread)
        # The draws are spread evenly over the members, which steadies their shares.
        uniform = rng.permutation((np.arange(members) + rng.random()) / members)
        draws = uniform, rng.standard_normal((members, size + moving))
        before = (mean, covariance, spread, steps, process.step_log_prior[below], memory)
        loops.draw_cell(
            prior, before, terms[i + 1], below > i, draws, (state[i], kind[i + 1], terms[i])
        )
        state[i] = kept[state[i]]
    return Paths(state[:-1].T, kind[:-1].T, terms[:-1].transpose(1, 0, 2))


def log_evidence(process: Process) -> Array:
    """The log likelihood that each cell adds, with a single state that has no response."""
    (cells, logs), one = process.readings.shape, np.ones((1, 1))
    none = np.zeros((cells, 1, logs))
    chain = Chain(np.ones(1), one, one, np.zeros(cells), np.zeros((cells, 1)), none, none, none)
    return run_filter(process, chain).log_evidence


def _memory(process: Process) -> Array:
    return np.r_[np.ones(process.mean.size - process.memory.size), process.memory]


def _log_transitions(chain: Chain) -> tuple[Array, NDArray[np.intp]]:
    """Log transitions on (distinct crossing chance, to, from), and each cell's index in them."""
    crossing_chances, of_cell = np.unique(chain.crossing_chance, return_inverse=True)
    transitions = (
        chain.moves.T + crossing_chances[:, None, None] * (chain.across_base - chain.moves).T
    )
    return np.log(
        transitions, out=np.full(transitions.shape, -np.inf), where=transitions > 0
    ), of_cell
