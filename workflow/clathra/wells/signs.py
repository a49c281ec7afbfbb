"""What the calibrated logs show at a glance: hydrate, gas, fractures, and where the base lies."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.wells import baselines, free_gas
from clathra.wells.base_weighing import hydrate_like, stable_chance
from clathra.wells.baselines import Anomaly, Free
from clathra.wells.evidence import Clues
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, flagged, robust_sd, running_mean
from clathra.wells.thermal import Geotherm

_LEAST_SEPARATION = 0.08  # in ln resistivity


class Signs(NamedTuple):
    """The ``base`` of stability given the logs, and the anomalies cleared of gas and spikes."""

    base: float
    clues: Clues
    of_hydrate: dict[str, Anomaly]
    flags: dict[str, Mask]


def read_signs(
    host: Host, geotherm: Geotherm, anomalies: Mapping[str, Anomaly], free: Free
) -> Signs:
    """Sort the logs' anomalies by their likely cause, before any is turned into saturation."""
    depth, resistivity = host.depth, anomalies.get("resistivity")
    slow = free_gas.too_slow(host, anomalies.get("vp"))
    gassy, like_hydrate = free_gas.gas_like(host, slow, resistivity), hydrate_like(depth, anomalies)
    stable, base = stable_chance(depth, geotherm, like_hydrate, gassy, "vp" in anomalies)
    separated, opening = _separated_curves(host, resistivity), baselines.porosity_excess(host, free)
    spikes = {name: baselines.spikes(depth, anomaly) for name, anomaly in anomalies.items()}
    return Signs(
        base,
        Clues(stable, separated, (free.doubt > 0) & ~free.samples, opening.value, opening.error),
        {
            name: anomaly._replace(
                value=_mended(anomaly.value, spikes[name], slow & (name == "vp"))
            )
            for name, anomaly in anomalies.items()
        },
        {
            "hydrate_free": free.samples,
            "below_base": depth > geotherm.base,
            "hydrate_below_base": like_hydrate & (depth > geotherm.base),
            "slow": slow,
            "free_gas": gassy & (stable < 0.5),
            "spike": np.any([np.zeros_like(slow), *spikes.values()], axis=0),
            "anisotropic": separated,
        },
    )


def _mended(values: Array, spikes: Mask, dropped: Mask) -> Array:
    between = (np.roll(values, 1) + np.roll(values, -1)) / 2
    return np.select([dropped, spikes], [np.nan, between], values)


def _separated_curves(host: Host, anomaly: Anomaly | None) -> Mask:
    """Where a propagation tool's long spacing reads above its short one, as steep sheets make it.

    The hole's usual separation is taken off. A wide hole does the same to the short spacing, so
    the rock must also be more resistive than when wet.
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
