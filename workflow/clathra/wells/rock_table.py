"""The rock model of ``physics.rock``, calibrated at a well for the seismic stages."""

import numpy as np
import pandas as pd

from clathra.physics.constants import Array, Values
from clathra.physics.rock import Rock, typical_rock_table, with_hydrate
from clathra.physics.roots import bisect
from clathra.physics.stpbe import HYDRATE_SOFTNESS, consolidation_at
from clathra.wells.baselines import Anomaly
from clathra.wells.combination import Combined
from clathra.wells.conditioning import continue_porosity
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, running_mean, step_of
from clathra.wells.thermal import Geotherm

_STEP, _BELOW_BASE = 1.0, 200.0  # m
_LN_CONSOLIDATION = (np.log(0.5), np.log(5000.0))  # the bounds of the search
_RICH, _LEAST_RICH = 0.08, 5.0  # fitting hydrate's effect needs this saturation over this many m
_TRACE = 0.02  # from this saturation up, the wet Vp is the baseline and not the log
_DENSITY_SD, _LEAST_RESPONSE_SD = 0.01, 0.05  # relative: of the density log; of hydrate's effect
# The relative errors of a rock model that no Vp log has calibrated.
_UNCALIBRATED = {"calibrated": False, "impedance_sd": 0.06, "hydrate_response_sd": 0.25}


def calibrate_rock(
    host: Host,
    geotherm: Geotherm,
    vp: Anomaly | None,
    consolidation: float,
    combined: Combined,
    gassy: Mask,
) -> tuple[pd.DataFrame, dict[str, float | bool]]:
    """The rock without its hydrate and gas, every metre from the seafloor; and its errors.

    Consolidation reproduces the Vp log where that is free of both, and its baseline elsewhere.
    Hydrate's softness is fitted to the Vp of the hydrate, as far as its saturation is known.
    """
    saturation = np.nan_to_num(combined.profile["sh"])
    # Fractures add their own volume to the porosity, but a section's rock model has only pores.
    porosity = host.porosity(saturation)
    grains = curve(host.table, "grain_density_kg_m3")
    rock = Rock(porosity, host.clay, grains, host.consolidation(consolidation), HYDRATE_SOFTNESS)
    errors = dict(_UNCALIBRATED)
    if vp is not None:
        occupied = np.where(
            gassy, 1.0, np.clip(running_mean(host.depth, saturation, 2.0) / _TRACE, 0, 1)
        )
        wet = np.log(host.wet(consolidation, porosity).vp) + vp.correction
        wet = wet + np.nan_to_num(vp.value) * (1 - occupied)
        rock = _match_consolidation(rock, host, np.exp(wet))
        softness, errors = _fit_softness(rock, host, vp, saturation, combined.relative_error)
        rock = rock._replace(hydrate_softness=softness)
    return _on_even_depths(rock, host, geotherm), errors


def _match_consolidation(rock: Rock, host: Host, vp: Array) -> Rock:
    def too_fast(ln_alpha: Values) -> np.ndarray:
        return with_hydrate(rock._replace(consolidation=np.exp(ln_alpha)), host.water).vp > vp

    smooth = running_mean(host.depth, 1 / vp, _STEP)
    vp = 1 / smooth
    rock = rock._replace(
        porosity=running_mean(host.depth, np.asarray(rock.porosity), _STEP),
        clay_fraction=running_mean(host.depth, host.clay, _STEP),
    )
    return rock._replace(consolidation=np.exp(bisect(too_fast, *_LN_CONSOLIDATION, steps=16)))


def _fit_softness(
    rock: Rock, host: Host, vp: Anomaly, saturation: Array, saturation_error: float
) -> tuple[float, dict[str, float | bool]]:
    logged = np.log(curve(host.table, "vp_m_s"))
    known = np.isfinite(logged)
    baseline_sd = vp.baseline_sd
    rich = known & (saturation > _RICH)
    impedance_sd = float(np.hypot(np.mean(baseline_sd[rich if rich.any() else known]), _DENSITY_SD))
    errors = _UNCALIBRATED | {"calibrated": True, "impedance_sd": impedance_sd}
    if rich.sum() * step_of(host.depth) < _LEAST_RICH:
        return HYDRATE_SOFTNESS, errors
    wet = np.log(with_hydrate(rock, host.water).vp)
    observed = np.average((logged - wet)[rich], weights=saturation[rich])

    def response(softness: Values) -> float:
        medium = with_hydrate(rock._replace(hydrate_softness=softness), host.water, saturation)
        return float(np.average((np.log(medium.vp) - wet)[rich], weights=saturation[rich]))

    usual, prior_sd = response(HYDRATE_SOFTNESS), _UNCALIBRATED["hydrate_response_sd"]
    measured_sd = np.hypot(saturation_error, np.mean(baseline_sd[rich]) / usual)
    data_weight = prior_sd**2 / (prior_sd**2 + measured_sd**2)
    target = usual + data_weight * (observed - usual)
    softness = float(bisect(lambda trial: np.asarray(response(trial) > target), 0.0, 1.0, steps=12))
    misfit = target / response(softness) - 1
    spread = np.sqrt(data_weight * measured_sd**2 + misfit**2 + _LEAST_RESPONSE_SD**2)
    return softness, errors | {"hydrate_response_sd": float(spread)}


def _on_even_depths(rock: Rock, host: Host, geotherm: Geotherm) -> pd.DataFrame:
    deepest = max(geotherm.base + 3 * geotherm.base_sd + _BELOW_BASE, host.depth[-1])
    depth = np.arange(0.0, deepest + _STEP, _STEP)
    table = typical_rock_table(depth)
    inside = (depth >= host.depth[0]) & (depth <= host.depth[-1])
    # Beyond the log, the mean of its last 20 m is carried on by typical compaction.
    nearest = np.clip(depth, host.depth[0], host.depth[-1])
    for name, values in rock._replace(consolidation=1 / rock.consolidation)._asdict().items():
        values = np.broadcast_to(values, host.depth.shape)
        ends = running_mean(host.depth, values, 40.0)
        outside = np.interp(depth, host.depth, ends)
        if name == "porosity":
            outside = continue_porosity(depth, host.depth, ends)
        elif name == "consolidation":
            outside /= consolidation_at(np.maximum(depth, 1.0), 1.0, np.maximum(nearest, 1.0))
        table[name] = np.where(inside, np.interp(depth, host.depth, values), outside)
    measured = np.isfinite(curve(host.table, "density_kg_m3")) | np.isfinite(
        curve(host.table, "vp_m_s")
    )
    logged = inside & (np.interp(depth, host.depth, measured.astype(float)) > 0.5)
    return table.assign(consolidation=1 / table["consolidation"], logged=logged)
