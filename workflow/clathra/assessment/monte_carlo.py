"""Seeded, correlated draws of the inputs, and whether there are enough of them."""

from collections.abc import Iterable, Sequence

import numpy as np

from clathra.assessment.quantities import Quantity, Scores
from clathra.assessment.settings import Correlation
from clathra.errors import InputError
from clathra.physics.constants import Array

_BATCHES = 20


def draw_scores(
    inputs: Iterable[str], correlations: Sequence[Correlation], draws: int, seed: int
) -> Scores:
    """Standard normal scores. Each input has a stream of its own, so scenarios share draws."""
    names = sorted(inputs)
    streams = [np.random.default_rng([seed, *name.encode()]) for name in names]
    independent = np.reshape([rng.standard_normal(draws) for rng in streams], (-1, draws))
    return correlate(names, independent, correlations)


def correlate(
    names: Sequence[str], independent: Array, correlations: Sequence[Correlation]
) -> Scores:
    """Independent scores, a row for each name, joined by a Gaussian copula."""
    matrix = np.eye(len(names))
    for correlation in correlations:
        if set(correlation.between) <= set(names):
            first, second = map(names.index, correlation.between)
            matrix[first, second] = matrix[second, first] = correlation.coefficient
    try:
        return dict(zip(names, np.linalg.cholesky(matrix) @ independent, strict=True))
    except np.linalg.LinAlgError:
        raise InputError(
            "The correlations contradict each other (their matrix is not positive definite)",
            "Weaken some of @.correlations.",
        ) from None


def evaluate(quantity: Quantity, scores: Scores, draws: int) -> Array:
    """A quantity at every draw, even if it is a constant."""
    return np.broadcast_to(quantity.value(scores), draws).astype(float)


def percentile_error(values: Array) -> float:
    """The largest standard error of P90, P50 and P10, from the scatter between batches."""
    batches = np.array_split(values, _BATCHES)
    percentiles = [np.percentile(batch, [10, 50, 90]) for batch in batches]
    return float(np.std(percentiles, axis=0, ddof=1).max() / np.sqrt(_BATCHES))
