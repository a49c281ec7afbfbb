"""A line's evidence, and what it is expected to hold of each play."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from clathra.columns.kinematics import Advances
from clathra.columns.plays import SAND
from clathra.columns.regression import PRESENT, Reading
from clathra.columns.settings import Assumptions
from clathra.columns.shared import VISIBILITIES, Moments, chance_given
from clathra.physics.constants import Array

_MARKED_BINS = 9
_STRONGEST = 1.5  # a BSR that is brighter still has more gas under it, and no more hydrate over it


class Track(NamedTuple):
    """All that is known of a line's bins."""

    reading: Reading
    distance: Array
    places: Array  # x and y, on (bin, 2); NaN if unknown
    base: Array  # of stability, in m
    lean_pores: Array  # the pore volume that lean hydrate may fill, in m
    bsr_chance: Array
    bsr_strength: Array  # the trough at the base; NaN if amplitudes are not believed
    advances: Advances
    times: dict[str, Array]  # see ``run_of``
    response: float
    # The likeliest BSR, if none was picked: its probability, and the share of the line it covers.
    unpicked: tuple[float, float] = (0.0, 0.0)

    def patterns(self, bright: float) -> Array:
        """Where a layer that reflections miss may lie, on (bin, pattern).

        It may lie anywhere; or where a BSR or gas marks the base; or be as rich as the BSR is
        strong, which is 1 at a strength of ``bright``.
        """
        marked = np.maximum(self.bsr_chance, self.reading.gas_chance**2)
        strong = marked * np.nan_to_num(self.bsr_strength / bright, nan=1).clip(max=_STRONGEST)
        patterns = np.column_stack([np.ones(marked.size), marked, strong])
        return np.asarray(uniform_filter1d(patterns, _MARKED_BINS, axis=0).clip(0))

    def bed_chances(self, play_chance: Array, assumed: Assumptions) -> Array:
        """Each bright bed's chance if the survey has sands, on (bed, visibility).

        A survey with sands has barren beds too, so their chances rise by less than in proportion.
        """
        chance = self.reading.sands.chance / np.sqrt(play_chance[SAND])
        chance = np.minimum(chance, assumed.surest_bed_chance)
        return chance_given(chance[:, None], VISIBILITIES, assumed.correlation_of_beds)


class Expected(NamedTuple):
    """What a line holds of each play, if the survey has that play."""

    moments: Moments  # on (bin, play, visibility)
    bed_chances: Array  # on (bed, visibility)


def expect(
    track: Track,
    play_chance: Array,
    error: Array,
    faint: tuple[float, float],
    verdicts: Array,
    assumed: Assumptions,
) -> Expected:
    """By play, ``play_chance`` is the survey's chance of it, and ``error`` a column's local one.

    ``faint`` is the chance and the column of sands that no bright bed shows.
    """
    reading, bins = track.reading, len(track.distance)
    chance = reading.chances.clip(1e-6, 1)
    column, chance = reading.columns / chance, np.minimum(chance / play_chance, 1)
    chance *= np.sqrt(np.minimum(chance / assumed.faint_chance, 1))
    chance[:, SAND], column[:, SAND] = faint
    variance = ((error * column) ** 2 * (2 - chance) + PRESENT**2 / 4)[..., None]
    here = chance_given(chance[..., None], VISIBILITIES, assumed.correlation_of_bins)
    column = column[..., None]
    here[:, SAND] = faint[0]
    mean, variance = here * column, here * (variance + column**2 * (1 - here))

    sure = np.abs(verdicts)[:, None]
    undrilled = track.bed_chances(play_chance, assumed)
    beds = (1 - sure) * undrilled + sure * (verdicts > 0)[:, None]
    pieces = reading.sands.columns(bins)
    in_beds, of_chances = pieces @ beds, pieces**2 @ (beds * (1 - beds))
    mean[:, SAND] += in_beds
    variance[:, SAND] += of_chances + error[SAND] ** 2 * (in_beds**2 + of_chances)
    here[:, SAND] = 1 - (1 - here[:, SAND]) * np.exp(
        (pieces > PRESENT / 2) @ np.log1p(-beds.clip(0, 0.999))
    )
    return Expected(Moments(here, mean, variance), beds)
