"""What the lines of a survey say together, before any well is used."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from clathra.columns.kinematics import Run, missed, run_of
from clathra.columns.panels import WINDOW
from clathra.columns.plays import ADVANCES, LAYER, LENGTHS, SAND, TIMED
from clathra.columns.regression import Regression
from clathra.columns.settings import Assumptions
from clathra.columns.shared import VISIBILITIES, Lean, Prior
from clathra.columns.tracks import Expected, Track, expect
from clathra.earth.tiles import tiles
from clathra.physics.constants import Array

_AMPLE_BSR = 0.2  # the share of the lines from which a sure BSR counts in full
_LEAST_CHANCE = 0.03  # of a play, since reflections alone rule nothing out
_SEEN_BINS = 6  # a layer's chance is that of its best bins, at least so many
_BRIGHT = 85  # the percentile of its strength at which a BSR counts as strong
_RUN = 2 * WINDOW  # bins whose travel times are taken together
# A bright bed is fast even with no hydrate. Then it has this share of the effect on travel time.
_BARREN_ADVANCE, _BED_ADVANCE_SD = 0.5, 0.8


class Part(NamedTuple):
    """A run of a line's bins, and its travel times."""

    track: Track
    bins: slice
    run: Run
    unit: Array  # the correlation of the errors of a broad play


class Reflected(NamedTuple):
    """Each play's chance and errors, from the reflections."""

    novelty: float  # how much farther they lie from the candidates than those do from each other
    play_chance: Array  # each play's chance in a hydrate province
    shared_error: Array  # by play, of the logarithm
    local_error: Array  # by play, relative
    faint_sand: tuple[float, float]
    bright: float  # the strength of the BSR where it is strong
    assumed: Assumptions

    @classmethod
    def of(cls, tracks: Sequence[Track], learned: Regression, assumed: Assumptions) -> Self:
        readings = [track.reading for track in tracks]
        novelty = max(float(np.percentile(np.concatenate([r.novelty for r in readings]), 75)), 1.0)
        # A play is as likely in the survey as over the stretch where it is likeliest.
        best = np.sort(np.concatenate([r.chances for r in readings]), axis=0)[::-1]
        counts = np.rint(max(_SEEN_BINS, len(best) / 50) * LENGTHS[:-1] / LENGTHS[LAYER]).clip(2)
        play_chance = [
            each[: int(count)].mean() for each, count in zip(best.T, counts, strict=True)
        ]
        of_window, of_bin = learned.errors
        common = assumed.correlation_of_errors
        shared = np.hypot(np.sqrt(common) * of_window, assumed.model_error * novelty**2)
        local = np.hypot(of_bin, np.sqrt(1 - common) * of_window) * novelty
        chances = np.clip(play_chance, _LEAST_CHANCE, assumed.surest_play_chance)
        faint = assumed.faint_sand_share * learned.faint_sand[0], learned.faint_sand[1]
        strengths = np.nan_to_num(np.concatenate([t.bsr_strength * t.bsr_chance for t in tracks]))
        bright = float(np.percentile(np.append(strengths[strengths > 0], 1e-9), _BRIGHT))
        return cls(novelty, chances, shared.clip(max=1), local, faint, bright, assumed)

    def expect(self, track: Track, said: Array | None = None) -> Expected:
        said = np.zeros(track.reading.sands.chance.size) if said is None else said
        return expect(
            track, self.play_chance, self.local_error, self.faint_sand, said, self.assumed
        )

    def parts(self, track: Track) -> list[Part]:
        """A line in runs of bins. What the narrow plays may do to travel times is taken off."""
        sands, parts = track.reading.sands, []
        beds = ADVANCES[SAND] * sands.columns(len(track.distance))
        narrow = (ADVANCES - TIMED)[:-1] * (np.arange(self.play_chance.size) != SAND)
        usual = beds @ (_BARREN_ADVANCE + (1 - _BARREN_ADVANCE) * sands.chance)
        usual += track.reading.columns @ narrow
        variance = (
            self.play_chance * self.expect(track).moments.variance[..., VISIBILITIES.size // 2]
        )
        for bins in tiles(len(track.distance), _RUN):
            distance, times = track.distance[bins], {k: v[bins] for k, v in track.times.items()}
            doubt = _BED_ADVANCE_SD**2 * (beds[bins] @ beds[bins].T).toarray()
            for sd, length in zip((narrow * np.sqrt(variance[bins])).T, LENGTHS, strict=False):
                doubt += np.outer(sd, sd) * missed(distance, length) if sd.any() else 0
            known = usual[bins], doubt
            times["layer"] = track.reading.columns[bins, LAYER] / self.play_chance[LAYER]
            run = run_of(track.advances, distance, times, track.response, known, self.assumed)
            parts.append(Part(track, bins, run, missed(distance, LENGTHS[LAYER])))
        return parts

    def terms(self, part: Part) -> Array:
        """The columns that ``Shared.time_terms`` multiplies, on (bin, term)."""
        plays = self.expect(part.track).moments.mean[part.bins] * TIMED[:-1, None]
        patterns = part.track.patterns(self.bright)[part.bins]
        return np.column_stack([plays.reshape(len(plays), -1), patterns])

    def prior(self, tracks: Sequence[Track]) -> Prior:
        """What the reflections leave of the assumptions."""
        novelty, play_chance, *_, assumed = self
        marked = [t.bsr_chance**2 + t.unpicked[0] ** 2 * t.unpicked[1] for t in tracks]
        bsr = min(np.concatenate(marked).mean() / _AMPLE_BSR, 1)
        chances = np.minimum(play_chance, 0.5 + (play_chance - 0.5).clip(0) / novelty**2)
        # The candidates' chances are those of a hydrate province, which a BSR shows this to be.
        is_layer = np.arange(play_chance.size) == LAYER
        without = np.where(is_layer, assumed.layer_odds_without_bsr, assumed.odds_without_bsr)
        without = without ** (1 - bsr)
        variance = np.concatenate([self.expect(track).moments.variance for track in tracks])
        patterns = np.concatenate([track.patterns(self.bright) for track in tracks])
        lean_chance = bsr * assumed.lean_chance + (1 - bsr) * assumed.lean_chance_without_bsr
        return Prior(
            presence=special.expit(special.logit(chances) + np.log(without)),
            error=self.shared_error,
            lean=Lean(lean_chance, assumed.lean_saturation, assumed.lean_spread),
            between_chimneys=Lean(
                assumed.trace_chance, assumed.trace_saturation, assumed.trace_spread
            ),
            lean_pores=float(np.mean([track.lean_pores.mean() for track in tracks])),
            variances=TIMED[:-1, None] ** 2 * variance.mean(axis=0),
            unseen_chance=assumed.unseen_chance * without[LAYER],
            patterns=patterns.T @ patterns / len(patterns),
            assumed=assumed,
        )
