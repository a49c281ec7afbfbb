"""Counting right and false BSR picks, on stacks and from raw shots."""

import numpy as np
import xarray as xr

from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.stacking import stack_chunk
from tests.horizons.lines import shoot

TOLERANCE_S = 0.008
LEAST_SHARE = 0.2  # of its full strength, that a BSR must have for a pick on it to be right


def score(picks, lag_s, depth_m, share):
    """A trace has a BSR where that has over 30 % of its full strength, and none under 2 %."""
    lag = (picks["bsr_twt_s"] - picks["seafloor_twt_s"]).to_numpy()
    right = np.abs(lag - lag_s) <= TOLERANCE_S
    return {
        "with": np.sum(share > 0.3),
        "right": np.sum(right & (share > 0.3)),
        "without": np.sum(share < 0.02),
        "false": np.sum(np.isfinite(lag) & (share < 0.02)),
        "depth_error": (picks["bsr_mbsf"] / depth_m - 1)[right].mean(),
        "stated": (picks["bsr_sd_m"] / depth_m)[right].mean(),
    }


def stack_shots(headers, traces, twt):
    """The stack and the velocities that processing gives with its default settings."""
    layout = lay_out(headers, Geometry())
    design, analysis = design_line(layout, traces.__getitem__, twt, Processing(), None)
    stack = xr.concat((part["stack"] for part in stack_chunk(design, traces.__getitem__)), "trace")
    return stack, analysis.velocities


def from_shots(recipe):
    line, *shots = shoot(recipe)
    stack, stacking = stack_shots(*shots)
    picks = interpret(stack, line.site, stacking=stacking).horizons
    at = np.round((stack["x_m"].to_numpy() - 5e5) / recipe.spacing_m).astype(int)
    return score(picks, (line.bsr_s - line.seafloor_s)[at], line.bsr_mbsf[at], line.bsr_share[at])
