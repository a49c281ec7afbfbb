"""What the report says of a line's seafloor, BSR and stability zone."""

from typing import Any

import pandas as pd
import xarray as xr

from clathra.report.chapter import Chapter
from clathra.report.horizons import bsr_views, figures
from clathra.seismic.horizons.settings import PickingAssumptions

_SEAFLOOR = {
    "picked": "picked",
    "given": "from the horizons table",
    "well": "from a well's water depth",
    "first_arrival": "the first arrival",
}
_CANDIDATE_COLUMNS = ["candidate", "trace", "twt_s", "probability"]
_BASE = {"bsr": "from the BSR", "gradient": "from the gradient"}
_VELOCITIES = {
    "trend": "compaction trend",
    "stacking": "stacking velocities",
    "wells": "sonic logs",
    "given": "given velocity",
}


def horizons_chapter(
    name: str,
    stack: xr.DataArray,
    wavelet: pd.DataFrame,
    horizons: pd.DataFrame,
    summary: dict[str, Any],
    candidates: pd.DataFrame | None = None,
) -> Chapter:
    """The chapter, from the stage's result files."""
    chapter = Chapter("lines", name, _headline(horizons, summary))
    chapter.facts(_facts(horizons, summary))
    chapter.figure(
        "stack",
        figures.stack_figure(stack, wavelet, horizons, summary["phase_deg"]),
        "The stack, bare and with its horizons. White is a rise in impedance, so a BSR is a dark "
        "line that follows the seafloor and cuts across the beds.",
    )
    if horizons["seafloor_twt_s"].notna().all():
        if candidates is None or candidates.empty:
            candidates = pd.DataFrame(columns=_CANDIDATE_COLUMNS, dtype=float)
        _add_bsr_views(chapter, stack, horizons, candidates, summary["peak_frequency_hz"])
    if summary["bsr_evidence"] is not None:
        caption = "The case for the BSR" if summary["bsr_fraction"] else "The best candidate BSR"
        chapter.table("bsr_evidence", _evidence(summary["bsr_evidence"]), f"{caption}.")
    chapter.figure(
        "attributes",
        figures.attributes_figure(stack, horizons),
        "Free gas raises the envelope and lowers the frequency beneath it. Phase shows faint and "
        "strong beds alike, and so where a BSR crosses them.",
    )
    if (horizons["stability_base_mbsf"] > 0).any():
        chapter.figure(
            "stability_zone",
            figures.zone_figure(horizons),
            "The stability zone along the line. Blanking and chimneys are hints: uniform mud "
            "blanks too, and poor fold looks like a chimney. Neither enters the volumes.",
        )
    if assumed := summary.get("assumptions"):
        caption = "What picking assumes. Each can be set under picking.assumptions."
        chapter.assumptions(assumed, PickingAssumptions, caption)
    return chapter


def _add_bsr_views(
    chapter: Chapter,
    stack: xr.DataArray,
    horizons: pd.DataFrame,
    candidates: pd.DataFrame,
    frequency_hz: float,
) -> None:
    chapter.figure(
        "flattened",
        bsr_views.flattened_figure(stack, horizons, candidates),
        "The stack, flattened on the seafloor. A BSR now lies nearly level, and a little deeper "
        "under deeper water. Beds that dip or fold pass through it.",
    )
    if close := bsr_views.close_figure(stack, horizons, candidates, 1 / max(frequency_hz, 1.0)):
        figure, subject = close
        caption = "A BSR is a dark trough that beds cross, and they are often brighter below it."
        chapter.figure("bsr_close", figure, f"A close view of {subject}. {caption}")


def _headline(horizons: pd.DataFrame, summary: dict[str, Any]) -> str:
    if summary["bsr_fraction"]:
        depth = horizons["bsr_mbsf"].median()
        return (
            f"A BSR on {summary['bsr_fraction']:.0%} of the line, {depth:.0f} m below the seafloor."
        )
    if summary["seafloor_source"] == "none":
        return "No seafloor was found."
    return (
        "No stability zone and no BSR." if summary["stability_source"] == "no_zone" else "No BSR."
    )


def _facts(horizons: pd.DataFrame, summary: dict[str, Any]) -> dict[str, str]:
    facts = {}
    if source := _SEAFLOOR.get(summary["seafloor_source"]):
        times, depths = _span(horizons["seafloor_twt_s"], 3), _span(horizons["water_depth_m"], 0)
        facts["Seafloor"] = f"{times} s, {depths} m ({source})"
        sources = ", ".join(_VELOCITIES[source] for source in summary["velocity_sources"])
        facts["Time to depth"] = f"± {summary['depth_error']:.1%} ({sources})"
    phase = "unknown" if summary["phase_deg"] is None else f"{summary['phase_deg']:z.0f}°"
    if summary["phase_sd_deg"] is not None:
        phase += f" (varies by {summary['phase_sd_deg']:.0f}°)"
    facts["Phase removed"] = phase
    if summary["bsr_fraction"]:
        lag = horizons["bsr_twt_s"] - horizons["seafloor_twt_s"]
        facts["BSR below the seafloor"] = f"{_span(lag, 3)} s, {_span(horizons['bsr_mbsf'], 0)} m"
    if source := _BASE.get(summary["stability_source"]):
        base, error = _span(horizons["stability_base_mbsf"], 0), horizons["stability_base_sd_m"]
        facts["Base of stability"] = f"{base} m, ± {error.median():.0f} m ({source})"
    if (gradient := summary["bsr_gradient_c_per_km"]) is not None:
        error = summary["bsr_gradient_sd_c_per_km"]
        facts["Gradient that the BSR implies"] = f"{gradient:.1f} ± {error:.1f} °C/km"
    return facts


def _evidence(found: dict[str, float]) -> pd.DataFrame:
    rows = [
        ("Length of the best stretch", f"{found['length_m']:,.0f} m", "a kilometre or more"),
        ("Trough's amplitude / the seafloor's", f"{found['amplitude']:.2f}", "0.1 to 0.8"),
        ("Strength over parallel tracks", f"{found['prominence']:.1f}", "over 3"),
        ("The same, with the beds taken away", f"{found['unlike_its_bed']:.1f}", "over 10"),
        ("Cycles of bedding that it cuts", f"{found['cycles_crossed']:.1f}", "over 1, if beds dip"),
        ("Peak just above it / the trough", f"{found['peak_above']:.2f}", "near 0"),
        ("Amplitude below it / above it", f"{found['brightening']:.1f}", "over 1"),
        ("Time below the seafloor / expected", f"{found['lag_ratio']:.2f}", "near 1"),
        ("Scatter about an isotherm", f"{found['wander']:.1%}", "under 2 %"),
        ("Probability", f"{found['probability']:.2f}", "over 0.5"),
    ]
    return pd.DataFrame(rows, columns=["Evidence", "Found", "Expected of a BSR"])


def _span(values: pd.Series, digits: int) -> str:
    low, high = f"{values.min():,.{digits}f}", f"{values.max():,.{digits}f}"
    return low if low == high else f"{low} to {high}"
