"""How the calibration fits: Pickett, formation-factor and rock-physics plots, and chloride."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from clathra.physics.constants import KILO, Array
from clathra.physics.resistivity import wet_resistivity
from clathra.physics.rock import Rock, rock_at, with_hydrate
from clathra.physics.water import hydrostatic_pressure, pore_water
from clathra.report import style
from clathra.report.wells.tracks import deepest_shown
from clathra.wells.interpretation import Interpretation
from clathra.wells.profiles import curve, flagged

_SATURATIONS = (0.0, 0.2, 0.4, 0.6, 0.8)
_MOST_POINTS = 4000
_NEAR = 40.0  # m


def calibration_plots(logs: pd.DataFrame, result: Interpretation) -> Figure | None:
    """A panel for each plot that the well's curves allow."""
    measured = [name for name in ("resistivity_ohm_m", "vp_m_s") if name in logs]
    table = result.saturation.join(logs[measured])
    table = table[table["depth_mbsf"] <= deepest_shown(result)]
    table = table.iloc[:: len(table) // _MOST_POINTS + 1].fillna({"sh": 0.0}).sort_values("sh")
    panels: list[Callable[[Axes, pd.DataFrame, Interpretation], PathCollection]] = []
    if result.summary["archie"] and np.isfinite(curve(table, "resistivity_ohm_m")).any():
        panels += [_pickett, _formation_factor]
    if np.isfinite(curve(table, "vp_m_s")).any():
        panels.append(_velocity)
    if not panels:
        return None
    figure, axes = style.new_figure(1, len(panels), 3.8, squeeze=False)
    for axis, panel in zip(axes[0], panels, strict=True):
        points = panel(axis, table, result)
        axis.grid(True)
    figure.colorbar(points, ax=axes[0], label="Combined saturation", pad=0.01)
    return figure


def chloride_plot(cores: pd.DataFrame) -> Figure | None:
    """Chlorinity and the baseline that freshening is measured from."""
    samples = cores[cores["method"] == "chlorinity"]
    if samples.empty:
        return None
    figure, axis = style.new_figure(height_in=2.6)
    depth = samples["depth_mbsf"]
    axis.plot(depth, samples["chlorinity_mm"], "o", ms=3.5, color=style.BLACK, label="Measured")
    axis.plot(depth, samples["baseline_mm"], color=style.BLUE, label="Baseline")
    axis.set(xlabel="Depth (mbsf)", ylabel="Chloride (mM)")
    axis.grid(True)
    axis.legend()
    return figure


def _pickett(axis: Axes, table: pd.DataFrame, result: Interpretation) -> PathCollection:
    archie, water = result.summary["archie"], table["water_resistivity_ohm_m"]
    at_one_water = table["resistivity_ohm_m"] * water.median() / water
    points = _scatter(axis, at_one_water, table["porosity"], table, result)
    _logarithmic(axis)
    porosity = np.array(axis.get_ylim())
    axis.autoscale(False)
    wet = np.asarray(wet_resistivity(water.median(), porosity, archie["a"], archie["m"]))
    for saturation in _SATURATIONS:
        _labelled_line(axis, wet / (1 - saturation) ** archie["n"], porosity, saturation)
    axis.set(
        title=f"Pickett plot, n = {archie['n']:.2f}",
        xlabel=f"Rt at Rw = {water.median():.2f} (Ω m)",
        ylabel="Porosity",
    )
    return points


def _formation_factor(axis: Axes, table: pd.DataFrame, result: Interpretation) -> PathCollection:
    archie, free = result.summary["archie"], flagged(table, "hydrate_free")
    factor = table["resistivity_ohm_m"] / table["water_resistivity_ohm_m"]
    points = _scatter(axis, table["porosity"], factor, table, result)
    axis.plot(
        table["porosity"][free], factor[free], ".", ms=1.5, color=style.GREEN, label="Calibrated on"
    )
    porosity = np.array([table["porosity"].min(), table["porosity"].max()])
    label = f"a = {archie['a']:.2f}, m = {archie['m']:.2f}"
    axis.plot(
        porosity, wet_resistivity(1.0, porosity, archie["a"], archie["m"]), "k", lw=1, label=label
    )
    _logarithmic(axis)
    axis.set(title="Formation factor", xlabel="Porosity", ylabel="Rt / Rw")
    axis.legend(loc="upper right", markerscale=4)
    return points


def _velocity(axis: Axes, table: pd.DataFrame, result: Interpretation) -> PathCollection:
    typical = table.iloc[(table["depth_mbsf"] - _hydrate_depth(table)).abs().argmin()]
    depth = typical["depth_mbsf"]
    # The lines hold near one depth only, since burial stiffens the rock.
    near = (table["depth_mbsf"] - depth).abs() < max(_NEAR, depth / 3)
    far, table = table[~near], table[near]
    axis.scatter(far["porosity"], far["vp_m_s"] / KILO, s=3, lw=0, color="#D0D0D0")
    points = _scatter(axis, table["porosity"], table["vp_m_s"] / KILO, table, result)
    pressure = hydrostatic_pressure(result.summary["water_depth_m"] + depth)
    water = pore_water(typical["salinity_psu"], typical["temperature_c"], pressure)
    nearby = rock_at(result.rock, depth + np.linspace(-20, 20, 41))
    porosity = np.linspace(*axis.get_xlim(), num=40).clip(0.02, 0.98)
    rock = Rock(*(float(np.median(values)) for values in nearby))._replace(porosity=porosity)
    axis.autoscale(False)
    for saturation in _SATURATIONS:
        vp = np.asarray(with_hydrate(rock, water, saturation).vp) / KILO
        _labelled_line(axis, porosity, vp, saturation)
    axis.set(title=f"Rock model at {depth:.0f} mbsf", xlabel="Porosity", ylabel="Vp (km/s)")
    return points


def _hydrate_depth(table: pd.DataFrame) -> float:
    return float(np.average(table["depth_mbsf"], weights=table["sh"] ** 3 + 1e-9))


def _scatter(
    axis: Axes, x: pd.Series, y: pd.Series, table: pd.DataFrame, result: Interpretation
) -> PathCollection:
    most = np.fmax(result.saturation["sh"].max(), 0.2)
    return axis.scatter(x, y, c=table["sh"], s=4, lw=0, cmap=style.SEQUENTIAL, vmin=0, vmax=most)


def _labelled_line(axis: Axes, x: Array, y: Array, saturation: float) -> None:
    """A line of equal saturation, labelled at its most porous point in view."""
    axis.plot(x, y, color=style.BLACK, lw=0.6)
    steps = np.linspace(0, x.size - 1, 100)[5:-12]
    x, y = (np.exp(np.interp(steps, np.arange(v.size), np.log(v))) for v in (x, y))
    (left, right), (bottom, top) = axis.get_xlim(), axis.get_ylim()
    inside = np.flatnonzero(
        (x > left) & (x < right) & (y > bottom) & (y < top - 0.06 * (top - bottom))
    )
    if inside.size:
        axis.text(
            x[inside[-1]], y[inside[-1]], f" {saturation:g}", fontsize=7, va="bottom", clip_on=True
        )


def _logarithmic(axis: Axes) -> None:
    axis.set(xscale="log", yscale="log")
    for side in (axis.xaxis, axis.yaxis):
        low, high = side.get_view_interval()
        steps = (1,) if high > 40 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
        side.set_major_locator(LogLocator(subs=tuple(steps)))
        side.set_major_formatter(StrMethodFormatter("{x:g}"))
        side.set_minor_formatter(NullFormatter())
