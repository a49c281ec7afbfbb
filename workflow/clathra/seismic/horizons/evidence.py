"""How much a tracked trough looks like a BSR, on an image hung from the base of stability."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.physics.constants import KILO, Array
from clathra.seismic.horizons.bedding import ROWS_PER_PERIOD, Beds, bed_amplitude_beside

PERIOD = ROWS_PER_PERIOD
FLOOR = 0.006  # of the seafloor's amplitude: no background is taken to be quieter
_MEDIAN_TO_RMS = 1.4826


@dataclass(frozen=True)
class Panel:
    """The stack on (column, row), relative to the seafloor's amplitude and zero outside the beds.

    A row keeps a constant time from the expected base of stability.
    """

    image: Array
    lag_ratio: Array  # time below the seafloor over that of the expected base
    searched: np.ndarray  # where a BSR may lie
    beds: Beds
    residual: Array  # the image less each bed's own amplitude
    column_m: float
    side_lobe: float  # of the wavelet, relative to its peak


class Evidence(NamedTuple):
    """What speaks for one stretch of a track."""

    length_m: float
    amplitude: float  # of the trough, relative to the seafloor
    prominence: float  # the trough over the spread of parallel tracks
    cross_cutting: float  # the share of it whose beds are seen to leave it
    brightening: float  # RMS amplitude below over that above
    lag_ratio: float  # its median time below the seafloor over that of the expected base
    wander: float  # the standard deviation of that ratio's logarithm


def troughs(image: Array, side_lobe: float) -> Array:
    """The depth of troughs, less what is only the side lobe of a neighbouring peak.

    A trough ``a`` beside a peak ``b`` is a reflection of ``(a - s b) / (1 - s^2)``, where ``s``
    is the wavelet's side lobe.
    """
    peak = ndimage.maximum_filter1d(np.maximum(image, 0), 13 * PERIOD // 10, axis=-1)
    return np.minimum((-image - side_lobe * peak) / (1 - side_lobe**2), -image)


def spread(values: Array) -> float:
    """A robust RMS of the values that are not zero."""
    sizes = np.abs(values[values != 0])
    return max(_MEDIAN_TO_RMS * float(np.median(sizes)), FLOOR) if sizes.size else FLOOR


def measure(panel: Panel, columns: np.ndarray, rows: np.ndarray, others: Array) -> Evidence:
    """The evidence for a track. ``others`` is the BSR already found: a row a column, or NaN."""
    height = panel.image.shape[1]
    reach = np.arange(-12 * PERIOD, 12 * PERIOD + 1)
    window = np.clip(rows[:, None] + reach, 0, height - 1)
    flat, left = (image[columns[:, None], window] for image in (panel.image, panel.residual))
    track = others.copy()
    track[columns] = rows
    near = np.abs(reach) <= PERIOD
    beds = bed_amplitude_beside(panel.beds, track, columns, window[:, near])
    crossed = float(np.isfinite(beds[:, PERIOD]).mean())
    own = (flat[:, near] - np.nan_to_num(beds)).mean(axis=0)
    amplitude = float(troughs(own, panel.side_lobe)[PERIOD - 1 : PERIOD + 2].max())
    # Gas just beneath is part of the case for a BSR, so it is no rival.
    above = reach < -PERIOD
    rivals = above | (reach > 4 * PERIOD)
    levels = [_chance(image, rivals, panel.side_lobe) for image in (left, flat)]
    chance = np.sqrt(crossed * levels[0] ** 2 + (1 - crossed) * levels[1] ** 2)
    # A track that is free to seek out troughs gains this much from noise alone.
    chance = max(chance, 0.35 * spread(left[:, above & (reach > -6 * PERIOD)]))
    over, under = (
        np.sqrt(np.mean(flat[:, (side * reach > PERIOD) & (side * reach < 4 * PERIOD)] ** 2))
        + FLOOR
        for side in (-1, 1)
    )
    ratio = np.log(panel.lag_ratio[columns, rows])
    return Evidence(
        length_m=len(columns) * panel.column_m,
        amplitude=amplitude,
        prominence=amplitude / float(chance),
        cross_cutting=crossed,
        brightening=float(under / over),
        lag_ratio=float(np.exp(np.median(ratio))),
        wander=float(ratio.std()),
    )


def _chance(flat: Array, rivals: np.ndarray, side_lobe: float) -> float:
    """The spread of parallel tracks, or what the strongest of them implies if that is more."""
    stacked = flat.mean(axis=0) * (np.mean(flat != 0, axis=0) > 0.5)
    return max(spread(stacked[rivals]), float(troughs(stacked, side_lobe)[rivals].max()) / 2.5)


def log_odds(evidence: Evidence, tolerance: float) -> float:
    """Log odds that a track is a BSR. ``tolerance`` is the relative error of the expected base.

    The weights are a judgement, not a fit: a trough four times the chance level at the expected
    base is an even bet if it follows the beds, and a good one if it cuts them.
    """
    e = evidence
    standing = 5.0 * np.log(np.clip(e.prominence, 0.1, 10.0) / 4.0)
    # Nothing else cuts beds with reversed polarity, so such a track may lie further out.
    far = 1.5 * np.log1p((np.log(e.lag_ratio) / tolerance) ** 2 / 2) * (2 - e.cross_cutting)
    allowed = min(0.02 + 0.01 * e.length_m / KILO, 0.08) * (1 + e.cross_cutting)
    astray = min((e.wander / allowed) ** 2 / 2, 10.0)
    short = 3.0 * max(np.log(800.0 / e.length_m), 0)
    faint = 3.0 * max(np.log(0.08 / max(e.amplitude, 1e-3)), 0)
    gas = 1.5 * np.clip(np.log(e.brightening), -0.3, 1.0)
    return float(standing + 2.0 * e.cross_cutting + gas - far - astray - short - faint)
