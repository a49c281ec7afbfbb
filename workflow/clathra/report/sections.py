"""Drawing a seismic section, or anything else on its traces and times."""

import math

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.colors import Colormap

from clathra.report import style

MOST_TRACES = 1200  # as many as the page has pixels across
_CLIP_PERCENTILE = 99.0
_HORIZONS = {
    "seafloor": ("Seafloor", style.SKY, "-"),
    "bsr": ("BSR", style.VERMILION, "-"),
    "stability_base": ("Base of stability", style.YELLOW, "--"),
}
_OTHER_COLOURS = (style.GREEN, style.PURPLE, style.ORANGE, style.BLUE)
_MARGIN_ABOVE_S, _LEAST_MARGIN_BELOW_S, _WITHOUT_ZONE_S = 0.06, 0.2, 1.0


def draw_section(
    axes: Axes,
    section: xr.DataArray,
    label: str = "Amplitude",
    *,
    horizons: pd.DataFrame | None = None,
    times: tuple[float, float] | None = None,
    colours: Colormap = style.SEISMIC,
    limits: tuple[float, float] | None = None,
    legend: bool = True,
) -> None:
    """Draw a section with time downwards, and a colour bar that carries ``label``.

    The section has ``twt_s`` and one other evenly spaced dimension, usually ``trace``. NaN is left
    blank. ``horizons`` has a ``trace`` column, and each of its ``NAME_twt_s`` columns is drawn.
    ``times`` is the range shown: by default ``zone_times(horizons)``, or else everything.
    ``limits`` are the ends of the colour scale: by default symmetric about zero, and clipping
    1 % of the samples shown.
    """
    if times is None and horizons is not None:
        times = zone_times(horizons)
    across = next(str(name) for name in section.dims if name != "twt_s")
    shown = thinned(section.transpose(across, "twt_s"), times).T
    low, high = limits or symmetric_limits(shown.to_numpy())
    left, right = _edges(shown[across].to_numpy())
    top, bottom = _edges(shown["twt_s"].to_numpy())
    image = axes.imshow(
        shown.to_numpy(),
        cmap=colours,
        vmin=low,
        vmax=high,
        aspect="auto",
        extent=(left, right, bottom, top),
        interpolation_stage="data",
    )
    axes.figure.colorbar(image, ax=axes, label=label, pad=0.01, fraction=0.03, aspect=25)
    if horizons is not None:
        _draw_horizons(axes, horizons, legend)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set(xlabel=across.capitalize(), ylabel="Two-way time (s)")


def thinned(section: xr.DataArray, times: tuple[float, float] | None = None) -> xr.DataArray:
    """No more traces than a figure can show, in memory; between two times if any lie there."""
    if times is not None and section["twt_s"].sel(twt_s=slice(*times)).size > 1:
        section = section.sel(twt_s=slice(*times))
    return section[:: math.ceil(len(section) / MOST_TRACES)].compute()


def zone_times(horizons: pd.DataFrame) -> tuple[float, float] | None:
    """Times from just above the seafloor to well below the base of stability and the BSR."""
    seafloor = horizons["seafloor_twt_s"]
    if seafloor.isna().all():
        return None
    base = horizons.filter(["stability_base_twt_s", "bsr_twt_s"]).max(axis=1)
    thickness = (base - seafloor).max()
    below = max(thickness / 2, _LEAST_MARGIN_BELOW_S) if thickness > 0 else _WITHOUT_ZONE_S
    return seafloor.min() - _MARGIN_ABOVE_S, np.fmax(base, seafloor).max() + below


def _draw_horizons(axes: Axes, horizons: pd.DataFrame, legend: bool) -> None:
    outline = [patheffects.withStroke(linewidth=1.7, foreground=(0, 0, 0, 0.35))]
    for number, column in enumerate(horizons.filter(regex="_twt_s$").dropna(axis=1, how="all")):
        name = str(column).removesuffix("_twt_s")
        other = (name.replace("$", r"\$"), _OTHER_COLOURS[number % len(_OTHER_COLOURS)], "-")
        label, colour, dashes = _HORIZONS.get(name, other)
        twt = horizons[column]
        if name == "stability_base":
            hidden = horizons.get("bsr_twt_s", twt * np.nan).notna()
            twt = twt.mask(hidden | (twt <= horizons["seafloor_twt_s"]))
        if twt.notna().any():
            axes.plot(
                horizons["trace"], twt, dashes, c=colour, lw=1, label=label, path_effects=outline
            )
    if legend and axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", ncols=4, framealpha=0.85)


def symmetric_limits(values: np.ndarray) -> tuple[float, float]:
    """The ends of a colour scale about zero that clips 1 % of the live samples."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    clip = float(np.percentile(sizes, _CLIP_PERCENTILE)) if sizes.size else 1.0
    return -clip, clip


def _edges(centres: np.ndarray) -> tuple[float, float]:
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return centres[0] - half, centres[-1] + half
