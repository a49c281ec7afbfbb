"""Bright, hard beds in the stability zone: the prospects for hydrate in sand.

A bed holds hydrate or does not as a whole, so it is outlined first and then judged as one.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.columns.panels import PERIOD, WINDOW, Window
from clathra.physics.constants import Array

Attributes = dict[str, Array]  # groups, each on (item, attribute)
_LEAST_CONTRAST, _OVER_BEDS = 0.03, 2.2  # in log impedance; and times the beds' usual reflection
_HALO = 0.3  # of the strongest contrast within a period, under which a cell is its side lobe
_LEAST_BINS = 4
_AT_BASE = 3  # cells
_REACH = PERIOD + 2  # cells beyond its outline, within which hydrate belongs to a bed


class BrightBeds(NamedTuple):
    """The beds, and their pieces. A piece is what one bin holds of one bed."""

    bed: np.ndarray  # by piece
    bin: np.ndarray
    top: Array  # in cells
    bottom: Array
    size: Array  # the column in m that its impedance could stand for
    of_beds: Attributes
    of_pieces: Attributes

    def share_out(self, values: Array) -> Array:
        """Sum values on (bin, cell) by the nearest piece; those far from all pieces are lost."""
        cells = np.arange(values.shape[1])
        apart = np.maximum(self.top[:, None] - cells, cells - self.bottom[:, None]).clip(0)
        apart = apart + 1e-6 * self.bed[:, None]  # so that no two are equally near
        nearest = np.full(values.shape, float(_REACH))
        np.minimum.at(nearest, self.bin, apart)
        return np.asarray(np.sum(values[self.bin] * (apart <= nearest[self.bin]), axis=1))


def find_bright_beds(
    window: Window, contrast: Array, metres: Array, bed_strength: float
) -> BrightBeds:
    """Outline and measure the beds in a section of hard bodies, in log impedance.

    ``metres`` is the hydrate column that a unit of log impedance in each cell stands for.
    """
    cells = np.arange(contrast.shape[1])
    height = window.base[:, None] - cells
    contrast = np.maximum(contrast, 0) * (height > -1 - window.base_sd[:, None])
    smooth = ndimage.uniform_filter(contrast, (3, 2), mode="nearest")
    smooth = np.maximum(smooth, 0.7 * ndimage.uniform_filter1d(contrast, 2, axis=1))
    least = np.maximum(
        _LEAST_CONTRAST + _OVER_BEDS * bed_strength,
        _HALO * ndimage.maximum_filter1d(smooth, 2 * PERIOD + 1, axis=1),
    )
    labels, count = ndimage.label(smooth > least, np.ones((3, 3)))
    rows, columns = np.nonzero(labels)
    keys, piece = np.unique(
        (labels[rows, columns] - 1).astype(np.int64) * len(labels) + rows, return_inverse=True
    )
    bed, at = np.divmod(keys, len(labels))
    first, last, strongest = np.full(keys.size, np.inf), np.zeros(keys.size), np.zeros(keys.size)
    np.minimum.at(first, piece, columns)
    np.maximum.at(last, piece, columns)
    np.maximum.at(strongest, piece, smooth[rows, columns])
    summed = np.bincount(piece, smooth[rows, columns], keys.size)
    kept = np.bincount(bed, minlength=count)[bed] >= min(_LEAST_BINS, len(labels))
    at, (top, bottom, peak, area) = at[kept], np.array([first, last, strongest, summed])[:, kept]
    bed = np.unique(bed[kept], return_inverse=True)[1]

    middle = ((top + bottom) / 2).astype(int)
    near = np.abs(cells - middle[:, None]) <= PERIOD + (bottom - top)[:, None] / 2
    traces = window.stack[at] * near
    above = height[at, bottom.astype(int)]
    own = np.log(
        np.column_stack(
            [
                area * metres[middle],
                peak,
                np.sqrt(np.sum(traces**2, axis=1)) + 1e-3,
                np.abs(traces).max(axis=1, initial=0) + 1e-3,
                (contrast[at] * near) @ metres + 0.1,
                metres[middle],
            ]
        )
    )
    hugging = above < _AT_BASE + window.base_sd[at]
    place = np.column_stack(
        [hugging, hugging * window.bsr[at], middle / window.base[at], np.log(above.clip(0) + 2)]
    )
    # A bed's thin edges say little of it, so its strongest pieces count most.
    weights = (area * peak) ** 2
    weights /= np.bincount(bed, weights)[bed]
    length = np.bincount(bed).clip(max=WINDOW)
    whole = np.column_stack([np.bincount(bed, weights * each) for each in (*own.T, *place.T)])
    brightness = whole[:, 1] - np.log(bed_strength + 1e-3)
    whole = np.column_stack([whole, brightness, whole[:, 0] - whole[:, 1], np.log(length)])
    pieces = np.hstack([own, place, whole[bed][:, [0, 1]]])
    return BrightBeds(
        bed,
        at,
        top,
        bottom,
        np.exp(own[:, 0]),
        {"bed": np.asarray(whole, float)},
        {"piece": pieces},
    )
