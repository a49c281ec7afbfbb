"""Kirchhoff time migration of one offset, with the weights that keep amplitude.

Traces have had their spreading undone, and come from a point source over an earth that does not
change across the line. The weight is then that of Bleistein's (1987) inversion in 2.5 dimensions:
``t0 (ts^2 + tg^2) / (2 V sqrt(2 pi (ts + tg)) (ts tg)^1.5)``, after half a derivative in time.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from clathra.earth.compiled import compiled
from clathra.physics.constants import Array

_STRIDE = 8  # samples, between which times and weights are interpolated
_SAMPLES_PER_PERIOD = 8  # at the top of the band, for linear interpolation
_LEVELS, _LEVEL_STEP = 6, 1.4  # ever duller copies of a trace, against aliasing
_ALIASED = 0.8  # cycles from trace to trace along the operator, at which a frequency is half gone
_TAPER = 1.6  # the aperture's edge, over its part of full weight
_PADDING = 0.25  # s


class Operator(NamedTuple):
    """What is the same for all the offsets of a line."""

    twt: Array
    spacing_m: float
    highest_hz: float
    dip_deg: float

    def reach(self, depth_m: float, offset_m: float) -> float:
        """How far along the line a trace is spread, for an image point at one depth."""
        return _TAPER * np.tan(np.radians(self.dip_deg)) * (depth_m + offset_m / 4)


def spread(
    operator: Operator,
    traces: Array,
    rows: np.ndarray,
    places: np.ndarray,
    offset_m: float,
    velocity: Array,
    image: Array,
) -> None:
    """Add to an image on (bin, time) the traces ``rows``, which lie at its bins ``places``.

    ``velocity`` is on the image's bins and on ``coarse(twt)``, and is 0 where no image is wanted.
    """
    twt, highest = operator.twt, operator.highest_hz
    interval = float(twt[1] - twt[0])
    finer = int(np.ceil(_SAMPLES_PER_PERIOD * highest * interval))
    size = fft.next_fast_len(twt.size + round(_PADDING / interval), real=True)
    frequency = fft.rfftfreq(size, interval)
    steepest = 2 * np.sin(np.arctan(_TAPER * np.tan(np.radians(operator.dip_deg)))) / 1400
    duller = np.log(max(highest * steepest * operator.spacing_m / _ALIASED, 1)) / np.log(
        _LEVEL_STEP
    )
    cuts = highest / _LEVEL_STEP ** np.arange(min(int(np.ceil(duller)) + 1, _LEVELS))
    filters = 1 / (1 + (frequency / cuts[:, None]) ** 12)
    filters[0] = 1
    filters = filters * np.sqrt(-2j * np.pi * frequency) * finer
    spectra = fft.rfft(traces, size)[:, None] * filters.astype(np.complex64)
    copies = np.ascontiguousarray(fft.irfft(spectra, finer * size)[..., : finer * twt.size])
    numbers = operator.spacing_m, offset_m / 2, np.tan(np.radians(operator.dip_deg)), highest
    axis = float(twt[0]), interval / finer
    _spread(copies, rows, places, *axis, *numbers, coarse(twt), velocity, image)


def coarse(twt: Array) -> Array:
    """The times at which rays are worked out. The last lies past the end."""
    return twt[0] + (twt[1] - twt[0]) * _STRIDE * np.arange(-(-twt.size // _STRIDE) + 1)


@compiled
def _spread(
    copies: Array,
    rows: np.ndarray,
    places: np.ndarray,
    start: float,
    interval: float,
    spacing: float,
    half_offset: float,
    tangent: float,
    highest: float,
    vertical: Array,
    velocity: Array,
    image: Array,
) -> None:
    count, levels, last = vertical.size, copies.shape[1], copies.shape[2] - 1
    position, weight = np.empty(count, np.float32), np.empty(count, np.float32)
    rate = np.empty(count, np.float32)
    scale, per_level = spacing / (2 * np.sqrt(2 * np.pi)), 1 / np.log(_LEVEL_STEP)
    for out in range(image.shape[0]):
        speed, trace = velocity[out], image[out]
        farthest = _TAPER * tangent * (np.max(speed * vertical) + half_offset) / 2
        for number in range(rows.size):
            aside = (places[number] - out) * spacing
            if abs(aside) >= farthest:
                continue
            for k in range(count):
                t0, v = max(vertical[k], interval), max(speed[k], 1.0)
                down = np.sqrt(t0 * t0 / 4 + ((aside - half_offset) / v) ** 2)
                up = np.sqrt(t0 * t0 / 4 + ((aside + half_offset) / v) ** 2)
                edge = 2 * abs(aside) / (tangent * (v * t0 + half_offset))
                taper = min(max((_TAPER - edge) / (_TAPER - 1), 0.0), 1.0) * (speed[k] > 0)
                both = down * up
                spreading = t0 * (down * down + up * up) / (v * both * np.sqrt(both * (down + up)))
                weight[k] = scale * spreading * taper * taper * (3 - 2 * taper)
                position[k] = (down + up - start) / interval
                tilt = ((aside - half_offset) / down + (aside + half_offset) / up) / (v * v)
                rate[k] = abs(tilt) * spacing * highest / _ALIASED
            for k in range(count - 1):
                wanted = speed[k] > 0 and speed[k + 1] > 0 and weight[k] + weight[k + 1] > 0
                if not (wanted and position[k] >= 0 and max(position[k], position[k + 1]) < last):
                    continue
                level = min(np.log(rate[k]) * per_level, levels - 1.0) if rate[k] > 1 else 0.0
                for copy in range(int(level), min(int(np.ceil(level)) + 1, levels)):
                    share, source = np.float32(1 - abs(level - copy)), copies[rows[number], copy]
                    at, step = position[k], (position[k + 1] - position[k]) / np.float32(_STRIDE)
                    size = share * weight[k]
                    growth = share * (weight[k + 1] - weight[k]) / np.float32(_STRIDE)
                    for i in range(k * _STRIDE, min((k + 1) * _STRIDE, trace.size)):
                        below = np.uint32(at)
                        before, after = source[below], source[below + np.uint32(1)]
                        trace[np.uint32(i)] += size * (
                            before + (at - np.float32(below)) * (after - before)
                        )
                        at += step
                        size += growth
