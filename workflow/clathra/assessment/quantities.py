"""Uncertain quantities, as functions of the standard normal scores of named inputs.

Two estimates that name one input see the same draw of it, and a sensitivity study can hold any
input still.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from clathra.assessment.settings import Distribution
from clathra.physics.constants import Array, Values
from clathra.physics.totals import NORMAL_P10

Scores = Mapping[str, Array]


class Quantity(NamedTuple):
    """``value(scores)``, the inputs that it reads, and where it comes from."""

    value: Callable[[Scores], Values]
    inputs: frozenset[str] = frozenset()
    source: str = ""


def constant(value: float, source: str = "") -> Quantity:
    return Quantity(lambda _: value, source=source)


def product(*factors: Quantity) -> Quantity:
    """The product of some quantities."""
    inputs = frozenset().union(*(factor.inputs for factor in factors))
    return Quantity(lambda scores: math.prod(f.value(scores) for f in factors), inputs)


def from_setting(name: str, given: Distribution, fraction: bool) -> Quantity:
    """A quantity that follows a user's distribution, as the input ``name``."""
    if given.value is not None:
        return constant(given.value, "settings")
    return Quantity(lambda s: _quantile(given, s[name], fraction), frozenset([name]), "settings")


def two_piece(low: Values, middle: Values, high: Values, score: Array) -> Array:
    """A normal of different width on each side, with the given P90, P50 and P10."""
    return middle + score / NORMAL_P10 * np.where(score < 0, middle - low, high - middle)


def _quantile(given: Distribution, score: Array, fraction: bool) -> Array:
    if given.p90 is not None and given.p10 is not None:
        forward, back = (special.logit, special.expit) if fraction else (np.log, np.exp)
        low, high = forward(given.p90), forward(given.p10)
        middle = (low + high) / 2 if given.p50 is None else forward(given.p50)
        return back(two_piece(low, middle, high, score))
    probability = special.ndtr(score)
    if given.mean is not None and given.sd is not None:
        bounds = (np.array([0.0, 1.0 if fraction else np.inf]) - given.mean) / given.sd
        return stats.truncnorm.ppf(probability, *bounds, given.mean, given.sd)
    assert given.minimum is not None and given.maximum is not None
    width = given.maximum - given.minimum
    if given.mode is None:
        return given.minimum + width * probability
    return stats.triang.ppf(probability, (given.mode - given.minimum) / width, given.minimum, width)
