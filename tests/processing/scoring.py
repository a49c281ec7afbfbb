"""Velocity analysis against the truth of a test earth."""

import numpy as np
import pandas as pd

from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing


def velocity_to(table, lag):
    """One analysis's velocity from the seafloor to a lag below it, and the stated error."""
    base = table["seafloor_twt_s"].iloc[0] + lag
    return [np.interp(base, table["twt_s"], table[f"vsediment{part}_m_s"]) for part in ("", "_sd")]


def errors_of_velocity(survey):
    """The RMS velocity down to the base of stability, at each analysis of the first line."""
    headers, traces, twt = survey.shots("L1")
    truth = survey.truth("L1", shots=True).set_index("cdp")
    analysis = design_line(lay_out(headers, Geometry()), traces.__getitem__, twt, Processing())[1]
    lag = truth["base_twt_s"] - truth["seafloor_twt_s"]
    rows = []
    for cdp, table in analysis.velocities.groupby("cdp"):
        x, y, base = truth.loc[cdp, ["x_m", "y_m", "base_depth_m"]].astype(float)
        speed = survey.earth.elastic(x, y, base * (np.arange(300) + 0.5) / 300).vp
        rows.append((*velocity_to(table, lag[cdp]), np.sqrt(speed.sum() / (1 / speed).sum())))
    return pd.DataFrame(rows, columns=["found_m_s", "sd_m_s", "truth_m_s"])
