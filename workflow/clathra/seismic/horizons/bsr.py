"""Picking the bottom-simulating reflector: on each trace, the likeliest of its candidates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clathra.earth.tiles import Traces, derive
from clathra.physics.constants import Array
from clathra.seismic.horizons.bedding import PERIOD
from clathra.seismic.horizons.candidates import Candidate, Guide, find_candidates, guided
from clathra.seismic.horizons.crossings import CrossingPick
from clathra.seismic.horizons.evidence import BsrEvidence
from clathra.seismic.horizons.panel import SMOOTHING_M, Search, SearchImage, flatten_on_seafloor
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.tracking import nearest_peak, running_mean

_SHOWN = 0.25  # a rival is listed where it has this chance of being present, were it the BSR
_SNAP_PERIODS = 0.2  # how far a pick may move from its track, to slope or to reach the trough


class Rival(NamedTuple):
    """A candidate BSR's position and probability on the traces (from 0) where it is present."""

    traces: np.ndarray
    position: Array
    probability: Array


class Bsr(NamedTuple):
    """Picks in samples, NaN where there are none, and the evidence for the best candidate."""

    position: Array
    confidence: Array  # the probability of each pick, and 0 where there is none
    evidence: BsrEvidence | None
    probability: float  # that the best candidate is a BSR
    rivals: Sequence[Rival] = ()


def find_bsr(
    stack: Traces,
    search: Search,
    spacing_m: float,
    period: float,
    wavelet: Array,
    settings: Picking,
    crossings: Sequence[CrossingPick] = (),
) -> Bsr:
    """Pick the BSR on a zero-phase stack whose seafloor is a peak. The period is in samples."""
    position, confidence = np.full(len(stack), np.nan), np.zeros(len(stack))
    panel = flatten_on_seafloor(stack, search, spacing_m, period, wavelet)
    if not panel.searched.any():
        return Bsr(position, confidence, None, 0.0)
    guides, assumed = [], settings.assumptions
    for trace, lag, sureness, amplitude in crossings:
        row = round((search.seafloor[trace] + lag - panel.top[trace]) / period * PERIOD)
        if 0 <= row < panel.image.shape[1]:
            guides.append(Guide(int(panel.column_of[trace]), row, sureness, amplitude))
    candidates = guided(panel, find_candidates(panel, assumed), guides, assumed.rivalry_m)
    if not candidates:
        return Bsr(position, confidence, None, 0.0)
    rivals = [_on_traces(stack, panel, each, spacing_m, period) for each in candidates]
    for traces, at, probability in rivals:
        better = (probability >= settings.minimum_confidence) & (probability > confidence[traces])
        position[traces[better]], confidence[traces[better]] = at[better], probability[better]
    shown = [rival for rival in rivals if len(rival.traces)]
    return Bsr(position, confidence, candidates[0].evidence, candidates[0].chance, shown)


def _on_traces(
    stack: Traces, panel: SearchImage, candidate: Candidate, spacing_m: float, period: float
) -> Rival:
    """Carry a candidate from columns to traces, and refine its time to the trough's minimum."""
    columns, rows = candidate.track
    traces = np.flatnonzero(np.isin(panel.column_of, columns))
    column = panel.column_of[traces] - columns[0]
    middles = np.bincount(column, traces) / np.bincount(column)
    # Between two columns a pick slopes, unless it jumps there, as at a chimney's wall.
    sloping = np.interp(traces, middles, rows)
    row = np.where(np.abs(sloping - rows[column]) < _SNAP_PERIODS * PERIOD, sloping, rows[column])
    guess = panel.top[traces] + row * period / PERIOD
    turned = derive(lambda some: -stack[some], traces)
    shift = nearest_peak(turned, guess, _SNAP_PERIODS * period) - guess
    position = guess + running_mean(shift, SMOOTHING_M / 2 / spacing_m)
    present = candidate.present[column]
    shown = present >= _SHOWN
    return Rival(traces[shown], position[shown], candidate.chance * present[shown])
