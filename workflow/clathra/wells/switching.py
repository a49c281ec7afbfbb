"""A switching Kalman filter along depth, and paths drawn from its posterior.

In each cell the logs read ``design @ x + response[state]``. The vector ``x`` is the wet rock, a
Gaussian process whose steps come in a few sizes; ``state`` is a Markov chain. The filter keeps one
Gaussian for each state (second-order pseudo-Bayes; Murphy, 1998), and paths are drawn backwards.
The size of each log's steps follows its recent misfit, so rough hole is held to less.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array
from clathra.wells import switching_loops as loops


class Process(NamedTuple):
    """The wet rock, with ``n`` cells, ``p`` logs, ``d`` terms and ``m`` kinds of step.

    Term 0 multiplies a state's ``gain``, which the first log lacks. The last terms move: each keeps
    ``memory`` of itself and takes a step of covariance ``steps``, scaled by its ``owner`` log's
    roughness to a ``power``.
    """

    readings: Array  # (n, p), NaN where a log does not read
    design: Array  # (n, p, d)
    mean: Array  # (d,)
    covariance: Array  # (d, d)
    memory: Array  # (moving,)
    steps: Array  # (n, m, moving, moving)
    largest: Array  # (m, moving), a limit to each step's variance
    step_odds: Array  # (n, m), as log probabilities
    owner: NDArray[np.intp]  # (moving,)
    power: Array  # (moving,)
    noise: Array  # (n, p), a variance at a roughness of 1
    roughness: Array  # (p,), the hole's usual factor on variances
    roughest: Array  # (p,), the most that it can grow to
    adaptation: float  # share of the roughness that each cell's misfit replaces
    reversion: float  # share that the usual roughness replaces


class Chain(NamedTuple):
    """The ``k`` states. A cell is entered by ``moves``, or with chance ``hazard`` by ``exits``."""

    start: Array  # (k,)
    moves: Array  # (k, k), from and to
    exits: Array  # (k, k)
    hazard: Array  # (n,)
    log_weight: Array  # (n, k), from all evidence but the logs
    response: Array  # (n, k, p)
    gain: Array  # (n, k, p)
    variance: Array  # (n, k, p)


class Filtered(NamedTuple):
    """Each state given the cells down to it, and the log evidence that each cell adds.

    Most states are dropped, so the covariances of the others are packed: ``slot`` is their index.
    """

    log_chance: Array
    mean: Array
    covariance: Array
    slot: NDArray[np.intp]
    roughness: Array
    log_evidence: Array


class Paths(NamedTuple):
    """Draws of the ``state`` and the ``kind`` of step on (member, cell), and of ``x``."""

    state: NDArray[np.intp]
    kind: NDArray[np.intp]
    terms: Array


def run_filter(process: Process, chain: Chain) -> Filtered:
    """Take the cells in turn from the top."""
    cells, logs, size = process.design.shape
    states = chain.start.size
    known = np.isfinite(process.readings)
    # Row 0 is the prior, so cell i is in row i + 1.
    chance, evidence = np.full((cells + 1, states), -np.inf), np.zeros(cells)
    mean, rough = (np.zeros((cells + 1, states, width)) for width in (size, logs))
    covariance = np.empty((cells * states + 1, size, size))  # what is not filled takes no memory
    slot = np.zeros((cells + 1, states), dtype=np.intp)
    with np.errstate(divide="ignore"):
        chance[0] = np.log(chain.start)
    mean[0], covariance[0], rough[0] = process.mean, process.covariance, process.roughness
    # A log that does not read gets no design, no misfit and a variance of 1.
    unread = ~known[:, None]
    by_state = (
        np.where(unread, 0.0, process.readings[:, None] - chain.response),
        np.where(unread, 0.0, chain.gain),
        np.where(unread, 0.0, chain.variance),
    )
    by_cell = (
        process.design * known[..., None],
        np.where(known, process.noise, 0.0),
        process.adaptation * known,
    )
    prior = (*_log_ways(chain), chain.log_weight, process.step_odds)
    steps = (process.steps, _memory(process), process.owner, process.power, process.largest)
    limits = (process.roughness, process.roughest, process.reversion)
    arrays = (
        tuple(map(np.ascontiguousarray, group)) for group in (prior, steps, by_cell, by_state)
    )
    loops.forward(*arrays, limits, (chance, mean, covariance, slot, rough, evidence))
    return Filtered(chance[1:], mean[1:], covariance, slot[1:], rough[1:], evidence)


def draw_paths(
    process: Process, chain: Chain, filtered: Filtered, members: int, rng: np.random.Generator
) -> Paths:
    """Draw whole paths given all the cells, from the bottom up."""
    cells, size, moving = len(chain.hazard), process.mean.size, process.memory.size
    state, kind = np.zeros((2, cells + 1, members), dtype=np.intp)
    terms, memory = np.zeros((cells + 1, members, size)), _memory(process)
    ways, way_of = _log_ways(chain)
    moving_terms = (process.steps, memory, process.owner, process.power, process.largest)
    for i in range(cells - 1, -1, -1):
        alive = np.flatnonzero(filtered.log_chance[i] > -loops.DROPPED)
        below, prior = min(i + 1, cells - 1), filtered.log_chance[i, alive]
        if below > i:
            prior = prior + ways[way_of[below]][:, alive]
            used = prior[np.unique(state[below])]
            reached = (used >= used.max(axis=1, keepdims=True) - loops.UNREACHED).any(axis=0)
            alive, prior = alive[reached], np.ascontiguousarray(prior[:, reached][state[below]])
        else:
            prior = np.tile(prior, (members, 1))
        mean, covariance = filtered.mean[i, alive], filtered.covariance[filtered.slot[i, alive]]
        steps = np.empty((alive.size, *process.steps.shape[1:]))
        spread = np.empty((*steps.shape[:2], size, size))
        loops.predict(moving_terms, below, covariance, filtered.roughness[i, alive], steps, spread)
        # The draws are spread evenly over the members, which steadies their shares.
        uniform = rng.permutation((np.arange(members) + rng.random()) / members)
        draws = uniform, rng.standard_normal((members, size + moving))
        before = (mean, covariance, spread, steps, process.step_odds[below], memory)
        loops.leave(
            prior, before, terms[i + 1], below > i, draws, (state[i], kind[i + 1], terms[i])
        )
        state[i] = alive[state[i]]
    return Paths(state[:-1].T, kind[:-1].T, terms[:-1].transpose(1, 0, 2))


def log_evidence(process: Process) -> Array:
    """The log likelihood that each cell adds, with a single state that has no response."""
    (cells, logs), one = process.readings.shape, np.ones((1, 1))
    none = np.zeros((cells, 1, logs))
    chain = Chain(np.ones(1), one, one, np.zeros(cells), np.zeros((cells, 1)), none, none, none)
    return run_filter(process, chain).log_evidence


def _memory(process: Process) -> Array:
    return np.r_[np.ones(process.mean.size - process.memory.size), process.memory]


def _log_ways(chain: Chain) -> tuple[Array, NDArray[np.intp]]:
    """The log chances of moves on (hazard, to, from), and which hazard each cell has."""
    hazards, of_cell = np.unique(chain.hazard, return_inverse=True)
    ways = chain.moves.T + hazards[:, None, None] * (chain.exits - chain.moves).T
    return np.log(ways, out=np.full(ways.shape, -np.inf), where=ways > 0), of_cell
