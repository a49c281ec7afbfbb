"""The processing chapter of a line of shots or gathers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from clathra.physics.constants import KILO
from clathra.report.chapter import Chapter
from clathra.report.processing.checks import draw_gathers, draw_near_traces, draw_wavelet
from clathra.report.processing.gathers import draw_amplitude_with_angle, draw_shot
from clathra.report.processing.velocities import draw_velocity_analysis


def shots_chapter(
    name: str,
    summary: Mapping[str, Any],
    examples: xr.Dataset,
    velocities: pd.DataFrame,
    picks: pd.DataFrame,
    angles: xr.Dataset,
) -> Chapter:
    """From the line's result files; ``angles`` may still be on disk."""
    chapter = Chapter("lines", name)
    chapter.facts(_facts(summary))
    if "near" in examples:
        chapter.figure(
            "near_traces",
            draw_near_traces(examples, angles["fold"]),
            "The nearest trace of each record, and the fold after editing. The dashed line should "
            "follow the seafloor. Sudden jumps are faults of the source or of the headers.",
        )
    chapter.figure(
        "shot",
        draw_shot(examples),
        "One record as recorded, and as it enters moveout correction. The direct wave and swell "
        "should be gone and the reflections intact. Orange traces were left out.",
    )
    if "wavelet_after" in examples:
        chapter.figure(
            "wavelet",
            draw_wavelet(examples),
            "The seafloor's reflection on the near traces, and its spectrum. What follows the "
            "first pulse is a bubble, or beds that follow the seafloor. Designature leaves one "
            "symmetric pulse, and the beds.",
        )
    if "semblance" in examples:
        chapter.figure(
            "semblance",
            draw_velocity_analysis(examples["semblance"], velocities, picks),
            "Velocity analysis in the middle of the line. The curve should follow the semblance "
            "peaks of primaries. Bands are one standard deviation: where the interval velocity's "
            "is as wide as the trend's, the offsets have measured nothing.",
        )
    if examples.sizes.get("gather_trace"):
        chapter.figure(
            "gathers",
            draw_gathers(examples),
            "Gathers after moveout, before any migration here; pale blue is muted. Primaries "
            "should be flat. One that curves up had too slow a velocity; multiples curve down.",
        )
    if figure := draw_amplitude_with_angle(angles, velocities, examples.attrs["seafloor_twt_s"]):
        chapter.figure(
            "avo",
            figure,
            "Intercept A and gradient B of amplitude = A + B sin² (angle), in the polarity and "
            "phase recorded, averaged over five traces; blank where the angles span too little. "
            "Gas under a BSR tends to give A and B one sign.",
        )
    return chapter


def _facts(summary: Mapping[str, Any]) -> dict[str, str]:
    corners, reflectivity = summary["bandpass_hz"], summary["seafloor_reflectivity"]
    bubble, ghosts = summary.get("bubble_period_s"), summary.get("ghost_depths_m")
    quality, migration = summary.get("quality_factor"), "none"
    if summary["migrated"]:
        migration = f"{'pre' if summary.get('migrated_before_stack') else 'post-'}stack, in time"
    return {
        **({} if summary.get("from_gathers") else {"Shots": f"{summary['shots']:,}"}),
        "Offsets": f"{summary['near_offset_m']:,.0f} to {summary['far_offset_m']:,.0f} m",
        "CDPs": f"{summary['cdps']:,}, every {summary['cdp_interval_m']:.4g} m",
        "Median fold": f"{summary['median_fold']:.0f}",
        "Traces left out": f"{summary['traces_left_out'] / summary['traces']:.1%}",
        "Filter": "-".join(f"{corner:g}" for corner in corners) + " Hz" if corners else "none",
        "Bubble period": f"{KILO * bubble:.0f} ms" if bubble else "none measured",
        "Designature": "applied" if summary.get("designatured") else "none",
        "Deghosted for": " and ".join(f"{z:.3g} m" for z in ghosts) if ghosts else "none",
        "Quality factor": (
            f"{quality:.0f} ± {summary['quality_factor_sd']:.0f}" if quality else "not measured"
        ),
        "Deconvolution": "applied" if summary["deconvolved"] else "none",
        "Seafloor multiples": "subtracted" if reflectivity else "not subtracted",
        "Migration": migration,
    }
