"""What the whole survey has in common: whether each play is there, and a factor on its amount.

Reflections give each play's pattern along the lines, but their errors are alike over a survey.
Wells and travel times measure those errors. The posterior is sampled by many short Markov chains.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from clathra.columns.ground import Random
from clathra.columns.kinematics import MISSED_SDS, SCALE_CHANCES, SCALES, Times
from clathra.columns.logged import Logged
from clathra.columns.plays import NAMES
from clathra.physics.constants import Array

DRAWS = 2000
_FIRST_DRAWS, _STEPS = 20_000, 60
_COMMON = 0.4  # the share of a bin's doubt that the whole survey has in common
_LEAN_SD = 0.7  # of the logarithm of its saturation
# A layer too gradual to show, or unlike any candidate: its mean column, the spread of the logarithm
# of that, and the range of its relative variation from place to place.
_UNSEEN_M, _UNSEEN_SD, _UNSEEN_VARIATION = 4.0, 0.7, (0.3, 1.2)
_SOFTENING_M = 0.7  # columns are compared by the logarithm of themselves plus this
_LEAN_TAILS, _RICH_TAILS = 4.0, 10.0  # degrees of freedom of a well's two misfits
_DRY_SD = 0.2  # m: what a dry well may read
_AIM = 0.3  # local standard deviations by which wells, being aimed, are richer than their ground
_UNLIKE = 0.1  # the chance of a sand with nothing concentrated, or a layer with nothing at the base
_ODD_WELL = 0.01  # the chance that a well is dry where all else shows hydrate
_LEAN_AS_CHIMNEY = 0.04  # the saturation from which even hydrate may be that of a chimney
_FOOTPRINT_SD = 0.08  # relative: a hole against the ground that a bin sees
LENIENCIES = np.linspace(-3, 3, 7)


class Prior(NamedTuple):
    """By play, the chance that it is there and the error of its logarithm; and the lean play."""

    presence: Array
    error: Array
    lean_chance: float
    lean_saturation: float
    lean_variability: float
    lean_pores: float  # m
    variances: Array  # the mean local variance of each broad play, on (play, leniency)
    unseen_chance: float
    unseen_share: float  # the RMS of ``AtWell.unseen`` over all bins
    response_error: float


class Shared(NamedTuple):
    """Draws, on the first axis. A play that is absent has a factor of 0."""

    factor: Array  # on (draw, play)
    leniency: Array  # see ``lenient``; on (draw, play)
    lean: Array  # saturation
    unseen: Array  # m
    unseen_sd: Array  # from place to place
    response: Array  # a factor on hydrate's effect on travel time
    surprise: Array  # a factor of 1 or more on the errors
    case: np.ndarray  # the place in ``kinematics.CASES``

    def signed(self) -> Array:
        """1, and minus each term's effect on travel time, on (draw, 1 + term).

        Each play's factor is shared between the two nearest ``LENIENCIES``. The unseen and the
        lean hydrate follow.
        """
        apart = self.leniency.clip(*LENIENCIES[[0, -1]])[..., None] - LENIENCIES
        nearness = np.maximum(1 - np.abs(apart) / (LENIENCIES[1] - LENIENCIES[0]), 0)
        plays = np.reshape(self.factor[..., None] * nearness, (len(self.factor), -1))
        effects = np.column_stack([plays, self.unseen, self.lean]) * self.response[:, None]
        return np.column_stack([np.ones(len(effects)), -effects])


class AtWell(NamedTuple):
    """A well, and what the reflections say there of each play if the survey has it."""

    logged: Logged
    chance: Array
    column: Array  # if it is present there
    variance: Array  # of that column
    unseen: float  # the share of an unseen layer that lies there
    weight: float  # less than 1 where wells are too close to be independent
    # What the travel times add to the column there, on (case, 1 + term) as a linear form in
    # ``Shared.signed``; the variance of the column before them, and the share that they leave.
    shift: Array
    usual: Array
    left: Array


def lenient(chance: Array, leniency: Array) -> Array:
    """A bin's chance in a survey where hydrate shows less, or more, than is usual.

    A bin holds hydrate if a normal variable is low enough. Part of that variable is common to the
    survey, and ``leniency`` is its score. The mean over all scores is ``chance``.
    """
    score = special.ndtri(chance.clip(1e-6, 1 - 1e-6)) + np.sqrt(_COMMON) * leniency
    return np.asarray(special.ndtr(score / np.sqrt(1 - _COMMON)))


def local_moments(
    shared: Shared, chance: Array, column: Array, variance: Array
) -> tuple[Array, Array, Array]:
    """Each play's chance, mean and variance at places, on (draw, ..., play)."""
    factor, leniency = (
        np.expand_dims(v, tuple(range(1, chance.ndim))) for v in (shared.factor, shared.leniency)
    )
    here = lenient(chance, leniency) * (factor > 0)
    return here, factor * here * column, factor**2 * here * (variance + column**2 * (1 - here))


@dataclass(frozen=True)
class Posterior:
    """The prior and the data. Parameters are standard normal scores, on (draw, score)."""

    prior: Prior
    wells: Sequence[AtWell]
    times: Times

    def sample(self, rng: Random) -> Shared:
        count = 3 * self.prior.presence.size + 9
        return self.values(sample_scores(lambda z: self.log_likelihood(self.values(z)), count, rng))

    def values(self, scores: Array) -> Shared:
        prior, plays = self.prior, self.prior.presence.size
        there, size, leniency, rest = np.split(scores, [plays, 2 * plays, 3 * plays], axis=1)
        lean_there, lean, unseen_there, unseen, patchy, response, surprise, *scales = rest.T
        surprise = 1 + 0.7 * np.maximum(surprise - 0.5, 0) ** 2
        error = prior.error * np.minimum(surprise, 2.5)[:, None]
        lean = prior.lean_saturation * np.exp(_LEAN_SD * lean)
        lean *= lean_there < special.ndtri(prior.lean_chance)
        unseen = _UNSEEN_M * np.exp(_UNSEEN_SD * unseen)
        unseen *= unseen_there < special.ndtri(prior.unseen_chance)
        factor = (there < special.ndtri(prior.presence)) * np.exp(error * size - prior.error**2 / 2)
        unseen_sd = unseen * np.interp(special.ndtr(patchy), (0, 1), _UNSEEN_VARIATION)
        variance = (prior.unseen_share * unseen_sd) ** 2
        variance += (prior.lean_variability * prior.lean_pores * lean) ** 2
        for number, usual in enumerate(prior.variances):
            variance += factor[:, number] ** 2 * np.interp(leniency[:, number], LENIENCIES, usual)
        response = np.exp(prior.response_error * response)
        case = np.searchsorted((MISSED_SDS[1:] + MISSED_SDS[:-1]) / 2, np.sqrt(variance) * response)
        steps = special.ndtri(np.cumsum(SCALE_CHANCES[:-1]))
        for score in scales:
            case = case * SCALES.size + np.searchsorted(steps, score)
        return Shared(factor, leniency, lean, unseen, unseen_sd, response, surprise, case)

    def log_likelihood(self, shared: Shared) -> Array:
        signed = shared.signed()
        total = self.times.log_likelihood(signed, shared.case)
        for well in self.wells:
            total += well.weight * self._of_well(shared, signed, well)
        return np.asarray(total)

    def _of_well(self, shared: Shared, signed: Array, well: AtWell) -> Array:
        """In a chimney a well's hydrate is all one. Elsewhere its lean part is judged apart."""
        logged = well.logged
        chance, mean, variance, here = rich_at(shared, signed, well)
        piped, sandy = here[:, NAMES.index("chimney")], here[:, NAMES.index("sand")]
        chance = np.clip(chance, 1e-6, 1 - _ODD_WELL * shared.surprise.clip(max=5) ** 2)
        expected = mean / chance
        spread = (
            np.maximum((variance + mean**2) / chance - expected**2, 0)
            + (_FOOTPRINT_SD * expected) ** 2
        )
        expected = expected + _AIM * np.sqrt(spread)
        spread = spread * shared.surprise**2 + logged.rich_sd**2

        def of_rich(rich: float) -> Array:
            dry = _column_density(rich, 0.0, _DRY_SD**2)
            return chance * _column_density(rich, expected, spread) + (1 - chance) * dry

        def of_lean(saturation: float) -> Array | float:
            if np.isnan(logged.lean_saturation):
                return 1.0
            sd = np.hypot(logged.lean_sd, self.prior.lean_variability * shared.lean)
            return (
                np.exp(_log_student((saturation - shared.lean) / sd, _LEAN_TAILS))
                * logged.lean_sd
                / sd
            )

        as_logged = of_rich(logged.rich) * of_lean(logged.lean_saturation)
        if logged.lean_saturation > _LEAN_AS_CHIMNEY:
            whole = np.maximum(logged.column - shared.lean * logged.lean_pores, 0)
            as_chimney = _column_density(whole, expected, spread) * min(
                logged.lean_sd / _LEAN_AS_CHIMNEY, 1
            )
            as_logged = (1 - piped) * as_logged + piped * as_chimney
        if logged.rich > _SOFTENING_M:
            layered = 1 - (1 - here[:, NAMES.index("layer")]) * (1 - _unseen_chance(shared))
            as_logged = as_logged * (1 - (1 - _UNLIKE) * layered * (not logged.at_base))
            as_logged *= 1 - (1 - _UNLIKE) * sandy * logged.coverage["sand"] * (
                not logged.concentrated
            )
        misread = (1 - chance) * of_lean(0.0)
        return np.log(logged.chance * as_logged + (1 - logged.chance) * misread + 1e-300)


def rich_at(shared: Shared, signed: Array, well: AtWell) -> tuple[Array, ...]:
    """By draw: the chance, mean and variance of a well's rich hydrate, and each play's chance."""
    covered = np.array(list(well.logged.coverage.values()))
    here, mean, variance = local_moments(shared, well.chance, well.column, well.variance)
    variance = np.sum(covered**2 * variance + covered * (1 - covered) * mean**2, axis=1)
    variance += (well.unseen * shared.unseen_sd) ** 2
    mean = mean @ covered + well.unseen * shared.unseen * covered[0]
    absent = np.prod(1 - here * np.minimum(2 * covered, 1), axis=1)
    chance = 1 - absent * (1 - _unseen_chance(shared))
    form = well.shift[shared.case]
    shift = np.sum(form * signed, axis=1) / shared.response
    moved = np.maximum(
        mean + shift * np.minimum(variance / well.usual[shared.case], 1), 0.05 * mean
    )
    narrowed = variance * well.left[shared.case]
    # The chance follows the least that the mean and the variance allow.
    before, after = (m**2 / (m**2 + v + 1e-12) for m, v in ((mean, variance), (moved, narrowed)))
    return np.minimum(chance * after / (before + 1e-12), 1), moved, narrowed, here


def _unseen_chance(shared: Shared) -> Array:
    """That an unseen layer is at a given place: just over the least that its variance allows."""
    least = shared.unseen**2 / (shared.unseen**2 + shared.unseen_sd**2 + 1e-12)
    return np.minimum(1.25 * least, 0.95)


def _column_density(column: Array | float, centre: Array | float, variance: Array | float) -> Array:
    width = np.sqrt(np.log1p(variance / (centre + _SOFTENING_M) ** 2))
    miss = np.log((column + _SOFTENING_M) / (centre + _SOFTENING_M))
    return np.asarray(np.exp(_log_student(miss / width, _RICH_TAILS)) / width)


def _log_student(score: Array, freedom: float) -> Array:
    return -(freedom + 1) / 2 * np.log1p(score**2 / freedom)


def sample_scores(log_likelihood: Callable[[Array], Array], count: int, rng: Random) -> Array:
    """Resample draws from the prior, then move them by steps that keep the prior (pCN)."""
    scores = rng.standard_normal((_FIRST_DRAWS, count))
    current = log_likelihood(scores)
    chosen = np.searchsorted(np.cumsum(special.softmax(current)), (np.arange(DRAWS) + 0.5) / DRAWS)
    chosen = rng.permutation(chosen.clip(max=len(scores) - 1))
    scores, current = scores[chosen], current[chosen]
    for _ in range(_STEPS):
        step = rng.choice([0.15, 0.5, 1.0], (DRAWS, 1)) * (rng.random(scores.shape) < 0.25)
        trial = np.sqrt(1 - step**2) * scores + step * rng.standard_normal(scores.shape)
        likelihood = log_likelihood(trial)
        taken = np.log(rng.random(DRAWS)) < likelihood - current
        scores[taken], current[taken] = trial[taken], likelihood[taken]
    return scores
