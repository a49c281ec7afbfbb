"""The chance that hydrate is stable at each depth, given an uncertain base and the logs near it."""

from collections.abc import Mapping

import numpy as np

from clathra.physics.constants import Array
from clathra.wells.baselines import Anomaly
from clathra.wells.profiles import Mask, running_mean, step_of, thickness_of
from clathra.wells.thermal import Geotherm

_LENGTH = 3.0  # m
_BEYOND_GAS = 0.3  # in ln resistivity: a saturation of 0.14
_REACH = 4.0  # standard deviations
_PER_METRE, _STRONGEST, _PER_FURTHER_METRE = 1.5, np.log(300.0), 0.2  # in log likelihood


def hydrate_like(depth: Array, anomalies: Mapping[str, Anomaly]) -> Mask:
    """Where rock is fast and resistive, over 3 m and by 2.5 standard deviations.

    With no Vp to tell hydrate from gas, it must be more resistive than gas usually makes it.
    """

    def raised(name: str, least: float = 0.0) -> Mask:
        if name not in anomalies:
            return np.zeros(depth.shape, dtype=bool)
        log = anomalies[name]
        looks = max(_LENGTH / (log.repeats * step_of(depth)), 1.0)
        limit = np.maximum(2.5 * np.sqrt(log.error**2 / looks + log.baseline_sd**2), least)
        return (running_mean(depth, log.value, _LENGTH) > limit) & (log.value > least)

    if "vp" not in anomalies:
        return raised("resistivity", _BEYOND_GAS)
    return raised("vp") & (raised("resistivity") | ("resistivity" not in anomalies))


def stable_chance(
    depth: Array, geotherm: Geotherm, hydrate_like: Mask, gas_like: Mask, with_vp: bool
) -> tuple[Array, float]:
    """The chance that the base lies below each depth, and the median of the base.

    Each metre that reads as hydrate below a trial base, or as gas above it, counts against that
    base. Cemented beds and gas in the stability zone do occur, so the count levels off. Gas
    that may be below the base is taken to be so.
    """
    if geotherm.base_sd == 0:
        return (depth < geotherm.base).astype(float), geotherm.base
    deviates = np.linspace(-_REACH, _REACH, 801)
    bases = geotherm.base + geotherm.base_sd * deviates
    length = thickness_of(depth) * ((depth > bases[0]) & (depth < bases[-1]))
    hydrate, gas = (np.cumsum(length * mask) for mask in (hydrate_like, gas_like))
    beneath, above = hydrate[-1] - np.interp(bases, depth, hydrate), np.interp(bases, depth, gas)
    penalty = np.minimum(_PER_METRE * beneath, _STRONGEST + _PER_FURTHER_METRE * beneath)
    penalty = penalty if with_vp else np.minimum(penalty, _STRONGEST / 2)
    penalty += np.minimum(_PER_METRE * above, _STRONGEST)
    weights = np.exp(-(deviates**2) / 2 - penalty)
    shallower = np.cumsum(weights) / weights.sum()
    chance = 1 - np.interp(depth, bases, shallower, left=0.0, right=1.0)
    possible = (chance > 1e-3) & ~(gas_like & (depth > bases[0]) & (chance < 0.95))
    return np.where(possible, chance, 0.0), float(np.interp(0.5, shallower, bases))
