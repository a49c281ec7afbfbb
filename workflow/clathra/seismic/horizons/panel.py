"""The image in which a BSR is sought: the stack hung from the expected base of stability."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.physics.constants import Array, Values
from clathra.seismic.gaps import bridge
from clathra.seismic.horizons.bedding import PERIOD, Beds, bed_amplitude, follow_beds
from clathra.seismic.horizons.tracking import (
    best_path,
    read_at,
    running_mean,
    running_median,
    smooth,
)
from clathra.seismic.tiles import Traces

FLOOR = 0.006  # of the seafloor's amplitude: no background is taken to be quieter
REACH = np.arange(-12 * PERIOD, 12 * PERIOD + 1)  # rows around a track that it is compared with
SMOOTHING_M, SHORTEST_M = 150.0, 200.0
BROAD_M, _BACKGROUND_M = 600.0, 1000.0
_COLUMN_M, _MOST_COLUMNS, _FEWEST_COLUMNS = 25.0, 1200, 40
_WIDEST_GAP_M = 250.0  # bridged where the pick goes on in line beyond it
_STEP_COST_M = 300.0  # moving by a period costs what this length earns at e times the threshold
_GEOMETRIC_MEAN_TO_RMS = 1.89  # for the size of a normal variable


class Search(NamedTuple):
    """Where to look on each trace, in samples."""

    seafloor: Array
    lag: Array  # of the expected base of stability
    earliest: Array  # lags
    latest: Array
    tolerance: float  # relative error of ``lag``


@dataclass(frozen=True)
class Panel:
    """The stack on (column, row), relative to the seafloor's amplitude and zero outside the beds.

    A column is the mean of a few traces, and a row keeps a constant time from the expected base.
    """

    image: Array
    lag_ratio: Array  # time below the seafloor over that of the expected base
    searched: np.ndarray  # where a BSR may lie
    beds: Beds
    residual: Array  # the image less each bed's own amplitude
    column_m: float
    wavelet: Array  # on the rows of ``REACH``
    column_of: np.ndarray  # for each trace
    top: Array  # the sample of row 0 on each trace

    def troughs(self, image: Array) -> Array:
        """The depth of troughs, less what is only the side lobe of a neighbouring peak.

        A trough ``a`` beside a peak ``b`` is a reflection of ``(a - s b) / (1 - s^2)``, where
        ``s`` is the wavelet's side lobe.
        """
        side_lobe = min(-float(self.wavelet.min()), 0.7)
        peak = ndimage.maximum_filter1d(np.maximum(image, 0), 13 * PERIOD // 10, axis=-1)
        return np.minimum((-image - side_lobe * peak) / (1 - side_lobe**2), -image)

    def window(self, rows: np.ndarray) -> np.ndarray:
        """The rows of ``REACH`` around a track."""
        return np.clip(rows[:, None] + REACH, 0, self.image.shape[1] - 1)


def hang(stack: Traces, search: Search, spacing_m: float, period: float, wavelet: Array) -> Panel:
    """The panel of a zero-phase stack, from just under the seafloor to well below the search."""
    row = period / PERIOD
    first, last = np.min(period - search.lag), np.max(search.latest - search.lag) + 8 * period
    top = _smooth_seafloor(search.seafloor, spacing_m, period) + search.lag + first
    offsets = np.arange(0, last - first, row)
    width = min(_COLUMN_M / spacing_m, len(stack) / _FEWEST_COLUMNS)
    width = max(round(max(width, len(stack) / _MOST_COLUMNS)), 1)
    gain = np.abs(read_at(stack, search.seafloor[:, None])[:, 0])
    live = gain > 1e-6 * gain.max()
    gain = running_median(bridge(np.where(live, gain, np.nan)), _BACKGROUND_M / spacing_m)
    columns, ratio, searched = [], [], []
    for start in range(0, len(stack), width):
        part = slice(start, start + width)
        positions = top[part, None] + offsets
        lag = positions - search.seafloor[part, None]
        values = read_at(stack[part], positions) / gain[part, None] * (lag > 1.25 * period)
        columns.append(values.sum(axis=0) / max(live[part].sum(), 1))
        ratio.append(np.maximum(lag.mean(axis=0), 1) / max(search.lag[part].mean(), 1))
        inside = (lag >= search.earliest[part, None]) & (lag <= search.latest[part, None])
        searched.append((inside & (positions < stack.shape[1] - period)).all(axis=0))
    image = np.array(columns, np.float32)
    column_of = np.arange(len(stack)) // width
    _bridge_dead_columns(image, width * spacing_m)
    beds = follow_beds(image, width * spacing_m, FLOOR)
    return Panel(
        image=image,
        lag_ratio=np.array(ratio, np.float32),
        searched=np.array(searched) & image.any(axis=1, keepdims=True),
        beds=beds,
        residual=(image - np.nan_to_num(bed_amplitude(beds))) * (image != 0),
        column_m=width * spacing_m,
        wavelet=read_at(wavelet[None], len(wavelet) // 2 + row * REACH[None])[0],
        column_of=column_of,
        top=top,
    )


def _smooth_seafloor(seafloor: Array, spacing_m: float, period: float) -> Array:
    """Relief much narrower than the BSR is deep does not reach its isotherm; a step is kept."""
    steps = np.diff(seafloor, prepend=seafloor[0])
    sudden = np.abs(steps - running_median(steps, 7)) > 2 * period
    jumps = np.cumsum(steps * sudden)
    return jumps + smooth(seafloor - jumps, 2 * SMOOTHING_M / spacing_m)


def _bridge_dead_columns(image: Array, column_m: float) -> None:
    """Fill short runs of dead columns from their nearest neighbours, in place."""
    away, (nearest,) = ndimage.distance_transform_edt(~image.any(axis=1), return_indices=True)
    short = (away > 0) & (away <= max(_WIDEST_GAP_M / 2 / column_m, 1))
    image[short] = image[nearest[short]]


def steadied(panel: Panel, image: Array) -> Array:
    """Averaged along the line, after a median that keeps one loud trace from spreading."""
    wide = np.pad(image, ((1, 1), (0, 0)), "edge")
    median = np.clip(image, np.minimum(wide[2:], wide[:-2]), np.maximum(wide[2:], wide[:-2]))
    return running_mean(median, SMOOTHING_M / panel.column_m - 1)


def broad(panel: Panel, image: Array) -> Array:
    """Averaged over a length that joins up a BSR made of the bright ends of separate beds."""
    return running_mean(image, BROAD_M / panel.column_m)


def background(panel: Panel, image: Array) -> Array:
    """A robust RMS over a kilometre and a dozen periods, from the mean logarithm of size."""

    def mean(values: Array) -> Array:
        return running_mean(
            running_mean(values, 12 * PERIOD, axis=1), _BACKGROUND_M / panel.column_m
        )

    live = (panel.image != 0).astype(np.float32)
    size = mean(np.log(np.abs(image) + FLOOR / 4) * live) / np.maximum(mean(live), 1e-3)
    return np.maximum(_GEOMETRIC_MEAN_TO_RMS * np.exp(size), FLOOR)


def stretches(
    panel: Panel, depth: Array, level: Array, allowed: np.ndarray, enough: Values
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The best path through troughs deeper than ``level``, cut to where it finds any.

    A trough deeper than ``enough`` earns no more, so a bright bed does not draw the path aside.
    """
    standing = np.clip(depth / level, 0.7, np.maximum(enough / level, 2.0))
    score = np.log(np.where(allowed, standing, 0.7))
    path = best_path(score, _STEP_COST_M / panel.column_m / PERIOD)
    along, width = np.arange(len(path)), SHORTEST_M / panel.column_m
    on = (running_median(score[along, path], width) > 0) & allowed[along, path]
    strength = running_median(depth[along, path], width)
    if np.isinf(enough):  # with no BSR yet to compare with, each run is cut to its strong part
        for run in _runs(on):
            on[run] = strength[run] > 0.3 * np.percentile(strength[run], 85)
    for gap in _runs(~on):
        inside = gap[0] > 0 and gap[-1] < len(on) - 1 and len(gap) <= _WIDEST_GAP_M / panel.column_m
        on[gap] = inside and abs(path[gap[0] - 1] - path[gap[-1] + 1]) <= 0.4 * PERIOD
    runs = [run for run in _runs(on) if len(run) >= min(width, len(path) / 2)]
    return [(run, _settled(path[run], panel.column_m)) for run in runs]


def _runs(mask: np.ndarray) -> list[np.ndarray]:
    labels, count = ndimage.label(mask)
    return [np.flatnonzero(labels == label) for label in range(1, count + 1)]


def _settled(rows: np.ndarray, column_m: float) -> np.ndarray:
    smoothed = smooth(rows.astype(float), SMOOTHING_M / column_m)
    return np.round(smoothed).astype(int).clip(rows.min(), rows.max())
