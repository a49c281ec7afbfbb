"""Each bin's posterior, from draws of what the survey shares."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from clathra.columns.fusion import Fusion, draw_gamma
from clathra.columns.ground import Random
from clathra.columns.near_wells import Misfit, Misfits, krige_misfit, misfits_in_turn
from clathra.columns.patchy import add_times
from clathra.columns.plays import LENGTHS, NAMES, SAND
from clathra.columns.reflected import Part
from clathra.columns.regression import PRESENT
from clathra.columns.shared import Moments, Shared, chance_given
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
    bed_scores: (
        Array  # normal scores on (draw, level) that decide the bright beds, alike on all lines
    )

    @classmethod
    def of(cls, fusion: Fusion, rng: Random) -> Self:
        shared = fusion.sample(rng)
        return cls(fusion, shared, rng.standard_normal((len(shared.lean), _BED_LEVELS.size)))

    def bed_chances(self, track: Track) -> Array:
        """The posterior chance that each bright bed of a line holds hydrate."""
        weights = self.shared.weights()[:, SAND] * self.shared.present[:, SAND, None]
        return np.asarray(self.fusion.expected(track).bed_chances @ weights.mean(axis=0))

    @cached_property
    def _misfits(self) -> Misfits:
        """What is left of each well's misfit, once the travel times are used."""
        misfits, places = [], []
        for well in self.fusion.wells:
            part, at, apart = self.fusion.nearest(well)
            if apart < 2 * LENGTHS.max():
                mean, sd = self._draws(part, self.fusion.expected(part.track))
                _, true = self.fusion.at(well).compared(self.shared, self.shared.time_terms())
                places.append(part.track.places[part.bins][at])
                there = mean[:, at].copy(), sd[:, at].copy()
                misfits.append(Misfit(well, true, *there, self.fusion.assumed.well_reach))
        return misfits_in_turn(misfits, np.array(places))

    def bins(self, track: Track, rng: Random) -> tuple[Bins, Array]:
        """A line's posterior, and each play's sum over its bins on (draw, play)."""
        totals, found = np.zeros((len(self.bed_scores), len(NAMES))), []
        known, expected = (
            [part for part in self.fusion.parts if part.track is track],
            self.fusion.expected(track),
        )
        for part in known or self.fusion.reflected.parts(track):
            mean, sd = self._draws(part, expected)
            for misfit in self._misfits:
                krige_misfit(mean, sd, track.places[part.bins], misfit)
            totals += mean.sum(axis=1)
            total, spread = mean.sum(axis=2), np.sum(sd**2, axis=2)
            draws = draw_gamma(rng, total, spread)
            low, high = np.percentile(draws, [10, 90], axis=0)
            chance, local_sd = np.mean(draws > PRESENT, axis=0), np.sqrt(spread.mean(axis=0))
            found.append((mean.mean(axis=0), low, high, chance, local_sd, total.std(axis=0)))
        return Bins(*map(np.concatenate, zip(*found, strict=True))), totals

    def _draws(self, part: Part, expected: Expected) -> tuple[Array, Array]:
        """A part's mean and local error on (draw, bin, play), after the travel times."""
        shared, (track, bins, run, unit) = self.shared, part
        patterns = track.patterns(self.fusion.reflected.bright)[bins]
        plays = shared.columns(Moments(*(each[bins] for each in expected.moments)), patterns)
        lean = np.outer(shared.lean, track.lean_pores[bins])[..., None]
        of_lean = lean > 0, lean, (shared.lean_variability[:, None, None] * lean) ** 2
        columns = Moments(*(np.concatenate(each, 2) for each in zip(plays, of_lean, strict=True)))
        columns.mean[..., SAND], columns.variance[..., SAND] = self._sands(part, expected)
        if run.advance.size:
            terms, at = self.fusion.reflected.terms(part), np.arange(len(unit))
            forms, errors, _ = self.fusion.times.measured(run, terms, unit, at)
            time_terms, excess = shared.time_terms(), np.empty(lean.shape[:2])
            for case in np.unique(shared.case):
                excess[shared.case == case] = time_terms[shared.case == case] @ forms[case].T
            excess /= shared.response[:, None]
            add_times(columns, excess, shared.of_times(errors), self.fusion.assumed.blunder_odds)
        return columns.mean, np.sqrt(columns.variance) * shared.error_factor[:, None, None]

    def _sands(self, part: Part, expected: Expected) -> tuple[Array, Array]:
        """The sands' mean and variance on (draw, bin), with each bright bed full or barren."""
        shared, reflected = self.shared, self.fusion.reflected
        track, (faint_chance, faint) = part.track, reflected.faint_sand
        sands = track.reading.sands
        level = sands.mean((sands.top + sands.bottom) / 2 / track.base[sands.bin]).clip(max=1.1)
        mix = np.exp(-(((level - _BED_LEVELS[:, None]) / _BED_LEVELS[1]) ** 2))
        scores = self.bed_scores @ (mix / np.linalg.norm(mix, axis=0))
        full = special.ndtr(scores) < shared.weights()[:, SAND] @ expected.bed_chances.T
        column = full.astype(float) @ sands.columns(len(track.distance))[part.bins].T
        column *= shared.factor[:, SAND, None]
        # Most surveys have few sands that no bright bed shows, and some have many.
        common = reflected.assumed.correlation_of_bins
        chance = chance_given(np.array(faint_chance), self.bed_scores[:, -1:], common)
        chance *= shared.present[:, SAND, None]
        variance = (reflected.local_error[SAND] * column) ** 2 + chance * faint**2
        return column + chance * faint, variance
