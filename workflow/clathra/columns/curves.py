"""Logistic and Poisson regressions that are sums of one broken line for each attribute."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from sklearn.linear_model import LogisticRegression, PoissonRegressor

from clathra.columns.bright_beds import Attributes
from clathra.physics.constants import Array

_SATURATION, _BEND = 2.5, 0.7  # standard deviations at which an attribute levels off, and may bend
_LEAST_EXAMPLES = 10


class Terms(NamedTuple):
    """Turns attributes into the terms of a regression."""

    mean: Array
    sd: Array

    @classmethod
    def of(cls, values: Array) -> Self:
        return cls(values.mean(axis=0), np.maximum(values.std(axis=0), 1e-3))

    def scores(self, values: Array) -> Array:
        return np.asarray((values - self.mean) / self.sd)

    def __call__(self, values: Array) -> Array:
        """They level off, so that a value beyond all the candidates' is not extrapolated."""
        level = _SATURATION * np.tanh(self.scores(values) / _SATURATION)
        return np.hstack([level, np.maximum(level - _BEND, 0), np.minimum(level + _BEND, 0)])


class Curve(NamedTuple):
    """A fitted regression: the log of the odds, or of the amount, is linear in its terms."""

    groups: Sequence[str]
    terms: Terms
    slopes: Array
    intercept: float

    def __call__(self, attributes: Attributes) -> Array:
        values = self.terms(side_by_side(attributes, self.groups))
        return np.asarray(values @ self.slopes + self.intercept)


def side_by_side(attributes: Attributes, groups: Sequence[str]) -> Array:
    return np.hstack([attributes[name] for name in groups])


def fit_odds(
    attributes: Attributes,
    groups: Sequence[str],
    present: np.ndarray,
    weights: Array,
    ridge: float,
) -> Curve:
    values = side_by_side(attributes, groups)
    if min(np.sum(weights * present > 0), np.sum(weights * ~present > 0)) < _LEAST_EXAMPLES:
        return _level(groups, values, np.log((present.sum() + 1) / ((~present).sum() + 1)))
    terms = Terms.of(values)
    fit = LogisticRegression(C=1 / ridge, max_iter=300, tol=1e-3)
    fit.fit(terms(values), present, weights)
    return Curve(groups, terms, fit.coef_[0], float(fit.intercept_[0]))


def fit_amount(
    attributes: Attributes, groups: Sequence[str], amounts: Array, used: np.ndarray, ridge: float
) -> Curve:
    values = side_by_side(attributes, groups)[used]
    if used.sum() < _LEAST_EXAMPLES:
        return _level(groups, values, np.log((amounts[used].sum() + 1) / (used.sum() + 1)))
    terms = Terms.of(values)
    fit = PoissonRegressor(alpha=ridge, max_iter=500, tol=1e-2).fit(terms(values), amounts[used])
    return Curve(groups, terms, fit.coef_, float(fit.intercept_))


def _level(groups: Sequence[str], values: Array, intercept: float) -> Curve:
    """With too few examples, the attributes say nothing."""
    count = values.shape[1]
    return Curve(groups, Terms(np.zeros(count), np.ones(count)), np.zeros(3 * count), intercept)
