"""The posterior of what a survey shares, from the reflections, the travel times and the wells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clathra.columns.at_wells import AtWell
from clathra.columns.drilled_beds import Marks, mark_beds, verdicts, verdicts_at
from clathra.columns.ground import Random
from clathra.columns.kinematics import Times, matern
from clathra.columns.logged import Logged
from clathra.columns.near_wells import distances
from clathra.columns.plays import LAYER, LENGTHS
from clathra.columns.reflected import Part, Reflected
from clathra.columns.regression import PRESENT, Regression
from clathra.columns.settings import Assumptions
from clathra.columns.shared import Moments, Prior, Shared
from clathra.columns.tracks import Expected, Track
from clathra.physics.constants import Array

_FOLDS = 10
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

    @cached_property
    def _marks(self) -> Marks:
        return mark_beds([(t.reading.sands, t.places) for t in self.tracks.values()], self.wells)

    def expected(self, track: Track) -> Expected:
        """A line's plays, with the wells' verdicts on its bright beds."""
        said = verdicts(track.reading.sands, track.places, self.wells, self._marks)
        return self.reflected.expect(track, said)

    @cached_property
    def _everywhere(self) -> tuple[Array, ...]:
        """The places of all bins, their ``unseen``, and their moments."""
        parts = [(t.places, t.unseen, *self.expected(t).moments) for t in self.tracks.values()]
        return tuple(map(np.concatenate, zip(*parts, strict=True)))

    def nearest(self, well: Logged) -> tuple[Part, int, float]:
        """The part and the bin in it that are nearest to a well, and the distance."""
        apart = [distances(part.track.places[part.bins], well) for part in self.parts]
        number = int(np.argmin([each.min() for each in apart]))
        return self.parts[number], int(apart[number].argmin()), float(apart[number].min())

    def _at(self, well: Logged) -> AtWell:
        """Like the nearest bins, and with distance like any bin of the survey."""
        places, unseen, *moments = self._everywhere
        apart = distances(places, well)
        near = np.exp(-0.5 * ((apart - apart.min()) / (25 + apart.min() / 3)) ** 2)
        alike = matern(apart.min(), LENGTHS[:-1]) ** 2
        weights = alike * (near / near.sum())[:, None] + (1 - alike) / len(places)
        chance, mean, square = (
            np.einsum("bp,bpl->pl", weights, each)
            for each in (*moments[:2], moments[2] + moments[1] ** 2)
        )
        others = distances(np.array([each.place for each in (well, *self.wells)]), well)
        crowd = matern(others, LENGTHS[LAYER] / 2).sum() - any(w is well for w in self.wells)
        part, at, away = self.nearest(well)
        return AtWell(
            well,
            Moments(chance, mean, np.maximum(square - mean**2, 0)),
            float(weights[:, LAYER] @ unseen),
            moments[0].mean(axis=0),
            float(unseen.mean()),
            1 / max(crowd, 1),
            self._of_verdicts(well, part.track),
            *self.times.kriged(part.run, self.reflected.terms(part), part.unit, at, away),
        )

    def _of_verdicts(self, well: Logged, track: Track) -> Array:
        """``AtWell.beds``, from the nearest line. A small bed counts for little."""
        sands = track.reading.sands
        said = verdicts_at(sands, track.places, well)
        weights = np.abs(said) * np.minimum(sands.mean(sands.column) / (2 * PRESENT), 1)
        chances = np.column_stack([track.bed_chances(self.reflected.shown), 0 * said])
        chances = chances.clip(_MISREAD_BED, 1 - _MISREAD_BED)
        logs = np.log(np.where(said[:, None] > 0, chances, 1 - chances))
        return np.asarray(weights @ logs / max(weights.sum() / 2, 1))

    def sample(self, rng: Random) -> Shared:
        """Draws of what the survey shares, given the travel times and the wells."""
        at_wells, assumed = [self._at(well) for well in self.wells], self.reflected.assumed

        def log_likelihood(shared: Shared) -> Array:
            signed = shared.signed()
            of_wells = (well.log_likelihood(shared, signed, assumed) for well in at_wells)
            return sum(of_wells, self.times.log_likelihood(signed, shared.case))

        return self.prior.sample(log_likelihood, rng)

    def predict_wells(self, rng: Random) -> list[Array]:
        """Draws of each well's column, from all the data but that well."""
        predicted: list[Array] = [np.zeros(0)] * len(self.wells)
        for fold in range(min(len(self.wells), _FOLDS)):
            rest = replace(self, wells=[w for n, w in enumerate(self.wells) if n % _FOLDS != fold])
            shared = rest.sample(rng)
            for number in range(fold, len(self.wells), _FOLDS):
                well = self.wells[number]
                _, mean, variance, _ = rest._at(well).rich(shared, shared.signed())
                lean = shared.lean * well.lean_pores
                predicted[number] = draw_gamma(rng, mean, variance * shared.surprise**2)
                predicted[number] += draw_gamma(
                    rng, lean, (self.prior.lean_variability * lean) ** 2
                )
        return predicted


def draw_gamma(rng: Random, mean: Array, variance: Array) -> Array:
    """A draw that cannot be negative, with the given mean and variance."""
    scale = (variance + 1e-9) / (mean + 1e-6)
    return np.asarray(rng.gamma(mean / scale, scale))
