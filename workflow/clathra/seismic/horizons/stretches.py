"""Stretches of trough that run along an isotherm: the pieces of which a BSR could be made."""

from collections.abc import Iterator

import numpy as np

from clathra.physics.constants import KILO, Array
from clathra.seismic.horizons.bedding import PERIOD
from clathra.seismic.horizons.panel import (
    SHORTEST_M,
    SMOOTHING_M,
    RowTrack,
    SearchImage,
    background_rms,
    broadly_smoothed,
    smoothed,
)
from clathra.seismic.horizons.tracking import smooth

_THRESHOLD = 1.5  # of the background, above which a trough adds to a path's score
_RATIOS = (0.5, 4.0)  # bounds on a column's likelihood ratio, so that no one column decides
_IN_TROUGH = 0.6  # a likelihood ratio, just over that of a column with no trough
SAME_ROWS, _SAME_SHARE = 0.4 * PERIOD, 0.8  # two tracks are one if this near, on this share
_STEP_COST_M = 400.0  # moving by a period costs a score of 1 on each column of this length
_STEEPEST_M = 200.0  # a stretch leaves its isotherm by at most a period in this length
_FEWEST, _PER_KM = 6, 0.5  # stretches taken from each image
_PEAK_PERCENTILE = 90  # of a trough along its track, which stands for its peak strength


def find_stretches(panel: SearchImage) -> list[RowTrack]:
    """The strongest stretches along both kinds of isotherm, with beds subtracted and not."""
    count = max(_FEWEST, round(_PER_KM * len(panel.image) * panel.column_m / KILO))
    shortest = min(2 * SHORTEST_M / panel.column_m, len(panel.image) / 2)
    residual = smoothed(panel, panel.one_sided_residual)
    found: list[RowTrack] = []
    for image in (residual, broadly_smoothed(panel, residual), panel.smoothed[0]):
        strength = panel.troughs(image)
        ratio = strength / (_THRESHOLD * background_rms(panel, image))
        score = np.where(panel.searched, np.log(np.clip(ratio, *_RATIOS)), -np.inf)
        for isotherm in panel.isotherms:
            rows = np.round(isotherm).astype(int).clip(0, image.shape[1] - 1)
            paths = _best_paths(np.take_along_axis(score, rows, 1), panel.column_m, count)
            for columns, levels in paths:
                whole = RowTrack(columns, _smoothed_rows(rows[columns, levels], panel.column_m))
                for track in (whole, _strong_part(whole, strength)):
                    if len(track.columns) >= shortest and not any(
                        _same(track, other) for other in found
                    ):
                        found.append(track)
    return found


def _best_paths(
    score: Array, column_m: float, count: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The columns and levels of the paths of highest score, each free to start and end anywhere.

    This is the local alignment of Smith and Waterman (1981), with a cost for each change of level.
    A path changes level only along a trough, so it cannot step across a peak to another reflector.
    """
    reach = int(np.ceil(PERIOD * column_m / _STEEPEST_M))
    moves, levels = np.arange(-reach, reach + 1), np.arange(score.shape[1])
    sources = np.clip(levels + moves[:, None], 0, len(levels) - 1)
    cost = np.abs(moves)[:, None] * _STEP_COST_M / column_m / PERIOD
    totals, previous = np.zeros(score.shape), np.zeros(score.shape, np.int32)
    origins = np.arange(score.size).reshape(score.shape)
    totals[0] = np.maximum(score[0], 0)
    in_trough, level_kept = score > np.log(_IN_TROUGH), moves[:, None] == 0
    for column in range(1, len(score)):
        allowed = level_kept | (in_trough[column - 1][sources] & in_trough[column])
        options = np.where(allowed, totals[column - 1][sources] - cost, -np.inf)
        move = options.argmax(axis=0)
        before, previous[column] = options[move, levels], sources[move, levels]
        totals[column] = np.maximum(np.maximum(before, 0) + score[column], 0)
        origins[column, before > 0] = origins[column - 1, previous[column, before > 0]]
    ends = np.flatnonzero(totals)
    ends = ends[np.argsort(-totals.flat[ends])]
    _, firsts = np.unique(origins.flat[ends], return_index=True)
    taken = np.zeros(score.shape, bool)
    for end in ends[np.sort(firsts)]:
        last, level = divmod(int(end), len(levels))
        if taken[last, level]:
            continue
        columns, path = np.arange(origins[last, level] // len(levels), last + 1), [level]
        for column in columns[:0:-1]:
            path.append(previous[column, path[-1]])
        found = np.array(path[::-1])
        if taken[columns, found].mean() < 0.5:  # most of it is new
            taken[columns] |= np.abs(levels - found[:, None]) <= PERIOD // 2
            yield columns, found
            if not (count := count - 1):
                return


def _strong_part(track: RowTrack, strength: Array) -> RowTrack:
    """Trim a track to where it has over half of its peak strength.

    The rest may be a bed that joins it.
    """
    along = strength[track]
    excess = np.append(0, np.cumsum(along - np.percentile(along, _PEAK_PERCENTILE) / 2))
    last = int(np.argmax(excess - np.minimum.accumulate(excess)))
    part = slice(int(np.argmin(excess[: last + 1])), last)
    return RowTrack(track.columns[part], track.rows[part])


def _smoothed_rows(rows: np.ndarray, column_m: float) -> np.ndarray:
    means = smooth(rows.astype(float), SMOOTHING_M / column_m)
    return np.round(means).astype(int).clip(rows.min(), rows.max())


def shared(first: RowTrack, second: RowTrack) -> int:
    """On how many columns two tracks follow one trough."""
    start, stop = (
        max(first.columns[0], second.columns[0]),
        min(first.columns[-1], second.columns[-1]),
    )
    if stop < start:
        return 0
    one, other = (t.rows[start - t.columns[0] : stop + 1 - t.columns[0]] for t in (first, second))
    return int(np.sum(np.abs(one - other) <= SAME_ROWS))


def _same(first: RowTrack, second: RowTrack) -> bool:
    return shared(first, second) > _SAME_SHARE * max(len(first.columns), len(second.columns))
