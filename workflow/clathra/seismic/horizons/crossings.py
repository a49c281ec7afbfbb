"""Where a line meets the sure BSR picks of other lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.spatial import KDTree

from clathra.physics.constants import Array

SURE = 0.8  # the least probability of a pick that guides another line
_COLUMNS = [
    "x_m",
    "y_m",
    "seafloor_twt_s",
    "bsr_twt_s",
    "bsr_confidence",
    "seafloor_amplitude",
    "bsr_amplitude",
]
_NEAR_M = 40.0  # or a trace's spacing, if that is more
_SAME_SEAFLOOR_S = 0.03  # lines that differ by more are not on the same ground


class CrossingPick(NamedTuple):
    """Another line's pick at one of this line's traces, from 0."""

    trace: int
    lag: float  # samples below the seafloor
    probability: float
    amplitude: float  # of the trough, relative to the seafloor


def sure_picks(horizons: pd.DataFrame) -> pd.DataFrame:
    """The rows and columns of a table of horizons that can guide another line."""
    return horizons.loc[horizons["bsr_confidence"] >= SURE, _COLUMNS].dropna()


def is_placed(places: Array) -> bool:
    """Whether coordinates on (trace, 2) say where a line is: some are known, and they differ."""
    known = places[np.isfinite(places).all(axis=1)]
    return bool(len(known) and np.ptp(known, axis=0).any())


def find_crossings(
    places: Array,
    seafloor_s: Array,
    step_s: float,
    spacing_m: float,
    others: Sequence[pd.DataFrame],
) -> list[CrossingPick]:
    """One for each place where the line meets a sure pick in other lines' tables of horizons.

    ``places`` are the line's coordinates, on (trace, 2).
    """
    if not is_placed(places):
        return []
    placed = np.isfinite(places).all(axis=1)
    crossings = []
    for other in others:
        sure = sure_picks(other)
        if sure.empty:
            continue
        distance, nearest = np.full(len(places), np.inf), np.zeros(len(places), int)
        distance[placed], nearest[placed] = KDTree(sure[["x_m", "y_m"]]).query(places[placed])
        apart = np.abs(sure["seafloor_twt_s"].to_numpy()[nearest] - seafloor_s)
        runs, count = ndimage.label(
            (distance <= max(_NEAR_M, spacing_m)) & (apart < _SAME_SEAFLOOR_S)
        )
        strength = -sure["bsr_amplitude"].median() / sure["seafloor_amplitude"].median()
        for (trace,) in ndimage.minimum_position(distance, runs, range(1, count + 1)):
            pick = sure.iloc[nearest[trace]]
            lag = (pick["bsr_twt_s"] - pick["seafloor_twt_s"]) / step_s
            crossings.append(CrossingPick(int(trace), lag, pick["bsr_confidence"], strength))
    return crossings
