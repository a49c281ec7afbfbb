"""The processing chapter of a line of shots."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from clathra.report.chapter import Chapter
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
    chapter.figure(
        "shot",
        draw_shot(examples),
        "One shot as recorded, and as it enters moveout correction. The direct wave and swell "
        "should be gone and the reflections intact. Orange traces were left out.",
    )
    if "semblance" in examples:
        chapter.figure(
            "semblance",
            draw_velocity_analysis(examples["semblance"], velocities, picks),
            "Velocity analysis in the middle of the line. The curve should follow the semblance "
            "peaks of primaries. Bands are one standard deviation: where the interval velocity's "
            "is as wide as the trend's, the offsets have measured nothing.",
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
    return {
        "Shots": f"{summary['shots']:,}",
        "Offsets": f"{summary['near_offset_m']:,.0f} to {summary['far_offset_m']:,.0f} m",
        "CDPs": f"{summary['cdps']:,}, every {summary['cdp_interval_m']:.4g} m",
        "Median fold": f"{summary['median_fold']:.0f}",
        "Traces left out": f"{summary['traces_left_out'] / summary['traces']:.1%}",
        "Filter": "-".join(f"{corner:g}" for corner in corners) + " Hz" if corners else "none",
        "Deconvolution": "applied" if summary["deconvolved"] else "none",
        "Seafloor multiples": "subtracted" if reflectivity else "not subtracted",
        "Migration": "post-stack, in time" if summary["migrated"] else "none",
    }
