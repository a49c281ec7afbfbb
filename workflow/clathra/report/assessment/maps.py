"""The assessment's maps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from clathra.physics.constants import KILO, Array
from clathra.physics.totals import TRILLION_CUBIC_FEET
from clathra.report.amounts import GAS_BASIS, volume_unit
from clathra.report.style import AMOUNT, SEQUENTIAL, name_place, new_figure, space_eastings

Tables = Mapping[str, pd.DataFrame]
_MOST_LABELS = 12
_LABEL_ROOM = 0.12  # of a map's longer side


def gas_maps(maps: xr.Dataset, tables: Tables) -> Figure:
    """Gas per km2 in the low, middle and high cases, and its spread."""
    figure, panels = _panels(maps)
    size, unit = volume_unit(float(maps["gas_p10_m3_per_km2"].max()))
    shared = Normalize(0, float(maps["gas_p10_m3_per_km2"].max()) / size or 1)
    titles = {"p50": "P50", "sd": "Standard deviation", "p90": "P90 (low)", "p10": "P10 (high)"}
    for axes, (case, title) in zip(panels, titles.items(), strict=True):
        gas = maps[f"gas_{case}_m3_per_km2"] / size
        style = {"cmap": AMOUNT, "norm": Normalize(0) if case == "sd" else shared}
        _draw(axes, gas, tables, title, f"{unit} per km²", style)
    tcf = size / TRILLION_CUBIC_FEET
    figure.suptitle(f"Gas in hydrate, {GAS_BASIS} (1 {unit} is {tcf:.3g} tcf)")
    return figure


def surface_maps(maps: xr.Dataset, tables: Tables) -> Figure:
    """The chance of hydrate, and the surfaces that bound it."""
    figure, panels = _panels(maps)
    chance = {"cmap": AMOUNT, "norm": Normalize(0, 1)}
    shown = (
        ("chance_of_hydrate", "Chance of hydrate", "probability", chance),
        ("water_depth_m", "Seafloor", "m below sea level", None),
        ("bsr_mbsf", "BSR, where the seismic data show one", "m below the seafloor", None),
        ("stability_thickness_m", "Stability zone", "thickness (m)", None),
    )
    for axes, (name, *labels, style) in zip(panels, shown, strict=True):
        _draw(axes, maps[name], tables, labels[0], labels[1], style or _depths(maps[name]))
    return figure


def _depths(grid: xr.DataArray) -> dict[str, Any]:
    """A scale at least 2 m wide, so that a flat surface looks flat."""
    return {"cmap": SEQUENTIAL.reversed(), "vmin": grid.min() - 1, "vmax": grid.max() + 1}


def _panels(maps: xr.Dataset) -> tuple[Figure, list[Axes]]:
    height = float(np.clip(7.6 * maps.sizes["y"] / maps.sizes["x"], 3, 9)) + 1.7
    figure, panels = new_figure(2, 2, height, sharex=True, sharey=True)
    for axes in panels[1]:
        axes.set_xlabel("Easting (km)")
        space_eastings(axes)
    for axes in panels[:, 0]:
        axes.set_ylabel("Northing (km)")
    keys = [
        Line2D([], [], color="black", lw=1.2, label="Area assessed"),
        Line2D([], [], color="black", lw=0.6, ls="--", label="Seismic line"),
        Line2D([], [], color="black", marker="o", mfc="white", ls="", label="Well"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return figure, list(panels.flat)


def _draw(
    axes: Axes, grid: xr.DataArray, tables: Tables, title: str, unit: str, style: dict[str, Any]
) -> None:
    if grid.notnull().any():
        mesh = axes.pcolormesh(grid["x"] / KILO, grid["y"] / KILO, grid, **style)
        axes.figure.colorbar(mesh, ax=axes, label=unit, shrink=0.85)
    else:
        axes.text(0.5, 0.5, "None", ha="center", transform=axes.transAxes)
    for _, ring in tables["boundary"].groupby("ring"):
        axes.plot(ring["x_m"] / KILO, ring["y_m"] / KILO, color="black", lw=1.2)
    axes.set(title=title, aspect="equal")
    axes.autoscale_view()
    axes.autoscale(False)
    lines = list(tables["lines"].groupby("line")) if "lines" in tables else []
    wells = tables["wells"]
    named = wells[["x_m", "y_m"]].dropna().to_numpy(float) / KILO
    for name, line in lines:
        track = line[["x_m", "y_m"]].to_numpy(float) / KILO
        axes.plot(*track.T, color="black", lw=0.6, ls="--", gapcolor="white")
        if (place := _free_place(axes, track, named)) is not None:
            _label(axes, str(name), place[0], place[1], len(lines))
            named = np.vstack([named, place])
    axes.plot(wells["x_m"] / KILO, wells["y_m"] / KILO, "o", color="black", mfc="white", ms=5)
    for name, x, y in wells[["well", "x_m", "y_m"]].to_numpy():
        _label(axes, name, x / KILO, y / KILO, len(wells))


def _free_place(axes: Axes, track: Array, named: Array) -> Array | None:
    """The last place on a line, within the map, that is clear of the places already named."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    room = _LABEL_ROOM * (high - low).max()
    shown = track[((track >= low) & (track <= high)).all(axis=1)]
    if not len(shown):
        return None
    places = shown[(len(shown) * np.linspace(0.86, 0.1, 12)).astype(int)]
    nearest = np.linalg.norm(places[:, None] - named, axis=2).min(axis=1, initial=room)
    return np.asarray(places[nearest.argmax()])


def _label(axes: Axes, text: str, x: float, y: float, among: int) -> None:
    if among <= _MOST_LABELS and np.isfinite(x + y):
        name_place(axes, text, x, y, fontsize=7)
