"""Assessments side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from clathra.physics.totals import TRILLION_CUBIC_FEET


def compare_scenarios(summaries: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each summary, with its P50 as a share of the first one's."""
    rows = [
        {"scenario": name, "area_km2": summary["area_km2"], "estimate": summary["headline"]}
        | {f"gas_{case}_m3": gas for case, gas in (summary["gas_in_place_m3"] or {}).items()}
        for name, summary in summaries.items()
    ]
    gas = [f"gas_{case}_m3" for case in ("p90", "p50", "p10", "mean")]
    table = pd.DataFrame(rows, columns=["scenario", "area_km2", "estimate", *gas])
    median = table["gas_p50_m3"].astype(float)
    return table.assign(
        gas_p50_tcf=median / TRILLION_CUBIC_FEET, p50_over_base=median / (median[0] or float("nan"))
    )
