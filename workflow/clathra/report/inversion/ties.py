"""How a well's tie compares with other shifts, and with chance."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from clathra.report import style
from clathra.report.chapter import Chapter
from clathra.seismic.ties.settings import TieSettings


def add_shift_figure(chapter: Chapter, number: int, tie: dict[str, Any]) -> None:
    """Add correlation against shift, from a tie's entry in the line's summary."""
    if not tie.get("correlations"):
        return
    window = f"from {tie['window_start_s']:.2f} to {tie['window_end_s']:.2f} s"
    caption = (
        f"The tie of {tie['well']} {window}, stretched by up to "
        f"{abs(tie['stretch_percent']):.1f} %. A true tie has one peak above the chance level, "
        "which one unrelated log in twenty reaches in the same search."
    )
    chapter.figure(f"tie_{number}_shift", shift_figure(tie), caption)


def shift_figure(tie: dict[str, Any]) -> Figure:
    """The correlation of the stretched synthetic at each mean shift."""
    figure, axes = style.new_figure(height_in=2.8)
    reach, chance = tie["searched_ms"], tie["chance_correlation"]
    axes.axvspan(-reach, reach, color="#DDE8F0", label="Searched, at the top of the log")
    axes.axhline(0, c=style.GREY, lw=0.6)
    axes.plot(tie["shifts_ms"], tie["correlations"], c=style.BLUE)
    axes.axhline(chance, c=style.VERMILION, ls="--", label=f"Chance, {chance:.2f}")
    label = f"Tie, {tie['correlation']:.2f} at {tie['shift_ms']:+.0f} ms"
    axes.plot(tie["shift_ms"], tie["correlation"], "o", c=style.BLACK, label=label)
    axes.set(xlabel="Shift of the synthetic (ms; later is positive)", ylabel="Correlation")
    axes.set(xlim=(tie["shifts_ms"][0], tie["shifts_ms"][-1]), ylim=(-1.05, 1.05))
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def add_assumptions(chapter: Chapter, summary: Mapping[str, Any]) -> None:
    """What the ties and the amplitude scale assume. Results of release 0.1.0 do not say."""
    if assumed := summary.get("assumptions"):
        caption = "What the ties and the amplitude scale assume. Each can be set under tie."
        chapter.assumptions(assumed, TieSettings, caption)
