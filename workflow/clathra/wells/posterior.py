"""The distribution of saturation at each depth, and of the hydrate column.

An ensemble carries the uncertainty. Each member has one set of rock constants, one baseline for
each log, one base of stability and one pattern of hydrate for the whole well, so that these errors
do not average away.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from clathra.physics.constants import Array
from clathra.physics.totals import summarise
from clathra.wells.baselines import Anomaly
from clathra.wells.detection import Detection
from clathra.wells.evidence import merge_logs
from clathra.wells.fabric import MEMBERS, SHARED_LENGTH, Fabric
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, flagged, running_mean, step_of, thickness_of
from clathra.wells.regression import cell_of
from clathra.wells.responses import Hypotheses

_CHUNK = 500  # samples
_SCALES = (0.8, 2.4)  # m: the lengths at which noise is filtered
_NEIGHBOURHOOD = 4.0  # the signal's power is measured over this many times each length
_GRAIN_ERROR = 0.011  # in porosity, from 0.04 g/cm3 in grain density
_CLOSEST_AGREEMENT = 0.2  # the least factor on a bed's variance, where the logs agree closely
_SHUFFLES = 20  # random combinations of the errors, for each member
_FABRIC_GROUPS = 4  # of members, by the share of their hydrate that is in fractures
_QUANTILES = np.r_[0.025, np.linspace(0.05, 0.95, 19), 0.975]


class SaturationPosterior(NamedTuple):
    """Saturation ``if_present``, which is NaN where no log reads, and its errors.

    On (member, depth), ``present`` is whether a member has hydrate, and ``fractured`` whether that
    would fill fractures. ``baseline`` and ``rock`` are the departures that its baselines and
    constants make. ``noise_sd`` is correlated over ``noise_length`` m, ``bed_sd`` over a bed.
    """

    if_present: Array
    in_fractures: Array
    present: Mask
    fractured: Mask
    baseline: Array
    rock: Array
    noise_sd: Array
    noise_length: float
    bed_sd: Array


def combine(
    table: pd.DataFrame,
    anomalies: Mapping[str, Anomaly],
    choices: Hypotheses,
    consolidation: float,
    fabric: Fabric,
    found: Detection,
) -> SaturationPosterior:
    """Merge the logs under the weighed hypotheses, at every depth that may hold hydrate."""
    depth = curve(table, "depth_mbsf")
    cell, possible = cell_of(depth), np.flatnonzero(running_mean(depth, found.chance, _SCALES[-1]))
    read = np.any([np.isfinite(anomaly.value) for anomaly in anomalies.values()], axis=0)
    mean, noise, bed, misfit = np.zeros((4, depth.size)) + np.where(read, 0.0, np.nan)
    rock, baseline = np.zeros((2, MEMBERS, depth.size), dtype=np.float32)
    for start in range(0, possible.size, _CHUNK):
        rows = possible[start : start + _CHUNK]
        merged = merge_logs(table.iloc[rows], choices, consolidation)
        weights = fabric.weights[cell[rows]].T
        for whole, part in zip((mean, noise, bed, misfit), merged, strict=False):
            whole[rows] = (weights * part).sum(axis=0)
        members = np.take_along_axis(merged.saturation, fabric.members[cell[rows]].T, axis=0)
        rock[:, rows] = members - members.mean(axis=0)
        for name, errors in found.baseline_errors.items():
            gain = (weights * merged.gains[name]).sum(axis=0).astype(np.float32)
            baseline[:, rows] -= gain * errors[:, found.cells.of_sample[rows]]
    repeats = next(iter(anomalies.values())).repeats
    mean[:], noise[:] = _denoise(depth, mean, noise, repeats)
    return SaturationPosterior(
        _without_negatives(depth, mean),
        fabric.weights[:, len(choices.pores) :].sum(axis=1)[cell],
        (found.level > 0)[:, found.cells.of_sample],
        (fabric.members >= len(choices.pores)).T[:, cell],
        baseline,
        rock,
        np.sqrt(noise),
        max(repeats * step_of(depth), _SCALES[-1]),
        np.sqrt(bed * _misfit_factor(depth, misfit, anomalies)),
    )


def saturation_profile(
    posterior: SaturationPosterior, stable: Array, rng: np.random.Generator
) -> dict[str, Array]:
    """``sh``, its 10th and 90th percentiles, and the probability of hydrate in fractures."""
    chance = posterior.present.mean(axis=0)
    local = _deviates(rng)[:, None] * np.hypot(posterior.noise_sd, posterior.bed_sd).astype("f4")
    members = posterior.if_present.astype("f4") + posterior.baseline + posterior.rock + local
    members *= posterior.present
    low, high = np.sort(members, axis=0)[[MEMBERS // 10, -1 - MEMBERS // 10]].clip(0.0, 1.0)
    mean = chance * posterior.if_present
    profile = {
        "sh": mean,
        "sh_low": np.minimum(low, mean),
        "sh_high": np.maximum(high, mean),
        "fracture_probability": chance * posterior.in_fractures,
    }
    without_logs = np.where(stable > 0, np.nan, 0.0)
    return {
        name: np.where(np.isnan(mean), without_logs, values) for name, values in profile.items()
    }


def hydrate_column(
    host: Host,
    posterior: SaturationPosterior,
    bases: Array,
    exponents: Array,
    bed_error: float,
    rng: np.random.Generator,
) -> tuple[dict[str, float], list[float], dict[str, float]]:
    """Porosity times saturation, summed over the log in m; its quantiles; and its errors by cause.

    ``bases`` and ``exponents`` are each member's base of stability and its n. ``bed_error``
    is the relative error that the logs' blurring of beds adds.
    """
    mean = np.nan_to_num(posterior.if_present)
    length = thickness_of(host.depth) * np.isfinite(posterior.if_present)
    pores = host.porosity(mean) * length
    counted = pores * posterior.present.mean(axis=0)
    columns = np.maximum(
        np.nan_to_num(posterior.present * (mean + posterior.baseline)) @ pores, 0.0
    )
    total = float(counted @ mean)
    by_base = _explained(columns - total, pd.qcut(bases, 8, labels=False, duplicates="drop"))
    by_rock = np.nan_to_num(posterior.rock) @ (counted * (mean > 0))
    fractured = posterior.fractured @ (counted * mean) / max(total, 1e-9)
    by_fabric = _explained(by_rock, np.round(_FABRIC_GROUPS * fractured))
    by_exponent = _explained(by_rock - by_fabric, exponents)

    def correlated_sum(sd: Array, correlation_length: float) -> Array:
        each = np.nan_to_num(sd) * counted
        variance = np.sum(each**2 / np.maximum(length, 1e-9)) * correlation_length
        return np.sqrt(min(variance, each.sum() ** 2)) * _deviates(rng)

    # Calibration takes a porosity's error out of the saturation, but not out of the pore volume.
    guessed = curve(host.table, "density_porosity_sd") * flagged(host.table, "no_density")
    of_porosity = counted * mean * np.hypot(guessed, _GRAIN_ERROR) / host.density_porosity
    of_beds = correlated_sum(posterior.bed_sd, SHARED_LENGTH) + bed_error * total * _deviates(rng)
    errors = {
        "baseline": columns - total - by_base,
        "saturation_exponent": by_exponent,
        "porosity": of_porosity.sum() * _deviates(rng),
        "rock_model": by_rock - by_fabric - by_exponent + of_beds,
        "fabric": by_fabric,
        "stability_base": by_base,
        "noise": correlated_sum(posterior.noise_sd, posterior.noise_length),
    }
    # The other errors are factors on a member's column. Shuffling them smooths the percentiles.
    parts = (by_rock + of_beds, errors["porosity"], errors["noise"])
    relative = sum(rng.permutation(np.tile(part, _SHUFFLES)) for part in parts) / max(total, 1e-9)
    draws = np.tile(columns, _SHUFFLES) * np.maximum(1 + relative, 0.0)
    column = summarise(draws) | {"mean": total}
    quantiles = np.quantile(draws, _QUANTILES).tolist()
    return column, quantiles, {name: float(np.std(part)) for name, part in errors.items()}


def _without_negatives(depth: Array, values: Array) -> Array:
    """Clip to 0-1, then scale to keep the running mean, so that clipped noise adds no hydrate."""
    positive = values.clip(0.0, None)
    kept, whole = (running_mean(depth, x, 2 * _SCALES[-1]) for x in (values, positive))
    return np.minimum(positive * np.clip(kept / np.maximum(whole, 1e-9), 0.0, 1.0), 1.0)


def _explained(values: Array, groups: Array) -> Array:
    """Replace each value by the mean of its group."""
    return pd.Series(values).groupby(np.nan_to_num(groups)).transform("mean").to_numpy()


def _misfit_factor(depth: Array, misfit: Array, anomalies: Mapping[str, Anomaly]) -> Array:
    """The logs' chi-square for each degree of freedom, which scales the variance of a bed."""
    freedom = np.sum([np.isfinite(anomaly.value) for anomaly in anomalies.values()], axis=0) - 1
    ratio = np.where(freedom > 0, misfit / np.maximum(freedom, 1), 1.0)
    return np.maximum(running_mean(depth, ratio, SHARED_LENGTH), _CLOSEST_AGREEMENT)


def _denoise(depth: Array, values: Array, variance: Array, repeats: float) -> tuple[Array, Array]:
    """Remove noise by a local Wiener filter at each of ``_SCALES``.

    The noise has a ``variance``, and is correlated over ``repeats`` samples. Returns the filtered
    values and the variance that is left.
    """
    kept, left = np.zeros((2, depth.size))
    finer, finer_noise = values, 1.0
    for length in _SCALES:
        smooth = running_mean(depth, values, length)
        smooth_noise = min(repeats / (2 * (length / 2 // step_of(depth)) + 1), 1.0)
        detail, noise = finer - smooth, variance * (finer_noise - smooth_noise)
        power = running_mean(depth, detail**2, _NEIGHBOURHOOD * length)
        # A sharp bed boundary counts as signal, even where the log around it is smooth.
        signal = 1 - noise / np.maximum.reduce([power, detail**2 / 4, noise + 1e-12])
        kept, left = kept + signal * detail, left + signal * noise
        finer, finer_noise = smooth, smooth_noise
    return finer + kept, left + variance * finer_noise


def _deviates(rng: np.random.Generator) -> Array:
    """A standard normal deviate for each member, spread evenly."""
    return rng.permutation(ndtri((np.arange(MEMBERS) + 0.5) / MEMBERS)).astype(np.float32)


Posterior = SaturationPosterior  # its name in release 0.1.0
