"""The chapter that sets synthetics beside a line, and ranks what may lie at its BSR."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from clathra.modelling.comparison import OFF_LINE
from clathra.report import style
from clathra.report.chapter import Chapter

_SCENARIOS = {
    "no_hydrate": ("No hydrate or gas", style.GREY),
    "hydrate": ("Hydrate alone", style.BLUE),
    "gas": ("Gas alone", style.ORANGE),
    "hydrate_over_gas": ("Hydrate over gas", style.GREEN),
    "well_logs": ("Well logs", style.PURPLE),
}
_HEADINGS = {
    "place": "Place",
    "scenario": "Scenario",
    "probability": "Probability",
    "trace_probability": "From the trace alone",
    "misfit": "Misfit",
    "correlation": "Correlation",
    "sh": "Sh",
    "sg": "Sg",
    "gas_mixing": "Gas",
    "bsr_polarity": "BSR polarity",
    "bsr_ratio": "BSR / seafloor",
    "avo_gradient": "AVO gradient",
}
_PLACES_A_FIGURE = 3
_LABEL_LETTERS = 8  # on a line, under a trace
_LIKELY = 0.9
_PLACES_CAPTION = (
    "Left: each scenario's best synthetic over the observed trace (black); the dashed line is the "
    "BSR or the base of stability. Next to it: the misfit at each pair of saturations, with dots "
    f"on the pairs that hold {_LIKELY:.0%} of the probability; a long valley is what the data "
    "cannot tell apart."
)
_AVO_CAPTION = (
    " Right: the BSR's amplitude against angle, with each scenario's gradient and the observed "
    "one's standard deviation."
)


def comparison_chapter(line: str, table: pd.DataFrame, places: Mapping[str, xr.Dataset]) -> Chapter:
    """``table`` and ``places`` are what ``modelling.comparison.compare_line`` returns."""
    ranked = {name: table[(table["place"] == name) & table["rank"].notna()] for name in places}
    verdicts = {name: _verdict(rows) for name, rows in ranked.items()}
    summary = "No scenarios are ranked: there is no base of stability to model."
    if verdicts:
        headline = min(verdicts, key=lambda name: name.endswith(OFF_LINE))
        summary = f"{headline}: {verdicts[headline]}"
    chapter = Chapter("modelling", f"Synthetics against line {line}", summary)
    if verdicts:
        chapter.facts(verdicts)
        chapter.text(
            "A BSR's amplitude gives the sum of two contrasts, of hydrate above it and of gas "
            "below it. Only the layers' far edges, AVO and a tied well's beds can split that sum, "
            "so several scenarios often fit the trace. The probabilities are therefore those of "
            "the estimate itself, from all the data; its hydrate may lie at any depth, or be too "
            "lean to reflect. The table also gives what this one trace says, from even odds."
        )
    names = list(places)
    for number, start in enumerate(range(0, len(names), _PLACES_A_FIGURE), start=1):
        shown = {name: places[name] for name in names[start : start + _PLACES_A_FIGURE]}
        chapter.figure(
            f"places_{number}",
            _draw_places(shown, ranked),
            _PLACES_CAPTION + _AVO_CAPTION * any("bsr" in place for place in shown.values()),
        )
    if len(table):
        caption = (
            "Misfit is the residual's RMS over the trace's. Sh and Sg are the best fit's "
            "saturations of hydrate and of gas."
        )
        chapter.table("comparison", _readable(table), caption)
    return chapter


def _verdict(rows: pd.DataFrame) -> str:
    first, *others = (
        f"{_SCENARIOS[row.scenario][0].lower()} ({_percent(row.probability)})"
        for row in rows[rows["plausible"].astype(bool)].itertuples()
    )
    rest = f"the data do not rule out {', or '.join(others)}" if others else "the rest are unlikely"
    return f"{first} ranks first; {rest}."


def _percent(probability: float) -> str:
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a row for what is observed at the head of each place."""
    seen = table[table["rank"] == 1]
    seen = seen[["place"]].assign(
        scenario="Observed",
        bsr_polarity=seen["observed_polarity"],
        bsr_ratio=seen["observed_ratio"],
        avo_gradient=seen["observed_gradient"],
    )
    made = table.assign(scenario=[_SCENARIOS[name][0] for name in table["scenario"]])
    both = pd.concat([seen, made]).sort_index(kind="stable")[list(_HEADINGS)]
    both = both.round({name: 2 for name in _HEADINGS if name != "sg"})
    return both.rename(columns=_HEADINGS).dropna(axis=1, how="all")


def _draw_places(places: Mapping[str, xr.Dataset], ranked: Mapping[str, pd.DataFrame]) -> Figure:
    with_avo = any("bsr" in place for place in places.values())
    widths = [3.0, 3.0, 1.6][: 2 + with_avo]
    figure, panels = style.new_figure(
        len(places), len(widths), 0.2 + 2.9 * len(places), squeeze=False, width_ratios=widths
    )
    for row, (name, place) in zip(panels, places.items(), strict=True):
        _draw_traces(row[0], place, ranked[name])
        beds = ", with its own beds" if place.attrs["logged_beds"] else ""
        row[0].set_title(name + beds, loc="left", parse_math=False)
        figure.colorbar(_draw_misfit(row[1], place), ax=row[1], label="Misfit", pad=0.02)
        if "bsr" in place:
            _draw_avo(row[2], place["bsr"], ranked[name])
        elif with_avo:
            row[2].remove()
    return figure


def _draw_traces(axes: Axes, place: xr.Dataset, rows: pd.DataFrame) -> None:
    made = {name: place["synthetic"].sel(scenario=name) for name in rows["scenario"]}
    chances = dict(zip(rows["scenario"], rows["probability"], strict=True))
    if "well_logs" in place:
        made["well_logs"] = place["well_logs"]
    spacing, twt = 1.5 * float(np.abs(place["observed"]).max()) or 1.0, place["twt_s"]
    labels = []
    for number, (name, trace) in enumerate(made.items()):
        label, colour = _SCENARIOS[name]
        axes.plot(number + place["observed"] / spacing, twt, c=style.BLACK, lw=0.7)
        axes.plot(number + trace / spacing, twt, c=colour, lw=1.5)
        chance = f"\n{chances[name]:.0%}" if name in chances else ""
        labels.append(textwrap.fill(label, _LABEL_LETTERS) + chance)
    axes.axhline(place.attrs["base_twt_s"], c=style.VERMILION, ls="--", lw=0.6)
    axes.set_xticks(range(len(made)), labels, fontsize=7)
    axes.set(ylim=(twt[-1], twt[0]), ylabel="Two-way time (s)")


def _draw_misfit(axes: Axes, place: xr.Dataset) -> AxesImage:
    """Uniform gas grows to the left of no gas, and patchy gas to the right."""
    misfit, chance = place["misfit"].to_numpy(), place["posterior"].to_numpy()
    misfit = np.concatenate([misfit[0, :0:-1], misfit[1]]).T
    chance = np.concatenate([chance[0, :0:-1], chance[:, :1].sum(axis=0), chance[1, 1:]]).T
    colours = style.SEQUENTIAL.reversed()
    image = axes.imshow(misfit, colours, vmin=0, vmax=1.2, origin="lower", aspect="auto")
    falling = np.sort(chance, axis=None)[::-1]
    least = falling[np.searchsorted(np.cumsum(falling), _LIKELY)]
    axes.plot(*np.nonzero(least <= chance.T), "o", c="white", mec=style.BLACK, ms=3.5, mew=0.6)
    gas = [f"{value:g}" for value in place["sg"].to_numpy()]
    gas, hydrate = gas[:0:-1] + gas, [f"{value:g}" for value in place["sh"].to_numpy()]
    axes.set_xticks(range(0, len(gas), 2), gas[::2], rotation=90)
    axes.set_yticks(range(0, len(hydrate), 2), hydrate[::2])
    axes.set(xlabel="uniform  ←  Gas saturation  →  patchy", ylabel="Hydrate saturation")
    return image


def _draw_avo(axes: Axes, bsr: xr.DataArray, rows: pd.DataFrame) -> None:
    angle = bsr["angle_deg"].to_numpy()
    fine = np.linspace(angle.min(), angle.max(), 20)
    change = np.sin(np.radians(fine)) ** 2 - np.mean(np.sin(np.radians(angle)) ** 2)
    seen, error = rows[["observed_gradient", "observed_gradient_sd"]].iloc[0]
    edges = (float(bsr.mean()) + (seen + sign * error) * change for sign in (-1, 1))
    axes.fill_between(fine, *edges, color=style.GREY, alpha=0.25, lw=0)
    for row in rows.itertuples():
        axes.plot(
            fine, float(bsr.mean()) + row.avo_gradient * change, c=_SCENARIOS[row.scenario][1]
        )
    axes.plot(angle, bsr, "o", c=style.BLACK, ms=4)
    axes.set(xlabel="Incidence (degrees)", ylabel="BSR amplitude")
