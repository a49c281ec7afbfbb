"""What the viewer draws over a section: picks, rival candidates, wells and crossing lines.

A place along the line is the index of its trace, from 0.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from clathra.physics.constants import Array
from clathra.seismic.horizons.given import STATUSES, Given

_FARTHEST_WELL_M = 3000.0
_SAME_PLACE_M = 200
_LOG_STEP_M = 0.5
_MOST_CROSSINGS = 3  # lines that meet more often run together; the middle point stands for them
Mark = dict[str, Any]


def listed(values: Any, digits: int = 5) -> list[float | None]:
    """Numbers for JSON, which has no NaN."""
    rounded = np.round(np.asarray(values, float), digits)
    return [value if np.isfinite(value) else None for value in rounded.tolist()]


def pick_marks(horizons: pd.DataFrame, given: Mapping[str, Given]) -> dict[str, Mark]:
    """The seafloor and the BSR, with what the user's table has already said of each trace."""
    marks = {}
    for name in ("seafloor", "bsr"):
        status = np.full(len(horizons), "automatic")
        if own := given.get(name):
            plain = np.where(np.isnan(own.twt_s), "rejected", "drawn")
            status = np.where(own.stated, plain if own.status is None else own.status, status)
        codes = [STATUSES.index(each) for each in status]
        marks[name] = {"twt_s": listed(horizons[f"{name}_twt_s"]), "status": codes}
    return marks


def candidate_marks(candidates: pd.DataFrame, horizons: pd.DataFrame) -> list[Mark]:
    """Each candidate BSR, from its first trace to its last."""
    places = pd.Index(horizons["trace"]).get_indexer(candidates["trace"])
    marks = []
    for number, rows in candidates.assign(place=places).groupby("candidate"):
        rows = rows.set_index("place").reindex(range(rows["place"].min(), rows["place"].max() + 1))
        marks.append(
            {
                "number": int(number),
                "first": int(rows.index[0]),
                "twt_s": listed(rows["twt_s"]),
                "probability": listed(rows["probability"], 2),
            }
        )
    return marks


def well_marks(
    wells: Iterable[tuple[str, Mapping[str, Any], pd.DataFrame]],
    horizons: pd.DataFrame,
    velocity: xr.DataArray,
) -> list[Mark]:
    """Wells near the line, from each one's name, summary and saturation.

    A well is hung from the seafloor at the nearest trace, with the line's own velocities.
    """
    marks = []
    for name, summary, log in wells:
        if summary["x_m"] is None or summary["y_m"] is None:
            continue
        place, distance = _nearest(horizons, summary["x_m"], summary["y_m"])
        if distance > _FARTHEST_WELL_M:
            continue
        if "sh" not in log:
            log = log.assign(sh=np.nan)
        log = log.groupby(log["depth_mbsf"] // _LOG_STEP_M)[["depth_mbsf", "sh"]].mean()
        depths = np.append(summary["stability_base_mbsf"] or np.nan, log["depth_mbsf"])
        times = listed(_times(depths, horizons["seafloor_twt_s"].iloc[place], velocity[place]))
        marks.append(
            {
                "name": name,
                "place": place,
                "distance_m": round(distance),
                "base_twt_s": times[0],
                "twt_s": times[1:],
                "sh": listed(log["sh"], 3),
            }
        )
    return [mark for mark in marks if not any(_hides(other, mark, horizons) for other in marks)]


def _hides(near: Mark, far: Mark, horizons: pd.DataFrame) -> bool:
    """Whether a well far off the line would be drawn over a much nearer one."""
    places = horizons[["x_m", "y_m"]].iloc[[near["place"], far["place"]]].to_numpy()
    apart = np.linalg.norm(places[1] - places[0])
    return bool(apart < _SAME_PLACE_M < far["distance_m"] - near["distance_m"])


def _times(depths: Array, seafloor_s: float, velocity: xr.DataArray) -> Array:
    twt = velocity["twt_s"].to_numpy()
    twt = np.append(seafloor_s, twt[twt > seafloor_s])
    steps = np.interp(twt[1:], velocity["twt_s"], velocity) * np.diff(twt) / 2
    return np.interp(depths, np.append(0, np.cumsum(steps)), twt, right=np.nan)


def crossing_marks(horizons: pd.DataFrame, lines: Iterable[tuple[str, pd.DataFrame]]) -> list[Mark]:
    """Where other lines cross this one, with their own picks there."""
    marks, track = [], _track(horizons)
    for name, other in lines:
        points = shapely.get_coordinates(shapely.intersection(track, _track(other)))
        for x, y in points if len(points) <= _MOST_CROSSINGS else [points[len(points) // 2]]:
            there = other.iloc[_nearest(other, x, y)[0]]
            seafloor, bsr = listed(there[["seafloor_twt_s", "bsr_twt_s"]])
            marks.append(
                {
                    "name": name,
                    "place": _nearest(horizons, x, y)[0],
                    "trace": int(there["trace"]),
                    "seafloor": seafloor,
                    "bsr": bsr,
                }
            )
    return marks


def _track(horizons: pd.DataFrame) -> shapely.LineString:
    points = horizons[["x_m", "y_m"]].dropna().drop_duplicates().to_numpy()
    return shapely.LineString(points if len(points) > 1 else None)


def _nearest(horizons: pd.DataFrame, x: float, y: float) -> tuple[int, float]:
    apart = np.hypot(horizons["x_m"] - x, horizons["y_m"] - y).fillna(np.inf).to_numpy()
    return int(apart.argmin()), float(apart.min())
