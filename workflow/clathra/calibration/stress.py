"""Vertical and horizontal stress with depth, from a density log and a set of plugs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from clathra.calibration.settings import StressSettings
from clathra.errors import note
from clathra.physics.constants import GRAVITY, KILO, SEAWATER_DENSITY, Array
from clathra.physics.flags import join_flags

_FRESH_WATER_DENSITY = 1000.0  # kg/m3
_TOP_OF_LOG_M = 5.0
_SAME_ROCK = 0.15  # the relative difference in density up to which plugs may stand for the log


def stress_profile(
    log: pd.DataFrame,
    plugs: Mapping[str, Any],
    settings: StressSettings,
    water_depth_m: float | None = None,
    surface_log_depth_m: float = 0.0,
) -> pd.DataFrame:
    """Total stresses in Pa above atmospheric, at each ``depth_mbsf`` of a log.

    ``sigma_V = g (rho_sea water_depth + integral of rho dz)``, and each horizontal stress is
    ``p + ratio (sigma_V - p)``, with the ratios of the ``plugs``' summary. The pore pressure
    ``p`` is hydrostatic from sea level or, with no water depth, from the water table.
    """
    log = log.reindex(columns=["depth_mbsf", "density_kg_m3"]).query("depth_mbsf >= 0")
    depth, measured = log.depth_mbsf.to_numpy(), log.density_kg_m3.to_numpy(dtype=float)
    _note_other_rock(measured, plugs["density_g_cm3"] * KILO)
    vertical = GRAVITY * (
        SEAWATER_DENSITY * (water_depth_m or 0.0) + _mass_above(depth, measured, settings)
    )
    if water_depth_m is None:
        below_table = depth - _water_table(settings, surface_log_depth_m)
        pore = _FRESH_WATER_DENSITY * GRAVITY * np.maximum(below_table, 0)
    else:
        pore = SEAWATER_DENSITY * GRAVITY * (water_depth_m + depth)
    stress = pd.DataFrame(
        {"depth_mbsf": depth, "vertical_stress_pa": vertical, "pore_pressure_pa": pore}
    )
    for side in ("min", "max"):
        key = f"{side}_stress_ratio"
        low, high = plugs["intervals"][key] or (None, None)
        for case, ratio in (("", plugs[key]), ("_low", low), ("_high", high)):
            share = np.nan if ratio is None else ratio
            stress[f"{side}_horizontal_stress{case}_pa"] = pore + share * (vertical - pore)
    least, greatest = stress.min_horizontal_stress_pa, stress.max_horizontal_stress_pa
    raised = {"density_filled": np.isnan(measured), "negative_effective_stress": vertical < pore}
    return stress.assign(total_stress_dhsr=(greatest - least) / greatest, flags=join_flags(raised))


def _mass_above(depth: Array, density: Array, settings: StressSettings) -> Array:
    """Rock above each depth in kg/m2, by trapezoids. Gaps are bridged, and the last value held."""
    logged = np.isfinite(density)
    given = settings.overburden_density_g_cm3
    if not logged.any():
        outcome = "is unknown" if given is None else f"rests on {given:g} g/cm3 throughout"
        text = f"The well has no density log, so vertical stress {outcome}."
        note("warning", text, "@.overburden_density_g_cm3")
        return depth * (np.nan if given is None else given * KILO)
    top = depth[logged][0]
    cover = np.median(density[logged & (depth <= top + _TOP_OF_LOG_M)])
    if given is not None:
        cover = given * KILO
    elif top > 0:
        text = f"The {top:.3g} m above the density log are taken as {cover / KILO:.2f} g/cm3."
        note("choice", f"{text} That is the median of its top.", "@.overburden_density_g_cm3")
    filled = np.interp(depth, depth[logged], density[logged])
    layers = np.diff(depth) * (filled[1:] + filled[:-1]) / 2 * (depth[1:] > top)
    return cover * np.minimum(depth, top) + np.concatenate([[0.0], np.cumsum(layers)])


def _water_table(settings: StressSettings, surface_log_depth_m: float) -> float:
    if settings.water_table_m is not None:
        return settings.water_table_m - surface_log_depth_m
    text = "No water table is given: pore pressure is hydrostatic from the ground surface."
    note("choice", text, "@.water_table_m")
    return 0.0


def _note_other_rock(measured: Array, of_plugs: float) -> None:
    if np.isfinite(measured).any():
        typical = np.nanmedian(measured)
        if abs(typical / of_plugs - 1) > _SAME_ROCK:
            text = (
                f"The plugs weigh {of_plugs / KILO:.2f} g/cm3 and the log {typical / KILO:.2f}: "
                "they are hardly the same rock, so the horizontal stresses are only indicative."
            )
            note("warning", text, "@.plugs")
