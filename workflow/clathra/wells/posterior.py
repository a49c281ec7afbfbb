"""The distribution of saturation at each depth, and of the hydrate column.

An ensemble carries the uncertainty. Each member has one set of rock constants, one baseline for
each log and one base of stability for the whole well, so that these errors do not average away.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from clathra.physics.constants import Array
from clathra.physics.statistics import positive_part
from clathra.physics.totals import summarise
from clathra.wells.baselines import Anomaly
from clathra.wells.chains import presence
from clathra.wells.evidence import merge_logs
from clathra.wells.fabric import MEMBERS, SHARED_LENGTH, Fabric
from clathra.wells.host import Host
from clathra.wells.profiles import curve, flagged, running_mean, step_of, thickness_of
from clathra.wells.regression import cell_of
from clathra.wells.responses import Hypotheses

_CHUNK = 2000
_SCALES, _NEIGHBOURHOOD = (0.8, 2.4), 4.0  # m, and multiples of them
_LEAST_ERROR = 0.008  # in saturation
_UNSEEN, _UNSEEN_ON_AVERAGE = 0.02, 0.001  # saturation that no log can rule out
_GRAIN_ERROR = 0.011  # in porosity, from 0.04 g/cm3 in grain density


class Posterior(NamedTuple):
    """Saturation if hydrate is stable; NaN where no log reads.

    ``mean`` is unclipped, and ``if_present`` is the mean given that there is some hydrate.
    ``faintness`` is near 1 where a reading is hardly above its error, and so rests on the choice of
    hydrate-free hole. ``rock`` and ``baseline`` are the members' departures from ``mean``, on
    (member, depth). ``noise_sd`` persists for ``noise_length`` m, and ``bed_sd`` for a bed.
    """

    mean: Array
    if_present: Array
    presence: Array
    faintness: Array
    in_fractures: Array
    rock: Array
    baseline: Array
    noise_sd: Array
    noise_length: float
    bed_sd: Array


def combine(
    table: pd.DataFrame,
    anomalies: Mapping[str, Anomaly],
    choices: Hypotheses,
    consolidation: float,
    fabric: Fabric,
    rng: np.random.Generator,
) -> Posterior:
    """Merge the logs at every depth under the weighed hypotheses, and tell hydrate from noise."""
    depth = curve(table, "depth_mbsf")
    cell = cell_of(depth)
    mean, noise, bed, misfit = np.empty((4, depth.size))
    rock, baseline = np.zeros((2, MEMBERS, depth.size), dtype=np.float32)
    draws = {
        name: _deviates(rng, anomaly.baseline_errors.shape[1])
        for name, anomaly in anomalies.items()
    }
    # Whether there is hydrate at all is judged as for pores: steep fractures would shrink both
    # the saturation and its error until any noise looked certain.
    typical = np.r_[choices.pores["prior"], np.zeros(len(choices.fractures))][:, None]
    apparent, apparent_variance = np.empty((2, depth.size))
    for start in range(0, depth.size, _CHUNK):
        rows = slice(start, start + _CHUNK)
        merged = merge_logs(table.iloc[rows], choices, consolidation)
        weights = fabric.weights[cell[rows]].T
        for whole, part in zip((mean, noise, bed, misfit), merged, strict=False):
            whole[rows] = (weights * part).sum(axis=0)
        members = np.take_along_axis(merged.saturation, fabric.members[cell[rows]].T, axis=0)
        rock[:, rows] = members - members.mean(axis=0)
        apparent[rows] = (typical * merged.saturation).sum(axis=0)
        apparent_variance[rows] = (typical * merged.noise_variance).sum(axis=0)
        for name, gain in merged.gains.items():
            errors = anomalies[name].baseline_errors[rows]
            baseline[:, rows] += (weights * gain).sum(axis=0) * (draws[name] @ errors.T)
            apparent_variance[rows] += (typical * gain).sum(axis=0) ** 2 * (errors**2).sum(axis=1)
    repeats = next(iter(anomalies.values())).repeats
    error = np.sqrt(np.maximum(apparent_variance, _LEAST_ERROR**2))
    mean[:], noise[:] = _quieten(depth, mean, noise, repeats)
    return Posterior(
        mean,
        np.minimum(positive_part(mean, noise + baseline.var(axis=0))[1], 1.0),
        presence(depth, apparent, error, repeats, curve(table, "expected") > 0),
        np.exp(-((running_mean(depth, apparent, _SCALES[-1]) / (2.5 * error)) ** 2)),
        fabric.weights[:, len(choices.pores) :].sum(axis=1)[cell],
        rock,
        baseline,
        np.sqrt(noise),
        max(repeats * step_of(depth), _SCALES[-1]),
        np.sqrt(bed * _discord(depth, misfit, anomalies)),
    )


def saturation_profile(
    posterior: Posterior, stable: Array, rng: np.random.Generator
) -> dict[str, Array]:
    """``sh``, its 10th and 90th percentiles, and the probability of hydrate in fractures."""
    chance = posterior.presence * stable
    low, high = np.empty((2, chance.size))
    local = _deviates(rng, 1) * np.hypot(posterior.noise_sd, posterior.bed_sd).astype(np.float32)
    for start in range(0, chance.size, _CHUNK):
        rows = slice(start, start + _CHUNK)
        ranked = np.sort(posterior.rock[:, rows] + posterior.baseline[:, rows] + local[:, rows], 0)
        negative = np.minimum((posterior.mean[rows] + ranked < 0).sum(axis=0), MEMBERS - 1)
        for band, level in ((low, 0.1), (high, 0.9)):
            # No hydrate takes up the lowest 1 - chance of the distribution.
            among_present = 1 - (1 - level) / np.maximum(chance[rows], 1e-9)
            rank = (negative + np.maximum(among_present, 0.0) * (MEMBERS - negative)).astype(int)
            value = posterior.mean[rows] + np.take_along_axis(ranked, rank[None], axis=0)[0]
            band[rows] = np.clip(value, 0.0, 1.0) * (among_present > 0)
    mean = chance * posterior.if_present
    profile = {
        "sh": mean,
        "sh_low": np.minimum(low, mean),
        "sh_high": np.maximum.reduce([high, mean, _UNSEEN * stable]),
        "fracture_probability": chance * posterior.in_fractures,
    }
    unread = np.where(stable > 0, np.nan, 0.0)
    return {name: np.where(np.isnan(mean), unread, values) for name, values in profile.items()}


def hydrate_column(
    host: Host,
    posterior: Posterior,
    stable: Array,
    exponents: Array,
    rng: np.random.Generator,
) -> tuple[dict[str, float], dict[str, float]]:
    """Porosity times saturation, summed over the log in m; and its standard deviation by cause.

    ``exponents`` is each member's n.
    """
    mean = np.nan_to_num(posterior.if_present)
    length = thickness_of(host.depth) * np.isfinite(posterior.mean)
    pores = host.porosity(mean) * length
    counted = pores * posterior.presence * stable
    total = float(counted @ mean)
    level = ((rng.permutation(MEMBERS) + 0.5) / MEMBERS for _ in range(2))
    by_base = _sum_above(stable, pores * posterior.presence * mean, next(level)) - total
    by_presence = _sum_above(posterior.presence, pores * stable * mean, next(level)) - total
    unseen = _UNSEEN_ON_AVERAGE * (pores * stable - counted).sum()
    by_unseen = (unseen + counted @ np.nan_to_num(mean * posterior.faintness / 2)) * _deviates(
        rng, 1
    )[:, 0]
    by_rock = np.nan_to_num(posterior.rock) @ counted
    by_exponent = pd.Series(by_rock).groupby(exponents).transform("mean").to_numpy()

    def averaging_out(sd: Array, persists: float) -> Array:
        each = np.nan_to_num(sd) * counted
        alike = np.sum(each**2 / np.maximum(length, 1e-9)) * persists
        return np.sqrt(min(alike, each.sum() ** 2)) * _deviates(rng, 1)[:, 0]

    # Calibration takes a porosity's error out of the saturation, but not out of the pore volume.
    guessed = curve(host.table, "density_porosity_sd") * flagged(host.table, "no_density")
    shared_porosity_sd = np.hypot(guessed, _GRAIN_ERROR)
    errors = {
        "baseline": np.nan_to_num(posterior.baseline) @ counted + by_presence + by_unseen,
        "saturation_exponent": by_exponent,
        "porosity": (counted * mean * shared_porosity_sd / host.density_porosity).sum()
        * _deviates(rng, 1)[:, 0],
        "rock_model": by_rock - by_exponent + averaging_out(posterior.bed_sd, SHARED_LENGTH),
        "stability_base": by_base,
        "noise": averaging_out(posterior.noise_sd, posterior.noise_length),
    }
    # Pairing the causes' members afresh many times smooths the percentiles.
    with_rock = errors["saturation_exponent"] + errors["rock_model"]
    others = [errors[name] for name in ("baseline", "porosity", "stability_base", "noise")]
    draws = total + sum(rng.permutation(np.tile(part, 40)) for part in (with_rock, *others))
    column = summarise(np.maximum(draws, 0.0)) | {"mean": total}
    return column, {name: float(np.std(part)) for name, part in errors.items()}


def _discord(depth: Array, misfit: Array, anomalies: Mapping[str, Anomaly]) -> Array:
    """The logs' chi-square for each degree of freedom, which scales the variance of a bed."""
    freedom = np.sum([np.isfinite(anomaly.value) for anomaly in anomalies.values()], axis=0) - 1
    ratio = np.where(freedom > 0, misfit / np.maximum(freedom, 1), 1.0)
    return np.maximum.reduce(
        [running_mean(depth, ratio, SHARED_LENGTH), ratio / 3, 0 * ratio + 0.2]
    )


def _sum_above(chance: Array, amounts: Array, levels: Array) -> Array:
    """For each level, the sum of the amounts whose chance exceeds it."""
    order = np.argsort(-chance, kind="stable")
    return np.r_[0.0, np.cumsum(amounts[order])][np.searchsorted(-chance[order], -levels)]


def _quieten(depth: Array, values: Array, variance: Array, repeats: float) -> tuple[Array, Array]:
    """Shrink each scale of detail by the share of it that is noise there (a local Wiener filter).

    The noise's ``variance`` persists for ``repeats`` samples. Returns the values and what is left
    of it.
    """
    kept, left = np.zeros((2, depth.size))
    finer, finer_noise = values, 1.0
    for length in _SCALES:
        smooth = running_mean(depth, values, length)
        smooth_noise = min(repeats / (2 * (length / 2 // step_of(depth)) + 1), 1.0)
        detail, noise = finer - smooth, variance * (finer_noise - smooth_noise)
        power = running_mean(depth, detail**2, _NEIGHBOURHOOD * length)
        # A sharp edge is signal, however quiet its surroundings.
        signal = 1 - noise / np.maximum.reduce([power, detail**2 / 4, noise + 1e-12])
        kept, left = kept + signal * detail, left + signal * noise
        finer, finer_noise = smooth, smooth_noise
    return finer + kept, left + variance * finer_noise


def _deviates(rng: np.random.Generator, count: int) -> Array:
    """Standard normal deviates on (member, count), spread evenly and in opposite pairs."""
    half = ndtri((np.arange(MEMBERS // 2) + 0.5) / (MEMBERS // 2))
    drawn = rng.permuted(np.tile(half[:, None], count), axis=0)
    return rng.permutation(np.vstack([drawn, -drawn])).astype(np.float32)
