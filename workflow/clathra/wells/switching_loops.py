"""The compiled loops of ``switching``. They index plainly, since that compiles fastest."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array

DROPPED = 15.0  # a state is dropped when its log probability is this far below the best one's
# And a transition, when it is this far below the best into the same state. A thick zone begins or
# ends in any of hundreds of cells, each of them unlikely, so a smaller margin would lose it.
UNREACHED = 11.0
# A transition with less than this share of the best adds its probability, but not its moments.
_UNMERGED, _UNMERGED_IF_UNLIKELY = 0.003, 0.08
_UNLIKELY = 6.0  # in log probability below the best state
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
def _scale_steps(moving: tuple[Array, ...], cell: int, roughness: Array, step: Array) -> None:
    """Fill ``step`` with the covariance of each kind of step into a cell, at a given roughness."""
    steps, _, owner, power, largest = moving
    for m in range(len(step)):
        for a in range(len(owner)):
            for b in range(len(owner)):
                step[m, a, b] = steps[cell, m, a, b]
    for a in range(len(owner)):
        rougher = roughness[owner[a]] ** power[a]
        for m in range(len(step)):
            scale = np.sqrt(min(rougher, largest[m, a] / steps[cell, m, a, a]))
            for b in range(len(owner)):
                step[m, a, b] *= scale
                step[m, b, a] *= scale


@_compiled
def predict(
    moving: tuple[Array, ...],
    cell: int,
    covariance: Array,
    roughness: Array,
    step: Array,
    spread: Array,
) -> None:
    """For each state and kind of step, fill in the step's covariance and the predicted one."""
    memory, fixed = moving[1], len(moving[1]) - len(moving[2])
    for j in range(len(step)):
        _scale_steps(moving, cell, roughness[j], step[j])
        for m in range(step.shape[1]):
            for a in range(len(memory)):
                for b in range(len(memory)):
                    spread[j, m, a, b] = covariance[j, a, b] * memory[a] * memory[b]
            for a in range(step.shape[2]):
                for b in range(step.shape[2]):
                    spread[j, m, fixed + a, fixed + b] += step[j, m, a, b]


@_compiled
def forward(
    of_chain: tuple[Array, ...],
    moving: tuple[Array, ...],
    by_cell: tuple[Array, ...],
    by_state: tuple[Array, ...],
    limits: tuple[Array, Array, float],
    out: tuple[Array, ...],
) -> None:
    """The filter: in each cell, predict from every state that is kept, then update."""
    ways, way_of, log_weight, step_odds = of_chain
    (design, noise, adaptation), (target, gain, variance) = by_cell, by_state
    chance, mean, covariance, slot, rough, evidence = out
    (cells, logs, size), states, kinds = design.shape, ways.shape[1], step_odds.shape[1]
    memory, fixed = moving[1], size - len(moving[2])
    ahead, carried = np.empty((states, size)), np.empty((states, size, size))
    cross, seen = np.empty((states, kinds, logs, size)), np.empty((states, kinds, logs, logs))
    expected, step = np.empty((states, logs)), np.empty((states, *moving[0].shape[1:]))
    second, stored = np.empty((states, size, size)), 1
    for i in range(cells):
        kept = np.flatnonzero(chance[i] > -DROPPED)
        for j in kept:
            _scale_steps(moving, i, rough[i, j], step[j])
            for c in range(size):
                ahead[j, c] = memory[c] * mean[i, j, c]
                for e in range(size):
                    carried[j, c, e] = covariance[slot[i, j], c, e] * memory[c] * memory[e]
            for a in range(logs):
                expected[j, a] = 0.0
                for c in range(size):
                    expected[j, a] += design[i, a, c] * ahead[j, c]
                    shared = 0.0
                    for e in range(size):
                        shared += design[i, a, e] * carried[j, c, e]
                    for m in range(kinds):
                        total = shared
                        for e in range(fixed if c >= fixed else size, size):
                            total += design[i, a, e] * step[j, m, c - fixed, e - fixed]
                        cross[j, m, a, c] = total
                for m in range(kinds):
                    for b in range(a + 1):
                        total = 0.0
                        for c in range(size):
                            total += design[i, b, c] * cross[j, m, a, c]
                        seen[j, m, a, b] = total
                    seen[j, m, a, a] += noise[i, a] * rough[i, j, a] if noise[i, a] > 0 else 1.0
        prior = (chance[i], ways[way_of[i]], log_weight[i], step_odds[i])
        before = (ahead, carried, step, cross, seen, expected, rough[i])
        after = (chance[i + 1], mean[i + 1], second, rough[i + 1])
        _update(
            kept, prior, before, (target[i], gain[i], variance[i]), adaptation[i], limits, after
        )
        best, total = -np.inf, 0.0
        for k in range(states):
            best = max(best, chance[i + 1, k])
        for k in range(states):
            total += np.exp(chance[i + 1, k] - best)
        evidence[i] = best + np.log(total)
        for k in range(states):
            chance[i + 1, k] -= evidence[i]
            if chance[i + 1, k] > -DROPPED:
                for c in range(size):
                    for e in range(size):
                        covariance[stored, c, e] = second[k, c, e]
                slot[i + 1, k], stored = stored, stored + 1


@_compiled
def _update(
    kept: NDArray[np.intp],
    prior: tuple[Array, ...],
    before: tuple[Array, ...],
    by_state: tuple[Array, ...],
    adaptation: Array,
    limits: tuple[Array, Array, float],
    after: tuple[Array, ...],
) -> None:
    """For each state k, weigh the transitions (from state j, by step m) and merge their updates."""
    earlier, ways, log_weight, step_odds = prior
    ahead, carried, step, cross, seen, expected, rough = before
    (target, gain, variance), (usual, roughest, reversion) = by_state, limits
    chance, first, second, rougher = after
    states, kinds, logs, size = cross.shape
    fixed, room = size - step.shape[2], len(kept) * kinds
    source, kind, weight = np.empty(room, np.intp), np.empty(room, np.intp), np.empty(room)
    roots, misfit = np.empty((room, logs, logs)), np.empty((room, logs))
    vectors, weighted = np.empty((room * (logs + 1), size)), np.empty((room * (logs + 1), size))
    outer, of_source = np.empty((size, size)), np.zeros(states)
    flat_outer, flat_carried = outer.reshape(size * size), carried.reshape(states, size * size)
    # No transition can be likelier than one that fits all logs exactly.
    ceiling, best_of_all = np.empty((states, kinds)), -np.inf
    for j in kept:
        for m in range(kinds):
            ceiling[j, m] = step_odds[m] - _cholesky(seen[j, m], roots[0])
    start = 0
    for k in range(states):
        best, mass, merged, count = -np.inf, 0.0, 0.0, 0
        if start < len(kept) - 1 and kept[start] < k:
            start += 1
        for turn in range(start, start + len(kept)):  # staying is often likeliest, so it is first
            j = kept[turn if turn < len(kept) else turn - len(kept)]
            odds = earlier[j] + ways[k, j] + log_weight[k]
            for m in range(kinds if odds > -np.inf else 0):
                own = (target[k, 0] - expected[j, 0]) ** 2 / (seen[j, m, 0, 0] + variance[k, 0])
                if odds + ceiling[j, m] - own / 2 < max(best - UNREACHED, best_of_all - DROPPED):
                    continue
                width, squared = 1.0, 0.0
                for a in range(logs):
                    own = target[k, a] - expected[j, a] - gain[k, a] * ahead[j, 0]
                    for b in range(a + 1):
                        rest = seen[j, m, a, b] + gain[k, a] * cross[j, m, b, 0]
                        rest += gain[k, b] * (cross[j, m, a, 0] + gain[k, a] * carried[j, 0, 0])
                        for c in range(b):
                            rest -= roots[count, a, c] * roots[count, b, c]
                        if a == b:
                            roots[count, a, a] = np.sqrt(rest + variance[k, a])
                        else:
                            roots[count, a, b] = rest / roots[count, b, b]
                            own -= roots[count, a, b] * misfit[count, b]
                    misfit[count, a] = own / roots[count, a, a]
                    width, squared = width * roots[count, a, a], squared + misfit[count, a] ** 2
                weight[count] = odds + step_odds[m] - squared / 2 - np.log(width)
                source[count], kind[count], best = j, m, max(best, weight[count])
                count += 1
        best_of_all = max(best_of_all, best)
        if best == -np.inf or best < best_of_all - DROPPED:
            continue
        least = _UNMERGED if best > best_of_all - _UNLIKELY else _UNMERGED_IF_UNLIKELY
        for way in range(count):
            weight[way] = np.exp(weight[way] - best)
            mass += weight[way]
            merged += weight[way] if weight[way] > least else 0.0
        chance[k], rows = best + np.log(mass), 0
        second[k] = 0.0
        for way in range(count):
            j, m, share = source[way], kind[way], weight[way] / merged
            if weight[way] <= least:
                continue
            # Each transition adds the outer product of its mean, and takes off one for each log.
            for c in range(size):
                vectors[rows + logs, c] = ahead[j, c]
            for a in range(logs):
                for c in range(size):
                    vectors[rows + a, c] = cross[j, m, a, c] + gain[k, a] * carried[j, 0, c]
                for b in range(a):
                    root = roots[way, a, b]
                    for c in range(size):
                        vectors[rows + a, c] -= root * vectors[rows + b, c]
                root, own = 1 / roots[way, a, a], misfit[way, a]
                for c in range(size):
                    vectors[rows + a, c] *= root
                    vectors[rows + logs, c] += vectors[rows + a, c] * own
                    weighted[rows + a, c] = -share * vectors[rows + a, c]
            for c in range(size):
                weighted[rows + logs, c] = share * vectors[rows + logs, c]
                first[k, c] += weighted[rows + logs, c]
            rows += logs + 1
            of_source[j] += share
            for c in range(fixed, size):
                for e in range(fixed, size):
                    second[k, c, e] += share * step[j, m, c - fixed, e - fixed]
            for a in range(logs):
                # Roughness follows the misfit as a usual step (kind 0) would have left it.
                left = target[k, a] - expected[j, a] - gain[k, a] * ahead[j, 0]
                rest = gain[k, a] * (2 * cross[j, 0, a, 0] + gain[k, a] * carried[j, 0, 0])
                surprise = min(left**2 / (seen[j, 0, a, a] + rest + variance[k, a]), _WORST_MISFIT)
                factor = 1 - reversion + adaptation[a] * (surprise - 1)
                changed = rough[j, a] * factor + reversion * usual[a]
                rougher[k, a] += share * min(changed, roughest[a])
        np.dot(weighted[:rows].T, vectors[:rows], outer)
        for j in kept:
            share, of_source[j] = of_source[j], 0.0
            for c in range(size * size if share > 0 else 0):
                flat_outer[c] += share * flat_carried[j, c]
        for c in range(size):
            for e in range(c + 1):
                rest = outer[c, e] - first[k, c] * first[k, e]
                second[k, c, e] = second[k, e, c] = second[k, c, e] + rest


@_compiled
def leave(
    prior: Array,
    before: tuple[Array, ...],
    below: Array,
    has_below: bool,
    draws: tuple[Array, Array],
    out: tuple[Array, ...],
) -> None:
    """One step of backward sampling: for each member, draw this cell given the one below."""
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
    ways = np.empty(weight.size, np.intp)
    for j in range(sources):
        _cholesky(covariance[j], own[j])
        for m in range(kinds):
            _cholesky(steps[j, m], step_roots[j, m])
            widths[j, m] = _cholesky(spread[j, m], roots[j, m])
    for member in range(len(uniform)):
        best, total, likeliest, count = -np.inf, 0.0, -np.inf, 0
        for j in range(sources):
            likeliest = max(likeliest, prior[member, j])
        for j in range(sources):
            if prior[member, j] < likeliest - UNREACHED:
                continue
            shared = 0.0  # the kinds of step differ only in the moving terms
            for m in range(kinds):
                score = prior[member, j] + step_odds[m]
                if has_below:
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
                weight[count], ways[count], best = score, j * kinds + m, max(best, score)
                count += 1
        for way in range(count):
            total += np.exp(weight[way] - best) if weight[way] > best - UNREACHED else 0.0
            weight[way] = total
        way = 0
        while weight[way] <= uniform[member] * total and way < count - 1:
            way += 1
        j, m = ways[way] // kinds, ways[way] % kinds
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
