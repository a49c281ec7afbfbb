"""The hydrate column along the lines, and at wells that were left out."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.columns import plays
from clathra.physics.constants import KILO
from clathra.physics.totals import NORMAL_P10
from clathra.report import style

_COLOURS = cycle([style.SKY, style.ORANGE, style.PURPLE, style.GREEN, style.BLUE])
PLAYS = {"lean": ("Lean", style.YELLOW)} | {
    name: (play.label, next(_COLOURS)) for name, play in plays.PLAYS.items()
}
_ACROSS = 2
_MOST_NAMED = 15
_ON_LINE_M = 200.0


def draw_column(axes: Axes, along: pd.Series, line: pd.DataFrame, wells: pd.DataFrame) -> None:
    """One line's mean column by play, its interval, and the wells near it."""
    labels, colours = zip(*PLAYS.values(), strict=True)
    parts = [line[f"{play}_column_m"].fillna(0) for play in PLAYS]
    axes.stackplot(along, *parts, labels=labels, colors=colours, lw=0)
    axes.plot(along, line["hydrate_column_m"], c=style.BLACK, lw=1, label="Mean")
    axes.plot(along, line["hydrate_column_low_m"], ":", c=style.BLACK, lw=0.9, label="P90 and P10")
    axes.plot(along, line["hydrate_column_high_m"], ":", c=style.BLACK, lw=0.9)
    at = along.set_axis(line["trace"])[wells["trace"]]
    error = NORMAL_P10 * wells["log_shared_sd_m"]
    axes.errorbar(
        at,
        wells["log_column_m"],
        error,
        fmt="o",
        c=style.VERMILION,
        ms=5,
        label="Logged",
        clip_on=wells.empty,  # an empty bar that is not clipped upsets the layout
        zorder=5,
    )
    for x, well in zip(at, wells.to_dict("records"), strict=True):
        off = f" ({well['distance_m']:.0f} m off)" if well["distance_m"] > _ON_LINE_M else ""
        if len(wells) <= _MOST_NAMED:
            style.name_place(axes, f"{well['well']}{off}", x, well["log_column_m"])
    axes.margins(x=0)
    axes.grid()


def lines_figure(lines: pd.DataFrame, wells: pd.DataFrame) -> Figure:
    """Every line on one scale."""
    count = lines["line"].nunique()
    across = min(count, _ACROSS)
    rows = -(-count // across)
    figure, panels = style.new_figure(rows, across, 1.2 + 2.0 * rows, sharey=True, squeeze=False)
    for axes, (name, line) in zip(panels.flat, lines.groupby("line", sort=False), strict=False):
        draw_column(axes, line["distance_m"] / KILO, line, wells[wells["line"] == name])
        axes.set_title(str(name), parse_math=False)
    for axes in panels.flat[count:]:
        axes.remove()
    first = panels.flat[0]
    first.set_ylim(0, max(first.get_ylim()[1], 1))
    figure.legend(
        *first.get_legend_handles_labels(), loc="outside upper center", ncols=7, frameon=False
    )
    figure.supxlabel("Distance along the line (km)", fontsize="medium")
    figure.supylabel("Hydrate column (m)", fontsize="medium")
    return figure


def validation_figure(wells: pd.DataFrame) -> Figure:
    """Each well's log beside the interval that the rest of the survey gives there."""
    figure, axes = style.new_figure(height_in=1.3 + 0.35 * len(wells))
    rows = range(len(wells))
    low, high = wells["predicted_low_m"], wells["predicted_high_m"]
    axes.barh(rows, high - low, 0.5, low, color=style.SKY, label="Predicted without it, P90 to P10")
    axes.plot(wells["predicted_column_m"], rows, "|", c=style.BLACK, ms=14, label="Predicted mean")
    error = NORMAL_P10 * wells["logged_sd_m"]
    axes.errorbar(
        wells["logged_column_m"],
        rows,
        xerr=error,
        fmt="o",
        c=style.VERMILION,
        label="Logged",
        clip_on=False,
    )
    axes.set_yticks(rows, wells["well"], parse_math=False)
    axes.set(
        xlabel="Hydrate column (m)",
        xlim=(0, max(axes.get_xlim()[1], 1)),
        ylim=(len(wells) - 0.5, -0.5),
    )
    axes.grid(axis="x")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
