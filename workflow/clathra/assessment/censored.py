"""Measurements of a field that cannot be negative, as Gaussian data on an unbounded one.

The hydrate column is ``max(z, 0)`` of a Gaussian field ``z``, measured with normal noise. Barren
ground says only that ``z`` is below zero. Expectation propagation (Minka, 2001; Rasmussen and
Williams, 2006, section 3.6) replaces each measurement by the Gaussian one that gives the same
posterior mean and variance, so that ordinary kriging can take over.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from clathra.physics.constants import Array, Values
from clathra.physics.statistics import positive_part

_ITERATIONS = 25
_DAMPING = 0.6
_SETTLED = 0.02  # of the posterior's variance and of its standard deviation
_LEAST_PRECISION = 0.01  # of the precision that the other measurements give


class Data(NamedTuple):
    """Values at some points, and the variances of their independent errors."""

    values: Array
    variances: Array


def gaussian_equivalent(measured: Data, mean: Values, covariance: Array) -> Data:
    """Data on ``z`` that stand in for measurements of ``max(z, 0)``, given the prior of ``z``."""
    detected = measured.values > 2 * np.sqrt(measured.variances)
    precision = 1 / np.where(detected, measured.variances, np.diag(covariance) / 10)
    shift = precision * measured.values * detected
    for _ in range(_ITERATIONS):
        inverse = linalg.inv(covariance + np.diag(1 / precision), check_finite=False)
        values, left_out = shift / precision, 1 / np.diag(inverse)
        cavity_mean = values - inverse @ (values - mean) * left_out
        cavity_variance = np.maximum(left_out - 1 / precision, 1e-9 * left_out)
        centre, variance = _tilted_moments(measured, cavity_mean, cavity_variance)
        wanted = np.maximum(1 / variance - 1 / cavity_variance, _LEAST_PRECISION / cavity_variance)
        wanted_shift = centre * (wanted + 1 / cavity_variance) - cavity_mean / cavity_variance
        narrowing = wanted - precision
        pull = wanted_shift - shift - narrowing * centre
        if np.max(np.abs([narrowing * variance, pull * np.sqrt(variance)])) < _SETTLED:
            break
        precision += _DAMPING * (wanted - precision)
        shift += _DAMPING * (wanted_shift - shift)
    return Data(shift / precision, 1 / precision)


def _tilted_moments(measured: Data, mean: Array, variance: Array) -> tuple[Array, Array]:
    """Mean and variance of ``z`` given one measurement, mixing the cases z < 0 and z > 0."""
    y, noise = measured
    both = variance + noise
    log_barren, barren_mean, barren_variance = positive_part(-mean, variance)
    log_bearing, bearing_mean, bearing_variance = positive_part(
        (mean * noise + y * variance) / both, variance * noise / both
    )
    log_barren -= (y**2 / noise + np.log(noise)) / 2
    log_bearing -= ((y - mean) ** 2 / both + np.log(both)) / 2
    hydrate_chance = special.expit(log_bearing - log_barren)
    within = hydrate_chance * bearing_variance + (1 - hydrate_chance) * barren_variance
    between = hydrate_chance * (1 - hydrate_chance) * (bearing_mean + barren_mean) ** 2
    return hydrate_chance * bearing_mean - (1 - hydrate_chance) * barren_mean, within + between
