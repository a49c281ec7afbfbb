"""The image in which a BSR is sought: the stack, flattened on the seafloor."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from clathra.earth.gaps import bridge
from clathra.earth.tiles import Traces
from clathra.physics.constants import Array
from clathra.seismic.horizons.bedding import PERIOD, Beds, follow_beds
from clathra.seismic.horizons.nearby import NearbyBase
from clathra.seismic.horizons.steps import steps
from clathra.seismic.horizons.tracking import read_at, running_mean, running_median, smooth

FLOOR = 0.006  # of the seafloor's amplitude: no background is taken to be quieter
REACH = np.arange(-12 * PERIOD, 12 * PERIOD + 1)  # rows around a track that it is compared with
SMOOTHING_M = 150.0  # the usual smoothing along the line
SHORTEST_M = 200.0  # the shortest piece of a BSR
BROAD_M, _BACKGROUND_M = 600.0, 1000.0  # the lengths of the broad smoothing and of the background
# A column's width, and bounds on their number, which keep the search fast.
_COLUMN_M, _MOST_COLUMNS, _FEWEST_COLUMNS = 25.0, 1200, 40
_WIDEST_GAP_M = 250.0  # of dead traces, that is filled from its sides
_SEAFLOOR_PERIODS = 1.25  # below its peak, that belong to the seafloor's own wavelet
_MOST_SIDE_LOBE = 0.7  # of the peak; correcting for a larger one would amplify noise
_GEOMETRIC_MEAN_TO_RMS = 1.89  # for the size of a normal variable
_BELOW_SEARCH_PERIODS = 8  # kept under the search, as beds to compare with
_STEP_PERIODS = 2.0  # a larger step in the seafloor is a splice or a scarp, and is not smoothed
_LOBE_ROWS = 13 * PERIOD // 10  # a window that holds the peaks on both sides of a trough
_BACKGROUND_ROWS = 12 * PERIOD
# Isotherms must reach the image's foot where the zone is thin: at this percentile of its thickness,
# but no thinner than this share of the thickest.
_THIN_PERCENTILE, _THINNEST = 10, 0.25


class Search(NamedTuple):
    """Where to look on each trace, in samples."""

    seafloor: Array
    lag: Array  # of the expected base of stability
    earliest: Array  # lags
    latest: Array
    tolerance: float  # relative error of ``lag``
    sample_m: float  # the thickness of sediment that a sample spans
    nearby: NearbyBase | None = None  # what other lines expect


class RowTrack(NamedTuple):
    """A row on each of a run of columns."""

    columns: np.ndarray
    rows: np.ndarray


@dataclass(frozen=True)
class SearchImage:
    """The stack on (column, row), relative to the seafloor's amplitude and zero outside the beds.

    A column is the mean of a few traces, and a row is a time below the smoothed seafloor.
    """

    image: Array
    expected: Array  # the row of the expected base of stability, on each column
    tolerance: float  # its relative error
    searched: np.ndarray  # where a BSR may lie
    beds: Beds
    column_m: float
    row_m: float
    side_lobe: float  # of the wavelet, relative to its peak
    column_of: np.ndarray  # for each trace
    top: Array  # the sample of row 0 on each trace
    relief: Array  # of the seafloor on each column, in rows and without its steps
    nearby: NearbyBase | None = None  # on each column, with its lag in rows

    @cached_property
    def residual(self) -> Array:
        """The image after subtracting each bed's median amplitude along the line."""
        return np.asarray((self.image - self.beds.amplitude) * (self.image != 0))

    @cached_property
    def one_sided_residual(self) -> Array:
        """The image after subtracting each bed's amplitude on the side where that is lower.

        A bed that ends at a fault thus leaves no trough.
        """
        return np.asarray((self.image - self.beds.lower_side) * (self.image != 0))

    @cached_property
    def smoothed(self) -> tuple[Array, Array]:
        """The image and the residual, smoothed along the line."""
        return smoothed(self, self.image), smoothed(self, self.residual)

    @cached_property
    def noise(self) -> Array:
        """The local RMS of the averaged residual."""
        return background_rms(self, self.smoothed[1])

    @cached_property
    def isotherms(self) -> tuple[Array, Array]:
        """The rows of possible bases of stability, on (column, geotherm), for two heat flows.

        In the first, each column has the same gradient. In the second, heat is conducted sideways
        too, so relief of wavenumber k is damped by ``exp(-k z)`` at a depth z.
        """
        shape = self.expected / self.expected.max()
        lags = np.arange(
            1.0, self.image.shape[1] / max(np.percentile(shape, _THIN_PERCENTILE), _THINNEST)
        )
        count = len(shape)
        bumps = self.relief - np.linspace(self.relief[0], self.relief[-1], count)
        wavenumber = np.pi * np.arange(1, count + 1) / ((count + 1) * self.column_m)
        damping = np.exp(-np.outer(wavenumber, lags * np.median(shape) * self.row_m))
        flattening = fft.idst(fft.dst(bumps, 1)[:, None] * (damping - 1), 1, axis=0)
        upright = np.outer(shape, lags).astype(np.float32)
        return upright, upright + flattening.astype(np.float32)

    def troughs(self, image: Array) -> Array:
        """The depth of troughs, corrected for the side lobe of a neighbouring peak.

        A trough ``a`` beside a peak ``b`` is a reflection of ``(a - s b) / (1 - s^2)``, where
        ``s`` is the wavelet's side lobe.
        """
        peak = ndimage.maximum_filter1d(np.maximum(image, 0), _LOBE_ROWS, axis=-1)
        return np.minimum((-image - self.side_lobe * peak) / (1 - self.side_lobe**2), -image)

    def flattened(self, image: Array, track: RowTrack, reach: np.ndarray = REACH) -> Array:
        """An image on some rows around a track; 0 beyond its edges."""
        rows = track.rows[:, None] + reach
        inside = (rows >= 0) & (rows < image.shape[1])
        return np.asarray(image[track.columns[:, None], rows * inside] * inside)

    def lag_ratio(self, track: RowTrack) -> Array:
        """A track's time below the seafloor, over that of the expected base."""
        return np.asarray(np.maximum(track.rows, 1) / self.expected[track.columns])


def flatten_on_seafloor(
    stack: Traces, search: Search, spacing_m: float, period: float, wavelet: Array
) -> SearchImage:
    """Flatten a zero-phase stack on its seafloor, down to well below the search."""
    row = period / PERIOD
    # Relief much narrower than the BSR is deep does not reach its isotherm; a step is kept.
    rise = np.diff(search.seafloor, prepend=search.seafloor[0])
    jumps = np.cumsum(rise * steps(search.seafloor, _STEP_PERIODS * period))
    relief = smooth(search.seafloor - jumps, 2 * SMOOTHING_M / spacing_m)
    top, offsets = (
        relief + jumps,
        np.arange(0, search.latest.max() + _BELOW_SEARCH_PERIODS * period, row),
    )
    width = min(_COLUMN_M / spacing_m, len(stack) / _FEWEST_COLUMNS)
    width = max(round(max(width, len(stack) / _MOST_COLUMNS)), 1)
    gain = np.abs(read_at(stack, search.seafloor[:, None])[:, 0])
    live = gain > 1e-6 * gain.max()
    gain = running_median(bridge(np.where(live, gain, np.nan)), _BACKGROUND_M / spacing_m)
    columns, searched = [], []
    for start in range(0, len(stack), width):
        part = slice(start, start + width)
        positions = top[part, None] + offsets
        lag = positions - search.seafloor[part, None]
        values = (
            read_at(stack[part], positions) / gain[part, None] * (lag > _SEAFLOOR_PERIODS * period)
        )
        columns.append(values.sum(axis=0) / max(live[part].sum(), 1))
        inside = (lag >= search.earliest[part, None]) & (lag <= search.latest[part, None])
        searched.append((inside & (positions < stack.shape[1] - period)).all(axis=0))
    image = np.array(columns, np.float32)
    column_of = np.arange(len(stack)) // width
    _bridge_dead_columns(image, width * spacing_m)

    def on_columns(values: Array) -> Array:
        return np.asarray(np.bincount(column_of, values) / np.bincount(column_of))

    nearby = search.nearby and NearbyBase(*map(on_columns, search.nearby))
    return SearchImage(
        image=image,
        expected=np.maximum(on_columns(search.lag) / row, 1.0),
        tolerance=search.tolerance,
        searched=np.array(searched) & image.any(axis=1, keepdims=True),
        beds=follow_beds(image, width * spacing_m, FLOOR),
        column_m=width * spacing_m,
        row_m=search.sample_m * row,
        side_lobe=min(-float(wavelet.min()), _MOST_SIDE_LOBE),
        column_of=column_of,
        top=top,
        relief=on_columns(relief) / row,
        nearby=nearby and nearby._replace(lag=nearby.lag / row),
    )


def _bridge_dead_columns(image: Array, column_m: float) -> None:
    """Fill short runs of dead columns from their nearest neighbours, in place."""
    away, (nearest,) = ndimage.distance_transform_edt(~image.any(axis=1), return_indices=True)
    short = (away > 0) & (away <= max(_WIDEST_GAP_M / 2 / column_m, 1))
    image[short] = image[nearest[short]]


def smoothed(panel: SearchImage, image: Array) -> Array:
    """Smooth an image along the line. A median of three first removes single loud columns."""
    wide = np.pad(image, ((1, 1), (0, 0)), "edge")
    median = np.clip(image, np.minimum(wide[2:], wide[:-2]), np.maximum(wide[2:], wide[:-2]))
    return running_mean(median, SMOOTHING_M / panel.column_m - 1)


def broadly_smoothed(panel: SearchImage, image: Array) -> Array:
    """Smooth over a length that joins up a BSR made of the bright ends of separate beds."""
    return running_mean(image, BROAD_M / panel.column_m)


def background_rms(panel: SearchImage, image: Array) -> Array:
    """A robust RMS over a kilometre and a dozen periods, from the mean logarithm of size."""

    def mean(values: Array) -> Array:
        return running_mean(
            running_mean(values, _BACKGROUND_ROWS, axis=1), _BACKGROUND_M / panel.column_m
        )

    live = (panel.image != 0).astype(np.float32)
    size = mean(np.log(np.abs(image) + FLOOR / 4) * live) / np.maximum(mean(live), 1e-3)
    return np.maximum(_GEOMETRIC_MEAN_TO_RMS * np.exp(size), FLOOR)


Panel = SearchImage  # its name in release 0.1.0
hang = flatten_on_seafloor  # its name in release 0.1.0
steadied = smoothed  # its name in release 0.1.0
