"""A well's summary, and the warnings for its reviewer."""

from typing import Any

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import KILO
from clathra.wells.case import Case
from clathra.wells.profiles import Mask, curve, flagged, intervals_of, thickness_of
from clathra.wells.thermal import Geotherm

_LEAST_COVERED = 0.9  # a warning is given if the logs cover a smaller share of the stability zone
_NEAR_BASE = 1.5  # hydrate-like readings are pointed out down to this many times the base's depth


def stability_summary(table: pd.DataFrame, geotherm: Geotherm, base: float) -> dict[str, Any]:
    """The stability zone, and how much of it the saturation table covers."""
    depth, known = curve(table, "depth_mbsf"), np.isfinite(curve(table, "sh"))
    read = depth[known] if known.any() else depth
    covered = thickness_of(depth)[known & (depth <= geotherm.base)].sum()
    if covered < _LEAST_COVERED * geotherm.base:
        text = (
            f"Logs cover {covered:.0f} m of a stability zone of {geotherm.base:.0f} m, and the "
            "hydrate column counts only that."
        )
        note("warning", text)
    return {
        "water_depth_m": geotherm.water_depth,
        "stability_base_mbsf": geotherm.base,
        "stability_base_sd_m": geotherm.base_sd,
        "stability_base_source": geotherm.source,
        "stability_base_with_logs_mbsf": base,
        "geothermal_gradient_c_per_km": geotherm.gradient * KILO,
        "logged_top_mbsf": read[0],
        "logged_base_mbsf": read[-1],
        "logged_stable_m": covered,
        "hydrate_free_mbsf": intervals_of(depth, flagged(table, "hydrate_free"), bridge=5.0),
    }


def archie_summary(case: Case, exponent_source: str) -> dict[str, Any]:
    """Archie's constants for the well and for each zone, and where they came from."""

    def constants(rows: Mask) -> dict[str, float | None]:
        fitted = case.archie._asdict().items()
        return {name: float(np.median(x[rows])) if rows.any() else None for name, x in fitted}

    zones = case.zones
    outside = ~np.any([np.zeros_like(case.free), *zones.values()], axis=0)
    whole = constants(outside if outside.any() else ~outside)
    source = "fitted" if case.free.any() else "prior"
    if None in (case.settings.archie.a, case.settings.archie.m):
        text = f"Archie's a is {whole['a']:.2f} and m is {whole['m']:.2f}"
        text += ", fitted under their priors." if case.free.any() else ", by their priors."
        note("choice", text, "@.archie")
    else:
        source = "given"
    return {
        **whole,
        "n": case.exponent,
        "a_m_source": source,
        "n_source": exponent_source,
        "zones": {name: constants(rows) for name, rows in zones.items()},
    }


def note_doubts(table: pd.DataFrame, geotherm: Geotherm) -> None:
    """Point out hydrate-like readings below the base, and fractures."""
    depth = curve(table, "depth_mbsf")
    metres = thickness_of(depth)
    near = flagged(table, "hydrate_below_base") & (depth < _NEAR_BASE * geotherm.base)
    if metres[near].sum() >= 1:
        text = (
            f"{metres[near].sum():.0f} m of hole between {depth[near][0]:.0f} and "
            f"{depth[near][-1]:.0f} mbsf reads as hydrate, below a base of stability of "
            f"{geotherm.base:.0f} +/- {geotherm.base_sd:.0f} mbsf. It counts by the chance that "
            f"the base is deeper, {table['stable_probability'][near].mean():.0%} on average."
        )
        note("warning", text, "@.stability_base_sd_m")
    if (fractured := metres[flagged(table, "fractured")].sum()) >= 2:
        text = (
            f"Hydrate probably fills fractures over {fractured:.0f} m of hole. Archie's law does "
            "not hold there, and the combined estimate does not follow it."
        )
        note("choice", text, "@.fractures")
