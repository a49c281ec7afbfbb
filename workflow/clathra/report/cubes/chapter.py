"""A cube's chapter: its maps, its ties, and sections through its wells."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from clathra.earth.cube import AXES, spacings
from clathra.physics.constants import KILO, MEGA
from clathra.report import style
from clathra.report.chapter import Chapter
from clathra.report.cubes.sections import CubeResults
from clathra.report.inversion.ties import add_assumptions
from clathra.report.sections import MOST_TRACES, draw_section, zone_times

_MOST_WELLS = 6
_MOST_CELLS = 400  # along a side of a map
_LEAST_SH = 0.1  # the top of the colour scale, at least


def cube_chapter(cube: CubeResults, ties: Mapping[str, Any]) -> Chapter:
    """``ties`` is the summary of the cube's calibration."""
    maps, size = cube.maps, spacings(cube.maps)
    live, bsr = int(maps["live"].count()), cube.summary["bsr_fraction"]
    area = f"{live * size.prod() / MEGA:.3g} km²"
    chapter = Chapter("lines", cube.name, f"A cube of {area}, with a BSR under {bsr:.0%} of it.")
    ranges = {name: f"{int(maps[name][0])} to {int(maps[name][-1])}" for name in AXES}
    grid = {
        f"{name.capitalize()}s": f"{ranges[name]}, every {step:.3g} m"
        for name, step in zip(AXES, size, strict=True)
    }
    facts = {"Live traces": f"{live:,}", "Amplitude scale": f"within {ties['amplitude_error']:.0%}"}
    chapter.facts(grid | facts | {"Peak frequency": f"{cube.summary['peak_frequency_hz']:.0f} Hz"})
    caption = (
        "The mean hydrate column, and the horizons. A bright BSR shows gas beneath, and need not "
        "mean more hydrate above. Automatic picks are model-labelled."
    )
    chapter.figure("maps", map_figure(cube), caption)
    places = dict(list(cube.well_places.items())[:_MOST_WELLS])
    if not places:
        column = maps["hydrate_column_m"].fillna(maps["live"] - 2).fillna(-2).to_numpy()
        at = np.unravel_index(column.argmax(), column.shape)
        places = {"": (int(at[0]), int(at[1]))}
    for number, (well, place) in enumerate(places.items(), 1):
        through = f"well {well}" if well else "the thickest hydrate column"
        caption = f"The inline and the crossline through {through}: the stack, and the saturation."
        chapter.figure(f"sections_{number}", section_figure(cube, place, well), caption)
    if ties["ties"]:
        table = pd.DataFrame(ties["ties"])
        table["in_cube"] = table["in_cube"].map({True: "yes", False: "no"})
        chapter.table("ties", table, "Each well's synthetic against the trace where it stands.")
    add_assumptions(chapter, ties)
    return chapter


def colour_scale(title: str, values: np.ndarray) -> tuple[Colormap, float, float]:
    """Amounts start at zero, and depths span their own range."""
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = np.percentile(known, [0.2, 99.8])
    if "depth" in title:
        return style.SEQUENTIAL.reversed(), float(low - 1), float(high + 1)
    return style.AMOUNT, 0.0, float(max(high, 1.0 if "column" in title else 0.1))


def map_figure(cube: CubeResults) -> Figure:
    """The layers on the project's map."""
    thin = {name: slice(None, None, -(-cube.maps.sizes[name] // _MOST_CELLS)) for name in AXES}
    x, y = (cube.maps[name].isel(thin).to_numpy() / KILO for name in ("x_m", "y_m"))
    height = float(np.clip(7.4 * np.ptp(y) / np.ptp(x), 3, 9)) + 1.2
    figure, panels = style.new_figure(2, 2, height, sharex=True, sharey=True)
    for axes, (title, (layer, unit)) in zip(panels.flat, cube.layers().items(), strict=True):
        values = layer.isel(thin).to_numpy()
        colours, low, high = colour_scale(title, values)
        ground = cube.maps["live"].isel(thin).to_numpy()
        axes.pcolormesh(x, y, ground, cmap="gray", vmin=-7, vmax=2)
        if np.isfinite(values).any():
            mesh = axes.pcolormesh(x, y, values, cmap=colours, vmin=low, vmax=high)
            figure.colorbar(mesh, ax=axes, label=unit, shrink=0.85)
        axes.set(title=title if np.isfinite(values).any() else f"{title}: none", aspect="equal")
        for name in cube.well_places:
            at = cube.wells[name]["x_m"] / KILO, cube.wells[name]["y_m"] / KILO
            axes.plot(*at, "o", color="black", mfc="white", ms=5)
            style.name_place(axes, name, *at)
    style.space_eastings(panels[1, 0])
    figure.supxlabel("Easting (km)", fontsize="medium")
    figure.supylabel("Northing (km)", fontsize="medium")
    return figure


def section_figure(cube: CubeResults, place: tuple[int, int], well: str) -> Figure:
    """The two lines through a place."""
    figure, panels = style.new_figure(2, 2, 6.5, sharex="col")
    for axis, name in enumerate(AXES):
        line, every = place[axis], -(-2 * cube.stack.shape[1 - axis] // MOST_TRACES)
        (stack, sh), horizons = cube.sections(axis, line, every), cube.horizons(axis, line)
        shared: dict[str, Any] = {"horizons": horizons, "times": zone_times(horizons)}
        draw_section(panels[0, axis], stack, legend=not axis, **shared)
        shared |= {"colours": style.AMOUNT, "limits": (0, max(float(sh.max()), _LEAST_SH))}
        draw_section(panels[1, axis], sh, "Hydrate saturation", legend=False, **shared)
        panels[0, axis].set(title=f"{name.capitalize()} {int(cube.maps[name][line])}", xlabel="")
        for axes in panels[:, axis] if well else ():
            axes.axvline(horizons["trace"][place[1 - axis]], color=style.GREEN, lw=1)
    return figure
