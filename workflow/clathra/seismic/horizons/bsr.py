"""Picking the bottom-simulating reflector: from its anchor outwards, patch by patch."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from clathra.physics.constants import KILO, Array
from clathra.seismic.gaps import bridge
from clathra.seismic.horizons.anchor import Stretch, find_anchor
from clathra.seismic.horizons.bedding import PERIOD, bed_amplitude_beside
from clathra.seismic.horizons.evidence import Evidence, log_odds, measure
from clathra.seismic.horizons.panel import (
    BROAD_M,
    SHORTEST_M,
    SMOOTHING_M,
    Panel,
    Search,
    background,
    broad,
    hang,
    steadied,
    stretches,
)
from clathra.seismic.horizons.tracking import nearest_peak, running_mean, running_median
from clathra.seismic.tiles import Traces, derive

# Relative to its time below the seafloor, how far a BSR may stray from the picks so far.
_STRAY_PER_KM, _MOST_STRAY, _PATCH_TOLERANCE = 0.05, 0.15, 0.05


class Bsr(NamedTuple):
    """Picks in samples, NaN where there are none, and the case for the anchor, picked or not."""

    position: Array
    confidence: Array
    evidence: Evidence | None
    probability: float


def find_bsr(
    stack: Traces,
    search: Search,
    spacing_m: float,
    period: float,
    wavelet: Array,
    minimum_confidence: float,
) -> Bsr:
    """Pick the BSR on a zero-phase stack whose seafloor is a peak. The period is in samples."""
    nothing = np.full(len(stack), np.nan), np.zeros(len(stack))
    panel = hang(stack, search, spacing_m, period, wavelet)
    anchor = find_anchor(panel, search.tolerance) if panel.searched.any() else None
    if anchor is None:
        return Bsr(*nothing, None, 0.0)
    least = min(float(special.logit(minimum_confidence)), 0.0)
    if anchor.odds < least:
        return Bsr(*nothing, anchor.evidence, float(special.expit(anchor.odds)))
    rows, confidence, odds = _follow(panel, anchor, search.tolerance, least)
    picked = confidence[panel.column_of] >= minimum_confidence
    if not picked.any():
        return Bsr(*nothing, anchor.evidence, float(confidence.max() or special.expit(odds)))
    traces = np.arange(len(stack))
    middles = np.bincount(panel.column_of, traces) / np.bincount(panel.column_of)
    guess = panel.top + np.interp(traces, middles, bridge(rows)) * period / PERIOD
    shift = np.where(picked, nearest_peak(derive(np.negative, stack), guess, period / 5) - guess, 0)
    position = np.where(picked, guess + running_mean(shift, SMOOTHING_M / 2 / spacing_m), np.nan)
    probability = float(special.expit(odds))
    return Bsr(position, confidence[panel.column_of] * picked, anchor.evidence, probability)


def _follow(
    panel: Panel, anchor: Stretch, tolerance: float, least: float
) -> tuple[Array, Array, float]:
    """For each column the BSR's row, or NaN, and its confidence; and the best patch's log odds."""
    along = np.arange(len(panel.image))
    track = np.full(len(along), np.nan)
    track[anchor.columns] = anchor.rows
    bright = float(np.percentile(-panel.image[anchor.columns, anchor.rows], 75))
    # A broad mean fills the anchor's gaps, but would smear its ends.
    margin = round(BROAD_M / 2 / panel.column_m) + 1
    inner = anchor.columns[margin:-margin]
    for _ in range(2):  # the second pass starts from all that the first found
        centre = np.round(bridge(track)).astype(int)
        ratio = bridge(np.where(np.isnan(track), np.nan, panel.lag_ratio[along, centre]))
        away_km = ndimage.distance_transform_edt(np.isnan(track)) * panel.column_m / KILO
        stray = np.minimum(_STRAY_PER_KM * away_km, _MOST_STRAY)[:, None]
        corridor = np.abs(np.log(panel.lag_ratio / ratio[:, None])) <= stray
        corridor |= np.abs(np.arange(panel.image.shape[1]) - centre[:, None]) <= 0.4 * PERIOD
        image, level = _without_beds(panel, centre, corridor, bright)
        depth = panel.troughs(steadied(panel, image))
        depth[inner] = np.maximum(depth, panel.troughs(broad(panel, image)))[inner]
        found, confidence, best = np.full(len(along), np.nan), np.zeros(len(along)), -np.inf
        for columns, rows in stretches(panel, depth, level, corridor & panel.searched, bright / 2):
            evidence = measure(panel, columns, rows, track)
            odds = _patch_odds(anchor, columns, evidence, np.median(ratio[columns]), tolerance)
            best = max(best, odds)
            if odds > least:
                found[columns] = rows
                standing = depth[columns, rows] / level[columns, rows]
                standing = running_mean(standing, 2 * SMOOTHING_M / panel.column_m).clip(1)
                # A trace is no surer than its patch, and an even bet where it barely stands out.
                sure = special.expit(odds)
                confidence[columns] = np.minimum(sure, sure - (sure - 0.5) * standing**-1.5)
        track = found
        if np.isnan(track).all():
            break
    return track, confidence, best


def _without_beds(
    panel: Panel, centre: np.ndarray, corridor: np.ndarray, bright: float
) -> tuple[Array, Array]:
    """The image less its beds as they are away from the BSR, and the trough that counts there."""
    along, height = np.arange(len(centre)), panel.image.shape[1]
    span = np.flatnonzero(corridor.any(axis=0))
    rows = np.arange(max(span[0] - PERIOD, 0), min(span[-1] + PERIOD + 1, height))
    # Where the track is faint it may be a mere bed, so a bed can be read there.
    strength = running_median(-panel.image[along, centre], SHORTEST_M / panel.column_m)
    strong = ndimage.binary_dilation(strength > 0.45 * bright, iterations=2)
    beds = bed_amplitude_beside(
        panel.beds, np.where(strong, centre, np.nan), along, np.tile(rows, (len(along), 1))
    )
    image, known = panel.residual.copy(), np.ones_like(panel.residual)
    image[:, rows] = panel.image[:, rows] - np.nan_to_num(beds)
    known[:, rows] = running_mean(np.isfinite(beds).astype(float), SMOOTHING_M / panel.column_m)
    over_residue = np.maximum(
        1.2 * background(panel, steadied(panel, panel.residual)), 0.12 * bright
    )
    over_beds = np.maximum(1.5 * background(panel, steadied(panel, panel.image)), 0.22 * bright)
    return image, known * over_residue + (1 - known) * over_beds


def _patch_odds(
    anchor: Stretch, columns: np.ndarray, evidence: Evidence, in_line: float, tolerance: float
) -> float:
    """``in_line`` is the lag ratio that the picks so far lead to at the patch."""
    if np.isin(anchor.columns, columns).sum() >= min(len(columns), len(anchor.columns)) / 2:
        if anchor.evidence.cross_cutting >= 0.5:
            return anchor.odds
        # The anchor may have been only the brightest part of a bed.
        return (anchor.odds + log_odds(evidence, tolerance)) / 2
    alike = min(evidence.amplitude / anchor.evidence.amplitude, 1.0)
    own = log_odds(evidence._replace(lag_ratio=evidence.lag_ratio / in_line), _PATCH_TOLERANCE)
    return min(anchor.odds, own + 2.5 + 3 * alike)
