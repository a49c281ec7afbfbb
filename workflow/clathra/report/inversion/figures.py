"""Figures of a line's well ties, impedance, saturation and hydrate column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from clathra.earth.wavelet import Wavelet
from clathra.physics.constants import KILO, MEGA
from clathra.physics.totals import NORMAL_P10
from clathra.report import style
from clathra.report.columns.figures import draw_column
from clathra.report.sections import draw_section, thinned, zone_times

_IMPEDANCE = "Impedance (10⁶ kg/m²/s)"
_CASES = {
    "sh_low": "Low case (P90)",
    "sh": "Mean",
    "sh_high": "High case (P10)",
    "velocity_sh": "From interval velocity alone",
}


def tie_figure(traces: pd.DataFrame, tie: dict[str, Any], summary: dict[str, Any]) -> Figure:
    """One well's impedance and synthetic beside the line's, and the wavelet."""
    figure, (logs, wiggles, pulse) = style.new_figure(1, 3, 4.6, width_ratios=(3, 3, 2))
    twt = traces["twt_s"]
    logs.plot(traces["logged_impedance"] / MEGA, twt, c=style.BLACK, lw=0.8, label="Log")
    logs.plot(traces["inverted_impedance"] / MEGA, twt, c=style.VERMILION, lw=1, label="Inverted")
    logs.set(xlabel=_IMPEDANCE, ylabel="Two-way time (s)", ylim=(twt.max(), twt.min()))
    wiggles.plot(traces["synthetic"], twt, c=style.BLACK, lw=0.8, label="Synthetic")
    wiggles.plot(traces["stack"], twt, c=style.VERMILION, lw=1, label="Stack")
    wiggles.set(xlabel="Amplitude (reflection coefficient)", ylim=logs.get_ylim(), yticklabels=[])
    depth = traces["depth_mbsf"]
    levels = MaxNLocator(6).tick_values(depth.min(), depth.max())
    ticks = [tick for tick in levels if depth.min() <= tick <= depth.max()]
    right = wiggles.secondary_yaxis("right", ylabel="Depth in the well (mbsf)")
    right.set_yticks(np.interp(ticks, depth, twt), [f"{tick:g}" for tick in ticks])
    wavelet = Wavelet.centred(np.array(summary["wavelet"]), summary["sample_interval_s"])
    pulse.plot(wavelet.time_s * KILO, wavelet.amplitude, c=style.BLUE)
    pulse.set(xlabel="Time (ms)", title="Wavelet", box_aspect=1)
    for axes in (logs, wiggles):
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
        axes.locator_params(axis="x", nbins=5)
    for axes in (logs, wiggles, pulse):
        axes.grid()
    figure.suptitle(f"{tie['well']} at trace {tie['trace']}", parse_math=False)
    return figure


def impedance_figure(
    impedance: xr.DataArray,
    horizons: pd.DataFrame,
    ties: list[dict[str, Any]],
    background: xr.DataArray | None = None,
) -> Figure:
    """The section, on a scale that spans the sediment shown.

    Where the stack adds nothing to the ``background``, as under a mute, it is grey.
    """
    figure, axes = style.new_figure()
    stable = (horizons["stability_base_mbsf"] > 0).any()
    twt = impedance["twt_s"]
    top = np.nan_to_num(horizons["seafloor_twt_s"].min() - 0.05)
    times = (stable and zone_times(horizons)) or (top, float(twt[-1]))
    shown = thinned(impedance, times)
    seafloor = horizons.set_index("trace")["seafloor_twt_s"].to_xarray().sel(trace=shown["trace"])
    sediment = shown.where(shown["twt_s"] > seafloor.fillna(-1)) / MEGA
    low, high = np.nanpercentile(sediment, [0.5, 99.5])
    if background is not None:
        unseen = (shown != thinned(background, times)).cumsum("twt_s") == 0
        unseen &= sediment.notnull()
        if unseen.any():
            sediment = sediment.where(~unseen)
            ends = shown["twt_s"].where(unseen).max("twt_s").fillna(seafloor)
            grey = {"color": "0.85", "lw": 0, "label": "Muted, or long offsets only"}
            axes.fill_between(shown["trace"], seafloor, ends, step="mid", **grey)
    draw_section(
        axes,
        sediment,
        _IMPEDANCE,
        horizons=horizons,
        times=times,
        colours=style.SEQUENTIAL,
        limits=(low, high),
    )
    for tie in ties:
        if tie["on_line"]:
            axes.axvline(tie["trace"], c=style.BLACK, lw=0.8)
            top_edge = ("data", "axes fraction")
            style.name_place(axes, tie["well"], tie["trace"], 1, xycoords=top_edge)
    return figure


def saturation_figure(sections: Mapping[str, xr.DataArray], horizons: pd.DataFrame) -> Figure:
    """Every case on one scale."""
    cases = [name for name in _CASES if name in sections]
    figure, rows = style.new_figure(len(cases), 1, 2.0 * len(cases) + 0.4, sharex=True)
    base = horizons[["stability_base_twt_s", "bsr_twt_s"]].max(axis=None)
    times = horizons["seafloor_twt_s"].min() - 0.02, base + 0.04
    high = thinned(sections["sh_high"], times).to_numpy()
    most = float(np.percentile(high[high > 0.01], 99)) if (high > 0.01).any() else 0.1
    for axes, name in zip(rows, cases, strict=True):
        draw_section(
            axes,
            sections[name],
            "Hydrate saturation",
            horizons=horizons,
            times=times,
            colours=style.AMOUNT,
            limits=(0, max(most, 0.1)),
            legend=axes is rows[0],
        )
        axes.set_title(_CASES[name], loc="left")
        axes.label_outer()
    return figure


def columns_figure(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Hydrate and free gas under each trace, with the wells' and the velocities' hydrate."""
    figure, (hydrate, gas) = style.new_figure(2, 1, 5.8, sharex=True, height_ratios=(2, 1))
    columns, wells = tables["columns"], tables["well_columns"]
    trace = columns["trace"]
    band = {"alpha": 0.25, "lw": 0}
    draw_column(hydrate, trace, columns, wells)
    if (slow := tables.get("velocity_columns")) is not None:
        error = NORMAL_P10 * slow["hydrate_column_sd_m"].median()
        label = f"From interval velocity alone (± {error:.0f} m)"
        hydrate.plot(trace, slow["hydrate_column_m"], "--", c=style.GREEN, lw=1, label=label)
    gas.plot(trace, columns["free_gas_column_m"], c=style.VERMILION, label="Free gas")
    limits = columns["free_gas_column_low_m"], columns["free_gas_column_high_m"]
    gas.fill_between(trace, *limits, color=style.VERMILION, label="Even to patchy", **band)
    hydrate.set(ylabel="Hydrate column (m)")
    gas.set(ylabel="Gas column in place (m)", xlabel="Trace")
    for axes in (hydrate, gas):
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)
        axes.grid(True)
        axes.margins(x=0)
    return figure
