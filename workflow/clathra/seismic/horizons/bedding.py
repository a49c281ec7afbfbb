"""Following beds across an image, to tell what each point would look like as a mere bed.

A BSR cuts across beds, so it is what remains once each bed's own amplitude, read further along
that bed, is taken away. Images are (column, row), with ``PERIOD`` rows to a cycle.
"""

from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.horizons.attributes import analytic
from clathra.seismic.horizons.tracking import running_mean
from clathra.seismic.tiles import gather

PERIOD = 10  # rows
_STEP_M, _STEPS = 150.0, 14  # a bed is read this often, and this many times to each side
_WINDOW = 7 * PERIOD  # beds are matched this many rows at once, which outvotes a BSR
_LEAST_MATCH = 0.35  # correlation below which a bed is lost, as at a fault
_FEWEST_READINGS = 3
_LOUDEST = float(np.finfo(np.float16).max)


class Beds(NamedTuple):
    """The bed through each point, read at other columns: arrays of (reading, column, row).

    They are the stage's largest, and so are kept in half precision.
    """

    offsets: np.ndarray  # columns away, for each reading
    drops: Array  # how many rows lower the bed lies there
    values: Array  # NaN where it was lost


def follow_beds(image: Array, column_m: float, floor: float) -> Beds:
    """Step along the local dip, and at each step realign on the phase of the beds around.

    Bright events are turned down for the alignment, though never to below ``floor``.
    """
    signal = analytic(image)
    level = running_mean(np.abs(signal), PERIOD, axis=1)
    even = (signal / np.hypot(level, 1.5 * np.median(level) + floor)).astype(np.complex64)
    turn = running_mean(_vertical_mean(even * np.roll(even, 1, axis=1).conj()), 9)
    rate = np.clip(np.angle(turn), np.pi / PERIOD, None)  # radians a row
    stride = max(min(round(_STEP_M / column_m), len(image) // (2 * _STEPS)), 1)
    count = min(_STEPS, (len(image) - 1) // stride)
    shape = (2, count, *image.shape)
    drops, values = np.zeros(shape, np.float16), np.full(shape, np.nan, np.float16)
    for side, way in enumerate((1, -1)):
        _follow(
            image[::way],
            even[::way],
            rate[::way],
            stride,
            drops[side, :, ::way],
            values[side, :, ::way],
        )
    offsets = np.outer([1, -1], stride * np.arange(1, count + 1)).ravel()
    return Beds(offsets, drops.reshape(-1, *image.shape), values.reshape(-1, *image.shape))


def _follow(
    image: Array, even: np.ndarray, rate: Array, stride: int, drops: Array, values: Array
) -> None:
    """Fill ``drops`` and ``values`` with the readings towards higher columns."""
    if not len(drops):
        return
    start = np.broadcast_to(np.arange(image.shape[1], dtype=np.float32), image.shape)
    match = running_mean(_vertical_mean(even[:-1] * even[1:].conj()), 11)
    dip = np.angle(match) / rate[:-1]
    step = start[:-stride]
    for column in range(stride):
        step = step + _read(dip[column : column + len(step)], step)
    step, at = step - start[:-stride], start
    power = _vertical_mean(np.abs(even) ** 2)
    for reading in range(len(drops)):
        away = stride * (reading + 1)
        kept = len(image) - away
        at = at[:kept] + _read(step[away - stride :], at[:kept])
        other = _read(even[away:], at)
        match = running_mean(_vertical_mean(even[:kept] * other.conj()), 5)
        likeness = np.abs(match) / np.sqrt(power[:kept] * _vertical_mean(np.abs(other) ** 2) + 1e-9)
        at = at + np.angle(match) / rate[:kept]
        found = (likeness > _LEAST_MATCH) & (at >= 0) & (at <= image.shape[1] - 1)
        drops[reading, :kept] = at - start[:kept]
        read = np.clip(_read(image[away:], at), -_LOUDEST, _LOUDEST)
        values[reading, :kept] = np.where(found, read, np.nan)


def bed_amplitude(beds: Beds) -> Array:
    """The median amplitude along the bed through each point; NaN where it cannot be followed."""
    return np.asarray(gather(lambda some: _median(some.swapaxes(0, 1)), beds.values.swapaxes(0, 1)))


def bed_amplitude_beside(beds: Beds, track: Array, columns: np.ndarray, rows: np.ndarray) -> Array:
    """The same at some points, read only where their beds lie clear of a track.

    ``track`` is a row for each column, or NaN. Beds that never leave it give NaN.
    """

    def clear(some: np.ndarray, at: np.ndarray) -> Array:
        values, drops = (each[:, some[:, None], at] for each in (beds.values, beds.drops))
        there = track[np.clip(some + beds.offsets[:, None], 0, len(track) - 1)][..., None]
        apart = drops + (at - there).astype(np.float32)
        return _median(np.where(np.abs(apart) < 0.9 * PERIOD, np.nan, values))

    return np.asarray(gather(clear, columns, rows))


def _median(values: Array) -> Array:
    if len(values) < _FEWEST_READINGS:
        return np.full(values.shape[1:], np.nan)
    ordered = np.sort(values.astype(np.float32), axis=0)
    count = np.isfinite(ordered).sum(axis=0, keepdims=True)
    low, high = (
        np.take_along_axis(ordered, i, 0)[0] for i in ((count - 1) // 2, count // 2 % len(values))
    )
    return np.where(count[0] >= _FEWEST_READINGS, (low + high) / 2, np.nan)


def _vertical_mean(image: np.ndarray) -> np.ndarray:
    return running_mean(running_mean(image, _WINDOW, axis=1), _WINDOW / 3, axis=1)


def _read(image: np.ndarray, rows: Array) -> np.ndarray:
    rows = np.clip(rows, 0, image.shape[1] - 1.001)
    whole = rows.astype(np.int32)
    share = (rows - whole).astype(np.float32)
    index = whole + image.shape[1] * np.arange(len(rows))[:, None]
    flat = image.ravel()
    return flat[index] * (1 - share) + flat[index + 1] * share
