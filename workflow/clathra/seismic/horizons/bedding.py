"""Following beds across an image, to predict each point's amplitude if it were only a bed.

A BSR cuts across beds, so it is what remains once each bed's own amplitude, read further along
that bed, is taken away. Images are (column, row), with ``PERIOD`` rows to a cycle.
"""

from typing import NamedTuple

import numpy as np

from clathra.earth.tiles import gather
from clathra.physics.constants import Array
from clathra.seismic.horizons.attributes import analytic
from clathra.seismic.horizons.tracking import running_mean

PERIOD = 10  # rows
_STEP_M, _STEPS = 175.0, 10  # a bed is read this often, and this many times to each side
_WINDOW = 7 * PERIOD  # rows matched at once: so many that a BSR cannot steer the match
_LEAST_MATCH = 0.4  # correlation below which a bed is lost, as at a fault
_CHANCE_MATCH = 0.25  # correlation that noise often reaches
_EQUALISED_FROM = 1.5  # of the median envelope: amplitudes above it are equalised for the alignment
_FEWEST_READINGS = 3  # along a bed, for a median to mean anything
# Columns over which the frequency, the dip and the match of two columns are averaged against noise.
_FREQUENCY_COLUMNS, _DIP_COLUMNS, _MATCH_COLUMNS = 9, 7, 5
_LOUDEST = float(np.finfo(np.float16).max)


class Beds(NamedTuple):
    """For each point on (column, row), the amplitude and dip of the bed through it.

    Amplitudes are 0 where the bed could not be followed.
    """

    amplitude: Array  # its median, to both sides
    lower_side: Array  # the lower of its medians to each side, which holds where a fault ends it
    dip: Array  # rows a column


def follow_beds(image: Array, column_m: float, floor: float) -> Beds:
    """Follow each bed along its local dip, realigning by phase at every step.

    Amplitudes are equalised for the alignment, except where they are fainter than ``floor``.
    """
    if len(image) < 2:
        return Beds(*np.zeros((3, *image.shape), np.float32))
    signal = analytic(image)
    level = running_mean(np.abs(signal), PERIOD, axis=1)
    equalised = (signal / np.hypot(level, _EQUALISED_FROM * np.median(level) + floor)).astype(
        np.complex64
    )
    phase_step = running_mean(
        _vertical_mean(equalised * np.roll(equalised, 1, axis=1).conj()), _FREQUENCY_COLUMNS
    )
    frequency = np.clip(np.angle(phase_step), np.pi / PERIOD, None)  # radians a row
    match = running_mean(_vertical_mean(equalised[:-1] * equalised[1:].conj()), _DIP_COLUMNS)
    dip = _phase_shift(match, _vertical_mean(np.abs(equalised[:-1]) ** 2)) / frequency[:-1]
    stride = max(min(round(_STEP_M / column_m), len(image) // (2 * _STEPS)), 1)
    right = _follow(image, equalised, frequency, dip, stride)
    left = _follow(image[::-1], equalised[::-1], frequency[::-1], -dip[::-1], stride)[::-1]
    both = gather(lambda *sides: _median(np.concatenate(sides, axis=1)), left, right)
    lower_side = np.fmin(np.fmin(gather(_median, left), gather(_median, right)), both)
    return Beds(np.nan_to_num(both), np.nan_to_num(lower_side), np.vstack([dip, dip[-1:]]))


def _follow(
    image: Array, equalised: np.ndarray, frequency: Array, dip: Array, stride: int
) -> Array:
    """Amplitudes along each bed towards higher columns, on (column, reading, row).

    They are NaN once the bed can no longer be followed. This is the stage's largest array, so it
    is kept in half precision.
    """
    count = min(_STEPS, (len(image) - 1) // stride)
    values = np.full((len(image), count, image.shape[1]), np.nan, np.float16)
    start = np.broadcast_to(np.arange(image.shape[1], dtype=np.float32), image.shape)
    step = start[:-stride]
    for column in range(stride):
        step = step + _read(dip[column : column + len(step)], step)
    step, at = step - start[:-stride], start
    # Beds are compared by the power that neighbouring columns share, so noise does not end a bed.
    power = np.abs(
        running_mean(_vertical_mean(equalised[:-1] * equalised[1:].conj()), _MATCH_COLUMNS)
    )
    power, total = np.vstack([power, power[-1:]]), _vertical_mean(np.abs(equalised) ** 2)
    for reading in range(count):
        away = stride * (reading + 1)
        kept = len(image) - away
        at = at[:kept] + _read(step[away - stride :], at[:kept])
        other = _read(equalised[away:], at)
        match = running_mean(_vertical_mean(equalised[:kept] * other.conj()), _MATCH_COLUMNS)
        correlation = np.abs(match) / np.sqrt(power[:kept] * _read(power[away:], at) + 1e-9)
        at = at + _phase_shift(match, total[:kept]) / frequency[:kept]
        found = (correlation > _LEAST_MATCH) & (at >= 0) & (at <= image.shape[1] - 1)
        read = np.clip(_read(image[away:], at), -_LOUDEST, _LOUDEST)
        values[:kept, reading] = np.where(found, read, np.nan)
    return values


def _phase_shift(match: np.ndarray, power: Array) -> Array:
    """The phase between two columns, shrunk to zero where noise alone could give their match.

    Beds that are lost in noise thus get no dip, and give no evidence that a trough cuts them.
    """
    weight = np.abs(match) ** 4
    return np.asarray(np.angle(match) * weight / (weight + (_CHANCE_MATCH * power) ** 4 + 1e-30))


def _median(readings: Array) -> Array:
    if readings.shape[1] < _FEWEST_READINGS:
        return np.full((len(readings), readings.shape[2]), np.nan, np.float32)
    ordered = np.sort(np.ascontiguousarray(readings.swapaxes(1, 2), np.float32))
    count = np.isfinite(ordered).sum(axis=2, keepdims=True)
    middles = (count - 1) // 2, count // 2 % ordered.shape[2]
    low, high = (np.take_along_axis(ordered, middle, 2) for middle in middles)
    return np.where(count >= _FEWEST_READINGS, (low + high) / 2, np.nan)[..., 0]


def _vertical_mean(image: np.ndarray) -> np.ndarray:
    """The mean over a window of rows. A second, shorter mean tapers its edges."""
    return running_mean(running_mean(image, _WINDOW, axis=1), _WINDOW / 3, axis=1)


def _read(image: np.ndarray, rows: Array) -> np.ndarray:
    """Interpolate each column linearly. Rows stop just short of the last, which has no next."""
    rows = np.clip(rows, 0, image.shape[1] - 1.001)
    whole = rows.astype(np.int32)
    share = (rows - whole).astype(np.float32)
    index = whole + image.shape[1] * np.arange(len(rows))[:, None]
    flat = image.ravel()
    return flat[index] * (1 - share) + flat[index + 1] * share
