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

_TRIALS = np.r_[0, np.geomspace(1e-4, 0.8, 48)][:, None]  # gas saturations
_LEAST_SLOWING = 0.025  # of Vp; less is not taken for gas
# From uniform to patchy, on a logarithmic scale; the two ends are the likeliest.
_PATCHINESS = np.sin(np.linspace(0, np.pi / 2, 31)) ** 2
_ARCHIE_SD = 0.2  # the relative error of the rise in resistivity that gas gives
_MODEL_SD, _DRAWS = 0.3, 200  # the relative error of the gas column; its draws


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
    """Slow rock may hold gas, unless it is also conductive or washed out, which means bad hole."""
    if resistivity is None:
        return slow & ~flagged(host.table, "washout")
    error = np.hypot(resistivity.noise, resistivity.from_porosity)
    smooth = running_mean(host.depth, resistivity.value, 1.0)
    hole = flagged(host.table, "washout", "density_replaced") | (smooth < -2 * error)
    beside_hole = running_mean(host.depth, hole.astype(float), 4.0) > 0
    return slow & ~(beside_hole & ~(smooth > error))


def find_gas(
    host: Host, anomalies: Mapping[str, Anomaly], gassy: Mask, consolidation: float, base: float
) -> Gas:
    """Gas saturation where the rock is ``gassy``, and zero elsewhere. Without Vp it is unknown.

    Vp bounds the gas by ``sg_uniform`` and ``sg_patchy``, but cannot tell how it is spread. ``sg``
    lies between them, at one place for the whole well, as far as resistivity can choose it. The
    column is unknown too if Vp shows no gas and ends above the ``base`` of stability.
    """
    if "vp" not in anomalies:
        return Gas({"sg": np.full(host.depth.shape, np.nan)}, None)
    vp, part = anomalies["vp"], host[gassy]
    gas = methane_gas(curve(part.table, "temperature_c"), curve(part.table, "pressure_pa"))
    low, high = _bounds(part, gas, -vp.value[gassy], consolidation)
    trials = low * (high / low) ** _PATCHINESS[:, None]
    weights: Array = np.ones(_PATCHINESS.size)
    if "resistivity" in anomalies:
        weights = _resistivity_weights(part, gas, trials, anomalies["resistivity"], gassy)
    evenly = (np.arange(_DRAWS) + 0.5) / _DRAWS
    chosen = np.searchsorted(weights.cumsum() / weights.sum(), evenly)
    profile = {}
    for name, values in (
        ("sg", trials[chosen[_DRAWS // 2]]),
        ("sg_uniform", low),
        ("sg_patchy", high),
    ):
        profile[name] = np.where(np.isnan(vp.value), np.nan, 0.0)
        profile[name][gassy] = values
    if not gassy.any() and not np.isfinite(vp.value[host.depth > base]).any():
        return Gas(profile, None)
    columns = trials @ (host.density_porosity * thickness_of(host.depth))[gassy]
    return Gas(profile, summarise(np.outer(columns[chosen], np.exp(_MODEL_SD * ndtri(evenly)))))


def _bounds(host: Host, gas: Medium, slowing: Array, consolidation: float) -> tuple[Array, Array]:
    def filled(fluid: Medium) -> Medium:
        alpha = host.consolidation(consolidation)
        return stpbe(host.grains, fluid, host.density_porosity, 0.0, alpha)

    wet = filled(host.water)
    even = filled(suspension([1 - _TRIALS, _TRIALS], [host.water, gas]))
    low, high = (
        _first_crossing(np.log(wet.vp / medium.vp), slowing)
        for medium in (even, patchy_mixture(wet, filled(gas), _TRIALS))
    )
    return low, np.maximum(low, high)


def _resistivity_weights(
    host: Host, gas: Medium, trials: Array, resistivity: Anomaly, gassy: Mask
) -> Array:
    """The likelihood of each trial, from the gas zone's mean anomaly by Archie with n = 2."""
    observed = resistivity.value[gassy]
    known = np.isfinite(observed)
    if not known.any():
        return np.ones(len(trials))
    # Gas lightens the rock, which raises density porosity and so the anomaly.
    lighter = (host.water.density - gas.density) / (host.grains.density - host.water.density)
    expected = -2 * np.log1p(-trials) + curve(host.table, "cementation") * np.log1p(
        lighter * trials
    )
    expected = expected[:, known].mean(axis=1)
    looks = max(known.sum() / resistivity.repeats, 1.0)
    variance = np.mean(resistivity.error[gassy] ** 2 / looks + resistivity.baseline_sd[gassy] ** 2)
    misfit = (
        (expected - observed[known].mean()) ** 2 / (variance + (_ARCHIE_SD * expected) ** 2) / 2
    )
    return np.exp(misfit.min() - misfit)


def _first_crossing(slowing: Array, observed: Array) -> Array:
    """The least saturation that slows the rock so much, or that which slows it most."""
    rising = np.maximum.accumulate(slowing, axis=0)
    upper = np.clip((rising < np.minimum(observed, rising[-1])).sum(axis=0), 1, len(_TRIALS) - 1)
    at = np.arange(observed.size)
    below, above = rising[upper - 1, at], rising[upper, at]
    share = np.clip((observed - below) / np.maximum(above - below, 1e-12), 1e-3, 1.0)
    return _TRIALS[upper - 1, 0] + share * (_TRIALS[upper, 0] - _TRIALS[upper - 1, 0])
