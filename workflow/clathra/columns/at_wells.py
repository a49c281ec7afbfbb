"""The likelihood of a well's log, given what the survey has in common."""

from typing import NamedTuple

import numpy as np

from clathra.columns.logged import Logged
from clathra.columns.plays import CHIMNEY, LAYER, SAND
from clathra.columns.settings import Assumptions
from clathra.columns.shared import LENIENCIES, Moments, Shared
from clathra.physics.constants import Array, Values

_SOFTENING_M = 0.7  # columns are compared by the logarithm of themselves plus this
_TAILS = 10.0  # the degrees of freedom of a well's misfit
_DRY_SD = 0.2  # m: what a dry well may read
_AIM = 0.4  # local standard deviations by which wells, being aimed, are richer than their ground
_UNMARKED = 0.2  # an unseen layer's chance where no BSR marks it, over that where one does
_LEAST_TARGET = 0.15  # the smallest share of the ground that wells can be aimed at
_UNLIKE = 0.15  # the chance that a well in a play lacks its sign, or that one outside it has it
_ODD_WELL = 0.01  # the chance that a well is dry where all else shows hydrate
_LOGS_PRIOR_ODDS = 0.3  # of hydrate, about, which a well's own chance of it already holds
_MISREAD_LEAN = 0.01  # the likelihood of any lean saturation over that of the best, at least
_LEAN_SD = 0.006  # the least error of a well's lean saturation
_LEAN_AS_CHIMNEY_M = 3.0  # the column from which even hydrate may be that of a chimney
_FAINT_SD = 0.3  # the relative error of the faint part of a well's column
_FOOTPRINT_SD = 0.08  # relative: a hole against the ground that a bin sees
_LEAN_GRID = np.linspace(0, 0.2, 81)
_SCORES = np.linspace(-2.5, 2.5, 11)


class AtWell(NamedTuple):
    """A well, and what the lines say there."""

    logged: Logged
    moments: Moments  # on (play, leniency)
    unseen: float  # the share of an unseen layer that lies there
    cover: Array  # each play's mean chance over the survey, on (play, leniency)
    unseen_cover: float  # likewise the mean of ``unseen``
    weight: float  # less than 1 where wells are too close to be independent
    # The log likelihood of its verdicts on the bright beds: by leniency, and then with no sands.
    beds: Array
    # What the travel times add to the column there, on (case, 1 + term) as a linear form in
    # ``Shared.signed``; the variance of the column before them, and the share that they leave.
    shift: Array
    usual: Array
    left: Array

    def rich(self, shared: Shared, signed: Array) -> tuple[Array, ...]:
        """By draw: the chance, mean and variance of its rich hydrate, and each play's chance."""
        covered = self.logged.coverage
        here, mean, variance = self.moments.drawn(shared)
        variance = np.sum(covered**2 * variance + covered * (1 - covered) * mean**2, axis=1)
        variance += (self.unseen * shared.unseen_sd) ** 2
        mean = mean @ covered + self.unseen * shared.unseen * covered[LAYER]
        here[:, LAYER] += (1 - here[:, LAYER]) * shared.unseen_cover * max(self.unseen, _UNMARKED)
        chance = 1 - np.prod(1 - here * np.minimum(2 * covered, 1), axis=1)
        shift = np.sum(self.shift[shared.case] * signed, axis=1) / shared.response
        moved = mean + shift * np.minimum(variance / self.usual[shared.case], 1)
        moved, narrowed = np.maximum(moved, 0.05 * mean), variance * self.left[shared.case]
        # The chance follows the least that the mean and the variance allow.
        before, after = (
            m**2 / (m**2 + v + 1e-12) for m, v in ((mean, variance), (moved, narrowed))
        )
        return np.minimum(chance * after / (before + 1e-12), 1), moved, narrowed, here

    def log_likelihood(self, shared: Shared, signed: Array, assumed: Assumptions) -> Array:
        """Of its lean zone, the rest of its column, its signs, and its verdicts on bright beds."""
        logged = self.logged
        chance, mean, variance, here = self.rich(shared, signed)
        chance = np.clip(chance, 1e-6, 1 - _ODD_WELL * shared.surprise.clip(max=5) ** 2)
        expected = mean / chance
        spread = np.maximum((variance + mean**2) / chance - expected**2, 0)
        spread += (_FOOTPRINT_SD * expected) ** 2
        expected = expected + _AIM * np.sqrt(spread)
        spread = spread * shared.surprise**2 + logged.rich_sd**2

        of_lean, lean = lean_at(logged, shared.lean, assumed.lean_variability)
        rich = _true_column(logged, shared, lean) - lean * logged.lean_pores
        faint = logged.column - logged.rich
        spread += (_FAINT_SD * faint) ** 2
        as_lean = np.minimum(lean * logged.lean_pores, faint)
        dry = _column_density(rich, 0, _DRY_SD**2 + (_FAINT_SD * as_lean) ** 2)
        found = _column_density(rich, expected, spread)
        if logged.column > _SOFTENING_M:
            # Each play's chance, given that some play is here.
            which = here / (1 - np.prod(1 - here, axis=1, keepdims=True) + 1e-9)
            found *= np.prod(1 - (1 - _UNLIKE) * which * (logged.shows == 0), axis=1)
            unexplained = (1 - which @ logged.signs).clip(0) * logged.signs.any()
            found *= 1 - (1 - _UNLIKE) * unexplained
        as_logged = (chance * found + (1 - chance) * dry) * of_lean
        if faint > _LEAN_AS_CHIMNEY_M:  # veins are hard to log, so only its size is compared
            as_chimney = _UNLIKE * _column_density(logged.column, expected, spread + expected**2)
            as_logged += here[:, CHIMNEY] * (as_chimney - as_logged)
        misread = _LOGS_PRIOR_ODDS * (1 - logged.chance) * (1 - chance) * of_lean
        likelihood = logged.chance * as_logged + misread
        if logged.aimed:
            likelihood *= 1 + assumed.aimed_chance * (self._if_aimed(shared) - 1)
        beds = np.interp(shared.leniency[:, SAND], LENIENCIES, self.beds[:-1])
        beds = np.where(shared.factor[:, SAND] > 0, beds, self.beds[-1])
        return np.asarray(self.weight * (np.log(likelihood + 1e-300) + beds))

    def _if_aimed(self, shared: Shared) -> Array:
        """How much likelier the log is if the well was aimed at one of the survey's plays.

        It then hit that play however little ground the play covers.
        """
        own, present = self.logged.signs, shared.present
        cover = np.sum(shared.weights() * self.cover, axis=2) * (shared.factor > 0)
        cover[:, LAYER] += (1 - cover[:, LAYER]) * shared.unseen_cover * self.unseen_cover
        hit = own / np.maximum(cover, _LEAST_TARGET)
        missed = np.where(own.any(), 0, 1 - self.logged.coverage)
        count = present.sum(axis=1)
        return np.where(count, np.sum(present * (hit + missed), axis=1) / np.maximum(count, 1), 1)


def lean_at(well: Logged, lean: Array, variability: float) -> tuple[Array, Array]:
    """For each mean lean saturation of the survey: the log's likelihood, and the well's own."""
    sd = np.sqrt(np.log1p(variability**2))
    local = _LEAN_GRID[:, None] * np.exp(sd * _SCORES - sd**2 / 2)
    saturations, logs = well.lean_likelihood
    blur = np.exp(-0.5 * ((saturations[:, None] - saturations) / _LEAN_SD) ** 2)
    likelihood = blur @ np.exp(logs - logs.max()) / blur.sum(axis=1)
    likelihood = np.interp(local, saturations, likelihood / likelihood.max()) + _MISREAD_LEAN
    weights = likelihood * np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
    total = weights.sum(axis=1)
    own = np.sum(weights * local, axis=1) / total
    return np.interp(lean, _LEAN_GRID, total), np.interp(lean, _LEAN_GRID, own)


def true_column(well: Logged, shared: Shared, variability: float) -> Array:
    """By draw: what the well holds."""
    return _true_column(well, shared, lean_at(well, shared.lean, variability)[1])


def _true_column(well: Logged, shared: Shared, lean: Array) -> Array:
    """Its log with the error that all logs share, and any lean hydrate that the log leaves open."""
    scale, spread = np.exp(well.scale_error * shared.logs), lean * well.lean_pores
    beside = 0.0 if np.isnan(well.lean) else well.rich * scale
    return np.asarray(np.maximum(well.column * scale, beside + spread))


def _column_density(column: Values, centre: Values, variance: Values) -> Array:
    """Student's, in the logarithm."""
    width = np.sqrt(np.log1p(variance / (centre + _SOFTENING_M) ** 2))
    miss = np.log((column + _SOFTENING_M) / (centre + _SOFTENING_M)) / width
    return np.asarray((1 + miss**2 / _TAILS) ** (-(_TAILS + 1) / 2) / width)
