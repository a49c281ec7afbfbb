"""Figures of an elastic model and of the waves in it."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.modelling.earth import LayeredEarth
from clathra.modelling.experiment import Experiment
from clathra.modelling.rays import event_times, main_interfaces
from clathra.modelling.shot import Shot
from clathra.physics.constants import KILO, Array
from clathra.report import style

_SURVEYS = {
    "streamer": ("Streamer", style.BLUE),
    "obc": ("Ocean-bottom cable", style.VERMILION),
    "vcs": ("Vertical cable", style.PURPLE),
}
_COMPONENTS = {"pressure": "pressure", "vx": "horizontal velocity", "vz": "vertical velocity"}
_EVENT_COLOURS = {"D": style.BLUE, "R": style.VERMILION, "C": style.GREEN, "M": style.PURPLE}
_POINTS = 500
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]


def draw_earth(experiment: Experiment) -> Figure:
    """Vp in section, with the first shot's geometry, and the layers under the shot."""
    earth, shot, bottom = experiment.earth, experiment.shots[0], experiment.grids[0].depth_m
    figure, (section, profile) = style.new_figure(1, 2, 3.6, width_ratios=[2.6, 1])
    ends = np.hstack([shot.receiver_x_m, shot.source_x_m, [] if earth.is_flat else earth.x_m])
    margin = 0.03 * max(np.ptp(ends), bottom)
    x_m = np.linspace(ends.min() - margin, ends.max() + margin, _POINTS)
    columns, depth = earth.at(x_m), np.linspace(0, bottom, 2 * _POINTS)
    pairs = zip(columns.top_m, columns.vp_m_s, strict=True)
    vp = np.array([values[np.searchsorted(tops, depth, "right") - 1] for tops, values in pairs])
    colours = style.SEQUENTIAL.with_extremes(bad="#E4F1F7")
    vp[depth < columns.top_m[:, 1:2]] = np.nan
    extent = (x_m[0], x_m[-1], bottom, 0)
    image = section.imshow(vp.T, colours, aspect="auto", extent=extent, interpolation="nearest")
    figure.colorbar(image, ax=section, label="Vp (m/s)", pad=0.01)
    for survey in experiment.traces["survey"].unique():
        (label, colour), cable = _SURVEYS[survey], experiment.of_survey(survey, 1)[0]
        place = cable.receiver_x_m, cable.receiver_depth_m
        section.plot(*place, ".", c=colour, ms=3, label=label, clip_on=False)
    gun = shot.source_x_m, shot.source_depth_m
    section.plot(*gun, "*", c=style.YELLOW, mec="k", ms=12, label="Shot", clip_on=False)
    section.set(xlabel="x (m)", ylabel="Depth (m)")
    section.legend(loc="upper right", borderaxespad=1)
    column = earth.at(shot.source_x_m)
    edges = np.append(column.top_m[0], bottom)
    curves = {"Vp (km/s)": column.vp_m_s, "Vs (km/s)": column.vs_m_s}
    for label, values in (curves | {"Density (g/cm3)": column.density_kg_m3}).items():
        profile.stairs(
            values[0] / KILO, edges, orientation="horizontal", baseline=None, label=label
        )
    top = max(edges[1] - 0.4 * (bottom - edges[1]), 0)
    profile.set(ylim=(bottom, top), xlabel="Under the shot", ylabel="Depth (m)")
    profile.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    profile.grid()
    return figure


def draw_gathers(experiment: Experiment, record: xr.Dataset) -> Figure:
    """Pressure on each survey, and both velocities on the seafloor, with the events named."""
    surveys = list(experiment.traces["survey"].unique())
    shown = [(survey, "pressure") for survey in surveys if survey != "obc"]
    shown += [("obc", name) for name in _COMPONENTS if "obc" in surveys]
    keys = [
        [f"{survey} {name}" for survey, name in shown if (survey == "obc") == on_floor]
        for on_floor in (False, True)
    ]
    mosaic: Any = [[key for key in row for _ in range(6 // len(row))] for row in keys if row]
    figure, unused = style.new_figure(height_in=4.6 * len(mosaic))
    unused.remove()
    panels = figure.subplot_mosaic(mosaic)
    for survey, name in shown:
        shot, chosen = experiment.of_survey(survey, 1)
        axes = panels[f"{survey} {name}"]
        _draw_gather(axes, experiment.earth, shot, record[name].to_numpy()[chosen], survey == "vcs")
        axes.set_title(f"{_SURVEYS[survey][0]}: {_COMPONENTS[name]}")
    return figure


def draw_snapshots(experiment: Experiment, snapshots: xr.DataArray) -> Figure:
    """The wavefield at each time, over the main interfaces."""
    earth, shot, count = experiment.earth, experiment.shots[0], len(snapshots)
    x_m, depth = snapshots["x_m"].to_numpy(), snapshots["depth_m"].to_numpy()
    across = min(count, 3 if np.ptp(x_m) < 1.6 * depth[-1] else 2)
    rows = math.ceil(count / across)
    height = np.clip(0.9 * style.WIDTH_IN / across * depth[-1] / np.ptp(x_m), 1.2, 4.0)
    options = {"squeeze": False, "sharex": True, "sharey": True}
    figure, panels = style.new_figure(rows, across, 0.4 + rows * (height + 0.3), **options)
    interfaces = main_interfaces(earth.at(shot.source_x_m), shot.signature.frequency_hz)
    tops = earth.at(x_m).top_m[:, interfaces]
    for axes in panels.flat[count:]:
        axes.remove()
    for axes, frame in zip(panels.flat, snapshots, strict=False):
        limit = 0.4 * float(np.abs(frame).max()) or 1.0
        extent = (x_m[0], x_m[-1], depth[-1], 0)
        axes.imshow(frame, style.DIVERGING, vmin=-limit, vmax=limit, extent=extent)
        axes.plot(x_m, tops, c=style.BLACK, lw=0.4)
        axes.set_title(f"{float(frame['snapshot_s']):.2f} s")
    figure.supxlabel("x (m)", fontsize=9)
    figure.supylabel("Depth (m)", fontsize=9)
    return figure


def _draw_gather(
    axes: Axes, earth: LayeredEarth, shot: Shot, traces: Array, vertical: bool
) -> None:
    offset, time_s = shot.receiver_x_m - shot.source_x_m, shot.time_s
    frequency = shot.signature.frequency_hz
    column = earth.at(shot.source_x_m)
    on_floor = np.isclose(shot.receiver_depth_m, earth.seafloor_m(shot.receiver_x_m))
    depth = np.where(on_floor, np.inf, shot.receiver_depth_m).clip(max=column.top_m[0, 1])
    interfaces = main_interfaces(column, frequency)
    events = event_times(column, interfaces, shot.source_depth_m, offset, depth)
    echo = events.get("R1", events["D"]).min()
    first = events["D"].min() if depth.max() > column.top_m[0, 1] / 4 else echo
    start = first - 0.12 * (time_s[-1] - first) if first < time_s[-1] else 0.0
    gained = (traces * np.sqrt(time_s))[:, time_s >= start]
    reflections = gained[:, time_s[time_s >= start] >= min(echo, time_s[-1])]
    limit = float(np.percentile(np.abs(reflections), 98.5)) or 1.0
    across = shot.receiver_depth_m if vertical else offset
    half = np.ptp(across) / (len(across) - 1) / 2 if len(across) > 1 else 0.5
    extent = (across[0] - half, across[-1] + half, time_s[-1], time_s[time_s >= start][0])
    axes.imshow(gained.T, style.SEISMIC, vmin=-limit, vmax=limit, aspect="auto", extent=extent)
    for number, (name, times) in enumerate(events.items()):
        times = times - 0.5 / frequency
        seen = np.flatnonzero(
            (times > extent[3] + 0.04 * (extent[2] - extent[3])) & (times < extent[2])
        )
        if len(seen):
            colour, at = (
                _EVENT_COLOURS[name[0]],
                seen[int(len(seen) * (0.1 + 0.11 * number % 0.85))],
            )
            axes.plot(across[seen], times[seen], ":", c=colour, lw=0.9)
            look: dict[str, Any] = {"color": colour, "path_effects": _HALO, "clip_on": True}
            axes.text(across[at], times[at], name, ha="center", va="bottom", **look)
    axes.set(xlim=extent[:2], ylim=extent[2:], ylabel="Time (s)")
    axes.set_xlabel("Receiver depth (m)" if vertical else "Offset (m)")
