"""Two views by which to judge a BSR: the line flattened on its seafloor, and a close one."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.report import style
from clathra.report.sections import draw_section, thinned, zone_times

_CLOSE_TRACES = 160
_CLOSE_PERIODS = 5.0  # shown above and below the BSR
_ABOVE_SEAFLOOR_S = 0.04


def flattened(stack: xr.DataArray, horizons: pd.DataFrame) -> xr.DataArray:
    """As many traces as a figure can show, against time below the seafloor."""
    seafloor = horizons.set_index("trace")["seafloor_twt_s"]
    near = thinned(stack, zone_times(horizons))
    twt = near["twt_s"].to_numpy()
    deepest = twt[-1] - (seafloor.max() if twt[-1] < stack["twt_s"][-1] else seafloor.min())
    lags = np.arange(-_ABOVE_SEAFLOOR_S, max(deepest, _ABOVE_SEAFLOOR_S), (twt[1] - twt[0]) / 2)
    values = [
        np.interp(datum + lags, twt, trace, left=np.nan, right=np.nan)
        for datum, trace in zip(seafloor[near["trace"].to_numpy()], near.to_numpy(), strict=True)
    ]
    return xr.DataArray(values, {"trace": near["trace"].to_numpy(), "twt_s": lags})


def flattened_figure(
    stack: xr.DataArray, horizons: pd.DataFrame, candidates: pd.DataFrame
) -> Figure:
    """The flattened stack, bare and with its picks and candidates."""
    section, seafloor = flattened(stack, horizons), horizons["seafloor_twt_s"]
    lags = horizons.assign(**horizons.filter(regex="_twt_s$").sub(seafloor, axis=0))
    datum = candidates["trace"].map(seafloor.set_axis(horizons["trace"]))
    figure = _bare_and_picked(section, lags, candidates.assign(twt_s=candidates["twt_s"] - datum))
    for panel in figure.axes[:2]:
        panel.set_ylabel("Two-way time below the seafloor (s)")
    return figure


def close_figure(
    stack: xr.DataArray, horizons: pd.DataFrame, candidates: pd.DataFrame, period_s: float
) -> tuple[Figure, str] | None:
    """Every trace of the surest stretch, and what it shows: a BSR, a candidate, or the base."""
    first = candidates[candidates["candidate"] == 1].set_index("trace").reindex(horizons["trace"])
    base = horizons["stability_base_twt_s"].where(horizons["stability_base_mbsf"] > 0)
    choices = {
        "the BSR where it is surest": (horizons["bsr_twt_s"], horizons["bsr_confidence"]),
        "the best candidate, which is not taken for a BSR": (first["twt_s"], first["probability"]),
        "the computed base of stability, where no BSR is found": (base, base * 0),
    }
    for subject, (times, sureness) in choices.items():
        twt = times.where(times < float(stack["twt_s"][-1])).to_numpy(float)
        if np.isfinite(twt).any():
            here = _surest(np.where(np.isfinite(twt), 1 + sureness.to_numpy(float), 0))
            margin = _CLOSE_PERIODS * period_s
            shown = slice(np.nanmin(twt[here]) - margin, np.nanmax(twt[here]) + margin)
            section = stack[here].sel(twt_s=shown).compute()
            return _bare_and_picked(section, horizons.iloc[here], candidates), subject
    return None


def _surest(weights: np.ndarray) -> slice:
    """The stretch with the most weight near its middle."""
    width = min(_CLOSE_TRACES, len(weights))
    start = int(np.convolve(weights, 1 + np.hanning(width), "valid").argmax())
    return slice(start, start + width)


def _bare_and_picked(
    section: xr.DataArray, horizons: pd.DataFrame, candidates: pd.DataFrame
) -> Figure:
    figure, axes = style.new_figure(2, height_in=6.8, sharex=True)
    top, bottom = section["twt_s"].to_numpy()[[0, -1]]
    times = horizons.filter(regex="_twt_s$")
    unseen = {name: np.nan for name in times if not times[name].between(top, bottom).any()}
    within = candidates["twt_s"].between(top, bottom) & candidates["trace"].isin(horizons["trace"])
    draw_section(axes[0], section)
    _draw_candidates(axes[1], candidates[within], horizons, (bottom - top) / 200)
    draw_section(axes[1], section, horizons=horizons.assign(**unseen), times=(top, bottom))
    for panel in axes:
        panel.images[0].set_interpolation("spline16")
        panel.label_outer()
    return figure


def _draw_candidates(
    axes: Axes, candidates: pd.DataFrame, horizons: pd.DataFrame, hidden_within_s: float
) -> None:
    """Candidates, except where the BSR's line would cover them."""
    bsr, label = horizons.set_index("trace")["bsr_twt_s"], "Candidate"
    for _, rows in candidates.groupby("candidate"):
        twt = rows.set_index("trace")["twt_s"].reindex(bsr.index)
        twt = twt.mask((twt - bsr).abs() < hidden_within_s)
        if twt.notna().any():
            axes.plot(twt.index, twt, ":", c=style.PURPLE, lw=1.4, label=label)
            label = ""
