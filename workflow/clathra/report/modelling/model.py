"""The chapter on an elastic model: its earth, its gathers, its wavefield and its AVO."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from clathra.modelling.experiment import Experiment
from clathra.modelling.geometry import WIDEST_ANGLE_DEG
from clathra.modelling.rays import MOST_INTERFACES
from clathra.physics.constants import KILO
from clathra.report import style
from clathra.report.chapter import Chapter
from clathra.report.modelling.waves import draw_earth, draw_gathers, draw_snapshots

_THEORIES = {
    "r_zoeppritz": ("Zoeppritz", style.BLACK, "-"),
    "r_shuey": ("Shuey", style.ORANGE, "--"),
    "r_aki_richards": ("Aki-Richards", style.GREEN, ":"),
}
_LEAST_RANGE = 0.1


def model_chapter(
    name: str,
    experiment: Experiment,
    record: xr.Dataset,
    avo: pd.DataFrame | None,
    layer_names: Sequence[str | None] = (),
) -> Chapter:
    """The figures show the first shot, whose ``record`` is given."""
    size, earth = experiment.summary(), experiment.earth
    checked = None if avo is None or avo.empty else _checked(avo)
    shots = "One elastic shot" if size["shots"] == 1 else f"{size['shots']} elastic shots"
    summary = f"{shots} at {size['frequency_hz']:.0f} Hz."
    if checked is not None:
        worst = checked["Largest gap to Zoeppritz"].max()
        summary += f" Measured coefficients lie within {worst:.3f} of Zoeppritz's."
    chapter = Chapter("modelling", f"Model {name}", summary)
    chapter.facts(
        {
            "Grid": f"{size['columns']:,} x {size['rows']:,} cells of {size['spacing_m']:.3g} m"
            + (", mirrored about the shot" if size["mirrored"] else ""),
            "Time": f"{size['steps']:,} steps of {size['step_s'] * KILO:.3g} ms",
            "Order in space": str(size["order"]),
            "Absorbing edge": f"{size['boundary']}, {size['boundary_cells']} cells",
            "Memory": f"{size['memory_mb']:,.0f} MB a shot",
        }
    )
    if earth.is_flat and earth.top_m.shape[1] <= MOST_INTERFACES + 1:
        layers = pd.DataFrame(
            {
                "Layer": [given or number for number, given in enumerate(layer_names, 1)] or None,
                "Top (m)": earth.top_m[0],
                "Vp (m/s)": earth.vp_m_s[0],
                "Vs (m/s)": earth.vs_m_s[0],
                "Density (g/cm3)": earth.density_kg_m3[0] / KILO,
            }
        )
        chapter.table("layers", layers, "The layers.")
    chapter.figure("earth", draw_earth(experiment), "The earth, the first shot and its receivers.")
    chapter.figure(
        "gathers",
        draw_gathers(experiment, record),
        "The first shot, gained by the square root of time. Dotted lines are ray times, drawn half "
        "a period early so as not to hide the events: D is the direct wave, Rn the reflection "
        "from interface n (1 is the seafloor), C a conversion to S, and M the sea's multiple."
        + ("" if earth.is_flat else " The rays take the earth under the shot as flat."),
    )
    if "snapshots" in record:
        caption = "Pressure, or in sediment the vertical compression; each panel has its own scale."
        chapter.figure("snapshots", draw_snapshots(experiment, record["snapshots"]), caption)
    if avo is not None and checked is not None:
        chapter.figure(
            "avo",
            _draw_avo(avo, layer_names),
            "Reflection coefficients measured from the streamer gather, with spreading, ghosts, "
            "transmission and overlapping events removed. Near a critical angle a gather departs "
            "from plane-wave theory, and Shuey's equation holds only to about 30 degrees.",
        )
        caption = (
            f"The measurement up to {WIDEST_ANGLE_DEG:g} degrees. Overlap is the share of other "
            "events that theory had to take out: where it is large, a survey could not measure "
            "this interface alone."
        )
        chapter.table("avo", checked, caption)
    return chapter


def _checked(avo: pd.DataFrame) -> pd.DataFrame:
    near = avo[avo["angle_deg"] <= WIDEST_ANGLE_DEG]
    rows = [
        {
            "Interface": str(number),
            "Depth (m)": part["depth_m"].iloc[0],
            "Angles": f"{part['angle_deg'].min():g} to {part['angle_deg'].max():g}",
            "Nearest coefficient": round(part["r_modelled"].iloc[0], 3),
            "Largest gap to Zoeppritz": (part["r_modelled"] - part["r_zoeppritz"]).abs().max(),
            "Largest gap to Shuey": (part["r_modelled"] - part["r_shuey"]).abs().max(),
            "Largest overlap": part["interference"].abs().max(),
        }
        for number, part in (near if len(near) else avo).groupby("interface")
    ]
    return pd.DataFrame(rows).round(4)


def _draw_avo(avo: pd.DataFrame, names: Sequence[str | None]) -> Figure:
    count = avo["interface"].nunique()
    rows = math.ceil(count / 4)
    figure, panels = style.new_figure(rows, min(count, 4), 0.4 + 2.8 * rows, squeeze=False)
    for axes in panels.flat[count:]:
        axes.remove()
    for axes, (number, part) in zip(panels.flat, avo.groupby("interface"), strict=False):
        for column, (label, colour, dashes) in _THEORIES.items():
            axes.plot(part["angle_deg"], part[column], dashes, c=colour, lw=1.2, label=label)
        axes.plot(part["angle_deg"], part["r_modelled"], "o", ms=3, mfc="none", label="Measured")
        below = names[number] if len(names) > number else None
        place = "seafloor" if number == 1 else f"{part['depth_m'].iloc[0]:,.0f} m"
        axes.set_title(f"R{number}: " + (f"top of {below}" if below else place), parse_math=False)
        shown = part[["r_modelled", "r_zoeppritz"]].to_numpy()
        room = max(_LEAST_RANGE - np.ptp(shown), 0.6 * _LEAST_RANGE) / 2
        axes.set(xlabel="Incidence (degrees)", ylim=(shown.min() - room, shown.max() + room))
        axes.grid()
    for axes in panels[:, 0]:
        axes.set_ylabel("Reflection coefficient")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
