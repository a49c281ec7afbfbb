"""Semblance with its picks, beside the interval velocities that they give."""

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.report import style

_DEEPEST = 2.0  # s below the scan's top


def draw_velocity_analysis(
    semblance: xr.DataArray, velocities: pd.DataFrame, picks: pd.DataFrame
) -> Figure:
    """One analysis: ``semblance`` is on (scan_twt_s, velocity_m_s), and names its ``cdp``."""
    cdp, twt = semblance.attrs["cdp"], semblance["scan_twt_s"].to_numpy()
    top, base = twt[0], min(twt[-1], twt[0] + _DEEPEST)
    nearest = velocities["cdp"].iloc[(velocities["cdp"] - cdp).abs().argmin()]
    function = velocities[velocities["cdp"] == nearest]
    function = function[function["twt_s"].between(top - 0.02, base + 0.02)]
    figure, (left, right) = style.new_figure(1, 2, height_in=5.5, sharey=True)
    mesh = left.pcolormesh(
        semblance["velocity_m_s"], twt, semblance, cmap=style.AMOUNT, vmin=0, vmax=1
    )
    figure.colorbar(mesh, ax=left, pad=0.01)
    _draw_picks(left, picks[picks["cdp"] == cdp])
    left.plot(function["vnmo_m_s"], function["twt_s"], c=style.BLUE, lw=1.2, label="Used to stack")
    slowest, fastest = function["vnmo_m_s"].min(), function["vnmo_m_s"].max()
    margin, scanned = 60 + (fastest - slowest) / 3, semblance["velocity_m_s"].to_numpy()
    left.set_xlim(max(slowest - margin, scanned[0]), min(fastest + margin, scanned[-1]))
    left.set(
        title=f"Semblance at CDP {cdp}", xlabel="Stacking velocity (m/s)", ylabel="Two-way time (s)"
    )
    curves = {
        "vint_trend": ("Compaction trend", style.GREY),
        "vint": ("From the picks", style.BLUE),
    }
    for name, (label, colour) in curves.items():
        speed, sd, times = function[f"{name}_m_s"], function[f"{name}_sd_m_s"], function["twt_s"]
        right.fill_betweenx(times, speed - sd, speed + sd, color=colour, alpha=0.22, lw=0)
        right.plot(speed, times, c=colour, label=label)
    right.set(xlabel="Interval velocity (m/s)", ylim=(base, top))
    right.grid()
    for panel in (left, right):
        panel.legend(loc="upper right")
    return figure


def _draw_picks(axes: Axes, picks: pd.DataFrame) -> None:
    kept, rejected = picks[picks["kept"].astype(bool)], picks[~picks["kept"].astype(bool)]
    axes.errorbar(
        kept["vnmo_m_s"],
        kept["twt_s"],
        xerr=kept["vrms_sd_m_s"],
        fmt="o",
        c=style.BLACK,
        mfc="white",
        ms=4,
        lw=1,
        label="Picks",
    )
    if len(rejected):
        place = rejected["vnmo_m_s"], rejected["twt_s"]
        axes.plot(*place, "X", mfc=style.SKY, mec=style.BLACK, mew=0.6, ms=7, label="Rejected")
