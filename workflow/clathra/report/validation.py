"""The demo's results beside the earth that they were made from."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from clathra.demo.earth import Earth
from clathra.demo.settings import LINES, ORIGIN_M, WELLS
from clathra.demo.truth import block_totals, gas_by_play, hydrate_column
from clathra.physics.constants import KILO
from clathra.report.amounts import GAS_BASIS, three_figures, volume_unit
from clathra.report.chapter import Chapter
from clathra.report.style import AMOUNT, BLACK, BLUE, new_figure, space_eastings


def validation_chapter(
    earth: Earth,
    summary: Mapping[str, Any],
    lines: pd.DataFrame | None,
    wells: Mapping[str, pd.DataFrame],
    cube: xr.Dataset | None = None,
) -> Chapter:
    """Whatever of the demo's block, lines, cube and wells the project holds, against the truth."""
    chapter = Chapter("validation", "The known earth")
    chapter.text(
        "The demo's files were generated from a known earth, with other rock laws and constants "
        "than the stages assume. Only this chapter reads it. The earth holds a layer of hydrate "
        "over gas, a hydrate sand that no well meets, and four chimneys."
    )
    truth, total = block_totals(partial(hydrate_column, earth)), summary["gas_in_place_m3"]
    if total and np.isclose(summary["area_km2"] or 0, truth["area_km2"]):
        gas = truth["gas_in_place_m3"]
        size, unit = volume_unit(gas)
        chapter.facts(
            {
                f"True gas in hydrate, {GAS_BASIS}": f"{three_figures(gas / size)} {unit}",
                "Error of P50": f"{total['p50'] / gas - 1:+z.0%}",
                "Inside P90 to P10": "yes" if total["p90"] <= gas <= total["p10"] else "no",
            }
        )
        if plays := summary.get("gas_by_play_m3"):
            chapter.table("plays", _plays(earth, plays), "Gas in hydrate by play.")
    if lines is not None and len(lines := lines[lines["line"].isin(list(LINES))]):
        chapter.figure("lines", _lines(earth, lines), "The hydrate column along each line.")
    if cube is not None:
        _add_cube(chapter, earth, cube)
    if wells := {name: table for name, table in wells.items() if name in WELLS}:
        chapter.figure("wells", _wells(earth, wells), "Saturation in each well.")
    return chapter


def _plays(earth: Earth, estimated: Mapping[str, Any]) -> pd.DataFrame:
    true = gas_by_play(earth)
    return pd.DataFrame(
        {"play": play, "true_gas_m3": true.get(play, 0.0)}
        | {f"{case}_gas_m3": total[case] for case in ("p90", "p50", "p10")}
        for play, total in estimated.items()
        if total
    )


def _lines(earth: Earth, lines: pd.DataFrame) -> Figure:
    figure, panels = new_figure(1, lines["line"].nunique(), 3.0, sharey=True, squeeze=False)
    for axes, (name, line) in zip(panels[0], lines.groupby("line"), strict=True):
        x, y = (line[["x_m", "y_m"]].to_numpy() - ORIGIN_M).T
        along = line["distance_m"] / KILO
        if "hydrate_column_low_m" in line:
            band = line["hydrate_column_low_m"], line["hydrate_column_high_m"]
            axes.fill_between(along, *band, color=BLUE, alpha=0.3, lw=0, label="P90 to P10")
        axes.plot(along, line["hydrate_column_m"], color=BLUE, label="Estimated")
        axes.plot(along, hydrate_column(earth, x, y), color=BLACK, lw=1, label="True")
        axes.set(title=name, xlabel="Distance (km)")
    panels[0, 0].set_ylabel("Hydrate column (m)")
    panels[0, 0].legend()
    return figure


def _add_cube(chapter: Chapter, earth: Earth, cube: xr.Dataset) -> None:
    x, y, found = (cube[name].to_numpy() for name in ("x_m", "y_m", "hydrate_column_m"))
    true = hydrate_column(earth, x.ravel() - ORIGIN_M[0], y.ravel() - ORIGIN_M[1]).reshape(x.shape)
    inside = (cube["hydrate_column_low_m"] <= true) & (cube["hydrate_column_high_m"] >= true)
    chapter.facts(
        {
            "True mean column under the cube": f"{true.mean():.1f} m",
            "Error of the estimated mean": f"{np.nanmean(found) / true.mean() - 1:+z.0%}",
            "Traces inside P90 to P10": f"{float(inside.mean()):.0%}",
        }
    )
    figure, panels = new_figure(1, 2, 3.6, sharex=True, sharey=True)
    scale = Normalize(0, max(true.max(), np.nanmax(found)))
    for axes, (title, column) in zip(panels, (("True", true), ("Estimated", found)), strict=True):
        mesh = axes.pcolormesh(x / KILO, y / KILO, column, cmap=AMOUNT, norm=scale)
        axes.set(title=title, xlabel="Easting (km)", aspect="equal")
        space_eastings(axes)
    panels[0].set_ylabel("Northing (km)")
    figure.colorbar(mesh, ax=panels, label="Hydrate column (m)", shrink=0.85)
    chapter.figure("cube", figure, "The hydrate column under the cube.")


def _wells(earth: Earth, wells: Mapping[str, pd.DataFrame]) -> Figure:
    figure, panels = new_figure(1, len(wells), 4.0, sharex=True, sharey=True, squeeze=False)
    for axes, (name, table) in zip(panels[0], wells.items(), strict=True):
        depth = table["depth_mbsf"].to_numpy()
        x, y = np.array(WELLS[name])[:, None]
        true = earth.ground(x, y, depth).hydrate_saturation[0]
        band = table["sh_low"], table["sh_high"]
        axes.fill_betweenx(depth, *band, color=BLUE, alpha=0.3, lw=0, label="80 % band")
        axes.plot(table["sh"], depth, color=BLUE, lw=0.6, label="Estimated")
        axes.plot(true, depth, color=BLACK, lw=1, label="True")
        axes.set(title=name, xlabel="Hydrate saturation (fraction of pores)")
    panels[0, 0].set_ylabel("Depth below the seafloor (m)")
    panels[0, 0].invert_yaxis()
    panels[0, 0].legend(loc="lower right")
    return figure
