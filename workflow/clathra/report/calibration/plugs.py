"""The chapter on a set of core plugs: moduli, anisotropy and the stress ratio."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from clathra.calibration.moduli import DHSR_CRITERION, dhsr
from clathra.physics.constants import KILO
from clathra.report import style
from clathra.report.chapter import Chapter

Summary = Mapping[str, Any]
_QUANTITIES = {
    **{f"c{index}_gpa": f"C{index} (GPa)" for index in (11, 33, 44, 13, 66, 12)},
    "bulk_modulus_gpa": "Bulk modulus (GPa)",
    **{name: name.capitalize() for name in ("epsilon", "delta", "gamma", "eta")},
    **{f"{name}_hti": f"{name.capitalize()}, HTI" for name in ("epsilon", "delta", "gamma")},
    "normal_weakness": "Fracture weakness",
    "normal_compliance_per_gpa": "Fracture compliance (1/GPa)",
    "dhsr_vti": "DHSR from the VTI epsilon",
    "dhsr_hti": "DHSR from the HTI epsilon",
    "min_stress_ratio": "Least horizontal / vertical effective stress",
    "max_stress_ratio": "Greatest horizontal / vertical effective stress",
}
_HEADINGS = {
    "sample": "Sample",
    "angle_deg": "Angle (°)",
    "direction_deg": "Direction (°)",
    "plug_count": "Plugs",
    "density_kg_m3": "Density (kg/m³)",
    "vp_m_s": "Vp (m/s)",
    "vs_m_s": "Vs (m/s)",
    "vsh_m_s": "Vsh (m/s)",
    "poisson_ratio": "Poisson's ratio",
    "youngs_modulus_gpa": "Young's (GPa)",
    "bulk_modulus_gpa": "Bulk (GPa)",
    "shear_modulus_gpa": "Shear (GPa)",
    "lame_constant_gpa": "Lamé's (GPa)",
}
_VERDICTS = {
    "below": "below the {} under which hydraulic fractures open as a network",
    "above": "above the {} under which hydraulic fractures open as a network",
    "undecided": "too uncertain to place above or below the criterion of {}",
}
_DIRECTIONS = {0: ("^", style.BLUE), 45: ("o", style.ORANGE), 90: ("s", style.GREEN)}
_COMPLIANCE_MULTIPLES = (0.2, 1, 2)
_LEAST_COMPLIANCE = 0.001  # 1/GPa, so that an isotropic rock still has curves to stand among


def plugs_chapter(
    name: str,
    summary: Summary,
    plugs: pd.DataFrame,
    directions: pd.DataFrame,
    velocities: pd.DataFrame,
) -> Chapter:
    """The arguments are those of ``calibration.plugs.PlugResults``."""
    chapter = Chapter("calibration", f"Core plugs {name}", _verdict(summary))
    chapter.text(
        f"{summary['plug_count']} plugs give these dynamic constants, with angles from the "
        "symmetry axis. DHSR is the difference of the horizontal effective stresses over the "
        f"greater, here from the {summary['epsilon_form'].upper()} epsilon. It takes the "
        "anisotropy for one set of dry vertical fractures, and allows no tectonic strain."
    )
    chapter.table("constants", _constants(summary), "An empty row needs an SH velocity.")
    chapter.table("directions", _headed(directions), "Moduli from each direction's means.")
    chapter.figure("crossplots", _crossplots(plugs), "Each plug, taken as isotropic.")
    chapter.figure(
        "velocity_against_angle",
        _velocities(plugs, velocities),
        f"Phase velocities of the stiffnesses, with their {summary['confidence']:.0%} bootstrap "
        "bands. Vs off the axis is not used in the fit, so it tests the model.",
    )
    if summary["dhsr"] is not None:
        caption = f"DHSR at a Young's modulus of {summary['youngs_modulus_gpa']:.3g} GPa."
        chapter.figure("dhsr", _dhsr(summary), f"{caption} Compliance matters the more.")
    for form, axis in (("vti", "vertical"), ("hti", "along x1")):
        matrix = pd.DataFrame(summary[f"{form}_matrix_gpa"], columns=list("123456"), dtype=float)
        matrix.insert(0, "Cij", matrix.columns)
        caption = f"Stiffness in GPa with the symmetry axis {axis} ({form.upper()})."
        chapter.table(f"{form}_matrix", matrix, caption)
    chapter.table("plugs", _headed(plugs.drop(columns="direction_deg")), "Moduli of each plug.")
    return chapter


def _verdict(summary: Summary) -> str:
    if summary["dhsr"] is None:
        return f"Epsilon is {summary['epsilon']:.2f}: too strong an anisotropy to give DHSR."
    interval = summary["intervals"]["dhsr"]
    span = f" ({interval[0]:.3f} to {interval[1]:.3f})" if interval else ""
    verdict = _VERDICTS[summary["dhsr_verdict"]].format(DHSR_CRITERION)
    return f"DHSR is {summary['dhsr']:.3f}{span}, {verdict}."


def _constants(summary: Summary) -> pd.DataFrame:
    rows = [
        (label, summary[key], *(summary["intervals"][key] or (None, None)))
        for key, label in _QUANTITIES.items()
    ]
    ends = [f"{summary['confidence']:.0%} interval, {end}" for end in ("from", "to")]
    return pd.DataFrame(rows, columns=["Quantity", "Value", *ends])


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    return table.filter(list(_HEADINGS)).dropna(axis=1, how="all").rename(columns=_HEADINGS)


def _crossplots(plugs: pd.DataFrame) -> Figure:
    figure, axes = style.new_figure(1, 3, 3.4)
    plugs = plugs.assign(vs_km_s=plugs.vs_m_s / KILO)
    labels = {
        "vs_km_s": "Vs (km/s)",
        "poisson_ratio": "Poisson's ratio",
        "youngs_modulus_gpa": "Young's modulus (GPa)",
    }
    for axis, (column, label) in zip(axes, labels.items(), strict=True):
        for angle, group in plugs.groupby("direction_deg", dropna=False):
            marker, colour = _DIRECTIONS.get(angle, ("x", style.GREY))
            name = f"{angle:g}°" if angle in _DIRECTIONS else "other angles"
            axis.plot(group.vp_m_s / KILO, group[column], marker, color=colour, ms=4, label=name)
        axis.set(xlabel="Vp (km/s)", ylabel=label)
        axis.grid()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _velocities(plugs: pd.DataFrame, velocities: pd.DataFrame) -> Figure:
    figure, (left, right) = style.new_figure(1, 2, 3.6)
    for axis, wave, measured, colour in (
        (left, "vp", "vp", style.BLUE),
        (right, "vsv", "vs", style.VERMILION),
        (right, "vsh", "vsh", style.GREEN),
    ):
        value, low, high = (velocities[f"{wave}{end}_m_s"] / KILO for end in ("", "_low", "_high"))
        if value.notna().any():
            axis.fill_between(velocities.angle_deg, low, high, color=colour, alpha=0.15, lw=0)
            axis.plot(velocities.angle_deg, value, color=colour, label=wave[1:].upper())
            points = plugs.angle_deg, plugs[f"{measured}_m_s"] / KILO
            label = f"{measured.capitalize()} of plugs"
            axis.plot(*points, "o", color=colour, mfc="none", ms=4, label=label)
    for axis in (left, right):
        axis.set(xlabel="Angle to the symmetry axis (°)", ylabel="Velocity (km/s)")
        axis.set_xticks(range(0, 91, 15))
        axis.legend()
        axis.grid()
    return figure


def _dhsr(summary: Summary) -> Figure:
    figure, axis = style.new_figure(height_in=3.6)
    own, value = summary["poisson_ratio"], summary["dhsr"]
    poisson = np.linspace(min(0.0, own), 0.5, 50)
    rounded = max(float(f"{summary['normal_compliance_per_gpa']:.1g}"), _LEAST_COMPLIANCE)
    for multiple in reversed(_COMPLIANCE_MULTIPLES):
        ratio = dhsr(summary["youngs_modulus_gpa"], poisson, multiple * rounded)
        axis.plot(poisson, ratio, label=f"compliance {multiple * rounded:.2g} /GPa")
    axis.axhline(DHSR_CRITERION, color=style.GREY, ls="--", label=f"criterion {DHSR_CRITERION}")
    axis.plot(own, value, "o", color=style.BLACK, label="these plugs")
    if interval := summary["intervals"]["dhsr"]:
        axis.vlines(own, *interval, color=style.BLACK)
    axis.set(xlabel="Poisson's ratio", ylabel="DHSR", ylim=(0, None))
    axis.grid()
    figure.legend(loc="outside right upper")
    return figure
