"""The compiled loops of ``switching``. They use explicit indices, which compile fastest."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from clathra.physics.constants import Array

DROPPED = 15.0  # a state is dropped when its log probability is this far below the best one's
# A transition is dropped when it is this far below the best into the same state. A thick zone may
# begin or end in any of hundreds of cells, each unlikely, so a smaller margin would lose the zone.
UNREACHED = 11.0
# A transition with less than this share of the best adds its probability, but not its moments.
_UNMERGED, _UNMERGED_IF_UNLIKELY = 0.003, 0.08
_UNLIKELY = 6.0  # in log probability below the best state
_WORST_MISFIT = 9.0  # the largest squared normalised misfit that counts towards variability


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
def _scale_steps(moving: tuple[Array, ...], cell: int, variability: Array, step: Array) -> None:
    """Fill ``step`` with the covariance of each kind of step into a cell, given the variability."""
    steps, _, owner, power, largest = moving
    for m in range(len(step)):
        for a in range(len(owner)):
            for b in range(len(owner)):
                step[m, a, b] = steps[cell, m, a, b]
    for a in range(len(owner)):
        factor = variability[owner[a]] ** power[a]
        for m in range(len(step)):
            scale = np.sqrt(min(factor, largest[m, a] / steps[cell, m, a, a]))
            for b in range(len(owner)):
                step[m, a, b] *= scale
                step[m, b, a] *= scale


@_compiled
def predict(
    moving: tuple[Array, ...],
    cell: int,
    covariance: Array,
    variability: Array,
    step: Array,
    spread: Array,
) -> None:
    """For each state and kind of step, fill in the step's covariance and the predicted one."""
    memory, fixed = moving[1], len(moving[1]) - len(moving[2])
    for j in range(len(step)):
        _scale_steps(moving, cell, variability[j], step[j])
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
    transitions, matrix_of, log_weight, step_log_prior = of_chain
    (design, noise, adaptation), (target, gain, variance) = by_cell, by_state
    chance, mean, covariance, slot, variability, evidence = out
    (cells, logs, size), states, kinds = design.shape, transitions.shape[1], step_log_prior.shape[1]
    memory, fixed = moving[1], size - len(moving[2])
    predicted_mean, predicted_cov = np.empty((states, size)), np.empty((states, size, size))
    cross, log_cov = np.empty((states, kinds, logs, size)), np.empty((states, kinds, logs, logs))
    expected, step = np.empty((states, logs)), np.empty((states, *moving[0].shape[1:]))
    updated_cov, stored = np.empty((states, size, size)), 1
    for i in range(cells):
        kept = np.flatnonzero(chance[i] > -DROPPED)
        for j in kept:
            _scale_steps(moving, i, variability[i, j], step[j])
            for c in range(size):
                predicted_mean[j, c] = memory[c] * mean[i, j, c]
                for e in range(size):
                    predicted_cov[j, c, e] = covariance[slot[i, j], c, e] * memory[c] * memory[e]
            for a in range(logs):
                expected[j, a] = 0.0
                for c in range(size):
                    expected[j, a] += design[i, a, c] * predicted_mean[j, c]
                    shared = 0.0
                    for e in range(size):
                        shared += design[i, a, e] * predicted_cov[j, c, e]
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
                        log_cov[j, m, a, b] = total
                    log_cov[j, m, a, a] += (
                        noise[i, a] * variability[i, j, a] if noise[i, a] > 0 else 1.0
                    )
        prior = (chance[i], transitions[matrix_of[i]], log_weight[i], step_log_prior[i])
        before = (predicted_mean, predicted_cov, step, cross, log_cov, expected, variability[i])
        after = (chance[i + 1], mean[i + 1], updated_cov, variability[i + 1])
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
                        covariance[stored, c, e] = updated_cov[k, c, e]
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
    earlier, transitions, log_weight, step_log_prior = prior
    predicted_mean, predicted_cov, step, cross, log_cov, expected, variability = before
    (target, gain, variance), (usual, most_variability, reversion) = by_state, limits
    chance, updated_mean, updated_cov, new_variability = after
    states, kinds, logs, size = cross.shape
    fixed, most_pairs = size - step.shape[2], len(kept) * kinds
    source, kind, weight = (
        np.empty(most_pairs, np.intp),
        np.empty(most_pairs, np.intp),
        np.empty(most_pairs),
    )
    roots, misfit = np.empty((most_pairs, logs, logs)), np.empty((most_pairs, logs))
    vectors, weighted = (
        np.empty((most_pairs * (logs + 1), size)),
        np.empty((most_pairs * (logs + 1), size)),
    )
    outer, of_source = np.empty((size, size)), np.zeros(states)
    flat_outer, flat_predicted = (
        outer.reshape(size * size),
        predicted_cov.reshape(states, size * size),
    )
    # No transition can be likelier than one that fits all logs exactly.
    ceiling, best_of_all = np.empty((states, kinds)), -np.inf
    for j in kept:
        for m in range(kinds):
            ceiling[j, m] = step_log_prior[m] - _cholesky(log_cov[j, m], roots[0])
    start = 0
    for k in range(states):
        best, mass, merged, count = -np.inf, 0.0, 0.0, 0
        if start < len(kept) - 1 and kept[start] < k:
            start += 1
        for place in range(start, start + len(kept)):  # start at j = k, which is often likeliest
            j = kept[place if place < len(kept) else place - len(kept)]
            log_prior = earlier[j] + transitions[k, j] + log_weight[k]
            for m in range(kinds if log_prior > -np.inf else 0):
                own = (target[k, 0] - expected[j, 0]) ** 2 / (log_cov[j, m, 0, 0] + variance[k, 0])
                if log_prior + ceiling[j, m] - own / 2 < max(
                    best - UNREACHED, best_of_all - DROPPED
                ):
                    continue
                width, squared = 1.0, 0.0
                for a in range(logs):
                    own = target[k, a] - expected[j, a] - gain[k, a] * predicted_mean[j, 0]
                    for b in range(a + 1):
                        rest = log_cov[j, m, a, b] + gain[k, a] * cross[j, m, b, 0]
                        rest += gain[k, b] * (
                            cross[j, m, a, 0] + gain[k, a] * predicted_cov[j, 0, 0]
                        )
                        for c in range(b):
                            rest -= roots[count, a, c] * roots[count, b, c]
                        if a == b:
                            roots[count, a, a] = np.sqrt(rest + variance[k, a])
                        else:
                            roots[count, a, b] = rest / roots[count, b, b]
                            own -= roots[count, a, b] * misfit[count, b]
                    misfit[count, a] = own / roots[count, a, a]
                    width, squared = width * roots[count, a, a], squared + misfit[count, a] ** 2
                weight[count] = log_prior + step_log_prior[m] - squared / 2 - np.log(width)
                source[count], kind[count], best = j, m, max(best, weight[count])
                count += 1
        best_of_all = max(best_of_all, best)
        if best == -np.inf or best < best_of_all - DROPPED:
            continue
        least = _UNMERGED if best > best_of_all - _UNLIKELY else _UNMERGED_IF_UNLIKELY
        for pair in range(count):
            weight[pair] = np.exp(weight[pair] - best)
            mass += weight[pair]
            merged += weight[pair] if weight[pair] > least else 0.0
        chance[k], rows = best + np.log(mass), 0
        updated_cov[k] = 0.0
        for pair in range(count):
            j, m, share = source[pair], kind[pair], weight[pair] / merged
            if weight[pair] <= least:
                continue
            # Each transition adds the outer product of its mean, and takes off one for each log.
            for c in range(size):
                vectors[rows + logs, c] = predicted_mean[j, c]
            for a in range(logs):
                for c in range(size):
                    vectors[rows + a, c] = cross[j, m, a, c] + gain[k, a] * predicted_cov[j, 0, c]
                for b in range(a):
                    root = roots[pair, a, b]
                    for c in range(size):
                        vectors[rows + a, c] -= root * vectors[rows + b, c]
                root, own = 1 / roots[pair, a, a], misfit[pair, a]
                for c in range(size):
                    vectors[rows + a, c] *= root
                    vectors[rows + logs, c] += vectors[rows + a, c] * own
                    weighted[rows + a, c] = -share * vectors[rows + a, c]
            for c in range(size):
                weighted[rows + logs, c] = share * vectors[rows + logs, c]
                updated_mean[k, c] += weighted[rows + logs, c]
            rows += logs + 1
            of_source[j] += share
            for c in range(fixed, size):
                for e in range(fixed, size):
                    updated_cov[k, c, e] += share * step[j, m, c - fixed, e - fixed]
            for a in range(logs):
                # Variability follows the misfit, normalised as for a usual step (kind 0).
                residual = target[k, a] - expected[j, a] - gain[k, a] * predicted_mean[j, 0]
                rest = gain[k, a] * (2 * cross[j, 0, a, 0] + gain[k, a] * predicted_cov[j, 0, 0])
                squared_misfit = min(
                    residual**2 / (log_cov[j, 0, a, a] + rest + variance[k, a]), _WORST_MISFIT
                )
                factor = 1 - reversion + adaptation[a] * (squared_misfit - 1)
                changed = variability[j, a] * factor + reversion * usual[a]
                new_variability[k, a] += share * min(changed, most_variability[a])
        np.dot(weighted[:rows].T, vectors[:rows], outer)
        for j in kept:
            share, of_source[j] = of_source[j], 0.0
            for c in range(size * size if share > 0 else 0):
                flat_outer[c] += share * flat_predicted[j, c]
        for c in range(size):
            for e in range(c + 1):
                rest = outer[c, e] - updated_mean[k, c] * updated_mean[k, e]
                updated_cov[k, c, e] = updated_cov[k, e, c] = updated_cov[k, c, e] + rest


@_compiled
def draw_cell(
    prior: Array,
    before: tuple[Array, ...],
    below: Array,
    has_below: bool,
    draws: tuple[Array, Array],
    out: tuple[Array, ...],
) -> None:
    """One step of backward sampling: for each member, draw this cell given the one below."""
    mean, covariance, spread, steps, step_log_prior, memory = before
    (uniform, normal), (state, kind, terms) = draws, out
    sources, kinds, size, _ = spread.shape
    fixed = size - steps.shape[2]
    roots, step_roots, own = (
        np.empty(spread.shape),
        np.empty(steps.shape),
        np.empty(covariance.shape),
    )
    widths, weight, residual = np.empty((sources, kinds)), np.empty(sources * kinds), np.empty(size)
    pairs = np.empty(weight.size, np.intp)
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
                score = prior[member, j] + step_log_prior[m]
                if has_below:
                    for a in range(fixed if m else 0, size):
                        rest = below[member, a] - memory[a] * mean[j, a]
                        for b in range(a):
                            rest -= roots[j, m, a, b] * residual[b]
                        residual[a] = rest / roots[j, m, a, a]
                        if a < fixed:
                            shared += residual[a] ** 2 / 2
                        else:
                            score -= residual[a] ** 2 / 2
                    score -= shared + widths[j, m]
                weight[count], pairs[count], best = score, j * kinds + m, max(best, score)
                count += 1
        for pair in range(count):
            total += np.exp(weight[pair] - best) if weight[pair] > best - UNREACHED else 0.0
            weight[pair] = total
        pair = 0
        while weight[pair] <= uniform[member] * total and pair < count - 1:
            pair += 1
        j, m = pairs[pair] // kinds, pairs[pair] % kinds
        state[member], kind[member] = j, m
        # An unconditional draw, conditioned on the cell below by Matheron's rule.
        for a in range(size):
            terms[member, a] = mean[j, a]
            for b in range(a + 1):
                terms[member, a] += own[j, a, b] * normal[member, b]
            rest = below[member, a] - memory[a] * terms[member, a]
            for b in range(a + 1 - fixed):
                rest -= step_roots[j, m, a - fixed, b] * normal[member, size + b]
            for b in range(a):
                rest -= roots[j, m, a, b] * residual[b]
            residual[a] = rest / roots[j, m, a, a]
        for a in range(size - 1 if has_below else -1, -1, -1):
            for b in range(a + 1, size):
                residual[a] -= roots[j, m, b, a] * residual[b]
            residual[a] /= roots[j, m, a, a]
            for b in range(size):
                terms[member, b] += covariance[j, b, a] * memory[a] * residual[a]
