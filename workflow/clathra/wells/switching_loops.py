"""The compiled loops of ``switching``. They index plainly, since that compiles fastest."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from clathra.physics.constants import Array

DROPPED, _UNMERGED = 20.0, 6.0  # in log probability: below the best state, and the best way in
_WORST_MISFIT = 9.0  # squared deviates, as far as they count towards roughness


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp"}}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # there is no folder to keep the compiled code in
        return numba.njit(**options)(function)


@_compiled
def _cholesky(matrix: Array, root: Array) -> float:
    """Fill ``root`` with the lower factor, and return the logarithm of its determinant."""
    determinant = 1.0
    for a in range(len(root)):
        for b in range(a + 1):
            rest = matrix[a, b]
            for c in range(b):
                rest -= root[a, c] * root[b, c]
            root[a, b] = np.sqrt(max(rest, 1e-14)) if a == b else rest / root[b, b]
        determinant *= root[a, a]
    return np.log(determinant)  # type: ignore[no-any-return]


@_compiled
def predict(
    moving: tuple[Array, ...],
    cell: int,
    covariance: Array,
    roughness: Array,
    step: Array,
    spread: Array,
) -> None:
    """For each kind of step into a cell, fill in its covariance and that of all terms after it."""
    steps, memory, owner, power, largest = moving
    fixed = len(memory) - len(owner)
    for m in range(len(step)):
        for a in range(len(memory)):
            for b in range(len(memory)):
                spread[m, a, b] = covariance[a, b] * memory[a] * memory[b]
    scales = np.empty(largest.shape)
    for a in range(len(owner)):
        rougher = roughness[owner[a]] ** power[a]
        for m in range(len(step)):
            scales[m, a] = np.sqrt(min(rougher, largest[m, a] / steps[cell, m, a, a]))
    for m in range(len(step)):
        for a in range(len(owner)):
            for b in range(len(owner)):
                step[m, a, b] = steps[cell, m, a, b] * scales[m, a] * scales[m, b]
                spread[m, fixed + a, fixed + b] += step[m, a, b]


@_compiled
def forward(
    of_chain: tuple[Array, ...],
    moving: tuple[Array, ...],
    by_cell: tuple[Array, ...],
    by_state: tuple[Array, ...],
    limits: tuple[Array, Array, float],
    out: tuple[Array, ...],
) -> None:
    ways, way_of, log_weight, step_odds = of_chain
    (design, noise, adaptation), (target, gain, variance) = by_cell, by_state
    chance, mean, covariance, rough, evidence = out
    (cells, logs, size), states, kinds = design.shape, ways.shape[1], step_odds.shape[1]
    ahead, spread = np.empty((states, size)), np.empty((states, kinds, size, size))
    cross, seen = np.empty((states, kinds, logs, size)), np.empty((states, kinds, logs, logs))
    expected, prior = np.empty((states, logs)), np.empty((states, states))
    step, memory = np.empty(moving[0].shape[1:]), moving[1]
    for i in range(cells):
        for j in range(states):
            for k in range(states):
                way = ways[way_of[i], k, j] + log_weight[i, k]
                prior[k, j] = chance[i, j] + way if chance[i, j] > -DROPPED else -np.inf
            if chance[i, j] <= -DROPPED:
                continue
            predict(moving, i, covariance[i, j], rough[i, j], step, spread[j])
            for a in range(logs):
                expected[j, a] = 0.0
                for c in range(size):
                    ahead[j, c] = memory[c] * mean[i, j, c]
                    expected[j, a] += design[i, a, c] * ahead[j, c]
                for m in range(kinds):
                    for c in range(size):
                        cross[j, m, a, c] = _dot(design[i, a], spread[j, m, c])
                    for b in range(a + 1):
                        seen[j, m, a, b] = _dot(design[i, b], cross[j, m, a])
                    seen[j, m, a, a] += noise[i, a] * rough[i, j, a] if noise[i, a] > 0 else 1.0
        before = (ahead, spread, cross, seen, expected, rough[i])
        after = (chance[i + 1], mean[i + 1], covariance[i + 1], rough[i + 1])
        of_states = (target[i], gain[i], variance[i])
        _enter(prior, step_odds[i], before, of_states, adaptation[i], limits, after)
        best, total = -np.inf, 0.0
        for k in range(states):
            best = max(best, chance[i + 1, k])
        for k in range(states):
            total += np.exp(chance[i + 1, k] - best)
        evidence[i] = best + np.log(total)
        for k in range(states):
            chance[i + 1, k] -= evidence[i]


@_compiled
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for a in range(len(first)):
        total += first[a] * second[a]
    return total


@_compiled
def _enter(
    prior: Array,
    step_odds: Array,
    before: tuple[Array, ...],
    by_state: tuple[Array, ...],
    adaptation: Array,
    limits: tuple[Array, Array, float],
    after: tuple[Array, ...],
) -> None:
    """For each state k, weigh the ways in (from state j, by step m), and merge them."""
    ahead, spread, cross, seen, expected, rough = before
    (target, gain, variance), (usual, roughest, reversion) = by_state, limits
    chance, first, second, rougher = after
    sources, kinds, logs, size = cross.shape
    weight, surprise = np.empty((sources, kinds)), np.empty((sources, logs))
    roots, misfit = np.empty((sources, kinds, logs, logs)), np.empty((sources, kinds, logs))
    moves, mean = np.empty((logs, size)), np.empty(size)
    ceiling, best_of_all = np.empty((sources, kinds)), -np.inf
    for j in range(sources):
        for m in range(kinds):
            ceiling[j, m] = np.nan
    for k in range(len(chance)):
        best, mass = -np.inf, 0.0
        for turn in range(sources):
            j = (k + turn) % sources  # staying is often the best way in, so it is tried first
            for m in range(kinds):
                weight[j, m] = -np.inf
                if prior[k, j] == -np.inf:
                    continue
                # Most ways in are ruled out by the first log alone, however well the others fit.
                if np.isnan(ceiling[j, m]):
                    ceiling[j, m] = step_odds[m] - _cholesky(seen[j, m], roots[j, m])
                own = (target[k, 0] - expected[j, 0]) ** 2 / (seen[j, m, 0, 0] + variance[k, 0])
                if prior[k, j] + ceiling[j, m] - own / 2 < max(
                    best - _UNMERGED, best_of_all - DROPPED
                ):
                    continue
                weight[j, m] = prior[k, j] + step_odds[m]
                width, squared = 1.0, 0.0
                for a in range(logs):
                    left = target[k, a] - expected[j, a] - gain[k, a] * ahead[j, 0]
                    own = left
                    for b in range(a + 1):
                        rest = seen[j, m, a, b] + gain[k, a] * cross[j, m, b, 0]
                        rest += gain[k, b] * (cross[j, m, a, 0] + gain[k, a] * spread[j, m, 0, 0])
                        if a == b and m == 0:
                            surprise[j, a] = min(left**2 / (rest + variance[k, a]), _WORST_MISFIT)
                        for c in range(b):
                            rest -= roots[j, m, a, c] * roots[j, m, b, c]
                        if a == b:
                            roots[j, m, a, a] = np.sqrt(rest + variance[k, a])
                        else:
                            roots[j, m, a, b] = rest / roots[j, m, b, b]
                            own -= roots[j, m, a, b] * misfit[j, m, b]
                    misfit[j, m, a] = own / roots[j, m, a, a]
                    width, squared = width * roots[j, m, a, a], squared + misfit[j, m, a] ** 2
                weight[j, m] -= squared / 2 + np.log(width)
                best = max(best, weight[j, m])
        best_of_all = max(best_of_all, best)
        if best == -np.inf or best < best_of_all - DROPPED:
            continue
        for j in range(sources):
            for m in range(kinds):
                weight[j, m] = np.exp(weight[j, m] - best) if weight[j, m] > best - _UNMERGED else 0
                mass += weight[j, m]
        chance[k] = best + np.log(mass)
        for j in range(sources):
            for m in range(kinds):
                share = weight[j, m] / mass
                if share == 0:
                    continue
                for c in range(size):
                    mean[c] = ahead[j, c]
                    for a in range(logs):
                        rest = cross[j, m, a, c] + gain[k, a] * spread[j, m, 0, c]
                        for b in range(a):
                            rest -= roots[j, m, a, b] * moves[b, c]
                        moves[a, c] = rest / roots[j, m, a, a]
                        mean[c] += moves[a, c] * misfit[j, m, a]
                for c in range(size):
                    first[k, c] += share * mean[c]
                    for e in range(c + 1):
                        rest = spread[j, m, c, e] + mean[c] * mean[e]
                        for a in range(logs):
                            rest -= moves[a, c] * moves[a, e]
                        second[k, c, e] += share * rest
                for a in range(logs):
                    kept = 1 - reversion + adaptation[a] * (surprise[j, a] - 1)
                    rougher[k, a] += share * min(
                        rough[j, a] * kept + reversion * usual[a], roughest[a]
                    )
        for c in range(size):
            for e in range(c + 1):
                second[k, c, e] = second[k, e, c] = second[k, c, e] - first[k, c] * first[k, e]


@_compiled
def leave(
    prior: Array,
    before: tuple[Array, ...],
    below: Array,
    has_below: bool,
    draws: tuple[Array, Array],
    out: tuple[Array, ...],
) -> None:
    """For each member, draw the state, step and terms that lead to its terms in the cell below."""
    mean, covariance, spread, steps, step_odds, memory = before
    (uniform, normal), (state, kind, terms) = draws, out
    sources, kinds, size, _ = spread.shape
    fixed = size - steps.shape[2]
    roots, step_roots, own = (
        np.empty(spread.shape),
        np.empty(steps.shape),
        np.empty(covariance.shape),
    )
    widths, weight, gap = np.empty((sources, kinds)), np.empty(sources * kinds), np.empty(size)
    for j in range(sources):
        _cholesky(covariance[j], own[j])
        for m in range(kinds):
            _cholesky(steps[j, m], step_roots[j, m])
            widths[j, m] = _cholesky(spread[j, m], roots[j, m])
    for member in range(len(uniform)):
        best, total, likeliest = -np.inf, 0.0, -np.inf
        for j in range(sources):
            likeliest = max(likeliest, prior[member, j])
        for j in range(sources):
            shared = 0.0  # the kinds of step differ only in the moving terms
            for m in range(kinds):
                score = prior[member, j] + step_odds[m]
                if prior[member, j] < likeliest - 2 * _UNMERGED:
                    score = -np.inf
                elif has_below:
                    for a in range(fixed if m else 0, size):
                        rest = below[member, a] - memory[a] * mean[j, a]
                        for b in range(a):
                            rest -= roots[j, m, a, b] * gap[b]
                        gap[a] = rest / roots[j, m, a, a]
                        if a < fixed:
                            shared += gap[a] ** 2 / 2
                        else:
                            score -= gap[a] ** 2 / 2
                    score -= shared + widths[j, m]
                weight[j * kinds + m], best = score, max(best, score)
        for way in range(weight.size):
            total += np.exp(weight[way] - best) if weight[way] > best - _UNMERGED else 0.0
            weight[way] = total
        way = 0
        while weight[way] <= uniform[member] * total and way < weight.size - 1:
            way += 1
        j, m = way // kinds, way % kinds
        state[member], kind[member] = j, m
        # A free draw, corrected by how far its next step would miss the path (Matheron's rule).
        for a in range(size):
            terms[member, a] = mean[j, a]
            for b in range(a + 1):
                terms[member, a] += own[j, a, b] * normal[member, b]
            rest = below[member, a] - memory[a] * terms[member, a]
            for b in range(a + 1 - fixed):
                rest -= step_roots[j, m, a - fixed, b] * normal[member, size + b]
            for b in range(a):
                rest -= roots[j, m, a, b] * gap[b]
            gap[a] = rest / roots[j, m, a, a]
        for a in range(size - 1 if has_below else -1, -1, -1):
            for b in range(a + 1, size):
                gap[a] -= roots[j, m, b, a] * gap[b]
            gap[a] /= roots[j, m, a, a]
            for b in range(size):
                terms[member, b] += covariance[j, b, a] * memory[a] * gap[a]
