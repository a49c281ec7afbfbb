"""Learning from candidate earths what a bin's attributes say of its hydrate and gas.

A regression on many draws from the prior converges on the posterior. For each play, a logistic
regression gives its chance, and a Poisson regression its mean column where it is present. Both are
sums of one broken line for each attribute, and are fitted afresh in every run. A sand's chance is
that of a whole bright bed, and its column that of each piece of the bed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse, special
from scipy.ndimage import gaussian_filter1d
from sklearn.decomposition import PCA

from clathra.columns.attributes import Measurer
from clathra.columns.bright_beds import Attributes
from clathra.columns.candidates import SLICES
from clathra.columns.curves import Curve, Terms, fit_amount, fit_odds, side_by_side
from clathra.columns.examples import Examples, Items
from clathra.columns.panels import WINDOW
from clathra.columns.plays import LAYER, PLAYS, SAND
from clathra.physics.constants import Array
from clathra.physics.statistics import MAD_TO_SD

PRESENT = 0.7  # m: the column from which a play, or the gas, counts as present in a bin
_OF_GAS = ("bsr", "soft", "waveform", "waveform_nearby", "loudness", "setting")
_HELD_OUT = 4  # one candidate in so many is left out while the errors are measured
_CHANCE_RIDGE, _COLUMN_RIDGE = 200.0, 0.25
_BED_RIDGE, _PIECE_RIDGE = 10.0, 0.03
_COMPONENTS = 25
_LAYER_BINS = 6.0  # the standard deviation of the stretch over which a layer is read
_LEAST_CANDIDATES = 5  # with a play, from which its errors can be measured


class Sands(NamedTuple):
    """A line's bright beds. ``chance`` is by bed, and the rest by piece."""

    chance: Array
    bed: np.ndarray
    bin: np.ndarray
    top: Array  # m below the seafloor
    bottom: Array
    column: Array  # if the bed holds hydrate

    def columns(self, bins: int) -> sparse.csr_array:
        """On (bin, bed)."""
        return sparse.csr_array((self.column, (self.bin, self.bed)), (bins, self.chance.size))

    def mean(self, by_piece: Array) -> Array:
        """By bed, weighted by column."""
        count = self.chance.size
        total = np.bincount(self.bed, self.column, count)
        return np.asarray(np.bincount(self.bed, self.column * by_piece, count) / total)


class Reading(NamedTuple):
    """What the reflections alone say of a line, by bin."""

    columns: Array  # the mean hydrate column in m, on (bin, play)
    chances: Array  # on (bin, play)
    sands: Sands
    gas: Array  # the fall in ln Vp under the base, integrated over depth, in m
    gas_chance: Array
    layer_height: Array  # m above the base
    novelty: Array  # the distance from the candidates, over that which 95 % of them keep within


class Fit(NamedTuple):
    """The odds that something is present, and its mean amount if it is."""

    odds: Curve
    amount: Curve

    @classmethod
    def of(cls, items: Items, groups: Sequence[str], number: int, used: np.ndarray) -> Self:
        amounts = items.amounts[:, number]
        present = amounts > PRESENT
        return cls(
            fit_odds(items.attributes, groups, present, used * 1.0, _CHANCE_RIDGE),
            fit_amount(items.attributes, groups, amounts, present & used, _COLUMN_RIDGE),
        )

    def __call__(self, attributes: Attributes) -> tuple[Array, Array]:
        return special.expit(self.odds(attributes)), np.exp(self.amount(attributes))


@dataclass(frozen=True)
class Regression:
    """The fits for each play, the gas and the layer's height; and their errors."""

    fits: list[Fit]
    # In a survey with sands: the chance that a bin has some which no bright bed shows, and their
    # column there.
    faint_sand: tuple[float, float]
    # By play: that of the logarithm of a window's total, and the relative one of a bin within it.
    errors: Array
    terms: Terms
    components: PCA
    usual_distance: float

    def read(self, measurer: Measurer) -> Reading:
        """A line in overlapping windows, each of which counts most at its middle."""
        panel, plays = measurer.simulator.panel, len(PLAYS)
        bins, bodies = len(panel.distance), measurer.bodies
        last = max(bins - WINDOW, 0)
        total, weight = np.zeros((2 * len(self.fits) + 1, bins)), np.zeros(bins)
        for start in np.unique(np.linspace(0, last, -(-last // (WINDOW // 4)) + 1).astype(int)):
            window, part = panel.window(start), slice(start, start + WINDOW)
            attributes = measurer(window, bodies[part])
            chances, amounts = np.zeros((2, len(self.fits), len(window.base)))
            for number, fit in enumerate(self.fits):
                if number != SAND:
                    chances[number], amounts[number] = fit(attributes)
            more, likelier = measurer.by_angle(window)
            amounts[LAYER] *= np.exp(more)
            chances[LAYER] = special.expit(special.logit(chances[LAYER]) + likelier)
            scores = self.terms.scores(side_by_side(attributes, list(attributes)))
            novelty = _distance(self.components, scores) / self.usual_distance
            taper = np.hanning(novelty.size + 2)[1:-1]
            total[:, part] += taper * np.vstack([chances, chances * amounts, novelty])
            weight[part] += taper
        chances, means = np.split(total[:-1] / weight, 2)
        # A layer is broad, and its quick changes here come from the beds that cross the base.
        for each in (chances, means):
            each[LAYER] = gaussian_filter1d(each[LAYER], _LAYER_BINS, mode="nearest")
        sands = self._sands(measurer)
        means[SAND] = sands.columns(bins) @ sands.chance
        np.maximum.at(chances[SAND], sands.bin, sands.chance[sands.bed] * (sands.column > PRESENT))
        return Reading(
            means[:plays].T,
            chances[:plays].T,
            sands,
            means[plays],
            chances[plays],
            np.clip(means[-1] / chances[-1], 5, 80),
            total[-1] / weight,
        )

    def _sands(self, measurer: Measurer) -> Sands:
        bright = measurer.bright_beds(measurer.simulator.panel.bins, measurer.bodies)
        odds, amount = self.fits[SAND]
        depths = measurer.simulator.trend.depth[::SLICES]
        top, bottom = (np.interp(n, np.arange(depths.size), depths) for n in bright[2:4])
        chance, column = special.expit(odds(bright.of_beds)), np.exp(amount(bright.of_pieces))
        return Sands(chance, bright.bed, bright.bin, top, bottom, column)


def learn(examples: Examples) -> Regression:
    """Fit on some candidates to measure the errors on the rest, and then on all."""
    bins, beds, pieces = examples
    held, fits, errors = bins.candidate % _HELD_OUT == 0, [], []
    groups = [*(play.attributes for play in PLAYS.values()), _OF_GAS, PLAYS["layer"].attributes]
    for number, names in enumerate(groups):
        if number == SAND:
            fit, error = _learn_sands(beds, pieces)
            errors.append(error)
        else:
            fit = Fit.of(bins, names, number, np.ones_like(held))
        if number != SAND and number < len(PLAYS):
            chance, column = Fit.of(bins, names, number, ~held)(bins.attributes)
            true = bins.amounts[:, number]
            seen = held & (true > PRESENT) & (chance > 0.3)
            errors.append(_errors(true[seen], column[seen], bins.candidate[seen]))
        fits.append(fit)
    faint = bins.amounts[bins.amounts[:, SAND] > 0, SAND]
    shown = np.append(faint[faint > PRESENT], PRESENT)
    values = side_by_side(bins.attributes, list(bins.attributes))
    terms = Terms.of(values)
    scores = terms.scores(values)
    components = PCA(_COMPONENTS, whiten=True, svd_solver="covariance_eigh").fit(scores)
    usual = float(np.percentile(_distance(components, scores), 95))
    faint_sand = shown.size / (faint.size + 2), float(shown.mean())
    return Regression(fits, faint_sand, np.transpose(errors), terms, components, usual)


def _learn_sands(beds: Items, pieces: Items) -> tuple[Fit, tuple[float, float]]:
    """Large beds count more, since they hold more."""
    charged, size = beds.amounts.T
    weights = np.sqrt(size) / (np.sqrt(size).sum() / max(size.size, 1) + 1e-9)
    odds = fit_odds(beds.attributes, ["bed"], charged > 0, weights, _BED_RIDGE)
    every = np.ones(pieces.amounts.size, bool)
    amount = fit_amount(pieces.attributes, ["piece"], pieces.amounts, every, _PIECE_RIDGE)
    return Fit(odds, amount), _errors(
        pieces.amounts, np.exp(amount(pieces.attributes)), pieces.candidate
    )


def _distance(components: PCA, scores: Array) -> Array:
    """Mahalanobis's distance from the candidates' centre."""
    return np.asarray(np.mean(components.transform(scores) ** 2, axis=1) ** 0.5)


def _errors(true: Array, expected: Array, candidate: np.ndarray) -> tuple[float, float]:
    """The scatter of whole windows about the estimate, and of bins about their window."""
    if np.unique(candidate).size < _LEAST_CANDIDATES:
        return 0.8, 0.5
    ratio = (np.bincount(candidate, true) + 1e-9) / (np.bincount(candidate, expected) + 1e-9)
    shared = MAD_TO_SD * np.median(np.abs(np.log(ratio[candidate])))
    scaled = expected * ratio[candidate]
    return float(shared), float(np.sqrt(np.sum((true - scaled) ** 2) / np.sum(scaled**2)))
