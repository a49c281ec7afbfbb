"""Upright pipes that are dim or pulled up: the prospects for hydrate in chimneys.

Dimming shows a pipe's outline even where its edges are too steep for the beds to be followed. So a
pipe is outlined first, and its dimming and its pull-up are then measured as a whole.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.columns.panels import PERIOD, Window
from clathra.physics.constants import Array

_WIDEST = 31  # bins
_EDGE, _CORE = 0.1, 0.18  # of dimming: the least at a pipe's edge, and somewhere within it
_HALO, _HALO_BINS = 0.3, 11  # of the strongest dimming nearby, under which a bin is beside a pipe
_PER_CELL = 0.1  # the dimming that marks a pipe as well as a pull-up of one cell does
_LEVELS = (-1.2, 0.5)  # of log amplitude about the usual, so that one bright bed counts for little


class Pipes(NamedTuple):
    """By bin. All is 0 outside the pipes."""

    extent: Array  # from 0 at a pipe's edge to 1 within it
    dimming: Array  # the whole pipe's
    pull_up: Array  # the whole pipe's, in cells


def find_pipes(window: Window, pull_up: Array, bed_strength: float) -> Pipes:
    """``pull_up`` is by bin, in cells."""
    dimming = _dimming(window, bed_strength)
    mark = dimming + _PER_CELL * pull_up
    edge = np.maximum(_EDGE, _HALO * ndimage.maximum_filter1d(dimming, _HALO_BINS))
    found = np.zeros((len(Pipes._fields), mark.size))
    for (part,) in ndimage.find_objects(ndimage.label(mark > edge)[0]):
        if mark[part].max() > _CORE:
            found[0, part] = extent = np.minimum(mark[part] / np.percentile(mark[part], 75), 1)
            sizes = np.array([dimming[part], pull_up[part]]) @ extent / (extent @ extent)
            found[1:, part] = sizes[:, None]
    return Pipes(*found)


def _dimming(window: Window, bed_strength: float) -> Array:
    """By bin: how much weaker the beds are than nearby, in log amplitude. The BSR is left out."""
    below = np.arange(window.stack.shape[1]) - window.base[:, None]
    used = window.live & (below > -0.7 * window.base[:, None]) & (np.abs(below - 2) > PERIOD)
    power = ndimage.uniform_filter1d(window.stack**2, PERIOD, axis=1).clip(0)
    level = np.log(power + (0.15 * bed_strength) ** 2 + 1e-12) / 2
    level = (level - np.median(level, axis=0)).clip(*_LEVELS)
    level = np.sum(level * used, axis=1) / (used.sum(axis=1) + 1)
    level = ndimage.gaussian_filter1d(level, 0.7, mode="nearest")
    usual = np.minimum(ndimage.grey_closing(level, _WIDEST), np.percentile(level, 85))
    return np.asarray(np.maximum(usual - level, 0))
