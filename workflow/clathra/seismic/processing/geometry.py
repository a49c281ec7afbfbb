"""Where each trace was shot: its record, its offset and its midpoint bin.

Settings come first, then the headers' own offsets and CDP numbers, then coordinates.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.seismic.processing.settings import Geometry

_COORDINATES = ["source_x_m", "source_y_m", "group_x_m", "group_y_m"]
_PLACES = [*_COORDINATES, "cdp_x_m", "cdp_y_m"]
_DEAD_CODE, _AUXILIARY_CODES = 2, (3, 10)  # SEG-Y's trace identification codes
_IF_STACK = "If this is a stack, set @.kind: stack."
_LONGEST_OFFSET = 30_000.0  # m
_OFFSET_TOLERANCE = 1.5  # m; headers hold whole metres
_MOST_BINS_PER_TRACE = 4
_CROOKED = 0.1  # departure from a straight line, as a share of the line's length


@dataclass(frozen=True)
class LineLayout:
    """A line's traces in file order, and its evenly spaced midpoint bins."""

    # row (in the files), record (shots counted from 0), shot, channel, dead, offset_m, bin (from 0)
    traces: pd.DataFrame
    bins: pd.DataFrame  # cdp, x_m, y_m
    bin_width_m: float
    group_interval_m: float
    depths_m: tuple[float, float] = (0.0, 0.0)  # of the source and the streamer; 0 if not stated


def lay_out(headers: pd.DataFrame, geometry: Geometry, by_cdp: bool = False) -> LineLayout:
    """The layout of a line, from a header row for each trace. Absent columns count as empty.

    With ``by_cdp`` the records are CMP gathers, and the headers' CDP numbers stand.
    """
    numbers = ["shot", "channel", "cdp", "offset_m", "trace_code"]
    towed = headers.reindex(columns=["source_depth_m", "group_elevation_m"]).astype(float).abs()
    source_depth, streamer_depth = towed.median().fillna(0.0)
    headers = headers.reindex(columns=[*numbers, *_PLACES]).astype(float).reset_index(drop=True)
    auxiliary = headers["trace_code"].between(*_AUXILIARY_CODES)
    if 0 < auxiliary.sum() < len(headers):
        note("input", f"{auxiliary.sum():,} traces are marked as auxiliary, and are left out.")
        headers = headers[~auxiliary]
    rows, headers = headers.index.to_numpy(), headers.reset_index(drop=True)
    filled = headers.fillna(0.0)
    traces = _number_gathers(filled) if by_cdp else _number_traces(filled, geometry.channels)
    dead = headers["trace_code"] == _DEAD_CODE
    traces = traces.assign(row=rows, dead=dead & ~dead.all())
    headers = _fill_places(headers, traces["channel"]).fillna(0.0)
    traces["offset_m"] = _offsets(headers, traces, geometry)
    group_interval = geometry.group_interval_m or _group_interval(traces)
    along, midpoints = _midpoints(headers, traces, geometry)
    binned = None
    if by_cdp:
        binned = _bins_of_gathers(headers, midpoints, geometry.cdp_interval_m)
        if geometry.start_m is not None:
            midpoints = _on_map(binned[0] * binned[2], geometry)
    elif along is None or (geometry.shot_interval_m is None and geometry.cdp_interval_m is None):
        binned = _bins_of_headers(headers, traces, along, geometry.cdp_interval_m)
    traces["bin"], cdps, width = binned or _new_bins(along, geometry, group_interval)
    bins = pd.DataFrame({"cdp": cdps, "x_m": np.nan, "y_m": np.nan})
    if midpoints is None:
        text = "The headers hold no coordinates, so the line cannot be placed on the map."
        note("warning", text, "@.geometry.start_m")
    else:
        means = pd.DataFrame(midpoints).groupby(traces["bin"]).mean()
        for axis, name in enumerate(("x_m", "y_m")):
            bins[name] = np.interp(bins.index, means.index, means[axis])
    text = (
        f"{traces['record'].max() + 1:,} {'gathers' if by_cdp else 'shots'} and "
        f"{len(traces):,} traces, with offsets of "
        f"{traces['offset_m'].min():,.0f} to {traces['offset_m'].max():,.0f} m, fall in "
        f"{len(bins):,} CDPs {width:.4g} m apart."
    )
    note("input", text, "@.geometry")
    return LineLayout(traces, bins, width, group_interval, (source_depth, streamer_depth))


def _number_traces(headers: pd.DataFrame, channels: int | None) -> pd.DataFrame:
    if channels is None:
        record = _records(headers)
    elif len(headers) % channels:
        cause = f"{len(headers):,} traces do not make whole shots of {channels} channels"
        raise InputError(cause, "Correct @.geometry.channels.")
    else:
        record = np.arange(len(headers)) // channels
    traces = pd.DataFrame({"record": record})
    counted = {"shot": traces["record"] + 1, "channel": traces.groupby("record").cumcount() + 1}
    for name, count in counted.items():
        traces[name] = headers[name].astype(int) if headers[name].nunique() > 1 else count
    return traces


def _number_gathers(headers: pd.DataFrame) -> pd.DataFrame:
    """Number the channels. If the headers do not, a trace's channel is its rank in offset."""
    record = np.unique(headers["cdp"], return_inverse=True)[1]
    place = headers["offset_m"].abs().groupby(record).rank(method="first")
    counted = {"shot": headers["cdp"], "channel": place}
    given = {name: headers[name] for name in counted if headers[name].nunique() > 1}
    return pd.DataFrame({"record": record, **counted, **given}).astype(int)


def _records(headers: pd.DataFrame) -> np.ndarray:
    """Separate shots by number and position, or if those repeat, where the channels restart."""
    shot = headers.groupby(["shot", "source_x_m", "source_y_m"], sort=False).ngroup()
    receiver = headers.groupby(["channel", "offset_m", "group_x_m", "group_y_m"]).ngroup()
    if receiver.nunique() == 1 or not pd.concat([shot, receiver], axis=1).duplicated().any():
        return shot.to_numpy()
    step = headers["channel" if headers["channel"].nunique() > 1 else "offset_m"].diff()
    restarts = step * step.median() < 0
    return ((shot.diff() != 0) | restarts).cumsum().to_numpy() - 1


def _fill_places(headers: pd.DataFrame, channel: pd.Series) -> pd.DataFrame:
    """Where some shots lack coordinates, each channel takes them from the shots either side."""
    headers = headers.copy()
    for x, y in zip(_PLACES[::2], _PLACES[1::2], strict=True):
        if headers[x].isna().any() and headers[x].notna().any():
            note("warning", "Some traces have no coordinates, and follow their neighbours.")
            by_channel = headers[[x, y]].groupby(channel)
            filled = by_channel.transform(lambda values: values.interpolate(limit_direction="both"))
            headers[[x, y]] = filled.interpolate(limit_direction="both")
    return headers


def _has_coordinates(headers: pd.DataFrame) -> bool:
    source, group = headers[_COORDINATES[:2]], headers[_COORDINATES[2:]]
    return bool(source.any(axis=None) and group.any(axis=None))


def _offsets(headers: pd.DataFrame, traces: pd.DataFrame, geometry: Geometry) -> Array:
    if geometry.near_offset_m is not None and geometry.group_interval_m is not None:
        _require_shots(traces)
        channel = traces["channel"] - traces.groupby("record")["channel"].transform("min")
        if traces["channel"].nunique() < 2 * channel.nunique():  # numbers recur from shot to shot
            channel = traces["channel"] - traces["channel"].min()
        place = channel if geometry.near_channel == "first" else channel.max() - channel
        return geometry.near_offset_m + geometry.group_interval_m * place.to_numpy()
    stated = headers["offset_m"].abs().to_numpy()
    source_x, source_y, group_x, group_y = headers[_COORDINATES].to_numpy().T
    measured = np.hypot(source_x - group_x, source_y - group_y) * _has_coordinates(headers)
    mend = "Set @.geometry.near_offset_m and @.geometry.group_interval_m."
    if not stated.any() and not measured.any():
        raise InputError("The headers hold neither offsets nor coordinates", f"{mend} {_IF_STACK}")
    offsets = stated if stated.any() else measured
    if stated.any() and measured.any():
        difference = np.abs(measured - stated)
        if difference.max() <= _OFFSET_TOLERANCE and (headers[_COORDINATES] % 1).any(axis=None):
            offsets = measured
        elif np.median(difference) > _OFFSET_TOLERANCE + 0.02 * np.median(stated):
            text = (
                f"The headers' offsets (median {np.median(stated):,.0f} m) are used, but their "
                f"coordinates give {np.median(measured):,.4g} m: check their scalar and units."
            )
            note("warning", text, "@.geometry.near_offset_m")
    if offsets.max() > _LONGEST_OFFSET:
        raise InputError(f"The headers give an offset of {offsets.max():,.0f} m", mend)
    return offsets


def _require_shots(traces: pd.DataFrame) -> None:
    if traces["record"].max() == 0:
        cause = "The headers do not tell one shot from the next"
        raise InputError(cause, "Set @.geometry.channels to the number of traces in a shot.")


def _group_interval(traces: pd.DataFrame) -> float:
    """The step in offset within a shot; 0 for a single channel."""
    steps = traces.sort_values(["record", "offset_m"]).groupby("record")["offset_m"].diff()
    steps = steps[steps > 0]
    if steps.empty:
        return 0.0
    # A mean, since offsets in whole metres turn 6.25 m into steps of 6 and 7.
    return float(steps[(steps - steps.median()).abs() <= _OFFSET_TOLERANCE].mean())


def _midpoints(
    headers: pd.DataFrame, traces: pd.DataFrame, geometry: Geometry
) -> tuple[Array | None, Array | None]:
    """Each midpoint's distance along the line, and its place on the map, where they are known."""
    places = None
    if _has_coordinates(headers):
        places = (headers[_COORDINATES[:2]].to_numpy() + headers[_COORDINATES[2:]].to_numpy()) / 2
    elif headers[["cdp_x_m", "cdp_y_m"]].any(axis=None):
        places = headers[["cdp_x_m", "cdp_y_m"]].to_numpy()
    elif headers[_COORDINATES[:2]].any(axis=None) and traces["record"].max() > 0:
        sources = headers[_COORDINATES[:2]].to_numpy()
        places = sources - traces[["offset_m"]].to_numpy() / 2 * _heading(sources)
        note("choice", "With no receiver coordinates, the streamer is taken to trail straight.")
    if geometry.shot_interval_m is None:
        return (None if places is None else _distance_along(places)), places
    _require_shots(traces)
    along = geometry.shot_interval_m * _shot_points(traces) - traces["offset_m"].to_numpy() / 2
    return along, places if geometry.start_m is None else _on_map(along, geometry)


def _on_map(along: Array, geometry: Geometry) -> Array:
    """Eastings and northings of distances along a line whose start and azimuth are set."""
    azimuth = np.radians(geometry.azimuth_deg or 0.0)
    return np.outer(along, [np.sin(azimuth), np.cos(azimuth)]) + np.array(geometry.start_m)


def place_stack(stack: xr.DataArray, geometry: Geometry) -> xr.DataArray:
    """A stack at the place that its settings give, or as it is if they give none."""
    if geometry.start_m is None or geometry.cdp_interval_m is None:
        return stack
    x, y = _on_map(geometry.cdp_interval_m * np.arange(stack.sizes["trace"]), geometry).T
    return stack.assign_coords(x_m=("trace", x), y_m=("trace", y))


def _shot_points(traces: pd.DataFrame) -> Array:
    """Shot intervals from the first shot. A skipped shot number is a shot that was missed."""
    steps = np.diff(traces.groupby("record")["shot"].first())
    usual = np.median(steps)
    intervals = np.round(steps / usual) if usual else np.ones(steps.size)
    renumbered = (intervals < 1) | (intervals > traces["channel"].nunique())
    if renumbered.any():
        text = f"Shot numbers jump {renumbered.sum()} times; the shots are taken to run on evenly."
        note("warning", text, "@.geometry.shot_interval_m")
    return np.append(0, np.cumsum(np.where(renumbered, 1, intervals)))[traces["record"]]


def _heading(places: Array) -> Array:
    """The unit vector along which the places spread, pointing from the first to the last."""
    centred = places - places.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    return axis if centred @ axis @ np.arange(len(places)) >= 0 else -axis


def _distance_along(places: Array) -> Array:
    heading = _heading(places)
    along, across = ((places - places[0]) @ np.array([heading, [-heading[1], heading[0]]]).T).T
    if np.ptp(across) > _CROOKED * np.ptp(along):
        text = f"Midpoints spread {np.ptp(across):,.0f} m across the line, which is taken as 2-D."
        note("warning", text, "@.geometry")
    return along


def _bins_of_headers(
    headers: pd.DataFrame, traces: pd.DataFrame, along: Array | None, width: float | None
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """Each trace's bin, the bins' numbers and their width; None unless CDP numbers are sound."""
    if headers["cdp"].nunique() < 2:
        return None
    index, first, step = _count_cdps(headers)
    if along is not None:
        width = _width_by_place(index, along)
    elif width is None:
        signed = traces["offset_m"].mask(headers["offset_m"] < 0, -traces["offset_m"])
        width = _width_by_offset(index, signed, traces["record"])
    if not width or index.max() > _MOST_BINS_PER_TRACE * len(index):
        note("warning", "The headers' CDP numbers do not follow the midpoints, and are ignored.")
        return None
    return index, first + step * np.arange(index.max() + 1), width


def _count_cdps(headers: pd.DataFrame) -> tuple[np.ndarray, int, int]:
    """Each trace's bin, the first CDP number, and the step between the numbers."""
    numbers = np.unique(headers["cdp"]).astype(int)
    step = int(np.gcd.reduce(np.diff(numbers)))
    return (headers["cdp"].to_numpy(int) - numbers[0]) // step, int(numbers[0]), step


def _bins_of_gathers(
    headers: pd.DataFrame, places: Array | None, width: float | None
) -> tuple[np.ndarray, np.ndarray, float]:
    index, first, step = _count_cdps(headers)
    if index.max() > _MOST_BINS_PER_TRACE * headers["cdp"].nunique():
        cause = f"The CDP numbers jump about between {first} and {headers['cdp'].max():.0f}"
        raise InputError(cause, "Name the bytes of the CDP number under @.reading.")
    if width is None and places is not None:
        centres = pd.DataFrame(places).groupby(index).mean()
        steps = np.hypot(*np.diff(centres, axis=0).T) / np.diff(centres.index)
        width = float(np.mean(steps[steps <= 3 * np.median(steps)]))
    if not width:
        cause = "The headers do not give the distance between the gathers"
        raise InputError(cause, "Set @.geometry.cdp_interval_m.")
    return index, first + step * np.arange(index.max() + 1), width


def _width_by_place(index: np.ndarray, along: Array) -> float:
    """The bin width from the midpoints' positions; 0 unless they form evenly spaced bins."""
    bins = pd.Series(along).groupby(index)
    centres = bins.mean()
    width = np.polyfit(centres.index, centres, 1)[0]
    uneven = np.median(np.abs(np.diff(centres) / np.diff(centres.index) - width))
    return float(abs(width)) if max(bins.std(ddof=0).median(), uneven) < abs(width) else 0.0


def _width_by_offset(index: np.ndarray, offset: pd.Series, record: pd.Series) -> float:
    """The bins' width, as a midpoint moves by half the offset within a shot.

    It is 0 where the numbers merely count the shots, the channels or the traces.
    """
    points = pd.DataFrame({"index": index, "position": offset / 2})
    shots = points.groupby(record)
    counted = shots["index"].min().nunique() == 1 or points["index"].is_unique
    points -= shots.transform("mean")
    spread = (points["index"] ** 2).sum()
    if not spread or (counted and shots.ngroups > 1):
        return 0.0
    return float(abs((points["index"] * points["position"]).sum() / spread))


def _new_bins(
    along: Array | None, geometry: Geometry, group_interval: float
) -> tuple[np.ndarray, np.ndarray, float]:
    if along is None:
        raise InputError(
            "The headers hold neither coordinates nor usable CDP numbers",
            "Set @.geometry.shot_interval_m; or cdp_interval_m, if the CDP numbers are right.",
        )
    steps = np.diff(np.unique(along))
    width = geometry.cdp_interval_m or group_interval / 2 or (np.median(steps) if steps.size else 1)
    # Bins are centred on where the midpoints cluster, so that none flips between two of them.
    centre = np.angle(np.exp(2j * np.pi * along / width).mean()) / (2 * np.pi)
    index = np.floor(along / width - centre + 0.501).astype(int)
    index -= index.min()
    if index.max() > _MOST_BINS_PER_TRACE * len(index):
        raise InputError(
            f"{len(index):,} midpoints spread over {np.ptp(along):,.0f} m, in bins of {width:g} m",
            "Mend the stray coordinates, or set @.geometry.shot_interval_m and cdp_interval_m.",
        )
    note("choice", f"Midpoints are binned every {width:.4g} m.", "@.geometry.cdp_interval_m")
    return index, np.arange(index.max() + 1) + 1, float(width)


Layout = LineLayout  # its name in release 0.1.0
