"""The distribution of gas in place, and what widens it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.physics.totals import TRILLION_CUBIC_FEET
from clathra.report.amounts import GAS_BASIS, three_figures, volume_unit
from clathra.report.style import BLUE, GREEN, GREY, ORANGE, new_figure

_ESTIMATES = {"simple": "Simple product", "fujii": "Fujii's product", "mapped": "Mapped"}
_COLOURS = {"simple": ORANGE, "fujii": GREEN, "mapped": BLUE}


def estimate_title(name: str, summary: Mapping[str, Any]) -> str:
    """An estimate's name. Without maps, the lines' estimate is their mean over the area."""
    unmapped = name == summary["headline"] == "mapped" and "mapped" not in summary["basis"]
    title = "From the lines" if unmapped else _ESTIMATES[name]
    return title + " (headline)" * (name == summary["headline"])


def distribution_figure(summary: Mapping[str, Any], exceedance: pd.DataFrame) -> Figure:
    """The headline's histogram, and each estimate's chance of being exceeded."""
    figure, (density, curves) = new_figure(1, 2, 3.9)
    headline, total = summary["headline"], summary["gas_in_place_m3"]
    size, unit = volume_unit(total["p10"])
    chance, gas = exceedance["chance_of_more"], exceedance[f"{headline}_gas_m3"] / size
    edges = np.histogram_bin_edges(gas, 30)
    # The first bar takes in the draws that are zero.
    more = np.append(chance.max(), np.interp(edges[1:], gas, chance))
    density.stairs(-100 * np.diff(more), edges, fill=True, alpha=0.6)
    for case in ("p90", "p50", "p10"):
        density.axvline(
            total[case] / size, color="black", lw=0.8, ls="-" if case == "p50" else "--"
        )
    cases = ", ".join(
        f"{c.upper()} {three_figures(total[c] / size)}" for c in ("p90", "p50", "p10")
    )
    density.set(ylabel="Share of draws (%)", title=f"{cases} (P90 is the low case)")
    for name in summary["estimates"]:
        curves.plot(
            exceedance[f"{name}_gas_m3"] / size,
            100 * chance,
            color=_COLOURS[name],
            lw=2.2 if name == headline else 1.2,
            label=estimate_title(name, summary),
        )
    curves.set(ylabel="Chance of more (%)", yticks=[10, 50, 90], ylim=(0, 100), xlim=(0, None))
    curves.grid(axis="y")
    curves.legend()
    for axes in (density, curves):
        _label_gas(axes, size, unit)
    return figure


def tornado_figure(sensitivity: pd.DataFrame) -> Figure:
    """Each group's swing beside its share of the variance."""
    figure, (swings, shares) = new_figure(
        1, 2, 1.6 + 0.36 * len(sensitivity), sharey=True, width_ratios=[2, 1]
    )
    size, unit = volume_unit(sensitivity["high_m3"].max())
    low, high = sensitivity["low_m3"] / size, sensitivity["high_m3"] / size
    swings.use_sticky_edges = False
    swings.barh(sensitivity["group"], high - low, left=low, color=BLUE, label="P90 (low) to P10")
    central = sensitivity["central_m3"].median() / size
    swings.axvline(central, color="black", lw=0.8, label="All inputs at their medians")
    swings.invert_yaxis()
    swings.legend(loc="lower right")
    _label_gas(swings, size, unit)
    total, alone = 100 * sensitivity["total_variance_share"], 100 * sensitivity["variance_share"]
    shares.barh(sensitivity["group"], total, color=GREY, label="With interactions")
    shares.barh(sensitivity["group"], alone, height=0.45, color=ORANGE, label="Alone")
    shares.set(xlabel="Share of the variance (%)")
    shares.legend(loc="lower right")
    return figure


def _label_gas(axes: Axes, size: float, unit: str) -> None:
    axes.set_xlabel(f"Gas in hydrate, {GAS_BASIS} ({unit})")
    to_tcf = size / TRILLION_CUBIC_FEET
    top = axes.secondary_xaxis(
        "top", functions=(lambda v: np.multiply(v, to_tcf), lambda v: np.divide(v, to_tcf))
    )
    top.set_xlabel("tcf")
