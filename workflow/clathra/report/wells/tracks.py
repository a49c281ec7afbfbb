"""Curves against depth: the logs with their baselines, and every method's saturation."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from clathra.physics.constants import INCH, Array
from clathra.report import style
from clathra.wells.interpretation import Interpretation
from clathra.wells.profiles import curve, flagged, intervals_of, running_mean, step_of

_CORE_MARKERS = {"chlorinity": ("o", "Chlorinity"), "pressure_core": ("s", "Pressure core")}
_POINTS_SHOWN = 400  # along a track of many methods


class _Track(NamedTuple):
    label: str
    curves: dict[str, tuple[str, str]]
    factor: float = 1.0
    logarithmic: bool = False


_TRACKS = (
    _Track("Gamma ray (API)", {"gamma_ray_api": ("", style.GREEN)}),
    _Track(
        "Caliper (in)",
        {"caliper_m": ("", style.BLACK), "differential_caliper_m": ("Over bit", style.GREY)},
        1 / INCH,
    ),
    _Track(
        "Density (g/cm³)",
        {"logged_density_kg_m3": ("Logged", style.ORANGE), "density_kg_m3": ("Used", style.BLACK)},
        1e-3,
    ),
    _Track(
        "Porosity",
        {
            "neutron_porosity": ("Neutron", style.SKY),
            "nmr_porosity": ("NMR", style.PURPLE),
            "porosity": ("Density", style.BLACK),
        },
    ),
    _Track(
        "Resistivity (Ω m)",
        {"wet_resistivity_ohm_m": ("R0", style.SKY), "resistivity_ohm_m": ("Rt", style.BLACK)},
        logarithmic=True,
    ),
    _Track("Vp (km/s)", {"wet_vp_m_s": ("Wet", style.SKY), "vp_m_s": ("Log", style.BLACK)}, 1e-3),
    _Track("Vs (km/s)", {"vs_m_s": ("", style.BLACK)}, 1e-3),
)
_FAMILIES = {
    "Resistivity": ("archie", "simandoux", "lee_collett", "waxman_smits"),
    "Vp: empirical": ("timur", "wood", "weighted", "cook", "bgtl"),
    "Vp: frames": ("pore_filling", "load_bearing", "three_phase_biot", "stpbe", "sca_dem"),
    "Fractures, cement": (
        "laminated",
        "laminated_coaxial",
        "backus",
        "contact_cement",
        "coating_cement",
    ),
    "Vs": (
        "weighted_vs",
        "load_bearing_vs",
        "stpbe_vs",
        "bgtl_vs",
        "sca_dem_vs",
        "backus_vs",
        "contact_cement_vs",
        "coating_cement_vs",
    ),
    "Liquid water": ("nmr", "crim"),
}


def log_tracks(logs: pd.DataFrame, result: Interpretation | None = None) -> Figure | None:
    """The curves that the well has and, if it is interpreted, its combined saturation."""
    table = logs
    if result is not None:
        added = result.saturation.drop(columns=logs.columns, errors="ignore")
        table = logs.join(added)[logs["depth_mbsf"] <= deepest_shown(result)]
    tracks = [t for t in _TRACKS if any(np.isfinite(curve(table, n)).any() for n in t.curves)]
    widths = [1.0] * len(tracks) + [1.8] * (result is not None)
    if not widths:
        return None
    figure, axes = _depth_axes(widths, curve(table, "depth_mbsf"), marine=result is not None)
    for axis, track in zip(axes, tracks, strict=False):
        _draw_track(axis, table, track)
    if result is not None:
        _draw_combined(axes[-1], result)
        _mark_base(axes, result)
    return figure


def method_tracks(result: Interpretation) -> Figure | None:
    """The single methods by family, each over the combined estimate's band and the cores."""
    table = result.saturation[result.saturation["depth_mbsf"] <= deepest_shown(result)]
    families = {
        family: [name for name in names if f"sh_{name}" in table]
        for family, names in _FAMILIES.items()
        if any(f"sh_{name}" in table for name in names)
    }
    if not families:
        return None
    depth = curve(table, "depth_mbsf")
    figure, axes = _depth_axes([1.0] * len(families), depth, marine=True)
    length = float(np.ptp(depth)) / _POINTS_SHOWN
    low, high = (running_mean(depth, curve(table, n), length) for n in ("sh_low", "sh_high"))
    for axis, (family, names) in zip(axes, families.items(), strict=True):
        axis.fill_betweenx(depth, low, high, color=style.GREY, alpha=0.45, lw=0)
        for name in names:
            axis.plot(
                running_mean(depth, curve(table, f"sh_{name}"), length), depth, lw=0.7, label=name
            )
        _draw_cores(axis, result.cores, labelled=False)
        axis.set(xlim=(-0.2, 1), xlabel=f"Saturation\n{family}")
        _legend(axis)
    _mark_base(axes, result)
    return figure


def deepest_shown(result: Interpretation) -> float:
    """Deep hole would squeeze the stability zone, so figures end well below the base."""
    depth, base = result.saturation["depth_mbsf"], result.summary["stability_base_mbsf"]
    limit = 1.5 * base + 100
    return float(limit if base > 0 and (depth < limit).mean() > 0.1 else depth.max())


def _depth_axes(widths: list[float], depth: Array, marine: bool) -> tuple[Figure, np.ndarray]:
    figure, axes = style.new_figure(
        1, len(widths), 8.5 if marine else 6.0, sharey=True, width_ratios=widths, squeeze=False
    )
    axes[0, 0].set(ylim=(depth[-1], depth[0]), ylabel=f"Depth ({'mbsf' if marine else 'm'})")
    for axis in axes[0]:
        axis.grid(True)
        axis.xaxis.set_major_locator(MaxNLocator(3))
    return figure, axes[0]


def _draw_track(axis: Axes, table: pd.DataFrame, track: _Track) -> None:
    depth = curve(table, "depth_mbsf")
    # A line across missing rows would look like data.
    after_gap = np.diff(depth, prepend=depth[0]) > max(2.0, 5 * step_of(depth))
    for name, (label, colour) in track.curves.items():
        values = np.where(after_gap, np.nan, curve(table, name) * track.factor)
        if np.isfinite(values).any():
            axis.plot(values, depth, color=colour, lw=0.5, label=label)
    axis.set_xlabel(track.label.replace(" (", "\n("))
    if track.logarithmic:
        axis.set_xscale("log")
        low, high = axis.get_xlim()
        axis.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5)))
        axis.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.xaxis.set_minor_formatter(NullFormatter())
    if len(axis.lines) > 1:
        _legend(axis)


def _draw_combined(axis: Axes, result: Interpretation) -> None:
    table = result.saturation
    depth = curve(table, "depth_mbsf")
    axis.fill_betweenx(
        depth,
        table["sh_low"],
        table["sh_high"],
        color=style.SKY,
        alpha=0.5,
        lw=0,
        label="80 % band",
    )
    axis.plot(table["sh"], depth, color=style.BLUE, lw=0.6, label="Hydrate")
    if (table["sg"] > 0).any():
        gas = table["sg"].where(table["sg"] > 0)
        axis.plot(gas, depth, color=style.VERMILION, lw=0.8, label="Free gas")
    _draw_cores(axis, result.cores, labelled=True)
    widest = np.nanmax([0.2, table["sh_high"].max(), result.cores["saturation"].max()])
    right = min(1.15 * widest, 1.1)
    for flag, label, colour, at in (
        ("hydrate_free", "Calibrated on", style.GREEN, -0.04 * right),
        ("fractured", "Fractures", style.ORANGE, -0.09 * right),
    ):
        if spans := intervals_of(depth, flagged(table, flag), bridge=1.0):
            tops, bases = zip(*spans, strict=True)
            axis.vlines([at] * len(spans), tops, bases, color=colour, lw=4, label=label)
    axis.set(xlim=(-0.12 * right, right), xlabel="Saturation")
    _legend(axis)


def _draw_cores(axis: Axes, cores: pd.DataFrame, labelled: bool) -> None:
    for method, (marker, label) in _CORE_MARKERS.items():
        if len(rows := cores[cores["method"] == method]):
            axis.plot(
                rows["saturation"],
                rows["depth_mbsf"],
                marker,
                ms=3.5,
                mfc="white" if marker == "o" else style.YELLOW,
                mec=style.BLACK,
                mew=0.7,
                label=label if labelled else None,
            )


def _mark_base(axes: np.ndarray, result: Interpretation) -> None:
    base, spread = result.summary["stability_base_mbsf"], result.summary["stability_base_sd_m"]
    for axis in axes:
        axis.axhspan(base - spread, base + spread, color=style.VERMILION, alpha=0.08, lw=0)
        axis.axhline(base, color=style.VERMILION, lw=0.8, ls="--")


def _legend(axis: Axes) -> None:
    legend = axis.legend(
        loc="lower left", bbox_to_anchor=(0, 1), frameon=False, handlelength=1, borderaxespad=0.1
    )
    for line in legend.get_lines():
        line.set_linewidth(2)
