"""The figures of a density tool. Charts are those of the widest pair in each fluid."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.polynomial.polynomial import polyder, polyval

from clathra.calibration.pits import against_wall
from clathra.calibration.tool import (
    DETECTORS,
    Compensation,
    ToolCalibration,
    detectors_of,
    pair_label,
)
from clathra.physics.constants import KILO, Array
from clathra.report import style

_COLOURS = {"water": style.BLUE, "air": style.ORANGE}
_MARKERS = "os^Dv<>"
_CASING_COLOURS = (style.GREEN, style.PURPLE, style.SKY, style.VERMILION, style.BLACK)
_DENSITY = "Density (g/cm³)"
_RIB_SPACING = 0.1  # g/cm3
_RIB_WITHOUT_PITS = 0.1  # its length in log10 of counts, for a preset
_DENSITIES_WITHOUT_PITS = (1.9, 2.85)
_PITS_ACROSS = 6


def conversions(tool: ToolCalibration, readings: pd.DataFrame) -> Figure:
    shown = [d for d in DETECTORS if any(d in f.conversions for f in tool.fluids.values())]
    figure, axes = style.new_figure(1, len(shown), 3.2, sharey=True, squeeze=False)
    span = (readings.density_kg_m3 / KILO).agg(["min", "max"]) if len(readings) else None
    density = np.array(_DENSITIES_WITHOUT_PITS if span is None else span)
    for axis, detector in zip(axes[0], shown, strict=True):
        for name, fluid in tool.fluids.items():
            if detector not in fluid.conversions:
                continue
            constant, slope = fluid.conversions[detector].coefficients
            axis.plot((density - constant) / slope, density, color=_COLOURS[name], label=name)
            if len(readings):
                wall = against_wall(readings[readings.fluid == name])
                level = np.log10(wall[f"{detector}_net_cps"])
                axis.plot(level, wall.density_kg_m3 / KILO, "o", color=_COLOURS[name], ms=5)
        axis.set_xlabel(_counts(detector))
        axis.grid()
    axes[0, 0].set_ylabel(_DENSITY)
    axes[0, 0].legend()
    return figure


def spine_and_ribs(tool: ToolCalibration, readings: pd.DataFrame) -> Figure:
    charts = _charts(tool)
    figure, axes = style.new_figure(1, len(charts), 5.2, squeeze=False)
    for axis, (name, pair, fitted) in zip(axes[0], charts, strict=True):
        long, short = detectors_of(pair)
        axis.plot(*fitted.chart.spine_point(_densities(fitted)), color=style.BLACK, label="spine")
        _draw_ribs(axis, fitted, _COLOURS[name])
        for casing, look in _casing_looks(readings).items():
            rows = readings[(readings.fluid == name) & (readings.casing == casing)]
            levels = (np.log10(rows[f"{detector}_net_cps"]) for detector in (short, long))
            axis.plot(*levels, **look)
        axis.set(title=f"In {name}", xlabel=_counts(short), ylabel=_counts(long))
        axis.margins(x=0.08)
        axis.legend(loc="lower right")
    return figure


def air_and_water(tool: ToolCalibration) -> Figure:
    pairs = list(dict.fromkeys(pair for fluid in tool.fluids.values() for pair in fluid.spines))
    figure, axes = style.new_figure(1, len(pairs) + 1, 3.4)
    for name, pair, fitted in _charts(tool):
        colour, density, fluid = _COLOURS[name], _densities(fitted), tool.fluids[name]
        for other, spine in fluid.spines.items():
            long, short = detectors_of(other)
            constant, slope = fluid.conversions[short].coefficients
            level, axis = (density - constant) / slope, axes[pairs.index(other)]
            axis.plot(level, polyval(level, spine.coefficients), color=colour)
            axis.set(title=f"{pair_label(other)} spine", xlabel=_counts(short))
            axis.set_ylabel(_counts(long))
        of_spine = polyval(fitted.chart.spine_point(density)[0], polyder(fitted.chart.spine))
        of_ribs = polyval(density, fitted.rib_slope.coefficients)
        axes[-1].plot(density, of_ribs, color=colour, label=f"ribs in {name}")
        axes[-1].plot(density, of_spine, "--", color=colour, label=f"spine in {name}")
        pits = [rib.density_g_cm3 for rib in fitted.ribs]
        axes[-1].plot(pits, [rib.slope for rib in fitted.ribs], "o", color=colour, ms=4)
        axes[-1].set(title=f"{pair_label(pair)} slopes", xlabel=_DENSITY, ylabel="Slope")
    for axis in axes:
        axis.grid()
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def before_and_after(readings: pd.DataFrame) -> Figure:
    readings = readings.dropna(subset="uncompensated_kg_m3")
    pits = readings.groupby(readings.density_kg_m3.round(1))
    rows, columns = -(-len(pits) // _PITS_ACROSS), min(len(pits), _PITS_ACROSS)
    figure, axes = style.new_figure(rows, columns, 0.6 + 3 * rows, sharey=True, squeeze=False)
    for axis, (density, pit) in zip(axes.flat, pits, strict=False):
        for name, part in pit.groupby("fluid"):
            standoff, look = part.standoff_m * KILO, {"color": _COLOURS[name], "ms": 4}
            before = part.uncompensated_kg_m3 / density
            axis.plot(standoff, before, "s", mfc="none", **look)
            axis.plot(standoff, part.compensated_kg_m3 / density, "o", **look)
            unsolved = part.compensated_kg_m3.isna()
            axis.plot(standoff[unsolved], before[unsolved], "x", color=style.BLACK, ms=5)
        axis.axhline(1, color=style.BLACK, lw=0.8, zorder=1)
        axis.set(title=f"{density / KILO:.2f} g/cm³", xlabel="Standoff (mm)")
        axis.grid()
    for axis in axes.flat[len(pits) :]:
        axis.remove()
    for axis in axes[:, 0]:
        axis.set_ylabel("Density read / pit density")
    handles = [
        Line2D(
            [], [], ls="", marker=marker, color=_COLOURS[name], mfc=fill, label=f"{name}, {when}"
        )
        for name in readings.fluid.unique()
        for marker, fill, when in (("s", "none", "before"), ("o", _COLOURS[name], "after"))
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    return figure


def casings(tool: ToolCalibration, readings: pd.DataFrame) -> Figure:
    charts = _charts(tool)
    figure, axes = style.new_figure(1, len(charts), 3.2, sharey=True, squeeze=False)
    for axis, (name, _, fitted) in zip(axes[0], charts, strict=True):
        valid = (readings.density_kg_m3 / KILO).between(*fitted.valid_density_g_cm3 or (0, 0))
        for casing, look in _casing_looks(readings).items():
            rows = readings[valid & (readings.fluid == name) & (readings.casing == casing)]
            axis.plot(rows.standoff_m * KILO, rows.error_percent, **look)
        axis.axhline(0, color=style.BLACK, lw=0.8)
        axis.set(title=f"In {name}", xlabel="Standoff (mm)")
        axis.grid()
    axes[0, 0].set_ylabel("Error in density (%)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _charts(tool: ToolCalibration) -> list[tuple[str, str, Compensation]]:
    return [
        (name, fluid.widest_pair, fluid.pairs[fluid.widest_pair])
        for name, fluid in tool.fluids.items()
        if fluid.widest_pair
    ]


def _counts(detector: str) -> str:
    return f"log₁₀ {detector.upper()} (net cps)"


def _densities(fitted: Compensation) -> Array:
    return np.linspace(*fitted.pit_range_g_cm3, 50)


def _casing_looks(readings: pd.DataFrame) -> dict[str, dict]:
    looks = zip(readings.casing.unique(), cycle(_MARKERS), cycle(_CASING_COLOURS), strict=False)
    return {
        casing: {"marker": marker, "color": colour, "ls": "", "ms": 4, "mfc": "none"}
        | {"label": "casing: " + casing.replace("$", r"\$")}
        for casing, marker, colour in looks
    }


def _draw_ribs(axis: Axes, fitted: Compensation, colour: str) -> None:
    pits = [rib.density_g_cm3 for rib in fitted.ribs] or [0.0]
    lengths = [rib.widest_shift for rib in fitted.ribs] or [_RIB_WITHOUT_PITS]
    low, high = fitted.valid_density_g_cm3 or (0, 0)
    first, last = np.round(np.array(fitted.pit_range_g_cm3) / _RIB_SPACING, 3)
    for density in (np.arange(np.ceil(first), np.floor(last) + 1) * _RIB_SPACING).round(2):
        short0, long0 = (float(level) for level in fitted.chart.spine_point(density))
        short = short0 + np.linspace(0, np.interp(density, pits, lengths), 20)
        line = "-" if low <= density <= high else ":"
        axis.plot(short, fitted.chart.rib(density, short), line, color=colour, lw=1)
        axis.annotate(
            f"{density:.1f}", (short0, long0), (-5, 0), textcoords="offset points", ha="right"
        )
    axis.plot([], [], "-", color=colour, lw=1, label="ribs in the valid range")
    axis.plot([], [], ":", color=colour, lw=1, label="ribs outside it")
