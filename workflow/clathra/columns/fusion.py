"""One posterior for each bin, from the reflections, the travel times and the wells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.ndimage import uniform_filter1d

from clathra.columns.ground import Random
from clathra.columns.kinematics import CASES, Advances, Run, Times, matern, missed, run_of
from clathra.columns.logged import Logged
from clathra.columns.near_wells import Pulls, distances, pull_to_well, pulls_in_turn
from clathra.columns.panels import WINDOW
from clathra.columns.plays import ADVANCES, LENGTHS, NAMES
from clathra.columns.regression import PRESENT, Reading
from clathra.columns.settings import Assumptions
from clathra.columns.shared import (
    LENIENCIES,
    AtWell,
    Posterior,
    Prior,
    Shared,
    lenient,
    local_moments,
    rich_at,
)
from clathra.earth.tiles import tiles
from clathra.physics.constants import Array

_MARKED_BINS = 9
_AMPLE_BSR = 0.3  # the share of the lines from which a BSR counts in full
_SUREST = 0.98  # reflections alone prove no play
_SEEN_BINS = 6  # a layer's chance is that of its best bins, at least so many
_RUN = 2 * WINDOW  # bins whose travel times are taken together
_SURVEY_SHARE = 0.6  # of the variance of a window's error, which all windows have in common
_FOLDS = 10
_PIPE_M = LENGTHS[NAMES.index("chimney")]


class Track(NamedTuple):
    """All that is known of a line's bins."""

    reading: Reading
    distance: Array
    places: Array  # x and y, on (bin, 2); NaN if unknown
    lean_pores: Array  # the pore volume that lean hydrate may fill, in m
    bsr_chance: Array
    advances: Advances
    times: dict[str, Array]  # see ``run_of``
    response: float

    @property
    def unseen(self) -> Array:
        """An unseen layer lies where something marks the base: a BSR, or gas."""
        marked = np.maximum(self.bsr_chance, self.reading.gas_chance**2)
        return np.asarray(uniform_filter1d(marked, _MARKED_BINS, mode="reflect"))


class Part(NamedTuple):
    """A run of a line's bins, and its travel times."""

    track: Track
    bins: slice
    run: Run
    terms: Array  # the columns that ``Shared.signed`` multiplies, on (bin, term)
    pipe_sd: Array  # of the column in chimneys


class Bins(NamedTuple):
    """The posterior of a line's bins. Columns are in m."""

    columns: Array  # the mean, on (bin, play) with the lean play last
    low: Array
    high: Array
    chance: Array
    local_sd: Array
    shared_sd: Array


@dataclass(frozen=True)
class Fusion:
    """A survey's evidence. ``errors`` are the regression's shared and local ones, by play."""

    tracks: Mapping[str, Track]
    wells: Sequence[Logged]
    errors: Array
    assumed: Assumptions

    @cached_property
    def novelty(self) -> float:
        """How much farther the lines lie from the candidates than those do from each other."""
        return max(float(np.percentile(self._all("novelty"), 75)), 1.0)

    @cached_property
    def _shown(self) -> Array:
        """A play is as likely in the survey as over the stretch where it is likeliest."""
        best = np.sort(self._all("chances"), axis=0)[::-1]
        counts = np.rint(max(_SEEN_BINS, len(best) / 50) * LENGTHS[:-1] / LENGTHS[0]).clip(2)
        means = [each[: int(count)].mean() for each, count in zip(best.T, counts, strict=True)]
        return np.clip(means, 0.02, _SUREST)

    @cached_property
    def _local_error(self) -> Array:
        shared, local = self.errors
        return np.asarray(np.hypot(local, np.sqrt(1 - _SURVEY_SHARE) * shared) * self.novelty)

    @cached_property
    def prior(self) -> Prior:
        """What the reflections leave of the assumptions."""
        assumed, tracks = self.assumed, self.tracks.values()
        bsr = min(np.concatenate([track.bsr_chance for track in tracks]).mean() / _AMPLE_BSR, 1)
        chances = np.where(
            self._shown > 0.5, 0.5 + (self._shown - 0.5) / self.novelty**2, self._shown
        )
        # The candidates' chances are those of a hydrate province, which a BSR shows this to be.
        odds = np.append(chances / (1 - chances), assumed.lean_chance / (1 - assumed.lean_chance))
        powers = np.array([2 if name == "layer" else 1 for name in NAMES])
        odds *= assumed.odds_without_bsr ** (powers * (1 - bsr))
        _, unseen, *given = self._everywhere
        chance, column, variance = (each[:, :-1, None] for each in given)
        chance = lenient(chance, LENIENCIES)
        error = np.hypot(
            np.sqrt(_SURVEY_SHARE) * self.errors[0], assumed.model_error * self.novelty**2
        )
        return Prior(
            presence=(odds / (1 + odds))[:-1],
            error=error.clip(max=1),
            lean_chance=odds[-1] / (1 + odds[-1]),
            lean_saturation=assumed.lean_saturation,
            lean_variability=assumed.lean_variability,
            lean_pores=float(np.mean([track.lean_pores.mean() for track in tracks])),
            variances=ADVANCES[:-2, None] ** 2
            * np.mean(chance * (variance + column**2 * (1 - chance)), axis=0),
            unseen_chance=assumed.unseen_chance * assumed.odds_without_bsr ** (2 - 2 * bsr),
            unseen_share=float(np.sqrt(np.mean(unseen**2))),
            response_error=assumed.response_error,
        )

    def _all(self, name: str) -> Array:
        return np.concatenate([getattr(track.reading, name) for track in self.tracks.values()])

    def given_presence(self, reading: Reading) -> tuple[Array, Array, Array]:
        """If the survey has a play: its chance in each bin, its column there, and the variance."""
        chance = reading.chances.clip(1e-6, 1)
        column = reading.columns / chance
        variance = (self._local_error * column) ** 2 * (2 - chance) + PRESENT**2 / 4
        return np.minimum(chance / self._shown, 1), column, variance

    @cached_property
    def _parts(self) -> list[Part]:
        return [part for track in self.tracks.values() for part in self._parts_of(track)]

    def _parts_of(self, track: Track) -> list[Part]:
        """A line in runs of bins, each with its travel times."""
        parts = []
        for bins in tiles(len(track.distance), _RUN):
            chance, column, variance = (each[bins] for each in self.given_presence(track.reading))
            column, variance = column * ADVANCES[:-1], variance * ADVANCES[:-1] ** 2
            plays = column[..., None] * lenient(chance[..., None], LENIENCIES)
            terms = np.column_stack(
                [plays.reshape(len(plays), -1), track.unseen[bins], track.lean_pores[bins]]
            )
            variance = chance * (variance + column**2 * (1 - chance))
            sd = np.sqrt(self.prior.presence * variance)[:, NAMES.index("chimney")]
            distance, times = track.distance[bins], {k: v[bins] for k, v in track.times.items()}
            pipes = np.outer(sd, sd) * missed(distance, _PIPE_M)
            run = run_of(track.advances, distance, times, track.response, pipes, self.assumed)
            parts.append(Part(track, bins, run, terms, sd))
        return parts

    def _local(self, part: Part) -> tuple[Array, Array]:
        """The covariance of a part's column in chimneys, and the correlation of the rest."""
        distance = part.track.distance[part.bins]
        pipes = np.outer(part.pipe_sd, part.pipe_sd) * missed(distance, _PIPE_M)
        return pipes, missed(distance, LENGTHS[0])

    @cached_property
    def _times(self) -> Times:
        return Times.of((part.run, part.terms, *self._local(part)) for part in self._parts)

    def _nearest(self, well: Logged) -> tuple[int, int, float]:
        """The part and the bin in it that are nearest to a well, and the distance."""
        apart = [distances(part.track.places[part.bins], well) for part in self._parts]
        number = int(np.argmin([each.min() for each in apart]))
        return number, int(apart[number].argmin()), float(apart[number].min())

    def _times_at(self, well: Logged) -> tuple[Array, Array, Array]:
        """The last three fields of ``AtWell``, by kriging."""
        number, at, apart = self._nearest(well)
        part, variances = self._parts[number], CASES[:, 0] ** 2
        run, (pipes, unit) = part.run, self._local(part)
        with_data = (pipes[at] + np.outer(variances, unit[at])) @ run.operator.T
        with_data *= matern(np.array(apart), LENGTHS[0] / 2)
        usual = pipes[at, at] + variances + 1e-9
        pipes, unit = (run.operator @ each @ run.operator.T for each in (pipes, unit))
        total = np.array([run.errors(n) + pipes + each * unit for n, each in enumerate(variances)])
        gain = np.linalg.solve(total, with_data[..., None])[..., 0]
        misfit = (
            np.column_stack([run.advance, run.operator @ part.terms])
            - run.kinds @ self._times.offsets
        )
        return (
            np.einsum("cd,cdt->ct", gain, misfit),
            usual,
            1 - np.sum(gain * with_data, axis=1) / usual,
        )

    @cached_property
    def _at_wells(self) -> dict[str, tuple[Array, Array, Array]]:
        return {well.name: self._times_at(well) for well in self.wells}

    @cached_property
    def _everywhere(self) -> tuple[Array, ...]:
        """The places of all bins, their ``unseen``, and ``given_presence`` there."""
        parts = [
            (t.places, t.unseen, *self.given_presence(t.reading)) for t in self.tracks.values()
        ]
        return tuple(map(np.concatenate, zip(*parts, strict=True)))

    def _at(self, well: Logged, wells: Sequence[Logged]) -> AtWell:
        """Like the nearest bins, and with distance like any bin of the survey."""
        places, unseen, chance, column, variance = self._everywhere
        apart = distances(places, well)
        near = np.exp(-0.5 * ((apart - apart.min()) / (25 + apart.min() / 3)) ** 2)
        alike = matern(apart.min(), LENGTHS[:-1]) ** 2
        weights = alike * (near / near.sum())[:, None] + (1 - alike) / len(places)
        here, mean, square = (
            np.sum(weights * chance * each, axis=0) for each in (1, column, variance + column**2)
        )
        others = distances(np.array([each.place for each in wells]), well)
        weight = 1 / max(matern(others, LENGTHS[0] / 2).sum(), 1)
        return AtWell(
            well,
            here,
            mean / here,
            square / here - (mean / here) ** 2,
            float(weights[:, 0] @ unseen),
            weight,
            *self._at_wells[well.name],
        )

    def sample(self, wells: Sequence[Logged], rng: Random) -> Shared:
        """Draws of what the survey shares, given the travel times and some wells."""
        at_wells = [self._at(well, wells) for well in wells]
        return Posterior(self.prior, at_wells, self._times).sample(rng)

    def predict_wells(self, rng: Random) -> list[Array]:
        """Draws of each well's column, from all the data but that well."""
        predicted: list[Array] = [np.zeros(0)] * len(self.wells)
        for fold in range(min(len(self.wells), _FOLDS)):
            kept = [well for n, well in enumerate(self.wells) if n % _FOLDS != fold]
            shared = self.sample(kept, rng)
            for number in range(fold, len(self.wells), _FOLDS):
                well = self.wells[number]
                _, mean, variance, _ = rich_at(shared, shared.signed(), self._at(well, [well]))
                lean = shared.lean * well.lean_pores
                predicted[number] = _gamma(rng, mean, variance * shared.surprise**2)
                predicted[number] += _gamma(rng, lean, (self.prior.lean_variability * lean) ** 2)
        return predicted

    def pulls(self, shared: Shared) -> Pulls:
        """What is left of each well's misfit, once the travel times are used."""
        at_wells = []
        for well in self.wells:
            number, at, apart = self._nearest(well)
            if apart < 2 * LENGTHS.max():
                part = self._parts[number]
                mean, sd = self._with_times(part, shared)
                place = part.track.places[part.bins][at]
                at_wells.append((well, place, mean[:, at].copy(), sd[:, at].copy()))
        return pulls_in_turn(at_wells)

    def bins(self, track: Track, shared: Shared, pulls: Pulls, rng: Random) -> tuple[Bins, Array]:
        """A line's posterior, and each play's sum over its bins on (draw, play)."""
        totals, found = np.zeros((len(shared.lean), len(NAMES))), []
        known = [part for part in self._parts if part.track is track]
        for part in known or self._parts_of(track):
            mean, sd = self._with_times(part, shared)
            for well, there in pulls:
                pull_to_well(mean, sd, track.places[part.bins], well, there)
            totals += mean.sum(axis=1)
            total, spread = mean.sum(axis=2), np.sum(sd**2, axis=2)
            draws = _gamma(rng, total, spread)
            low, high = np.percentile(draws, [10, 90], axis=0)
            chance, local_sd = np.mean(draws > PRESENT, axis=0), np.sqrt(spread.mean(axis=0))
            found.append((mean.mean(axis=0), low, high, chance, local_sd, total.std(axis=0)))
        return Bins(*map(np.concatenate, zip(*found, strict=True))), totals

    def _with_times(self, part: Part, shared: Shared) -> tuple[Array, Array]:
        """A part's mean and local error on (draw, bin, play), after the travel times."""
        track, bins, run, *_ = part
        _, mean, variance = local_moments(
            shared, *(each[bins] for each in self.given_presence(track.reading))
        )
        mean[..., 0] += np.outer(shared.unseen, track.unseen[bins])
        variance[..., 0] += np.outer(shared.unseen_sd, track.unseen[bins]) ** 2
        lean = (shared.lean[:, None] * track.lean_pores[bins])[..., None]
        mean = np.concatenate([mean, lean], axis=2)
        sd = np.concatenate([np.sqrt(variance), self.prior.lean_variability * lean], axis=2)
        mean, sd = mean * ADVANCES, sd * ADVANCES
        correlations = np.array([missed(track.distance[bins], each) for each in LENGTHS])
        signed = shared.signed()
        for case in np.unique(shared.case) if run.advance.size else ():
            some = shared.case == case
            usual = np.sqrt(np.mean(sd[some] ** 2, axis=0)) + 1e-9
            with_data = usual.T[..., None] * (correlations @ (usual.T[..., None] * run.operator.T))
            together = with_data.sum(axis=0)
            solver = linalg.cho_factor(run.errors(case) + run.operator @ together)
            misfit = run.advance - signed[some] @ self._times.offsets[case].T @ run.kinds.T
            misfit = misfit / shared.response[some, None] - mean[some].sum(axis=2) @ run.operator.T
            moves = (with_data @ linalg.cho_solve(solver, misfit.T)).T
            explained = np.sum(together * linalg.cho_solve(solver, together.T).T, axis=1)
            mean[some] = np.maximum(mean[some] + moves * np.minimum(sd[some] / usual, 1.2), 0)
            sd[some] *= np.sqrt(np.maximum(1 - explained / np.sum(usual**2, axis=1), 0))[:, None]
        return mean / ADVANCES, sd / ADVANCES * shared.surprise[:, None, None]


def _gamma(rng: Random, mean: Array, variance: Array) -> Array:
    """A draw that cannot be negative, with the given mean and variance."""
    scale = (variance + 1e-9) / (mean + 1e-6)
    return np.asarray(rng.gamma(mean / scale, scale))
