"""Hidden Markov chains along a line, which let neighbouring bins lend each other evidence."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.special import expit

from clathra.earth.tiles import in_reverse, tiles
from clathra.physics.constants import Array

_MEMORY = 3000.0  # m, over which a layer forgets its shape, or an accumulation starts or ends
_PICK_EVIDENCE = 5.0  # the log likelihood ratio that a sure pick of the BSR adds
_HELD = 32  # bins whose messages are in memory at once
_TINY = np.float32(1e-12)
_FLOOR = np.float32(-40)  # of a log likelihood; products of less would be denormal, and slow


def blur_matrix(values: Array, reach: Array, allowed: np.ndarray | bool) -> Array:
    """Transitions by a Gaussian step of ``reach`` between values; the rows are destinations."""
    matrix = np.exp(-0.5 * ((values[:, None] - values) / reach) ** 2) * allowed
    matrix[matrix < 1e-6] = 0
    return np.asarray(matrix / matrix.sum(axis=0), np.float32)


def smooth_states(
    count: int,
    prior: Callable[[int], Array],
    likelihood: Callable[[int], tuple[Array, Array, Array]],
    blurs: Sequence[Array],
    independent: float,
    spacing: float,
) -> Iterator[tuple[int, Array, float, tuple[Array, Array]]]:
    """From the last bin to the first: its posterior, its log evidence and its likelihood's rest.

    States lie on three axes with a blur for each, and ``likelihood`` returns a logarithm first.
    Beds run on from bin to bin, so a neighbour's likelihood counts to the power ``independent``.
    Messages are ratios to the prior, so that the prior counts once.
    """
    forgetting = np.float32(-np.expm1(-spacing / _MEMORY))

    def blur(states: Array) -> Array:
        first = (blurs[0] @ states.reshape(len(states), -1)).reshape(states.shape)
        return np.asarray(blurs[1] @ first @ blurs[2].T)

    def relative(log_ratio: Array, power: float) -> Array:
        return np.asarray(np.exp(np.maximum(np.float32(power) * log_ratio, _FLOOR)))

    def passed_on(message: Array, weights: Array, log_ratio: Array) -> Array:
        belief = weights * message * relative(log_ratio - log_ratio.max(), independent)
        ratio = blur(belief / belief.sum() + _TINY**2) / (blur(weights) + _TINY)
        return np.asarray((1 - forgetting) * ratio + forgetting)

    def forwards(part: slice, message: Array) -> tuple[list[Array], Array]:
        messages = [message]
        for k in range(part.start, part.stop):
            messages.append(passed_on(messages[-1], prior(k), likelihood(k)[0]))
        return messages[:-1], messages[-1]

    backward: Array = np.ones(prior(0).shape, np.float32)
    for part, forward in in_reverse(tiles(count, _HELD), forwards, backward):
        for k in reversed(range(part.start, part.stop)):
            weights, (log_ratio, step, variance) = prior(k), likelihood(k)
            peak = log_ratio[weights > 0].max()
            alone = weights * relative(np.minimum(log_ratio - peak, 0), 1.0)
            posterior = alone / alone.sum() * forward.pop() * backward
            evidence = float(peak + np.log(alone.sum()))
            yield k, posterior / posterior.sum(), evidence, (step, variance)
            backward = passed_on(backward, weights, log_ratio)


def presence(log_evidence: Array, picked: Array, spacing: float) -> Array:
    """The chance of an accumulation in each bin, from even odds, by a chain of two states."""
    switching = -np.expm1(-spacing / _MEMORY) / 2
    evidence = np.clip(log_evidence + _PICK_EVIDENCE * picked, -50, 50)

    def messages(values: Array) -> Array:
        passed = np.zeros(values.size)
        for k in range(1, values.size):
            chance = switching + (1 - 2 * switching) * expit(passed[k - 1] + values[k - 1])
            passed[k] = np.log(chance / (1 - chance))
        return passed

    return np.asarray(expit(evidence + messages(evidence) + messages(evidence[::-1])[::-1]))
