"""A well's chapter of the report."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from clathra.report.chapter import Chapter
from clathra.report.wells.crossplots import calibration_plots, chloride_plot
from clathra.report.wells.tracks import log_tracks, method_tracks
from clathra.wells.assumptions import WellAssumptions
from clathra.wells.interpretation import Interpretation

_SOURCES = {"bsr": "the BSR", "gradient": "the gradient", "assumed gradient": "an assumed gradient"}


def land_chapter(name: str, logs: pd.DataFrame) -> Chapter:
    """The logs of a hole with no water depth."""
    chapter = Chapter("wells", name, "It has no water depth, so hydrate is not assessed.")
    _add(chapter, "logs", log_tracks(logs), "The corrected logs.")
    return chapter


def marine_chapter(name: str, logs: pd.DataFrame, result: Interpretation) -> Chapter:
    """The answer, the logs behind it, the single methods, and the calibration."""
    chapter = Chapter("wells", name, _headline(result.summary))
    chapter.facts(_facts(result.summary))
    _add(
        chapter,
        "logs",
        log_tracks(logs, result),
        "Hydrate lifts resistivity and Vp above their hydrate-free baselines (pale blue); free gas "
        "lowers Vp. The dashed line is the base of stability, shaded by one standard deviation.",
    )
    _add(
        chapter,
        "methods",
        method_tracks(result),
        "The single methods, smoothed, over the combined estimate's 80 % band (grey), with "
        "chlorinity (circles) and pressure cores (squares). Steep fractures make Archie read high.",
    )
    _add(
        chapter,
        "calibration",
        calibration_plots(logs, result),
        "Lines are of equal saturation. Hydrate-free samples should follow the line of zero. "
        "Grey points lie far from the depth at which the rock model is drawn.",
    )
    _add(
        chapter,
        "chloride",
        chloride_plot(result.cores),
        "Melting hydrate freshens a core below the baseline, which also sets the water's salinity.",
    )
    if len(result.methods):
        caption = "Mean saturation by zone, and its mean excess over cores at their own depths."
        chapter.table("methods", _by_zone(result.methods), caption)
    if assumed := result.summary.get("assumptions"):
        caption = "The priors. Each is a judgement, and can be set under the well's assumptions."
        chapter.assumptions(assumed, WellAssumptions, caption)
    return chapter


def _add(chapter: Chapter, name: str, figure: Figure | None, caption: str) -> None:
    if figure is not None:
        chapter.figure(name, figure, caption)


def _headline(summary: dict[str, Any]) -> str:
    if summary["stability_base_mbsf"] == 0:
        return "Hydrate is not stable here."
    if summary["hydrate_column_m"] is None:
        return "No log in the stability zone responds to hydrate."
    conflict = " Cores and logs conflict." if summary.get("cores_conflict") else ""
    return f"Hydrate column {_total(summary['hydrate_column_m'])}.{conflict}"


def _total(column: dict[str, float]) -> str:
    return f"{column['p50']:.2f} m (P90 {column['p90']:.2f}, P10 {column['p10']:.2f})"


def _facts(summary: dict[str, Any]) -> dict[str, str]:
    facts = {
        "Logged": f"{summary['logged_top_mbsf']:.0f}-{summary['logged_base_mbsf']:.0f} mbsf",
        "Base of stability": f"{summary['stability_base_mbsf']:.0f} ± "
        f"{summary['stability_base_sd_m']:.0f} mbsf, "
        f"from {_SOURCES[summary['stability_base_source']]}",
        "Gradient": f"{summary['geothermal_gradient_c_per_km']:.1f} °C/km",
    }
    if summary["hydrate_column_m"]:
        errors = sorted(summary["column_errors_m"].items(), key=lambda item: -item[1])
        facts["Hydrate column"] = _total(summary["hydrate_column_m"])
        facts["Its errors (1 sd)"] = ", ".join(
            f"{n.replace('_', ' ')} {sd:.2f} m" for n, sd in errors
        )
        facts["Logs combined"] = ", ".join(summary["combined"]["logs"])
    if "hydrate_probability" in summary:
        facts["Chance of any hydrate"] = f"{summary['hydrate_probability']:.0%}"
    if tops := summary.get("unit_tops_mbsf"):
        facts["New units begin at"] = ", ".join(f"{top:.0f}" for top in tops) + " mbsf"
    offset = summary.get("offset_m", {})
    if any(abs(part) >= 1 for part in offset.values()):
        facts["Mapped from its head"] = (
            f"{offset['east']:.0f} m east, {offset['north']:.0f} m north"
        )
    if summary["free_gas_column_m"]:
        facts["Free-gas column"] = _total(summary["free_gas_column_m"])
    if archie := summary["archie"]:
        facts["Archie"] = (
            f"a {archie['a']:.2f}, m {archie['m']:.2f} ({archie['a_m_source']}); "
            f"n {archie['n']:.2f} ({archie['n_source']})"
        )
    return facts


def _by_zone(methods: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for zone, rows in methods.set_index("method").groupby("zone", sort=False):
        columns[f"Mean, {zone}"] = rows["mean"]
        if rows["cores"].max() > 0:
            columns[f"Bias to {rows['cores'].max()} cores, {zone}"] = rows["core_bias"]
    table = pd.DataFrame(columns).reindex(methods["method"].unique()).round(3) + 0.0
    return table.rename(index={"sh": "sh (combined)"}).rename_axis("Method").reset_index()
