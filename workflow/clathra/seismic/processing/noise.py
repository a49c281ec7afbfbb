"""Swell bursts and bad traces, each judged against the traces of similar offset."""

import numpy as np
import pandas as pd
from scipy import fft, ndimage

from clathra.physics.constants import Array
from clathra.seismic.processing.settings import Swell

_NEIGHBOURS = 7  # channels
_BURST = 0.25  # s, over which swell is measured
_WINDOWS = 16  # in a trace, whose median loudness is its background
_QUIETEST_BACKGROUND = 0.03  # of a trace's loudness; less noise than that does no harm
_ALIKE = 0.4  # correlation of neighbouring channels


def _typical(values: Array, station: np.ndarray) -> Array:
    """For each row, the median over its streamer station, then over the stations around that."""
    medians = pd.DataFrame(values).groupby(station).median()
    around = ndimage.median_filter(medians.to_numpy(), (_NEIGHBOURS, 1), mode="mirror")
    return around[np.searchsorted(medians.index, station)]


def remove_swell(spectra: np.ndarray, step_hz: float, station: np.ndarray, swell: Swell) -> None:
    """Scale bursts in the low band down to their neighbours' level, in place.

    The band's complex envelope is compared with the loudest that the neighbours have nearby in
    time, so a dipping reflection is not taken for a burst. Quiet traces are not changed.
    """
    width = min(int(swell.below_hz / step_hz) + 1, spectra.shape[1])
    share = np.clip(3 * (1 - np.arange(width, dtype=np.float32) / width), 0, 1)
    samples = fft.next_fast_len(2 * width)
    band = fft.ifft(spectra[:, :width] * share, samples)
    span = 2 * round(_BURST * step_hz * samples / 2) + 1
    power = ndimage.uniform_filter1d(np.abs(band) ** 2, span, mode="wrap")
    usual = _typical(ndimage.maximum_filter1d(power, span, mode="wrap"), station)
    bursts = power > swell.threshold**2 * np.maximum(usual, 0)
    hit = bursts.any(axis=1)
    bursts = ndimage.maximum_filter1d(bursts[hit], 2 * span + 1, mode="wrap")
    kept = np.sqrt(np.clip(usual[hit] / np.maximum(power[hit], np.finfo(np.float32).tiny), 0, 1))
    excess = ndimage.uniform_filter1d(np.where(bursts, 1 - kept, 0), span, mode="wrap")
    spectra[hit, :width] -= fft.fft(band[hit] * excess)[:, :width]


def find_bad_traces(traces: Array, station: np.ndarray, threshold: float) -> np.ndarray:
    """Which traces are too loud, too faint, or have too loud a background between reflections."""
    count, samples = traces.shape
    windows = min(_WINDOWS, samples)
    parts = traces[:, samples % windows :].reshape(count, windows, -1)
    power = np.einsum("ijk,ijk->ij", parts, parts).astype(float)
    total = power.mean(axis=1)
    background = np.median(power, axis=1)
    usual_total, usual_background = _typical(np.column_stack([total, background]), station).T
    usual_background = np.maximum(usual_background, _QUIETEST_BACKGROUND**2 * usual_total)
    limit = threshold**2
    loud = (total > limit * usual_total) | (background > limit * usual_background)
    return loud | (total < usual_total / limit)


def find_reversed_channels(windows: Array, traces: pd.DataFrame) -> list[int]:
    """Channels wired backwards, from windows round the seafloor and their record and channel.

    Along the streamer, the sign flips wherever neighbours are clearly opposed. Nothing is found
    where neighbours are not mostly alike, as when the seafloor is steep enough to alias.
    """
    unit = windows / np.maximum(np.linalg.norm(windows, axis=1, keepdims=True), 1e-30)
    order = np.lexsort((traces["channel"], traces["record"]))
    unit, (record, channel) = unit[order], traces[["record", "channel"]].to_numpy()[order].T
    paired = record[1:] == record[:-1]
    products = pd.Series(np.sum(unit[1:] * unit[:-1], axis=1)[paired])
    likeness = products.groupby(channel[1:][paired]).median()
    if likeness.size < _NEIGHBOURS or likeness.median() < _ALIKE:
        return []
    flipped = np.append(0, np.cumsum(likeness < -_ALIKE)) % 2 == 1
    flipped = ~flipped if flipped.mean() > 0.5 else flipped
    channels = np.append(channel.min(), likeness.index)
    return channels[flipped].tolist() if flipped.mean() <= 0.25 else []
