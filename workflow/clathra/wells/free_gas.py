"""Free gas below the base of stability, from Vp and resistivity."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from clathra.physics.constants import Array
from clathra.physics.elastic import Medium, suspension
from clathra.physics.methane import methane_gas
from clathra.physics.rock import patchy_mixture
from clathra.physics.stpbe import stpbe
from clathra.physics.totals import summarise
from clathra.wells.baselines import Anomaly
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, flagged, running_mean, thickness_of

_TRIALS = np.r_[0, np.geomspace(1e-4, 0.8, 48)][:, None]
_LEAST_SLOWING = 0.025


class Gas(NamedTuple):
    """The ``sg`` columns, and the gas column in m as P90, P50, P10 and mean."""

    profile: dict[str, Array]
    column: dict[str, float] | None


def too_slow(host: Host, vp: Anomaly | None) -> Mask:
    """Where Vp, over a metre, is below its baseline by three standard deviations and 2.5 %."""
    if vp is None:
        return np.zeros(host.depth.shape, dtype=bool)
    slow = running_mean(host.depth, vp.value, 1.0) < -np.maximum(3 * vp.error, _LEAST_SLOWING)
    return slow & (vp.value < 0)


def gas_like(host: Host, slow: Mask, resistivity: Anomaly | None) -> Mask:
    """Slow rock, unless it is also conductive or washed out: then the sonic tool reads the hole."""
    if resistivity is None:
        return slow & ~flagged(host.table, "washout")
    error = np.hypot(resistivity.noise, resistivity.from_porosity)
    smooth = running_mean(host.depth, resistivity.value, 1.0)
    doubtful = flagged(host.table, "washout", "density_replaced") & ~(smooth > error)
    return slow & ~(smooth < -2 * error) & ~doubtful


def find_gas(
    host: Host, anomalies: Mapping[str, Anomaly], gassy: Mask, consolidation: float
) -> Gas:
    """Gas saturation where the rock is ``gassy``, and zero elsewhere. Without Vp it is unknown."""
    if "vp" not in anomalies:
        return Gas({"sg": np.full(host.depth.shape, np.nan)}, None)
    vp, resistivity = anomalies["vp"], anomalies.get("resistivity")
    profile = _saturations(host, vp, resistivity, gassy, consolidation)
    return Gas(profile, _column(host, profile))


def _saturations(
    host: Host, vp: Anomaly, resistivity: Anomaly | None, gassy: Mask, consolidation: float
) -> dict[str, Array]:
    """``sg_uniform`` and ``sg_patchy``, which bound the gas, and ``sg`` between them.

    Vp cannot tell how gas is spread. Resistivity, by Archie with n = 2, chooses within the
    bounds as far as its error allows; without it ``sg`` is their geometric mean.
    """
    part = host[gassy]
    gas = methane_gas(curve(part.table, "temperature_c"), curve(part.table, "pressure_pa"))

    def filled(fluid: Medium) -> Medium:
        alpha = part.consolidation(consolidation)
        return stpbe(part.grains, fluid, part.density_porosity, 0.0, alpha)

    wet = filled(part.water)
    even = filled(suspension([1 - _TRIALS, _TRIALS], [part.water, gas]))
    low, high = (
        _first_crossing(np.log(wet.vp / medium.vp), -vp.value[gassy])
        for medium in (even, patchy_mixture(wet, filled(gas), _TRIALS))
    )
    high = np.maximum(low, high)
    trials = low * (high / low) ** np.linspace(0, 1, 21)[:, None]
    best = np.sqrt(low * high)
    if resistivity is not None:
        # Gas lightens the rock, which raises density porosity and so the anomaly.
        lighter = (part.water.density - gas.density) / (part.grains.density - part.water.density)
        m = curve(part.table, "cementation")
        expected = -2 * np.log1p(-trials) + m * np.log1p(lighter * trials)
        misfit = ((expected - resistivity.value[gassy]) / resistivity.error[gassy]) ** 2 / 2
        weights = np.exp(misfit.min(axis=0) - misfit)
        by_both = (weights * trials).sum(axis=0) / weights.sum(axis=0)
        best = np.where(np.isnan(by_both), best, by_both)
    columns = {}
    for name, values in (("sg", best), ("sg_uniform", low), ("sg_patchy", high)):
        columns[name] = np.where(np.isnan(vp.value), np.nan, 0.0)
        columns[name][gassy] = values
    return columns


def _column(host: Host, gas: dict[str, Array]) -> dict[str, float]:
    """Porosity times gas saturation, summed in m. The bounds are its 1st and 99th percentiles."""
    pores = host.density_porosity * thickness_of(host.depth)
    low, best, high = (float(np.nansum(pores * gas[n])) for n in ("sg_uniform", "sg", "sg_patchy"))
    if best == 0:
        return summarise(np.zeros(1))
    ends = np.log([min(low, best / 2), best, max(high, best * 2)])
    deviates = ndtri((np.arange(1000) + 0.5) / 1000)
    return summarise(np.exp(np.interp(deviates, [-2.33, 0, 2.33], ends)))


def _first_crossing(slowing: Array, observed: Array) -> Array:
    """The least saturation that slows the rock so much, or that which slows it most."""
    rising = np.maximum.accumulate(slowing, axis=0)
    upper = np.clip((rising < np.minimum(observed, rising[-1])).sum(axis=0), 1, len(_TRIALS) - 1)
    at = np.arange(observed.size)
    below, above = rising[upper - 1, at], rising[upper, at]
    share = np.clip((observed - below) / np.maximum(above - below, 1e-12), 1e-3, 1.0)
    return _TRIALS[upper - 1, 0] + share * (_TRIALS[upper, 0] - _TRIALS[upper - 1, 0])
