"""Filling and smoothing values on a cube's map. NaN is unknown, and spacings are in m."""

import numpy as np
from scipy import ndimage, signal

from clathra.earth.gaps import between_rows, bridge
from clathra.physics.constants import Array

_STRIPE_LINES = 15  # a stripe is what a parabola through so many lines leaves


def nearest(values: Array, spacings: Array) -> Array:
    """Gaps filled from the nearest known value. All NaN stays so."""
    gaps = np.isnan(values)
    if gaps.all() or not gaps.any():
        return values
    at = ndimage.distance_transform_edt(gaps, spacings, False, True)
    return np.asarray(values[tuple(at)])


def blurred(values: Array, sigma_m: float | Array, spacings: Array) -> Array:
    """The Gaussian mean of the known values around each place; NaN where none is near."""
    known, sigma = np.isfinite(values), sigma_m / spacings
    total = ndimage.gaussian_filter(np.where(known, values, 0.0), sigma, mode="constant")
    weight = ndimage.gaussian_filter(known * 1.0, sigma, mode="constant")
    return np.asarray(total / np.where(weight > 1e-9, weight, np.nan))


def spread(values: Array, spacings: Array, sigma_m: float = 200.0) -> Array:
    """Gaps filled smoothly from around them."""
    filled = blurred(nearest(blurred(values, sigma_m / 2, spacings), spacings), sigma_m, spacings)
    return np.where(np.isfinite(values), values, filled)


def between_lines(values: Array, spacings: Array) -> Array:
    """Gaps filled linearly along both axes, with more weight on the narrower gap."""
    total, weight = np.zeros((2, *values.shape))
    for axis in (0, 1):
        rows = np.moveaxis(values, axis, 1)
        places = np.where(np.isfinite(rows), np.arange(rows.shape[1]), np.nan)
        before = np.fmax.accumulate(places, axis=1)
        after = np.fmin.accumulate(places[:, ::-1], axis=1)[:, ::-1]
        own = np.nan_to_num(((after - before + 1e-3) * spacings[axis]) ** -2)
        total += np.moveaxis(own * np.nan_to_num([bridge(row) for row in rows]), 1, axis)
        weight += np.moveaxis(own, 1, axis)
    filled = total / np.where(weight > 0, weight, np.nan)
    return nearest(np.where(np.isfinite(values), values, filled), spacings)


def resampled(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
    """Interpolate linearly from a coarse grid to every inline and crossline."""
    for places, size in zip((rows, columns), shape, strict=True):
        values = between_rows(values, np.interp(np.arange(size), places, np.arange(len(places)))).T
    return values


def stripes(values: Array) -> Array:
    """The acquisition footprint: each inline's and crossline's offset from its neighbours."""
    found = np.zeros(values.shape)
    for axis in (0, 1):
        rows = np.moveaxis(values, axis, 0)
        used = np.flatnonzero(np.isfinite(rows).any(axis=1))
        if len(used) >= _STRIPE_LINES:
            steps = np.ma.median(np.ma.masked_invalid(np.diff(rows[used], axis=0)), axis=1)
            level = np.interp(np.arange(len(rows)), used, np.append(0, steps.filled(0).cumsum()))
            found += np.expand_dims(level - signal.savgol_filter(level, _STRIPE_LINES, 2), 1 - axis)
    return found
