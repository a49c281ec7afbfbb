"""One estimate of saturation from all the logs and cores, with an interval."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.wells.case import Case
from clathra.wells.detection import Detection
from clathra.wells.evidence import evidence_table
from clathra.wells.fabric import weigh_fabric
from clathra.wells.posterior import combine, hydrate_column, saturation_profile
from clathra.wells.profiles import curve
from clathra.wells.responses import hypotheses
from clathra.wells.signs import Signs

_PROFILE = ("sh", "sh_low", "sh_high", "fracture_probability")
_OF_COLUMN = ("hydrate_column_m", "hydrate_column_quantiles_m", "column_errors_m", "lean_zone")
_OF_SATURATION = ("baseline", "saturation_exponent", "rock_model", "fabric")


class Combined(NamedTuple):
    """Columns for the saturation table, keys for the summary, and the relative error of ``sh``."""

    profile: dict[str, Array]
    summary: dict[str, Any]
    relative_error: float


def estimate_saturation(
    case: Case,
    found: Detection | None,
    signs: Signs,
    consolidation: float,
    cores: pd.DataFrame,
    rng: np.random.Generator,
) -> Combined:
    """Weigh the hypotheses, merge the logs under them, and sum the hydrate."""
    host, settings, anomalies, stable = case.host, case.settings, signs.of_hydrate, signs.stable
    if found is None:
        text = (
            "No log responds to hydrate: saturation needs resistivity, velocity, NMR or dielectric."
        )
        note("warning", text, "@.curves")
        unknown = {name: np.full(stable.shape, np.nan) for name in _PROFILE}
        return Combined(unknown, dict.fromkeys((*_OF_COLUMN, "combined")), 1)
    if (
        list(anomalies) == ["resistivity"]
        and not len(cores)
        and 0 < settings.fractures.probability < 1
    ):
        text = "Resistivity alone cannot tell hydrate in pores from less of it in steep fractures."
        note("warning", f"{text} The interval allows for both.", "@.fractures.probability")
    table, choices = evidence_table(host, anomalies, signs.clues), hypotheses(settings)
    fabric = weigh_fabric(table, choices, consolidation, cores, settings, rng)
    posterior = combine(table, anomalies, choices, consolidation, fabric, found)
    exponents, gains = curve(choices.pores, "exponent"), curve(choices.pores, "gain")
    bases = found.stable.sum(axis=1)
    column, quantiles, errors = hydrate_column(
        host, posterior, bases, exponents[fabric.member_pores], settings.assumptions.bed_error, rng
    )
    constants = {
        "logs": list(anomalies),
        "n": fabric.pore_weights @ exponents,
        "n_sd": np.std(exponents[fabric.member_pores]),
        "velocity_gain": fabric.pore_weights @ gains,
        "consolidation_at_100_m": consolidation if "vp" in anomalies else None,
    }
    summary = {
        "hydrate_column_m": column,
        "hydrate_column_quantiles_m": quantiles,
        "column_errors_m": errors,
        "lean_zone": found.lean_zone,
        "combined": constants,
        "hydrate_probability": float((found.level > 0).any(axis=1).mean()),
        "cores_conflict": found.conflict,
        "unit_tops_mbsf": found.unit_tops,
        "baseline": found.terms,
    }
    if case.base > 0 and not (np.isfinite(posterior.if_present) & (stable > 0)).any():
        note("warning", "No log reads within the stability zone, so the hydrate column is unknown.")
        summary |= dict.fromkeys(_OF_COLUMN)
    spread = float(np.linalg.norm([errors[name] for name in _OF_SATURATION]))
    return Combined(
        saturation_profile(posterior, stable, rng), summary, spread / max(column["mean"], 1e-6)
    )
