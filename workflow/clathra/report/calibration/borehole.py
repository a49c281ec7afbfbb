"""The chapter on a hole with a density tool or plugs: compensated density, and stress."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.calibration.standoff import FLAGS
from clathra.physics.constants import KILO, MEGA
from clathra.report import style
from clathra.report.chapter import Chapter

_STRESSES = {
    "vertical_stress": ("vertical", style.BLACK),
    "max_horizontal_stress": ("greatest horizontal", style.VERMILION),
    "min_horizontal_stress": ("least horizontal", style.GREEN),
}
_THIN = 0.7
_SPIKE_QUANTILE = 0.98


def borehole_chapter(
    name: str, standoff: pd.DataFrame | None, stress: pd.DataFrame | None
) -> Chapter:
    """The tables are those of ``compensate_log`` and ``stress_profile``, where a hole has them."""
    chapter = Chapter("calibration", f"Borehole {name}")
    sentences = []
    if standoff is not None:
        sentences.append(_add_density(chapter, standoff))
    if stress is not None:
        sentences.append(_add_stress(chapter, stress))
    chapter.summary = " ".join(sentences)
    return chapter


def _add_density(chapter: Chapter, log: pd.DataFrame) -> str:
    chapter.figure(
        "density",
        _density_tracks(log),
        "Density from the longer detector alone, and compensated for standoff. Casing counts as "
        "standoff, by the gap of the hole's fluid that would have the same effect.",
    )
    raised = log["flags"].str.get_dummies(";").sum()
    if len(raised):
        flags = [(flag, count, FLAGS[flag]) for flag, count in raised.items()]
        table = pd.DataFrame(flags, columns=["Flag", "Samples", "These samples"])
        chapter.table("flags", table, "Why samples are flagged.")
    sound = log[log["flags"] == ""]
    if sound.empty:
        return "Every density sample is flagged."
    return (
        f"{len(sound)} of {len(log)} density samples carry no flag; their median correction is "
        f"{sound.density_correction_kg_m3.median() / KILO:.2f} g/cm³ and their counting noise "
        f"{sound.density_sd_kg_m3.median() / KILO:.3f} g/cm³."
    )


def _add_stress(chapter: Chapter, stress: pd.DataFrame) -> str:
    known = stress.dropna(subset="vertical_stress_pa")
    if known.empty:
        return "There is no density log to give stress."
    chapter.figure(
        "stress",
        _stress_tracks(known),
        "Stress from the weight of the rock, with hydrostatic pore pressure and no tectonic "
        "strain. The bands hold only the scatter of the plugs, which stand for the whole hole.",
    )
    last = known.iloc[-1]
    text = (
        f"At {last.depth_mbsf:.0f} m, vertical stress is {last.vertical_stress_pa / MEGA:.3g} MPa"
    )
    if np.isnan(last.min_horizontal_stress_pa):
        return f"{text}."
    least, greatest = last.min_horizontal_stress_pa / MEGA, last.max_horizontal_stress_pa / MEGA
    return f"{text} and horizontal stress {least:.3g} to {greatest:.3g} MPa."


def _density_tracks(log: pd.DataFrame) -> Figure:
    figure, axes = style.new_figure(1, 5, 7.5, sharey=True, width_ratios=[1, 2.2, 1, 1, 1])
    counts, density, correction, noise, standoff = axes
    depth, flagged = log.depth_m, log["flags"] != ""
    for detector, colour in (("long", style.PURPLE), ("short", style.GREEN)):
        level = np.log10(log[f"{detector}_net_cps"])
        counts.plot(level, depth, color=colour, lw=_THIN, label=f"{detector}er detector")
    alone, value = log.uncompensated_kg_m3 / KILO, log.density_kg_m3 / KILO
    density.plot(alone, depth, color=style.GREY, lw=_THIN, label="uncompensated")
    density.plot(value, depth, color=style.BLACK, lw=_THIN, label="compensated")
    if flagged.any():
        marked = value.fillna(alone)[flagged], depth[flagged]
        density.plot(*marked, ".", color=style.VERMILION, ms=4, label="flagged")
    correction.plot(log.density_correction_kg_m3 / KILO, depth, color=style.BLACK, lw=_THIN)
    noise.plot(log.density_sd_kg_m3 / KILO, depth, color=style.BLACK, lw=_THIN)
    if (usual := log.density_sd_kg_m3.quantile(_SPIKE_QUANTILE)) > 0:
        noise.set_xlim(0, 2 * usual / KILO)
    standoff.plot(log.standoff_m * KILO, depth, color=style.BLACK, lw=_THIN)
    if log.standoff_m.isna().all():
        standoff.text(0.5, 0.5, "not estimated", ha="center", transform=standoff.transAxes)
        standoff.set_xticks([])
    labels = (
        "log₁₀ net cps",
        "Density (g/cm³)",
        "Correction (g/cm³)",
        "Noise, 1 SD (g/cm³)",
        "Standoff (mm)",
    )
    for axis, label in zip(axes, labels, strict=True):
        axis.set_xlabel(label)
        axis.grid()
        if log.fluid.nunique() > 1:
            name = "water table" if axis is standoff else None
            axis.axhline(depth[log.fluid == "water"].min(), color=style.BLUE, ls="--", label=name)
    _downwards(counts, "Log depth (m)")
    figure.legend(loc="outside lower center", ncols=6)
    return figure


def _stress_tracks(stress: pd.DataFrame) -> Figure:
    figure, (total, effective) = style.new_figure(1, 2, 5.0, sharey=True)
    depth, pore = stress.depth_mbsf, stress.pore_pressure_pa
    for axis, less, title in ((total, 0, "Total"), (effective, pore, "Effective")):
        for name, (label, colour) in _STRESSES.items():
            axis.plot((stress[f"{name}_pa"] - less) / MEGA, depth, color=colour, label=label)
            if f"{name}_low_pa" in stress:
                band = ((stress[f"{name}_{end}_pa"] - less) / MEGA for end in ("low", "high"))
                axis.fill_betweenx(depth, *band, color=colour, alpha=0.2, lw=0)
        axis.set_xlabel(f"{title} stress (MPa)")
        axis.grid()
    total.plot(pore / MEGA, depth, "--", color=style.BLUE, label="pore pressure")
    total.legend(loc="upper right")
    _downwards(total, "Depth below the ground or seafloor (m)")
    return figure


def _downwards(axis: Axes, label: str) -> None:
    axis.set_ylabel(label)
    axis.invert_yaxis()
