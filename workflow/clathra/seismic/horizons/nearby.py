"""Where the sure BSR picks of a survey's other lines put the base of stability on this one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from scipy.spatial import KDTree

from clathra.physics.constants import Array
from clathra.seismic.horizons.crossings import is_placed, sure_picks
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.tracking import running_median

_MEDIAN_M = 1000.0  # along the other line, which passes over the pull-up under a chimney
_LEAST_BASE_M = 1.0  # a thinner zone is none


class NearbyBase(NamedTuple):
    """On each trace, the base of stability that other lines imply."""

    lag: Array  # below the seafloor
    error: Array  # relative
    trust: Array  # the chance that their picks are right, and that they hold this far away


def nearby_base(
    places: Array,
    seafloor_s: Array,
    others: Sequence[pd.DataFrame],
    base_under: Callable[[Array], Array],
    settings: Picking,
) -> NearbyBase | None:
    """Carry other lines' picks along the phase boundary to this line. The lag is in s.

    ``places`` are on (trace, 2), and ``base_under`` gives the expected depth of the base under a
    seafloor's time. Each line speaks through its nearest sure pick, and nearer lines weigh more.
    """
    if not is_placed(places):
        return None
    placed = np.isfinite(places).all(axis=1)
    places = places[placed][np.maximum(np.cumsum(placed) - 1, 0)]
    nearest = []
    for sure in map(sure_picks, others):
        if sure.empty:
            continue
        base = base_under(sure["seafloor_twt_s"].to_numpy())
        sure, base = sure[base > _LEAST_BASE_M], base[base > _LEAST_BASE_M]
        there = sure[["x_m", "y_m"]].to_numpy(float)
        if is_placed(there):
            offset = np.log((sure["bsr_twt_s"] - sure["seafloor_twt_s"]).to_numpy() / base)
            spacing = max(float(np.median(np.hypot(*np.diff(there, axis=0).T))), 1.0)
            distance, index = KDTree(there).query(places)
            along = offset, sure["bsr_confidence"].to_numpy()
            nearest.append(
                [distance, *(running_median(each, _MEDIAN_M / spacing)[index] for each in along)]
            )
    if not nearest:
        return None
    distance, offset, probability = np.swapaxes(nearest, 0, 1)
    apart, assumed = distance / settings.heat_flow_reach_m, settings.assumptions
    weights = special.softmax(-2 * apart, axis=0)
    mean = np.sum(weights * offset, axis=0)
    variance = (
        assumed.nearby_base_error**2
        + settings.heat_flow_variation**2 * (1 - np.exp(-2 * apart.min(axis=0)))
        + np.sum(weights * (offset - mean) ** 2, axis=0)  # where the lines disagree
    )
    trust = np.max(probability * np.exp(-((distance / assumed.survey_reach_m) ** 2)), axis=0)
    lag = np.exp(mean) * np.maximum(base_under(seafloor_s), _LEAST_BASE_M)
    return NearbyBase(lag, np.sqrt(variance), trust)
