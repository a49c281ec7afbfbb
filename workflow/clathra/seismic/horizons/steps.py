"""Steps in a track: finding them, marking the traces beside them, and mending false ones."""

import numpy as np
from scipy import ndimage

from clathra.earth.tiles import Traces
from clathra.physics.constants import Array
from clathra.seismic.horizons.onsets import PEAK_REACHES
from clathra.seismic.horizons.tracking import around, nearest_peak

_SLOPE_TRACES = 7  # in the running median of the slope
_CARRIED = 0.5  # of its envelope at a step, which an event keeps if it goes on
_SHORTEST_PIECE = 10  # traces between steps in the seafloor, for them to be trusted


def steps(position: Array, period: float) -> np.ndarray:
    """Whether an event jumps from the trace before, by over a period more than its slope gives."""
    rise = np.diff(position)
    if rise.size < 2:
        return np.zeros(len(position), bool)
    slope = ndimage.median_filter(rise, _SLOPE_TRACES, mode="mirror")
    return np.append(False, np.abs(rise - slope) > period)


def beside_steps(position: Array, period: float) -> np.ndarray:
    """Mark the traces next to a step, or all of a short piece that steps cut off.

    Between two long pieces, as at a splice or a scarp, they are the trace on each side.
    """
    starts = steps(position, period)
    piece = np.cumsum(starts)
    short = np.bincount(piece) < min(_SHORTEST_PIECE, len(position) / 2)
    between_long = starts & ~short[piece] & ~short[piece - 1]
    return np.asarray(short[piece] | between_long | np.roll(between_long, -1))


def over_steps(strength: Traces, position: Array, period: float) -> Array:
    """Mend picks that slide down a bright bed and then step back up to the seafloor.

    The event on the upper side of each step is followed over the lower side. It replaces the picks
    there if it keeps its strength until it meets them. At a true scarp it ends at once.
    """
    position = position.copy()
    for step in np.flatnonzero(steps(position, period)):
        upper, way = (step, -1) if position[step] < position[step - 1] else (step - 1, 1)
        path = [position[upper : upper + 1]]
        least = _CARRIED * around(strength[upper : upper + 1], path[0], 0)
        for trace in range(upper + way, len(position) if way > 0 else -1, way):
            row = strength[trace : trace + 1]
            at = nearest_peak(row, path[-1], PEAK_REACHES[0] * period)
            if around(row, at, 0) < least:
                break
            if at > position[trace] - period / 2:
                position[upper:trace:way] = np.concatenate(path)
                break
            path.append(at)
    return position
