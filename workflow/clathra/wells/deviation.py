"""The path of a deviated well: vertical depth and position from measured depth."""

import numpy as np
import pandas as pd
import wellpathpy

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.wells.profiles import curve
from clathra.wells.settings import LogSettings

PATH_COLUMNS = ("measured_depth_mbsf", "inclination_deg", "east_m", "north_m")
_STEP, _FAR = 2.0, 50.0  # m: between the points of a path; and beyond the last station
_FLATTEST = 85.0  # degrees
_DATUM_TOLERANCE = 1.0  # m


def with_survey(
    measured: pd.DataFrame, survey: pd.DataFrame, seafloor_log_depth_m: float
) -> pd.DataFrame:
    """The curves with ``tvd_m``, ``inclination_deg``, ``east_m`` and ``north_m`` from a survey.

    The survey has ``depth_m`` on the log's datum, ``inclination_deg`` and perhaps ``azimuth_deg``.
    The path is by minimum curvature, and positions are from where it meets the seafloor.
    """
    if measured.attrs.get("vertical"):
        text = "The log is on vertical depth already, so the deviation survey is not applied."
        note("warning", text, "@.deviation")
        return measured
    datum = survey.attrs.get("datum")
    survey = survey.dropna(subset=["depth_m", "inclination_deg"]).sort_values("depth_m")
    survey = survey.drop_duplicates("depth_m")
    if survey.empty:
        raise InputError(
            "The survey has no row with a depth and an inclination", "Check @.deviation."
        )
    if datum in ("the rig floor", "sea level") and seafloor_log_depth_m == 0:
        cause = f"The survey's depth is from {datum}, but the log's is from the seafloor"
        raise InputError(cause, "Give @.deviation on the log's own depth scale.")
    stations = curve(survey, "depth_m") - (0 if datum == "the seafloor" else seafloor_log_depth_m)
    along = curve(measured, "depth_m") - seafloor_log_depth_m
    if stations[0] > max(along[-1], 0):
        cause = f"The survey starts at {survey['depth_m'].iloc[0]:g} m, below the end of the log"
        raise InputError(cause, "Give @.deviation on the log's own depth scale.")
    if along[-1] > stations[-1] + _FAR:
        text = f"The log runs {along[-1] - stations[-1]:.0f} m past the survey's last station."
        note("warning", f"{text} The hole is taken as straight from there.", "@.deviation")
    azimuth = pd.Series(curve(survey, "azimuth_deg")).ffill().bfill().to_numpy()
    path = _path(along, stations, curve(survey, "inclination_deg"), np.nan_to_num(azimuth))
    columns = dict(zip(("tvd_m", "east_m", "north_m"), path, strict=True))
    columns["tvd_m"] = columns["tvd_m"] + seafloor_log_depth_m
    columns["inclination_deg"] = np.interp(along, stations, curve(survey, "inclination_deg"))
    if np.isnan(azimuth).all():
        del columns["east_m"], columns["north_m"]
    return measured.assign(**columns)


def on_vertical_depth(logs: pd.DataFrame, settings: LogSettings) -> pd.DataFrame:
    """Make ``depth_mbsf`` vertical if the logs have ``tvd_m`` or ``inclination_deg``.

    Hole that is nearly flat, or that climbs back into rock already logged, is left out.
    """
    along, tvd, dip = (curve(logs, name) for name in ("depth_mbsf", "tvd_m", "inclination_deg"))
    if (known := np.isfinite(tvd)).sum() >= 2:
        vertical, source = (
            _from_tvd(along, along[known], tvd[known], settings),
            "true vertical depth",
        )
    elif (known := np.isfinite(dip)).sum() >= 2:
        stations = np.linspace(along[known][0], along[known][-1], int(np.ptp(along) / _STEP) + 2)
        dip = np.interp(stations, along[known], dip[known])
        vertical, source = _path(along, stations, dip, 0 * dip)[0], "inclination"
    else:
        return logs
    deepest = np.maximum.accumulate(vertical)
    kept = np.r_[True, np.diff(deepest) > np.cos(np.radians(_FLATTEST)) * np.diff(along)]
    text = (
        f"Depths are vertical, from the well's {source}: its end, {along[-1]:.0f} m along the "
        f"hole, is at {vertical[-1]:.0f} mbsf. Cores' depths are taken as measured along it."
    )
    note("choice", text, "@.deviation")
    if (lost := np.diff(along)[~kept[1:]].sum()) > _STEP:
        text = f"{lost:.0f} m of hole is over {_FLATTEST:g} degrees or climbs, and is left out."
        note("warning", text, "@.deviation")
    aside = np.sqrt(np.maximum(np.diff(along) ** 2 - np.diff(vertical) ** 2, 0.0)).sum()
    if "east_m" not in logs and aside > _FAR:
        text = (
            f"The hole runs up to {aside:.0f} m aside, with no azimuth: it is mapped at its head."
        )
        note("warning", text, "@.deviation", weight="low")
    return logs.assign(depth_mbsf=vertical, measured_depth_mbsf=along)[kept]


def along_hole_to_vertical(table: pd.DataFrame | None, logs: pd.DataFrame) -> pd.DataFrame | None:
    """Samples from cores of a deviated hole, at their vertical depths."""
    if table is None or "measured_depth_mbsf" not in logs:
        return table
    along, vertical = curve(logs, "measured_depth_mbsf"), curve(logs, "depth_mbsf")
    if along[0] > 0:
        along, vertical = np.r_[0.0, along], np.r_[0.0, vertical]
    return table.assign(depth_mbsf=_extrapolated(curve(table, "depth_mbsf"), along, vertical))


def offset_in_hydrate(saturation: pd.DataFrame) -> dict[str, float]:
    """East and north of the well's head, in m: the middle of its hydrate, or of its stable hole."""
    weights = np.nan_to_num(curve(saturation, "sh")) + 1e-3 * curve(
        saturation, "stable_probability"
    )
    return {
        name: float(
            np.average(np.nan_to_num(curve(saturation, f"{name}_m")), weights=weights + 1e-12)
        )
        for name in ("east", "north")
    }


def _path(along: Array, stations: Array, inclination: Array, azimuth: Array) -> list[Array]:
    """Down, east and north of the seafloor. A hole not surveyed there starts vertical."""
    if not ((inclination >= 0) & (inclination < 180)).all():
        raise InputError(
            "An inclination lies outside 0-180 degrees", "Check @.deviation and @.curves."
        )
    if stations[0] > _STEP:
        stations, inclination = np.r_[0.0, stations], np.r_[0.0, inclination]
        azimuth = np.r_[azimuth[0], azimuth]
    top, end = min(stations[0], along[0], 0.0) - _STEP, max(stations[-1], along[-1]) + _STEP
    padded = (np.pad(values, 1, mode="edge") for values in (inclination, azimuth % 360))
    survey = wellpathpy.deviation(np.r_[top, stations, end] - top, *padded)
    points = np.union1d(np.arange(top, end, _STEP), [0.0, end - _STEP / 2])
    path = survey.minimum_curvature().resample(points - top)
    places = (path.depth, path.easting, path.northing)
    return [np.interp(along, points, x) - np.interp(0.0, points, x) for x in places]


def _from_tvd(along: Array, at: Array, tvd: Array, settings: LogSettings) -> Array:
    """A TVD curve below the seafloor, whichever datum it has."""
    if (np.abs(tvd[-1] - tvd[0]) > 1.02 * (at[-1] - at[0]) + _DATUM_TOLERANCE) or tvd[-1] <= tvd[0]:
        cause = f"TVD changes by {tvd[-1] - tvd[0]:.0f} m in {at[-1] - at[0]:.0f} m of hole"
        raise InputError(cause, "Check its unit and sign under @.curves.")
    if at[0] > _DATUM_TOLERANCE:
        # Above the log, the hole lies between vertical and as steep as at the log's top.
        steepest = at[0] * (np.interp(at[0] + 10, at, tvd) - tvd[0]) / min(10, at[-1] - at[0])
        least, most = steepest - _DATUM_TOLERANCE, at[0] + _DATUM_TOLERANCE
        datums = (settings.seafloor_log_depth_m, settings.water_depth_m or 0.0, 0.0)
        fitting = [datum for datum in datums if least <= tvd[0] - datum <= most]
        if not fitting and at[0] - steepest > _DATUM_TOLERANCE:
            span = f"{steepest:.0f} and {at[0]:.0f} mbsf"
            text = f"TVD has no known datum. The log's top is put midway between {span}."
            note("warning", text, "@.deviation")
        seafloor = fitting[0] if fitting else tvd[0] - (steepest + at[0]) / 2
        at, tvd = np.r_[0.0, at], np.r_[seafloor, tvd]
    return _extrapolated(along, at, tvd) - _extrapolated(np.zeros(1), at, tvd)


def _extrapolated(wanted: Array, along: Array, vertical: Array) -> Array:
    """Interpolate linearly, and extrapolate beyond the ends."""
    reach = min(10.0, along[-1] - along[0])
    above = (np.interp(along[0] + reach, along, vertical) - vertical[0]) / reach
    below = (vertical[-1] - np.interp(along[-1] - reach, along, vertical)) / reach
    beyond = above * np.minimum(wanted - along[0], 0) + below * np.maximum(wanted - along[-1], 0)
    return np.asarray(np.interp(wanted, along, vertical) + beyond)
