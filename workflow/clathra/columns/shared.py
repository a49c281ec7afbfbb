"""What the whole survey has in common: whether each play is there, and a factor on its amount.

Reflections give each play's pattern along the lines, but their errors are alike over a survey.
Wells and travel times measure those errors. The posterior is sampled by many short Markov chains.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from clathra.columns.ground import Random
from clathra.columns.kinematics import MISSED_SDS, SCALE_CHANCES, SCALES
from clathra.columns.plays import CHIMNEY, LAYER
from clathra.columns.settings import Assumptions
from clathra.physics.constants import Array

DRAWS = 1000
_FIRST_DRAWS, _STEPS = 20_000, 70
_UNEVEN_SD = 0.4  # of the logarithm of lean hydrate's variability
_OVER_COVER = 1.12  # cut off at 1, so that one unseen layer in nine has no gaps
# An unseen layer may follow any mixture of ``Track.patterns``, and mostly follows one of them.
PATTERNS, _PATTERN_CONTRAST = 3, 2.0
_EDGE = 3.0  # the layer is there at all where its pattern is over one part in so many
_UNTIMED_M = 1e3
VISIBILITIES = np.linspace(-3, 3, 7)


class Shared(NamedTuple):
    """Draws, on the first axis. A play that is absent has a factor of 0."""

    factor: Array  # on (draw, play)
    visibility: Array  # see ``chance_given``; on (draw, play)
    lean: Array  # saturation
    lean_variability: Array  # from place to place, relative
    unseen: Array  # the mean column in m, where its pattern is 1
    pattern: Array  # the weights of ``Track.patterns``, on (draw, pattern)
    unseen_sd: Array  # from place to place
    unseen_cover: Array  # the share of its pattern that it covers
    response: Array  # a factor on hydrate's effect on travel time
    logs: Array  # the normal score of the error that the wells' saturations share
    error_factor: Array  # a factor of 1 or more on the errors
    case: np.ndarray  # the place in ``kinematics.CASES``
    timed: np.ndarray  # whether the travel times mean anything

    @property
    def present(self) -> np.ndarray:
        """Whether the survey has each play, on (draw, play)."""
        present = self.factor > 0
        present[:, LAYER] |= self.unseen > 0
        return present

    def weights(self) -> Array:
        """Each play's share in the two nearest ``VISIBILITIES``, on (draw, play, visibility)."""
        apart = self.visibility.clip(*VISIBILITIES[[0, -1]])[..., None] - VISIBILITIES
        return np.maximum(1 - np.abs(apart) / (VISIBILITIES[1] - VISIBILITIES[0]), 0)

    def columns(self, seen: "Moments", patterns: Array) -> "Moments":
        """On (draw, place, play): what the reflections suggest, and the layer that they miss.

        ``seen`` is on (place, play, visibility), and ``patterns`` on (place, pattern).
        """
        weights = (self.weights() * (self.factor > 0)[..., None]).transpose(1, 0, 2)
        chance, mean, variance = (
            (weights * self.factor.T[..., None] ** power @ table.transpose(1, 2, 0)).transpose(
                1, 2, 0
            )
            for power, table in enumerate(seen)
        )
        share = self.pattern @ patterns.T
        unseen = self.unseen_cover[:, None] * np.minimum(_EDGE * share, 1)
        chance[..., LAYER] += (1 - chance[..., LAYER]) * unseen
        mean[..., LAYER] += self.unseen[:, None] * share
        variance[..., LAYER] += (self.unseen_sd[:, None] * share) ** 2
        return Moments(chance, mean, variance)

    def of_times(self, errors: Array) -> Array:
        """The variance of the times' measure of a column, by draw, from that on (case, place)."""
        errors = errors[self.case] / self.response[:, None] ** 2
        return np.where(self.timed[:, None], errors, _UNTIMED_M**2)

    def amounts(self) -> Array:
        """On (draw, term). The terms are each play at each visibility, and then each pattern."""
        plays = np.reshape(self.factor[..., None] * self.weights(), (len(self.factor), -1))
        return np.column_stack([plays, self.unseen[:, None] * self.pattern])

    def time_terms(self) -> Array:
        """1, and minus each term's effect on travel time, on (draw, 1 + term).

        Lean hydrate has none: it speeds the whole survey alike, as a stiffer mud would.
        """
        effects = self.amounts() * self.response[:, None]
        return np.column_stack([np.ones(len(effects)), -effects])


class Moments(NamedTuple):
    """The chance that a play is at some places, and the mean and variance of its column there."""

    chance: Array
    mean: Array
    variance: Array


def chance_given(chance: Array, visibility: Array, common: float) -> Array:
    """A bin's chance in a survey where hydrate shows less, or more, than is usual.

    A bin holds hydrate if a normal variable is low enough. The share ``common`` of its variance
    is common to the survey, and ``visibility`` is that part's score.
    The mean over all scores is ``chance``.
    """
    score = special.ndtri(chance.clip(1e-6, 1 - 1e-6)) + np.sqrt(common) * visibility
    return np.asarray(special.ndtr(score / np.sqrt(1 - common)))


class Lean(NamedTuple):
    """The prior of lean hydrate: its chance, its median saturation, and the spread of its log."""

    chance: float
    median: float
    sd: float

    def saturation(self, there: Array, size: Array) -> Array:
        """From two normal scores."""
        return np.asarray(
            (there < special.ndtri(self.chance)) * self.median * np.exp(self.sd * size)
        )


class Prior(NamedTuple):
    """By play, the chance that it is there and the error of its logarithm; and the lean play."""

    presence: Array
    error: Array
    lean: Lean
    between_chimneys: Lean  # in its place, where the survey has chimneys
    lean_pores: float  # m
    variances: Array  # each play's mean local variance in the travel times, on (play, visibility)
    unseen_chance: float
    patterns: Array  # the mean product, over all bins, of each two of ``Track.patterns``
    assumed: Assumptions

    @property
    def _count(self) -> int:
        return 3 * self.presence.size + PATTERNS + 12

    def draws(self, rng: Random) -> Shared:
        """Draws from the prior."""
        return self.values(rng.standard_normal((DRAWS, self._count)))

    def sample(
        self, log_likelihood: Callable[[Shared], Array], rng: Random, effort: float
    ) -> Shared:
        """Draws from the posterior; see ``sample_scores``."""
        scores = sample_scores(lambda z: log_likelihood(self.values(z)), self._count, rng, effort)
        return self.values(scores)

    def values(self, scores: Array) -> Shared:
        """From standard normal scores on (draw, score)."""
        plays, assumed = self.presence.size, self.assumed
        ends = np.cumsum([plays, plays, plays, PATTERNS])
        there, size, visibility, pattern, rest = np.split(scores, ends, axis=1)
        pattern = special.softmax(_PATTERN_CONTRAST * pattern, axis=1)
        lean_there, lean, unseen_there, unseen, patchy, response, logs, error_factor = rest.T[:8]
        timed, uneven, *scales = rest.T[8:]
        uneven = assumed.lean_variability * np.exp(_UNEVEN_SD * uneven)
        error_factor = 1 + 0.7 * np.maximum(error_factor - 0.5, 0) ** 2
        error = self.error * np.minimum(error_factor, 2.5)[:, None]
        factor = (there < special.ndtri(self.presence)) * np.exp(error * size - error**2 / 2)
        lean = np.where(
            factor[:, CHIMNEY] > 0,
            self.between_chimneys.saturation(lean_there, lean),
            self.lean.saturation(lean_there, lean),
        )
        thick = assumed.unseen_column_m * np.exp(assumed.unseen_spread * unseen)
        thick *= unseen_there < special.ndtri(self.unseen_chance)
        cover = np.interp(
            special.ndtr(patchy), (0, 1), (assumed.unseen_least_cover, _OVER_COVER)
        ).clip(max=1)
        cover += (1 - cover) * pattern[:, -1]  # a layer that the BSR's strength follows has no gaps
        unseen, unseen_sd = (
            cover * thick,
            thick * np.sqrt(cover * (1 - cover + assumed.unseen_variability**2)),
        )
        variance = unseen_sd**2 * np.sum(pattern @ self.patterns * pattern, axis=1)
        variance += (uneven * self.lean_pores * lean) ** 2
        for number, usual in enumerate(self.variances):
            variance += factor[:, number] ** 2 * np.interp(
                visibility[:, number], VISIBILITIES, usual
            )
        response = np.exp(assumed.response_error * response)
        case = np.searchsorted((MISSED_SDS[1:] + MISSED_SDS[:-1]) / 2, np.sqrt(variance) * response)
        for score, chances in zip(scales, SCALE_CHANCES, strict=True):
            steps = special.ndtri(np.cumsum(chances[:-1]))
            case = case * SCALES.size + np.searchsorted(steps, score)
        return Shared(
            factor,
            visibility,
            lean,
            uneven,
            unseen,
            pattern,
            unseen_sd,
            cover * (thick > 0),
            response,
            logs,
            error_factor,
            case,
            timed > special.ndtri(assumed.misleading_times_chance),
        )


def sample_scores(
    log_likelihood: Callable[[Array], Array], count: int, rng: Random, effort: float = 1.0
) -> Array:
    """Resample draws from the prior, then move them by steps that keep the prior (pCN).

    ``effort`` scales the numbers of those draws and steps.
    """
    batches = round(effort * _FIRST_DRAWS / DRAWS)
    scores = rng.standard_normal((batches * DRAWS, count))
    current = np.concatenate(list(map(log_likelihood, np.split(scores, batches))))
    chosen = np.searchsorted(np.cumsum(special.softmax(current)), (np.arange(DRAWS) + 0.5) / DRAWS)
    chosen = rng.permutation(chosen.clip(max=len(scores) - 1))
    scores, current = scores[chosen], current[chosen]
    for _ in range(round(effort * _STEPS)):
        step = rng.choice([0.15, 0.5, 1.0], (DRAWS, 1)) * (rng.random(scores.shape) < 0.25)
        trial = np.sqrt(1 - step**2) * scores + step * rng.standard_normal(scores.shape)
        likelihood = log_likelihood(trial)
        taken = np.log(rng.random(DRAWS)) < likelihood - current
        scores[taken], current[taken] = trial[taken], likelihood[taken]
    return scores
