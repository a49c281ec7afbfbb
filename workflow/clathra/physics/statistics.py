"""Distributions and averages that several stages use."""

import numpy as np
from scipy import special

from clathra.physics.constants import Array

MAD_TO_SD = 1.4826  # standard deviations of a normal variable per median absolute deviation


def positive_part(mean: Array, variance: Array) -> tuple[Array, Array, Array]:
    """The log of a normal's mass above zero, and the mean and variance of that part."""
    score = mean / np.sqrt(variance)
    hazard = np.sqrt(2 / np.pi) / special.erfcx(-score / np.sqrt(2))
    narrowing = np.maximum(1 - hazard * (score + hazard), 1e-9)
    return special.log_ndtr(score), mean + np.sqrt(variance) * hazard, variance * narrowing


def log_student(squared: Array, freedom: float) -> Array:
    """The log of Student's density at a squared deviate, less that at zero."""
    return -(freedom + 1) / 2 * np.log1p(squared / freedom)


def binned_means(at: Array, values: Array, edges: Array) -> Array:
    """The mean of the values that lie between each two edges; NaN where none does."""
    counts = np.histogram(at, edges)[0]
    return np.histogram(at, edges, weights=values)[0] / np.where(counts > 0, counts, np.nan)
