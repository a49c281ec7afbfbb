"""Flags from the calibrated logs for hydrate, gas and fractures, and the depth of the base."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.wells import baselines, free_gas
from clathra.wells.baselines import Anomaly
from clathra.wells.detection import Detection
from clathra.wells.evidence import FractureEvidence
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, flagged, robust_sd, running_mean, step_of
from clathra.wells.regression import CELL
from clathra.wells.thermal import Geotherm

_LENGTH = 3.0  # m
_UNSTABLE = 0.02  # under this chance of stability, hydrate is taken to be unstable
_ABOVE_GAS_RESPONSE = 0.3  # in ln resistivity: a saturation of 0.14
_LEAST_SEPARATION = 0.08  # in ln resistivity


class Signs(NamedTuple):
    """The probability that hydrate is ``stable``, and the median ``base``, given the logs.

    ``of_hydrate`` holds the anomalies as they are if there is hydrate, cleared of gas and spikes.
    """

    base: float
    stable: Array
    clues: FractureEvidence
    of_hydrate: dict[str, Anomaly]
    flags: dict[str, Mask]


def read_signs(
    host: Host,
    geotherm: Geotherm,
    anomalies: Mapping[str, Anomaly],
    free: Mask,
    found: Detection | None,
) -> Signs:
    """Sort the logs' anomalies by their likely cause, before any is turned into saturation."""
    depth, resistivity = host.depth, anomalies.get("resistivity")
    slow = free_gas.too_slow(host, anomalies.get("vp"))
    gassy = free_gas.gas_like(host, slow, resistivity)
    separated, unfractured = _separated_curves(host, resistivity), free
    spikes = {name: baselines.spikes(depth, anomaly) for name, anomaly in anomalies.items()}
    stable: Array = np.where(depth < geotherm.base, 1.0, 0.0)
    chance: Array = np.zeros(depth.shape)
    base = geotherm.base
    if found is not None:
        stable, chance = found.stable.mean(axis=0)[found.cells.of_sample], found.chance
        # Gas hardly changes porosity, and may fill all the hole that is logged below the base.
        unfractured = free | (baselines.good_hole(host) & (stable < _UNSTABLE))
        if not found.stable[:, -1].mean() > 0.5:
            base = max(float(np.median(found.stable.sum(axis=1)) - 0.5) * CELL, 0.0)
        else:
            base = max(base, float(depth[-1]))
    of_hydrate = {}
    for name, anomaly in anomalies.items():
        value = _cleaned(anomaly.value, spikes[name], slow & (name == "vp"))
        if found is not None and name in found.with_hydrate:
            value = value - found.with_hydrate[name][found.cells.of_sample]
        of_hydrate[name] = anomaly._replace(value=value)
    flags = {
        "hydrate_free": free,
        "below_base": depth > geotherm.base,
        "hydrate_below_base": _hydrate_like(depth, anomalies) & (depth > geotherm.base),
        "slow": slow,
        "free_gas": gassy & ((stable < 0.5) | (depth > base)),
        "spike": np.any([np.zeros_like(slow), *spikes.values()], axis=0),
        "anisotropic": separated,
    }
    opening = baselines.porosity_excess(host, unfractured)
    gamma = np.isfinite(curve(host.table, "gamma_ray_api"))
    clues = FractureEvidence(
        chance, separated, opening.value, opening.noise, opening.baseline_sd, gamma
    )
    return Signs(base, stable, clues, of_hydrate, flags)


def _hydrate_like(depth: Array, anomalies: Mapping[str, Anomaly]) -> Mask:
    """Where rock is fast and resistive, over 3 m and by 2.5 standard deviations.

    With no Vp to tell hydrate from gas, it must be more resistive than gas usually makes it.
    """

    def raised(name: str, least: float = 0.0) -> Mask:
        if name not in anomalies:
            return np.zeros(depth.shape, dtype=bool)
        log = anomalies[name]
        independent = max(_LENGTH / (log.repeats * step_of(depth)), 1.0)
        limit = np.maximum(2.5 * np.sqrt(log.error**2 / independent + log.baseline_sd**2), least)
        return (running_mean(depth, log.value, _LENGTH) > limit) & (log.value > least)

    if "vp" not in anomalies:
        return raised("resistivity", _ABOVE_GAS_RESPONSE)
    return raised("vp") & (raised("resistivity") | ("resistivity" not in anomalies))


def _cleaned(values: Array, spikes: Mask, dropped: Mask) -> Array:
    between = (np.roll(values, 1) + np.roll(values, -1)) / 2
    return np.select([dropped, spikes], [np.nan, between], values)


def _separated_curves(host: Host, anomaly: Anomaly | None) -> Mask:
    """Where a propagation tool's long spacing reads above its short one, as in steep fractures.

    The hole's usual separation is subtracted. An enlarged hole also lowers the short spacing, so
    the rock must be more resistive than its baseline too.
    """
    separated = np.zeros(host.depth.shape, dtype=bool)
    if anomaly is None:
        return separated
    for kind, frequency in ("ph", "ah", "pl", "al"):
        long, short = (curve(host.table, f"{kind}{n}{frequency}_ohm_m") for n in (40, 16))
        ratio = running_mean(host.depth, np.log(long / short), 1.0)
        if np.isfinite(ratio).any():
            limit = max(3 * robust_sd(ratio), _LEAST_SEPARATION)
            separated |= ratio - np.nanmedian(ratio) > limit
    resistive = anomaly.value > 3 * np.hypot(anomaly.noise, anomaly.from_porosity)
    return separated & resistive & ~flagged(host.table, "washout")
