"""Robust Bayesian regression of a curve on features, with a slow drift along depth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from clathra.physics.constants import Array
from clathra.wells.profiles import Mask, robust_sd

CELL = 2.0  # m: logs are calibrated on means over this length
# The drift's correlation length and knots, in m.
_DRIFT_LENGTH, _KNOT_SPACING, _MOST_KNOTS = 80.0, 20.0, 60
_CORRELATED_CELLS = 3.0  # neighbouring cells that share an error
_OUTLIER = 2.5  # standard deviations, beyond which a residual is weighed down


class RobustFit(NamedTuple):
    """Coefficients with a standard normal prior. ``spread`` is a root of their covariance."""

    coefficients: Array
    spread: Array
    log_evidence: float


def cell_of(depth: Array) -> np.ndarray:
    """The index of each depth's cell, counting only cells that hold a sample."""
    return np.unique(np.floor(depth / CELL), return_inverse=True)[1]


def cell_means(depth: Array, values: Array, use: Mask) -> Array:
    """Means over the samples in use, for each cell that has one; samples are the first axis."""
    first = np.flatnonzero(np.diff(np.floor(depth[use] / CELL), prepend=-np.inf))
    if not first.size:
        return values[:0]
    return (np.add.reduceat(values[use], first).T / np.diff(first, append=use.sum())).T


def drift_features(depth: Array) -> Array:
    """Features of a random drift with a standard deviation of 1, correlated over about 80 m."""
    count = int(np.clip(np.ptp(depth) / _KNOT_SPACING + 2, 2, _MOST_KNOTS))
    knots = np.linspace(depth[0], depth[-1], count)
    root = np.linalg.cholesky(np.exp(-np.abs(knots - knots[:, None]) / _DRIFT_LENGTH))
    return np.column_stack([np.interp(depth, knots, column) for column in root.T])


def regress(features: Array, values: Array, least_noise: float) -> RobustFit:
    """Fit cell means, with outliers weighed down."""
    size = features.shape[1]
    if not values.size:
        return RobustFit(np.zeros(size), np.eye(size), 0.0)
    residual = values - np.median(values)
    for _ in range(6):
        noise = max(robust_sd(residual), least_noise)
        weights = 1 / np.maximum(1.0, (residual / (_OUTLIER * noise)) ** 2)
        weights = weights / (_CORRELATED_CELLS * noise**2)
        factor = cho_factor(features.T * weights @ features + np.eye(size))
        coefficients = cho_solve(factor, features.T @ (weights * values))
        residual = values - features @ coefficients
    misfit = np.sum(np.minimum(residual / noise, 2 * _OUTLIER) ** 2 * weights * noise**2)
    log_evidence = -(misfit + coefficients @ coefficients) / 2 - np.log(np.diag(factor[0])).sum()
    log_evidence -= values.size / _CORRELATED_CELLS * np.log(noise)
    return RobustFit(coefficients, solve_triangular(factor[0], np.eye(size)), float(log_evidence))


def regress_with_drift(
    features: Array, drift: Array, values: Array, least_noise: float, sizes: Sequence[float]
) -> tuple[RobustFit, float]:
    """Fit with each size of drift and keep the likeliest. The prior favours the second."""
    fits = [regress(np.hstack([features, size * drift]), values, least_noise) for size in sizes]
    scores = [
        fit.log_evidence - np.log(s / sizes[1]) ** 2 for fit, s in zip(fits, sizes, strict=True)
    ]
    best = int(np.argmax(scores))
    return fits[best], sizes[best]


Fit = RobustFit  # its name in release 0.1.0
