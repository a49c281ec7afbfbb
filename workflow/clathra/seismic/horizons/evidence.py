"""How much a tracked trough looks like a BSR."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.physics.constants import KILO, Array
from clathra.physics.statistics import MAD_TO_SD
from clathra.seismic.gaps import bridge
from clathra.seismic.horizons.bedding import PERIOD, bed_amplitude_beside
from clathra.seismic.horizons.panel import FLOOR, REACH, Panel
from clathra.seismic.horizons.tracking import odd, smooth

_PART_M = 600.0  # a track is compared with its neighbouring beds in parts of this length


class Evidence(NamedTuple):
    """What speaks for one stretch of a track."""

    length_m: float
    share: float  # of the line
    amplitude: float  # of the trough, relative to the seafloor
    prominence: float  # the trough over the spread of parallel tracks
    cross_cutting: float  # 0 if it crosses half a cycle of bedding or less, 1 from 1.5 cycles
    fading: float  # 0 if its bed goes on as strongly beyond its ends, 1 if it dies away
    brightening: float  # RMS amplitude below over that above
    lag_ratio: float  # its median time below the seafloor over that of the expected base
    wander: float  # the standard deviation of that ratio's logarithm


def _spread(values: Array) -> float:
    """A robust RMS of the values that are not zero."""
    sizes = np.abs(values[values != 0])
    return max(MAD_TO_SD * float(np.median(sizes)), FLOOR) if sizes.size else FLOOR


def measure(panel: Panel, columns: np.ndarray, rows: np.ndarray, others: Array) -> Evidence:
    """The evidence for a track. ``others`` is the BSR already found: a row a column, or NaN."""
    window = panel.window(rows)
    flat, left = (image[columns[:, None], window] for image in (panel.image, panel.residual))
    track = others.copy()
    track[columns] = rows
    track = bridge(track)
    near = np.abs(REACH) <= PERIOD
    cycles = _cycles_crossed(panel, columns, rows)
    cutting = float(np.clip(cycles - 0.5, 0, 1))

    # As a bed among beds, it must outshine the others wherever it runs.
    parts = np.array_split(flat, max(round(len(columns) * panel.column_m / _PART_M), 1))
    among_beds = np.median([_chance(panel, part) for part in parts])
    # Across beds, it need only outshine what is left of them, and what was taken from under it.
    beds = np.nan_to_num(bed_amplitude_beside(panel.beds, track, columns, window[:, near]))
    across_beds = max(
        _chance(panel, left),
        0.35 * _spread(left[:, (REACH < -PERIOD) & (REACH > -6 * PERIOD)]),
        0.15 * np.sqrt(np.mean(beds**2)),
    )
    own = (flat[:, near] - cutting * beds).mean(axis=0)
    amplitude = max(float(panel.troughs(own)[PERIOD - 1 : PERIOD + 2].max()), 1e-3)
    over, under = (
        np.sqrt(np.mean(flat[:, np.abs(side * REACH - 2.5 * PERIOD) < 1.5 * PERIOD] ** 2)) + FLOOR
        for side in (-1, 1)
    )
    ratio = panel.lag_ratio[columns, rows]
    fading, whole_bed = _beyond_the_ends(panel, columns, rows)
    return Evidence(
        length_m=len(columns) * panel.column_m,
        share=len(columns) / len(panel.image),
        amplitude=amplitude,
        prominence=float(amplitude / (across_beds**cutting * among_beds ** (1 - cutting))),
        cross_cutting=cutting,
        fading=fading,
        brightening=float(under / over),
        lag_ratio=float(np.median(ratio)),
        wander=float(np.log(ratio if cutting > 0.5 else whole_bed).std()),
    )


def _cycles_crossed(panel: Panel, columns: np.ndarray, rows: np.ndarray) -> float:
    """How many cycles of bedding pass through a track, judged just above it and just below.

    Dips are medians along the track, so one that hops from bed to bed crosses none.
    """
    beds, slips = panel.beds, []
    if not len(beds.offsets) or len(columns) <= 2 * beds.offsets[0]:
        return 0.0
    stride = beds.offsets[0]
    course = smooth(rows.astype(float), 2 * stride)
    for side in (-1, 0, 1):
        level = np.clip(rows + side * 4 * PERIOD, 0, panel.image.shape[1] - 1)
        start = (0, columns[:-stride], level[:-stride])
        slip = beds.drops[start] - (course[stride:] - course[:-stride])
        slips.append(np.where(np.isfinite(beds.values[start]), slip / stride, 0))
    slip = np.median(slips, axis=0)
    slip = ndimage.median_filter(slip, odd(min(1200.0 / panel.column_m, len(slip))))
    return float(np.ptp(np.cumsum(slip)) / PERIOD)


def _beyond_the_ends(panel: Panel, columns: np.ndarray, rows: np.ndarray) -> tuple[float, Array]:
    """How fully a track fades along its bed, and the lag ratios at which it goes on instead."""
    beds, fading, ratios = panel.beds, 0.0, [panel.lag_ratio[columns, rows]]
    strength = min(float(np.median(panel.image[columns, rows])), -FLOOR)
    for end, outward in ((0, beds.offsets < 0), (-1, beds.offsets > 0)):
        there = columns[end] + beds.offsets
        outward = outward & (there >= 0) & (there < len(panel.image))
        near = np.clip(rows[end] + np.arange(-3, 4), 0, panel.image.shape[1] - 1)
        last = columns[-3:] if end else columns[:3]
        row = near[panel.image[last][:, near].mean(axis=0).argmin()]
        start = (outward, columns[end], row)
        followed = np.isfinite(beds.values[start])
        drops = np.where(followed, np.round(beds.drops[start]), 0).astype(int)
        at = there[outward], np.clip(row + drops, 0, panel.image.shape[1] - 1)
        share = np.where(followed, beds.values[start], panel.image[at]) / strength
        if len(share) >= 3:
            fading = max(fading, float(np.clip((0.55 - np.median(share)) / 0.35, 0, 1)))
        ratios.append(np.repeat(panel.lag_ratio[at][share > 0.5], beds.offsets[:1].sum()))
    return fading, np.concatenate(ratios)


def _chance(panel: Panel, flat: Array) -> float:
    """The spread of parallel tracks, or what the strongest of them implies if that is more."""
    # Hydrate just above and gas just beneath are part of the case for a BSR, so no rivals.
    others = (REACH < -PERIOD) | (REACH > 4 * PERIOD)
    rivals = others & (np.abs(REACH) > 2.5 * PERIOD) & (np.abs(REACH) < REACH[-1] - PERIOD)
    stacked = flat.mean(axis=0) * (np.mean(flat != 0, axis=0) > 0.5)
    return max(_spread(stacked[others]), float(panel.troughs(stacked)[rivals].max()) / 3)


def log_odds(evidence: Evidence, tolerance: float) -> float:
    """Log odds that a track is a BSR. ``tolerance`` is the relative error of the expected base.

    The weights are a judgement, not a fit. At the expected base, a trough is an even bet at 2.7
    times the chance level if it cuts beds, 3.4 if it follows one but fades, and 6 otherwise.
    """
    e = evidence
    standing = 5.0 * np.log(np.clip(e.prominence, 0.1, 10.0) / 4.0)
    # A track that cuts beds may lie further out, unless it could be the source's bubble pulse.
    leeway = e.cross_cutting * (e.lag_ratio > 1 or e.share < 0.8)
    far = (np.log(e.lag_ratio) / (2 * tolerance)) ** 2 * (1.5 - leeway)
    allowed = min(0.02 + 0.005 * e.length_m / KILO, 0.06) * (1 + e.cross_cutting / 2)
    astray = 0.75 * (e.wander / allowed) ** 2
    short = 3.0 * max(np.log(min(800.0 / e.length_m, 0.6 / e.share)), 0)
    faint = 3.0 * max(np.log(0.08 / e.amplitude), 0)
    gas = 0.7 * np.clip(np.log(e.brightening), -0.3, 1.0)
    unlike_a_bed = max(4.0 * e.cross_cutting, 2.8 * e.fading) - 2.0
    return float(standing + unlike_a_bed + gas - far - astray - short - faint)
