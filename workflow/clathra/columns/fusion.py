"""The posterior of what a survey shares, from the reflections, the travel times and the wells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from clathra.columns.at_wells import AtWell
from clathra.columns.drilled_beds import Marks, mark_beds, verdicts, verdicts_at
from clathra.columns.ground import Random
from clathra.columns.kinematics import Times, matern
from clathra.columns.logged import Logged
from clathra.columns.near_wells import distances
from clathra.columns.patchy import Places
from clathra.columns.plays import LAYER, LENGTHS
from clathra.columns.reflected import Part, Reflected
from clathra.columns.regression import PRESENT, Regression
from clathra.columns.settings import Assumptions
from clathra.columns.shared import Moments, Prior, Shared
from clathra.columns.tracks import Expected, Track
from clathra.earth.tiles import evenly
from clathra.physics.constants import Array

_FOLDS, _PRIOR_BATCHES = 10, 8
_FOLD_EFFORT = 0.4  # a well that is left out needs only a mean and two percentiles
_PROBE_BINS, _PROBED_PARTS = 24, 6  # between the places where gaps are judged; and on how many runs
_MISREAD_BED = 0.03  # the chance that a well finds hydrate in a bed, in a survey with no sands


@dataclass(frozen=True)
class Fusion:
    """A survey's evidence."""

    tracks: Mapping[str, Track]
    wells: Sequence[Logged]
    reflected: Reflected
    prior: Prior
    parts: list[Part]
    times: Times

    @classmethod
    def of(
        cls,
        tracks: Mapping[str, Track],
        wells: Sequence[Logged],
        learned: Regression,
        assumed: Assumptions,
    ) -> "Fusion":
        reflected = Reflected.of(list(tracks.values()), learned, assumed)
        parts = [part for track in tracks.values() for part in reflected.parts(track)]
        times = Times.of((p.run, reflected.terms(p), p.unit) for p in parts)
        prior = reflected.prior(list(tracks.values()))
        return cls(tracks, wells, reflected, prior, parts, times)

    @property
    def assumed(self) -> Assumptions:
        return self.reflected.assumed

    @cached_property
    def _marks(self) -> Marks:
        lines = [(track.reading.sands, track.places) for track in self.tracks.values()]
        return mark_beds(lines, self.wells, self.assumed)

    def expected(self, track: Track) -> Expected:
        """A line's plays, with the wells' verdicts on its bright beds."""
        said = verdicts(track.reading.sands, track.places, self.wells, self._marks, self.assumed)
        return self.reflected.expect(track, said)

    @cached_property
    def _everywhere(self) -> tuple[Array, ...]:
        """The places of all bins, their patterns, and their moments."""
        parts = [
            (t.places, t.patterns(self.reflected.bright), *self.expected(t).moments)
            for t in self.tracks.values()
        ]
        return tuple(map(np.concatenate, zip(*parts, strict=True)))

    def nearest(self, well: Logged) -> tuple[Part, int, float]:
        """The part and the bin in it that are nearest to a well, and the distance."""
        apart = [distances(part.track.places[part.bins], well) for part in self.parts]
        number = int(np.argmin([each.min() for each in apart]))
        return self.parts[number], int(apart[number].argmin()), float(apart[number].min())

    def at(self, well: Logged) -> AtWell:
        """Like the nearest bins, and with distance like any bin of the survey."""
        places, patterns, *moments = self._everywhere
        apart = distances(places, well)
        near = np.exp(-0.5 * ((apart - apart.min()) / (25 + apart.min() / 3)) ** 2)
        alike = self.assumed.well_likeness * matern(apart.min(), LENGTHS[:-1]) ** 2
        weights = alike * (near / near.sum())[:, None] + (1 - alike) / len(places)
        chance, mean, square = (
            np.einsum("bp,bpl->pl", weights, each)
            for each in (*moments[:2], moments[2] + moments[1] ** 2)
        )
        others = distances(np.array([each.place for each in (well, *self.wells)]), well)
        crowd = matern(others, LENGTHS[LAYER] / 2).sum() - any(w is well for w in self.wells)
        part, at, away = self.nearest(well)
        excess, error, usual = self._measured(part, np.array([at]), away)
        place = Places(
            Moments(chance[None], mean[None], np.maximum(square - mean**2, 0)[None]),
            weights[None, :, LAYER] @ patterns,
            np.array([well.lean_pores]),
            excess,
            error,
            usual,
            self.assumed.blunder_odds,
        )
        of_beds = self._of_verdicts(well, part.track)
        return AtWell(well, place, 1 / max(crowd, 1), of_beds, self.assumed)

    def _measured(self, part: Part, at: np.ndarray, away: float = 0.0) -> tuple[Array, ...]:
        return self.times.measured(part.run, self.reflected.terms(part), part.unit, at, away)

    @cached_property
    def _probes(self) -> Places | None:
        """Bins with travel times, far enough apart for their layers to be nearly independent."""
        timed, found = [part for part in self.parts if part.run.advance.size], []
        for part in (timed[n] for n in evenly(np.arange(len(timed)), _PROBED_PARTS)):
            track, count = part.track, len(part.unit)
            at = np.arange(min(count, _PROBE_BINS) // 2, count, _PROBE_BINS)
            own = (*self.expected(track).moments, track.patterns(self.reflected.bright))
            there = [each[part.bins][at] for each in (*own, track.lean_pores)]
            found.append((*there, *self._measured(part, at)))
        if not found:
            return None
        *by_place, excess, error, usual = zip(*found, strict=True)
        *moments, patterns, pores = map(np.concatenate, by_place)
        times = np.concatenate(excess, axis=1), np.concatenate(error, axis=1), usual[0]
        return Places(Moments(*moments), patterns, pores, *times, self.assumed.blunder_odds)

    def _of_times(self, shared: Shared, time_terms: Array) -> Array:
        """The log likelihood of the travel times."""
        logs = self.times.log_likelihood(time_terms, shared.case)
        if self._probes is not None:
            logs += self._probes.predicted(shared, time_terms)[1].sum(axis=1)
        return self.assumed.travel_time_weight * logs

    def _of_verdicts(self, well: Logged, track: Track) -> Array:
        """``AtWell.beds``, from the nearest line. A small bed counts for little."""
        sands = track.reading.sands
        said = verdicts_at(sands, track.places, well, self.assumed)
        weights = np.abs(said) * np.minimum(sands.mean(sands.column) / (2 * PRESENT), 1)
        chances = np.column_stack(
            [track.bed_chances(self.reflected.play_chance, self.assumed), 0 * said]
        )
        chances = chances.clip(_MISREAD_BED, 1 - _MISREAD_BED)
        logs = np.log(np.where(said[:, None] > 0, chances, 1 - chances))
        return np.asarray(weights @ logs / max(weights.sum() / 2, 1))

    @cached_property
    def _means(self) -> tuple[Array, ...]:
        """Over all bins: each play's mean and mean square by visibility, and the patterns' mean."""
        _, patterns, _, mean, variance = self._everywhere
        return mean.mean(axis=0), np.mean(mean**2 + variance, axis=0), patterns.mean(axis=0)

    def _targets(self, shared: Shared) -> Array:
        """Each play's mean column and mean square over all bins, on (2, draw, play)."""
        (*tables, patterns), weights = self._means, shared.weights()
        mean, square = (
            shared.factor**power * np.einsum("dpl,pl->dp", weights, table)
            for power, table in enumerate(tables, 1)
        )
        unseen = shared.unseen * (shared.pattern @ patterns)
        spread = np.sum(shared.pattern @ self.prior.patterns * shared.pattern, axis=1)
        square[:, LAYER] += (shared.unseen**2 + shared.unseen_sd**2) * spread
        square[:, LAYER] += 2 * unseen * mean[:, LAYER]
        mean[:, LAYER] += unseen
        return np.array([mean, square])

    def sample(self, rng: Random, effort: float = 1.0) -> Shared:
        """Draws of what the survey shares, given the travel times and the wells."""
        at_wells, assumed = list(map(self.at, self.wells)), self.assumed
        unaimed = assumed.unaimed_campaign_chance

        # Times that mislead are as likely as they are on average, whatever the survey holds.
        some = (self.prior.draws(rng) for _ in range(round(effort * _PRIOR_BATCHES)))
        logs = np.concatenate([self._of_times(s, s.time_terms())[s.timed] for s in some])
        usual = special.logsumexp(logs) - np.log(max(logs.size, 1))

        def log_likelihood(shared: Shared) -> Array:
            time_terms, targets = shared.time_terms(), self._targets(shared)
            of_logs, of_places = sum(
                (well.log_likelihood(shared, time_terms, targets) for well in at_wells),
                np.zeros((2, len(time_terms))),
            )
            of_places = np.logaddexp(np.log(unaimed), np.log1p(-unaimed) + of_places)
            others = np.maximum(shared.present.sum(axis=1) + (shared.lean > 0) - 1, 0)
            together = others * np.log(assumed.odds_of_another_play)
            of_times = np.where(shared.timed, self._of_times(shared, time_terms), usual)
            return np.asarray(of_logs + of_places + together + of_times)

        return self.prior.sample(log_likelihood, rng, effort)

    def predict_wells(self, rng: Random) -> list[Array]:
        """Draws of each well's column, from all the data but that well."""
        predicted: list[Array] = [np.zeros(0)] * len(self.wells)
        for fold in range(min(len(self.wells), _FOLDS)):
            rest = replace(self, wells=[w for n, w in enumerate(self.wells) if n % _FOLDS != fold])
            shared = rest.sample(rng, _FOLD_EFFORT)
            for number in range(fold, len(self.wells), _FOLDS):
                well = self.wells[number]
                _, mean, variance = rest.at(well).predicted(shared, shared.time_terms())
                columns = draw_gamma(rng, mean, variance * shared.error_factor[:, None] ** 2)
                predicted[number] = columns @ well.covered
        return predicted


def draw_gamma(rng: Random, mean: Array, variance: Array) -> Array:
    """A draw that cannot be negative, with the given mean and variance."""
    scale = (variance + 1e-9) / (mean + 1e-6)
    return np.asarray(rng.gamma(mean / scale, scale))
