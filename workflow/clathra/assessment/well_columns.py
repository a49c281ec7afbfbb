"""What each well says about its place, as one row."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clathra.assessment.samples import FREE_GAS_COLUMNS, at_standard_conditions
from clathra.errors import note
from clathra.physics.totals import CONCENTRATED_SATURATION, NORMAL_P10

_FRACTURED_PROBABILITY = 0.5
_JOINED_GAP_M = 2.0
_PLACE = ("x_m", "y_m", "water_depth_m", "stability_base_mbsf")
_INPUT_OF = {"baseline": "background"}


class AssessedWell(NamedTuple):
    """A well's summary.json and saturation.csv."""

    summary: Mapping[str, Any]
    saturation: pd.DataFrame


def well_columns(wells: Mapping[str, AssessedWell], net_saturation: float) -> pd.DataFrame:
    """A row for each well that has a hydrate column. Thicknesses count only logged rock."""
    rows = []
    for name, well in wells.items():
        if well.summary["hydrate_column_m"] is None:
            note("warning", f"Well {name} gives no saturation, and is left out of the totals.")
        else:
            rows.append({"well": name, **_row(well, net_saturation)})
    if not rows:
        return pd.DataFrame(columns=["well", *_PLACE, "hydrate_column_m"])
    return at_standard_conditions(pd.DataFrame(rows).astype(dict.fromkeys(_PLACE, float)))


def fractured_intervals(wells: Mapping[str, AssessedWell], net_saturation: float) -> pd.DataFrame:
    """The depths where hydrate more likely fills fractures than pores."""
    rows = []
    for name, well in wells.items():
        zone = _zone(well)
        zone = zone[_fractured(zone, net_saturation)]
        for _, run in zone.groupby((zone["depth_mbsf"].diff() > _JOINED_GAP_M).cumsum()):
            rows.append((name, *run["depth_mbsf"].iloc[[0, -1]], run["hydrate_m"].sum()))
    return pd.DataFrame(rows, columns=["well", "top_mbsf", "base_mbsf", "hydrate_column_m"])


def _row(well: AssessedWell, net_saturation: float) -> dict[str, Any]:
    summary, zone = well.summary, _zone(well)
    column, base = summary["hydrate_column_m"], summary["stability_base_mbsf"]
    thickness, held = zone["thickness_m"].sum(), zone["hydrate_m"].sum()
    covered = min(thickness / base, 1.0) if base else 1.0

    def part(rows: pd.Series) -> float:
        """The part of the column, in m, that lies in some of the samples."""
        return column["p50"] * zone["hydrate_m"][rows].sum() / held if held > 0 else 0.0

    lower = zone["thickness_m"][zone["depth_mbsf"] > (base or 0) / 2].sum()
    net = zone["sh"] >= net_saturation
    gas = summary["free_gas_column_m"] or dict.fromkeys(column, np.nan)
    errors = summary["column_errors_m"] or {}
    spread = (column["p10"] - column["p90"]) / (2 * NORMAL_P10)
    return {
        **{key: summary.get(key) for key in _PLACE},
        "hydrate_column_m": column["p50"],
        "column_sd_m": spread,
        **{f"error_{_INPUT_OF.get(cause, cause)}_m": size or 0.0 for cause, size in errors.items()},
        "thickness_m": thickness,
        "zone_logged": covered,
        "lower_half_logged": min(2 * lower / base, 1.0) if base else 1.0,
        "pore_column_m": zone["pore_m"].sum(),
        "net_thickness_m": zone["thickness_m"][net].sum(),
        "net_pore_column_m": zone["pore_m"][net].sum(),
        "net_column_m": part(net),
        "concentrated_column_m": part(zone["sh"] >= CONCENTRATED_SATURATION),
        "fractured_column_m": part(_fractured(zone, net_saturation)),
        **dict(zip(FREE_GAS_COLUMNS, (gas["p90"], gas["p50"], gas["p10"]), strict=True)),
    }


def _zone(well: AssessedWell) -> pd.DataFrame:
    """The samples that have a saturation, in the stability zone or holding hydrate below it."""
    table = well.saturation
    steps = np.gradient(table["depth_mbsf"].to_numpy())
    table = table.assign(thickness_m=np.minimum(steps, 3 * np.median(steps)))
    stable = table["depth_mbsf"] < (well.summary["stability_base_mbsf"] or 0)
    table = table[stable | (table["sh_low"] > 0.01)].dropna(subset=["sh", "porosity"])
    pores = table["thickness_m"] * table["porosity"]
    return table.assign(pore_m=pores, hydrate_m=pores * table["sh"])


def _fractured(zone: pd.DataFrame, net_saturation: float) -> pd.Series:
    return (zone["fracture_probability"] > _FRACTURED_PROBABILITY) & (zone["sh"] >= net_saturation)


Well = AssessedWell  # its name in release 0.1.0
