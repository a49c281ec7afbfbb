"""The chapter on a line's ties, impedance and saturation."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from clathra.report.chapter import Chapter
from clathra.report.inversion.figures import (
    columns_figure,
    impedance_figure,
    saturation_figure,
    tie_figure,
)
from clathra.report.inversion.ties import add_assumptions, add_shift_figure

_MOST_TIES_DRAWN = 4
_METHODS = {
    "model_based": "Model-based",
    "discrete": "Discrete recursion",
    "exponential": "Exponential recursion",
}
_TIE_HEADINGS = {
    "well": "Well",
    "trace": "Nearest trace",
    "distance_m": "Distance (m)",
    "timed_by": "Timed by",
    "shift_ms": "Shift (ms)",
    "stretch_percent": "Stretch (%)",
    "correlation": "Correlation",
    "chance_correlation": "By chance",
    "window_start_s": "From (s)",
    "window_end_s": "To (s)",
    "residual_phase_deg": "Residual phase (deg)",
}


def inversion_chapter(
    name: str,
    summary: dict[str, Any],
    sections: Mapping[str, xr.DataArray],
    tables: Mapping[str, pd.DataFrame],
) -> Chapter:
    """``sections`` and ``tables`` are the stage's results, named as the rule's inputs."""
    columns = tables["columns"]
    found = bool((columns["hydrate_column_m"] > 0).any())
    chapter = Chapter("lines", name, _verdict(columns, found))
    rock = "calibrated at the wells" if summary["rock_model"] == "wells" else "typical deep-sea mud"
    chapter.facts(
        {
            "Inversion": _METHODS[summary["method"]],
            "Share of the stack's energy explained": f"{summary['explained']:.0%}",
            "Error of the amplitude scale": f"{summary['amplitude_error']:.0%}",
            "Rock model": rock.capitalize(),
        }
    )
    _add_ties(chapter, summary, tables["ties"])
    chapter.figure(
        "impedance",
        impedance_figure(
            sections["impedance"], tables["horizons"], summary["ties"], sections.get("background")
        ),
        "Acoustic impedance. Detail comes from the stack; what is slower than its band comes "
        "from the background and from the estimated hydrate and gas.",
    )
    if found:
        chapter.figure(
            "saturation",
            saturation_figure(sections, tables["horizons"]),
            "Hydrate saturation. The low and high cases scale each trace's profile to its column's "
            "P90 and P10. Nothing below the base of stability counts as hydrate.",
        )
        chapter.figure(
            "columns",
            columns_figure(tables),
            "Porosity times saturation, summed over depth. The curve from interval velocity alone "
            "takes every excess over the wells' sediment for hydrate, so only its changes count.",
        )
    add_assumptions(chapter, summary)
    return chapter


def _verdict(columns: pd.DataFrame, found: bool) -> str:
    column = columns["hydrate_column_m"]
    if found:
        return f"Hydrate column {column.mean():.1f} m on average, and up to {column.max():.1f} m."
    return "No hydrate." if column.notna().any() else "Hydrate could not be measured."


def _add_ties(chapter: Chapter, summary: dict[str, Any], traces: pd.DataFrame) -> None:
    if not summary["ties"]:
        chapter.text("There is no well to tie.")
        return
    table = pd.DataFrame(summary["ties"])[list(_TIE_HEADINGS)].rename(columns=_TIE_HEADINGS)
    caption = "Well ties. A well off the line is hung from the seafloor, and is not shifted."
    chapter.table("ties", table.round(2), caption)
    compared = [tie for tie in summary["ties"] if tie["correlation"] is not None]
    drawn = [tie for tie in compared if tie["on_line"]][:_MOST_TIES_DRAWN] or compared[:1]
    for number, tie in enumerate(drawn, 1):
        caption = f"The synthetic of {tie['well']} correlates at {tie['correlation']:.2f}."
        if not tie["on_line"]:
            caption += " The well is off the line, so its beds need not match the stack's."
        figure = tie_figure(traces[traces["well"] == tie["well"]], tie, summary)
        chapter.figure(f"tie_{number}", figure, caption)
        add_shift_figure(chapter, number, tie)
