"""Blanking and chimneys: hints of hydrate and of venting, which no later stage counts."""

from itertools import pairwise

import numpy as np

from clathra.earth.tiles import Traces, derive, gather, only
from clathra.physics.constants import Array
from clathra.seismic.horizons.attributes import analytic
from clathra.seismic.horizons.tracking import read_at, running_mean, running_median

_ROWS = 200  # to which the zone of each trace is resampled
# A trace is compared with the first length, and smoothed over the second.
_FLANKS_M, _NARROWEST_M = 1500.0, 60.0
# Periods left out under the seafloor and over the base, and the least that must remain between.
_UNDER_SEAFLOOR, _OVER_BASE, _THINNEST = 1.5, 1.0, 2.5
_FEWEST_TRACES, _LEAST_FLANKS = 3, 5  # in the smoothing; and its widths in the flanks
_FAINTEST_GAIN = 0.2  # of the usual seafloor; dividing by less would amplify noise


def blanking_and_chimneys(
    stack: Traces, seafloor: Array, base: Array, spacing_m: float, period: float
) -> tuple[Array, Array]:
    """Two indices from 0 to 1 for each trace, NaN where the zone is thinner than five periods.

    Blanking is ``1 - A_lower / A_upper``, with A the RMS amplitude of each half of the zone. The
    chimney index is ``1 - C / C_flanks``, with C the amplitude that a trace shares with its
    neighbour through the zone, relative to its seafloor's, and ``C_flanks`` its running median.
    Both leave out the seafloor's and the BSR's own wavelets. Positions are in samples.
    """
    blanking, chimney = np.full((2, len(stack)), np.nan)
    top, bottom = (
        seafloor + _UNDER_SEAFLOOR * period,
        np.minimum(base - _OVER_BASE * period, stack.shape[1] - 1),
    )
    usable = (bottom - top > _THINNEST * period) & gather(lambda some: some.any(axis=1), stack)
    if usable.sum() < 2:
        return blanking, chimney
    traces, width = only(stack, usable), max(_NARROWEST_M / spacing_m, _FEWEST_TRACES)
    gain = np.abs(read_at(traces, seafloor[usable, None]))
    usual = np.median(gain[gain > 0]) if gain.any() else 1.0
    gain = np.where(gain > 0, np.maximum(gain, _FAINTEST_GAIN * usual), usual)
    zone = derive(_resample_zone, traces, top[usable], bottom[usable], gain)
    powers = gather(lambda some: np.mean(some.reshape(len(some), 2, -1) ** 2, axis=2), zone)
    upper, lower = running_mean(powers, width).T
    blanking[usable] = 1 - np.sqrt(np.clip(lower / (upper + 1e-30), 0, 1))
    signal = derive(analytic, zone)
    # The modulus of the complex product does not fall with dip, as a plain correlation would.
    shared = np.array([np.abs(np.mean(after * one.conj())) for one, after in pairwise(signal)])
    shared = np.sqrt(running_median(np.append(shared, shared[-1]), width))
    flanks = running_median(shared, max(_FLANKS_M / spacing_m, _LEAST_FLANKS * width))
    chimney[usable] = np.clip(1 - shared / (flanks + 1e-30), 0, 1)
    return blanking, chimney


def _resample_zone(traces: Array, top: Array, bottom: Array, gain: Array) -> Array:
    return read_at(traces, np.linspace(top, bottom, _ROWS, axis=1)) / gain
