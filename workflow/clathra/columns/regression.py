"""Learning from candidate earths what a bin's attributes say of its hydrate and gas.

A regression on many draws from the prior converges on the posterior. For each play, a logistic
regression gives its chance, and a Poisson regression its mean column where it is present. Both are
sums of one broken line for each attribute, and are fitted afresh in every run.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import special
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression, PoissonRegressor

from clathra.columns.attributes import Attributes, Measurer
from clathra.columns.ground import Random
from clathra.columns.panels import WINDOW
from clathra.columns.plays import PLAYS
from clathra.physics.constants import Array
from clathra.physics.statistics import MAD_TO_SD

PRESENT = 0.7  # m: the column from which a play, or the gas, counts as present in a bin
_OF_GAS = ("bsr", "soft", "waveform", "waveform_nearby", "loudness", "avo", "setting")
_HELD_OUT = 4  # one candidate in so many is left out while the errors are measured
_EVERY = 3  # bins; neighbours repeat each other
_SATURATION, _BEND = 2.5, 0.7  # standard deviations at which an attribute levels off, and may bend
_CHANCE_RIDGE, _COLUMN_RIDGE = 200.0, 0.25
_COMPONENTS = 25
_LEAST_EXAMPLES = 10


class Examples(NamedTuple):
    """Bins of candidates. ``amounts`` has each play's column, the gas, and the layer's height."""

    attributes: Attributes
    amounts: Array
    candidate: np.ndarray


class Reading(NamedTuple):
    """What the reflections alone say of a line, by bin."""

    columns: Array  # the mean hydrate column in m, on (bin, play)
    chances: Array  # on (bin, play)
    gas: Array  # the fall in ln Vp under the base, integrated over depth, in m
    gas_chance: Array
    layer_height: Array  # m above the base
    novelty: Array  # the distance from the candidates, over that which 95 % of them keep within


def simulate(measurers: Sequence[Measurer], count: int, rng: Random) -> Examples:
    """Candidates under the lines, more of them under the longer ones."""
    lengths = np.sqrt([len(each.simulator.panel.distance) for each in measurers])
    rows, amounts, candidate = [], [], []
    for number in range(count):
        measurer = measurers[rng.choice(len(measurers), p=lengths / lengths.sum())]
        window, truth = measurer.simulator.draw(rng)
        kept = slice(number % min(_EVERY, len(window.base)), None, _EVERY)
        rows.append({name: values[kept].astype("f4") for name, values in measurer(window).items()})
        amounts.append(np.column_stack(truth)[kept])
        candidate += [number] * len(amounts[-1])
    attributes = {name: np.vstack([row[name] for row in rows]) for name in rows[0]}
    return Examples(attributes, np.vstack(amounts).clip(0), np.array(candidate))


class Terms(NamedTuple):
    """Turns some groups of attributes into the terms of a regression."""

    groups: Sequence[str]
    mean: Array
    sd: Array

    @classmethod
    def of(cls, attributes: Attributes, groups: Sequence[str]) -> Self:
        values = np.hstack([attributes[name] for name in groups])
        return cls(groups, values.mean(axis=0), np.maximum(values.std(axis=0), 1e-3))

    def scores(self, attributes: Attributes) -> Array:
        return np.asarray(
            (np.hstack([attributes[name] for name in self.groups]) - self.mean) / self.sd
        )

    def __call__(self, attributes: Attributes) -> Array:
        """They level off, so that a value beyond all the candidates' is not extrapolated."""
        level = _SATURATION * np.tanh(self.scores(attributes) / _SATURATION)
        return np.hstack([level, np.maximum(level - _BEND, 0), np.minimum(level + _BEND, 0)])


class Fit(NamedTuple):
    """The chance that something is present, and its mean amount if it is."""

    terms: Terms
    chance: LogisticRegression
    amount: PoissonRegressor

    @classmethod
    def of(cls, terms: Terms, values: Array, amounts: Array, present: np.ndarray) -> Self:
        # A play that no candidate shows, or all do, is given a few examples of the other kind.
        present = present.copy()
        present[np.argsort(amounts)[:_LEAST_EXAMPLES]] = False
        present[np.argsort(amounts)[-_LEAST_EXAMPLES:]] = True
        chance = LogisticRegression(C=1 / _CHANCE_RIDGE, max_iter=300, tol=1e-3).fit(
            values, present
        )
        amount = PoissonRegressor(alpha=_COLUMN_RIDGE, max_iter=500, tol=1e-2)
        return cls(terms, chance, amount.fit(values[present], amounts[present] + 1e-6))

    def __call__(self, values: Array) -> tuple[Array, Array]:
        return self.chance.predict_proba(values)[:, 1], self.amount.predict(values)


@dataclass(frozen=True)
class Regression:
    """The fits for each play, the gas and the layer's height; and their errors."""

    fits: list[Fit]
    # By play: that of the logarithm of a window's total, and the relative one of a bin within it.
    errors: Array
    terms: Terms
    components: PCA
    usual_distance: float

    def read(self, measurer: Measurer) -> Reading:
        """A line in overlapping windows, each of which counts most at its middle."""
        panel, plays = measurer.simulator.panel, len(PLAYS)
        bins = len(panel.distance)
        last = max(bins - WINDOW, 0)
        total, weight = np.zeros((2 * len(self.fits) + 1, bins)), np.zeros(bins)
        for start in np.unique(np.linspace(0, last, -(-last // (WINDOW // 5)) + 1).astype(int)):
            attributes = measurer(panel.window(start))
            chances, amounts = np.transpose(
                [fit(fit.terms(attributes)) for fit in self.fits], (1, 0, 2)
            )
            more, likelier = measurer.by_angle(panel.window(start))
            amounts[0] *= np.exp(more)
            chances[0] = special.expit(special.logit(chances[0]) + likelier)
            novelty = (
                _distance(self.components, self.terms.scores(attributes)) / self.usual_distance
            )
            taper = np.hanning(novelty.size + 2)[1:-1]
            total[:, start : start + WINDOW] += taper * np.vstack(
                [chances, chances * amounts, novelty]
            )
            weight[start : start + WINDOW] += taper
        chances, means = np.split(total[:-1] / weight, 2)
        height = np.clip(means[-1] / chances[-1], 5, 80)
        return Reading(
            means[:plays].T,
            chances[:plays].T,
            means[plays],
            chances[plays],
            height,
            total[-1] / weight,
        )


def learn(examples: Examples) -> Regression:
    """Fit on some candidates to measure the errors on the rest, and then on all."""
    attributes, amounts, candidate = examples
    held, fits, errors = candidate % _HELD_OUT == 0, [], []
    groups = [*(play.attributes for play in PLAYS.values()), _OF_GAS, PLAYS["layer"].attributes]
    for number, (names, true) in enumerate(zip(groups, amounts.T, strict=True)):
        terms = Terms.of(attributes, names)
        values, present = terms(attributes), true > PRESENT
        fits.append(Fit.of(terms, values, true, present))
        if number < len(PLAYS):
            trial = Fit.of(terms, values[~held], true[~held], present[~held])
            errors.append(_errors(true[held], *trial(values[held]), candidate[held]))
    terms = Terms.of(attributes, list(attributes))
    scores = terms.scores(attributes)
    components = PCA(_COMPONENTS, whiten=True, svd_solver="covariance_eigh").fit(scores)
    usual = float(np.percentile(_distance(components, scores), 95))
    return Regression(fits, np.transpose(errors), terms, components, usual)


def _distance(components: PCA, scores: Array) -> Array:
    """Mahalanobis's distance from the candidates' centre."""
    return np.asarray(np.mean(components.transform(scores) ** 2, axis=1) ** 0.5)


def _errors(
    true: Array, chance: Array, expected: Array, candidate: np.ndarray
) -> tuple[float, float]:
    """The scatter of whole windows about the estimate, and of bins about their window."""
    seen = (true > PRESENT) & (chance > 0.3)
    if np.unique(candidate[seen]).size < _LEAST_EXAMPLES / 2:
        return 0.8, 0.5
    expected, true, candidate = expected[seen], true[seen], candidate[seen]
    ratio = np.bincount(candidate, true) / (np.bincount(candidate, expected) + 1e-9)
    shared = MAD_TO_SD * np.median(np.abs(np.log(ratio[candidate])))
    scaled = expected * ratio[candidate]
    return float(shared), float(np.sqrt(np.sum((true - scaled) ** 2) / np.sum(scaled**2)))
