"""Each bin's posterior, from draws of what the survey shares."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg, special

from clathra.columns.at_wells import true_column
from clathra.columns.fusion import Fusion, draw_gamma
from clathra.columns.ground import Random
from clathra.columns.kinematics import missed
from clathra.columns.near_wells import Pulls, pull_to_well, pulls_in_turn
from clathra.columns.plays import LAYER, LENGTHS, NAMES, SAND, TIMED
from clathra.columns.reflected import Part
from clathra.columns.regression import PRESENT
from clathra.columns.shared import Moments, Shared, lenient
from clathra.columns.tracks import Expected, Track
from clathra.physics.constants import Array

_BED_LEVELS = np.linspace(0, 1.1, 12)  # shares of the zone; beds nearer than this may be one


class Bins(NamedTuple):
    """The posterior of a line's bins. Columns are in m."""

    columns: Array  # the mean, on (bin, play) with the lean play last
    low: Array
    high: Array
    chance: Array
    local_sd: Array
    shared_sd: Array


@dataclass(frozen=True)
class SurveyDraws:
    """Equally likely states of a survey, which give the column along any of its lines."""

    fusion: Fusion
    shared: Shared
    luck: Array  # normal scores on (draw, level) that decide the bright beds, alike on all lines

    @classmethod
    def of(cls, fusion: Fusion, rng: Random) -> Self:
        shared = fusion.sample(rng)
        return cls(fusion, shared, rng.standard_normal((len(shared.lean), _BED_LEVELS.size)))

    def bed_chances(self, track: Track) -> Array:
        """The posterior chance that each bright bed of a line holds hydrate."""
        weights = self.shared.weights()[:, SAND] * self.shared.present[:, SAND, None]
        return np.asarray(self.fusion.expected(track).bed_chances @ weights.mean(axis=0))

    @cached_property
    def _pulls(self) -> Pulls:
        """What is left of each well's misfit, once the travel times are used."""
        at_wells = []
        for well in self.fusion.wells:
            part, at, apart = self.fusion.nearest(well)
            if apart < 2 * LENGTHS.max():
                mean, sd = self._draws(part, self.fusion.expected(part.track))
                true = true_column(well, self.shared, self.fusion.prior.lean_variability)
                place = part.track.places[part.bins][at]
                at_wells.append((well, true, place, mean[:, at].copy(), sd[:, at].copy()))
        return pulls_in_turn(at_wells)

    def bins(self, track: Track, rng: Random) -> tuple[Bins, Array]:
        """A line's posterior, and each play's sum over its bins on (draw, play)."""
        totals, found = np.zeros((len(self.luck), len(NAMES))), []
        known, expected = (
            [part for part in self.fusion.parts if part.track is track],
            self.fusion.expected(track),
        )
        for part in known or self.fusion.reflected.parts(track):
            mean, sd = self._draws(part, expected)
            for pull in self._pulls:
                pull_to_well(mean, sd, track.places[part.bins], pull)
            totals += mean.sum(axis=1)
            total, spread = mean.sum(axis=2), np.sum(sd**2, axis=2)
            draws = draw_gamma(rng, total, spread)
            low, high = np.percentile(draws, [10, 90], axis=0)
            chance, local_sd = np.mean(draws > PRESENT, axis=0), np.sqrt(spread.mean(axis=0))
            found.append((mean.mean(axis=0), low, high, chance, local_sd, total.std(axis=0)))
        return Bins(*map(np.concatenate, zip(*found, strict=True))), totals

    def _draws(self, part: Part, expected: Expected) -> tuple[Array, Array]:
        """A part's mean and local error on (draw, bin, play), after the travel times."""
        shared, (track, bins, run, _) = self.shared, part
        _, mean, variance = Moments(*(each[bins] for each in expected.moments)).drawn(shared)
        mean[..., SAND], variance[..., SAND] = self._sands(part, expected)
        mean[..., LAYER] += np.outer(shared.unseen, track.unseen[bins])
        variance[..., LAYER] += np.outer(shared.unseen_sd, track.unseen[bins]) ** 2
        lean = (shared.lean[:, None] * track.lean_pores[bins])[..., None]
        mean = np.concatenate([mean, lean], axis=2)
        sd = np.concatenate([np.sqrt(variance), self.fusion.prior.lean_variability * lean], axis=2)
        correlations = np.array([missed(track.distance[bins], each) for each in LENGTHS])
        signed = shared.signed()
        for case in np.unique(shared.case) if run.advance.size else ():
            some = shared.case == case
            usual = np.sqrt(np.mean(sd[some] ** 2, axis=0)) + 1e-9
            timed = (usual * TIMED).T[..., None]
            with_data = usual.T[..., None] * (correlations @ (timed * run.operator.T))
            together = np.tensordot(TIMED, with_data, 1)
            solver = linalg.cho_factor(run.errors(case) + run.operator @ together)
            misfit = run.advance - signed[some] @ self.fusion.times.offsets[case].T @ run.kinds.T
            misfit /= shared.response[some, None]
            misfit -= mean[some, :, :-1] @ TIMED[:-1] @ run.operator.T
            moves = (with_data @ linalg.cho_solve(solver, misfit.T)).T
            explained = np.sum(together * linalg.cho_solve(solver, together.T).T, axis=1)
            mean[some] = _not_negative(mean[some] + moves * np.minimum(sd[some] / usual, 1.2))
            left = np.maximum(1 - explained / (usual**2 @ TIMED**2), 0)
            sd[some] *= np.where(TIMED > 0, np.sqrt(left)[:, None], 1)
        return mean, sd * shared.surprise[:, None, None]

    def _sands(self, part: Part, expected: Expected) -> tuple[Array, Array]:
        """The sands' mean and variance on (draw, bin), with each bright bed full or barren."""
        shared, reflected = self.shared, self.fusion.reflected
        track, (faint_chance, faint) = part.track, reflected.faint_sand
        sands = track.reading.sands
        level = sands.mean((sands.top + sands.bottom) / 2 / track.base[sands.bin]).clip(max=1.1)
        mix = np.exp(-(((level - _BED_LEVELS[:, None]) / _BED_LEVELS[1]) ** 2))
        scores = self.luck @ (mix / np.linalg.norm(mix, axis=0))
        full = special.ndtr(scores) < shared.weights()[:, SAND] @ expected.bed_chances.T
        column = full.astype(float) @ sands.columns(len(track.distance))[part.bins].T
        column *= shared.factor[:, SAND, None]
        # Most surveys have few sands that no bright bed shows, and some have many.
        chance = shared.present[:, SAND, None] * lenient(np.array(faint_chance), self.luck[:, -1:])
        variance = (reflected.local_error[SAND] * column) ** 2 + chance * faint**2
        return column + chance * faint, variance


def _not_negative(columns: Array) -> Array:
    """Columns on (draw, bin, play), cut off at zero and lowered so that the cut adds nothing."""
    kept = np.maximum(columns, 0)
    total = np.maximum(columns.sum(axis=1, keepdims=True), kept.sum(axis=1, keepdims=True) / 2)
    for _ in range(3):
        excess = kept.sum(axis=1, keepdims=True) - total
        kept = np.maximum(kept - excess / np.maximum(np.sum(kept > 0, axis=1, keepdims=True), 1), 0)
    return np.asarray(kept)
