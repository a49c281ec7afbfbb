"""How much a stretch of trough looks like a BSR."""

from typing import NamedTuple

import numpy as np

from clathra.physics.constants import KILO, Array
from clathra.physics.statistics import MAD_TO_SD
from clathra.seismic.horizons.bedding import PERIOD
from clathra.seismic.horizons.panel import BROAD_M, FLOOR, REACH, SMOOTHING_M, RowTrack, SearchImage
from clathra.seismic.horizons.tracking import running_mean, smooth

# Hydrate just above and gas just beneath are part of the case for a BSR, so they are left out of
# the beds that it is compared with.
_BACKGROUND = (REACH < -PERIOD) | (REACH > 4 * PERIOD)
_ABOVE = (REACH <= -PERIOD) & (REACH >= -4 * PERIOD)
_BELOW = _ABOVE[::-1]
_DIPS_AT = np.array([-4.5 * PERIOD, 5.5 * PERIOD], int)  # clear of the BSR and its gas
_FULL_LENGTH_M = 5000.0  # a longer stretch gains no more for its length
# The scales of the terms. The weights are fitted for them: fit again after any change.
# In standard deviations of the beds: where a track is clear, and where it can gain no more.
_CLEAR, _SATURATED = 10.0, 15.0
_WANDER_PERIODS = 0.2  # the scatter about an isotherm that picking alone can give
_DRIFT = 0.01  # of its time: the scatter that heat flow gives over 1 km, as a random walk
_CYCLES = (0.3, 3.0)  # of bedding crossed: what errors of dip can give, and the most that counts
MOST_PEAK = 1.5  # over the trough; a higher peak counts no worse
PEAK_ROWS = 5 * PERIOD // 2  # above a trough, in which the top of a hard bed is looked for
_FAINTEST = 1e-3  # a trough by which a peak is divided
_BEDS_ROWS = 3 * PERIOD  # to each side of a track, in which lost beds are counted
_PARTS_OF_CYCLE = 4  # of bedding, that get equal weight in a mean across the beds
_FREEDOM = 4  # of Student's t for the expected base, since a stated gradient may be far out


class BsrEvidence(NamedTuple):
    """The measurements on one stretch. Amplitudes are relative to the seafloor's."""

    length_m: float
    share: float  # of the line
    amplitude: float  # of the mean trough
    prominence: float  # the trough over the spread of parallel tracks
    unlike_its_bed: float  # the same, once each bed's own amplitude is taken away
    beds_lost: float  # the share of the beds around it that could not be followed
    cycles_crossed: float  # of bedding
    cross_cutting: float  # 0 if it crosses half a cycle of bedding or less, 1 from 1.5 cycles
    trough_across_beds: float  # (mean trough over those cycles / spread) * cycles, up to 3
    fading: float  # the share of the trough that its bed lacks further along
    peak_above: float  # beyond the wavelet's side lobe, over the trough
    peak_adjoining: float  # the same within a period, as under a thin hard bed
    loudness_above: float  # RMS amplitude just above, over that of the beds around
    brightening: float  # RMS amplitude below over that above
    lag_ratio: float  # its median time below the seafloor over that of the expected base
    wander: float  # its standard deviation about an isotherm, relative to that time
    wander_periods: float  # the same, in periods


def measure(panel: SearchImage, track: RowTrack) -> BsrEvidence:
    """The evidence for a stretch."""
    length = len(track.columns) * panel.column_m
    flat = panel.flattened(panel.image, track)
    stacked_image, stacked_residual = (
        _stacked(flat),
        _stacked(panel.flattened(panel.residual, track)),
    )

    def trough(stacked: Array) -> float:
        return max(float(panel.troughs(stacked)[np.abs(REACH) <= 1].max()), 0.0)

    def peak_within(rows: int) -> float:
        peak = stacked_image[(REACH < 0) & (-rows < REACH)].max() / max(
            -stacked_image[REACH == 0][0], _FAINTEST
        )
        return float(np.clip(peak - panel.side_lobe, 0, MOST_PEAK))

    amplitude = max(trough(stacked_image), FLOOR / 2)
    # Dipping beds cancel in a long stack, so their spread is taken in short parts.
    parts = np.array_split(flat, min(max(round(length / BROAD_M), 1), len(flat)))
    spread = float(np.median([_spread(_stacked(part)[_BACKGROUND]) for part in parts]))
    cycles, across = _across_beds(panel, track)
    around, above, below = (_rms(flat[:, rows]) for rows in (_BACKGROUND, _ABOVE, _BELOW))
    wander = float(np.log(isotherm_of(panel, track)[1] + 1.0).std())
    near = np.abs(REACH) <= _BEDS_ROWS
    beds = panel.flattened(panel.beds.amplitude, track, REACH[near])
    return BsrEvidence(
        length_m=length,
        share=len(track.columns) / len(panel.image),
        amplitude=amplitude,
        prominence=amplitude / spread,
        unlike_its_bed=trough(stacked_residual) / _spread(stacked_residual[_BACKGROUND]),
        beds_lost=float(np.mean((beds == 0) & (flat[:, near] != 0))),
        cycles_crossed=cycles,
        cross_cutting=float(np.clip(cycles - 0.5, 0, 1)),
        trough_across_beds=max(across, 0.0)
        / spread
        * float(np.clip(cycles - _CYCLES[0], 0, _CYCLES[1])),
        fading=min(trough(stacked_residual) / amplitude, 1.0),
        peak_above=peak_within(PEAK_ROWS),
        peak_adjoining=peak_within(PERIOD),
        loudness_above=above / around,
        brightening=below / above,
        lag_ratio=float(np.median(panel.lag_ratio(track))),
        wander=wander,
        wander_periods=wander * float(track.rows.mean()) / PERIOD,
    )


def terms(found: BsrEvidence) -> dict[str, float]:
    """Transform the evidence into the terms of the logistic model."""
    best = max(found.prominence, found.unlike_its_bed, found.trough_across_beds)
    return {
        "constant": 1.0,
        "standing": np.log(np.clip(best, 1.0, _CLEAR) / _CLEAR),
        "unlike_its_bed": np.log1p(found.unlike_its_bed / (1 + found.unlike_its_bed / _SATURATED)),
        "beds_lost": found.beds_lost,
        "trough_across_beds": np.log1p(found.trough_across_beds),
        "cycles_crossed": np.log1p(min(found.cycles_crossed, _CYCLES[1]) / _CYCLES[0]),
        "peak_above": found.peak_above,
        "peak_adjoining": found.peak_adjoining,
        "loudness_above": np.log(found.loudness_above),
        # Gas can brighten the beds below, but also absorbs: dim beds do not count against a BSR.
        "brightening": np.log(max(found.brightening, 1.0)),
        "wander": np.log1p((found.wander_periods / _WANDER_PERIODS) ** 2),
        "drift": np.log1p((found.wander / _DRIFT) ** 2 * KILO / found.length_m),
        "length": min(max(found.length_m / _FULL_LENGTH_M, found.share), 1.0),
    }


def log_prior(panel: SearchImage, track: RowTrack) -> float:
    """Up to a constant, the log of the chance that the base lies within a period of a stretch.

    The base is where other lines put it, as far as they are trusted, or else where the site does.
    """
    density = _student(panel.lag_ratio(track), panel.tolerance)
    if panel.nearby is not None:
        lag, error, trust = (each[track.columns] for each in panel.nearby)
        shared = _student(np.maximum(track.rows, 1) / lag, error.mean())
        density += trust.mean() * (shared - density)
    return float(np.log(density * PERIOD / track.rows.mean()))


def _student(ratios: Array, error: float) -> float:
    """Up to a constant, the density of Student's t at the logarithm of the median ratio."""
    misfit = np.log(np.median(ratios)) / error
    return float((1 + misfit**2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2) / error)


def isotherm_of(panel: SearchImage, track: RowTrack) -> tuple[Array, np.ndarray]:
    """Choose the family of isotherms that a track follows better.

    Return their rows, and the index of the nearest isotherm at each point of the track.
    """
    fits = [
        (rows, np.abs(rows[track.columns] - track.rows[:, None]).argmin(axis=1))
        for rows in panel.isotherms
    ]
    return min(fits, key=lambda fit: fit[1].std())


def _across_beds(panel: SearchImage, track: RowTrack) -> tuple[float, float]:
    """The cycles of bedding that pass through a track, and its mean trough over them.

    Each quarter of a cycle has the same weight, whatever its length along the track. The peaks
    and troughs of beds then cancel, and only a reflection that cuts them is left. A cycle counts
    only if the beds above and below both dip through the track, which rules out an unconformity.
    """
    width = 2 * SMOOTHING_M / panel.column_m
    smoothed_rows = smooth(track.rows.astype(float), width)
    slope = np.gradient(smoothed_rows) if len(smoothed_rows) > 1 else 0 * smoothed_rows
    relative_dips = running_mean(
        panel.flattened(panel.beds.dip, track, _DIPS_AT) - slope[:, None], width
    )
    cycles = np.cumsum(np.median(np.column_stack([relative_dips, 0 * slope]), axis=1)) / PERIOD
    _, quarter, counts = np.unique(
        (_PARTS_OF_CYCLE * (cycles - cycles.min())).astype(int),
        return_inverse=True,
        return_counts=True,
    )
    return float(np.ptp(cycles)), float(np.mean(np.bincount(quarter, -panel.image[track]) / counts))


def _stacked(flat: Array) -> Array:
    """The mean along a track, on the rows where most of it has data."""
    live = np.count_nonzero(flat, axis=0)
    return np.asarray(flat.sum(axis=0) / np.maximum(live, 1) * (live > len(flat) / 2))


def _spread(values: Array) -> float:
    """A robust RMS of the values that are not zero."""
    sizes = np.abs(values[values != 0])
    return max(MAD_TO_SD * float(np.median(sizes)), FLOOR) if sizes.size else FLOOR


def _rms(values: Array) -> float:
    return float(np.sqrt(np.sum(values**2) / max(int(np.count_nonzero(values)), 1))) + FLOOR


Evidence = BsrEvidence  # its name in release 0.1.0
