"""What the trace identification code means for a line: which traces count, and which are dead."""

from pathlib import Path

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats.settings import SegyReading

DEAD, _DUMMY = 2, 3
# The sensors, the most fitting first. Codes 0 and 1 name none, and at sea that means pressure.
_SENSORS = {
    "pressure": (11, 1, 0), "vertical": (12, 15), "inline": (14, 17), "crossline": (13, 16),
}  # fmt: skip
# Time breaks, gun signatures and sweeps; then velocities, gravity and electromagnetic fields.
_AUXILIARY = (*range(4, 11), *range(18, 25), *range(26, 42))
_SETTING = "@.reading.sensor"
_NOT_FILLED = ("trace_code", "inline", "crossline", "file", "file_trace", "gain")


def is_dead(codes: np.ndarray | pd.Series) -> np.ndarray:
    """Which traces are marked dead or dummy. A mark that every trace bears tells nothing."""
    dead = np.isin(codes, (DEAD, _DUMMY))
    return dead & ~dead.all()


def seismic_traces(headers: pd.DataFrame, reading: SegyReading, path: Path) -> pd.DataFrame:
    """The traces of one kind of sensor, with the dead ones among them."""
    codes = headers["trace_code"]
    present = set(codes.unique())
    if present <= {0, 1, 11} and reading.sensor in (None, "pressure"):
        return headers
    if present <= {DEAD, _DUMMY}:
        note("warning", f"{path.name}: every trace is marked dead, so the mark is ignored.")
        return headers
    kinds = [kind for kind, own in _SENSORS.items() if present & set(own)]
    if reading.sensor not in (None, *kinds):
        cause = f"No trace is marked as of a {reading.sensor} sensor, in bytes 29-30"
        raise InputError(cause, f"Correct or remove {_SETTING}.", path)
    known = {DEAD, _DUMMY, *(code for own in _SENSORS.values() for code in own)}
    if odd := sorted(present - known - set(_AUXILIARY if kinds else ())):
        text = f"trace code {odd[0]} (bytes 29-30) is not that of seismic data, but is read as such"
        note("warning", f"{path.name}: {text}.")
    if not kinds:
        return headers
    kind = reading.sensor or kinds[0]
    others = codes.isin([code for each in kinds if each != kind for code in _SENSORS[each]])
    auxiliary = codes.isin(_AUXILIARY)
    if auxiliary.any():
        note("input", f"{auxiliary.sum():,} traces are marked as auxiliary, and are left out.")
    if others.any():
        text = f"of {' and '.join(kinds)} sensors, only the {kind} traces are read"
        note("choice", f"{path.name}: {text}; {others.sum():,} others are left out.", _SETTING)
        others |= _dead_of_other_sensors(headers, ~others & ~auxiliary)
    if kind != "pressure":
        text = f"the traces are of {kind} motion, but are treated as pressure"
        note("warning", f"{path.name}: {text}.", _SETTING)
    return headers[~others & ~auxiliary].reset_index(drop=True)


def _dead_of_other_sensors(headers: pd.DataFrame, kept: pd.Series) -> pd.Series:
    """A dead trace names no sensor. It stays if it fills a gap among the channels that are read."""
    dead = pd.Series(is_dead(headers["trace_code"]), headers.index)
    live = headers[kept & ~dead]
    live_first = pd.concat([live, headers[dead]])
    taken = live_first.duplicated(["file", "shot", "channel"]).reindex_like(dead).eq(True)
    return dead & (taken | ~headers["channel"].isin(live["channel"]))


def with_dead_placed(headers: pd.DataFrame) -> pd.DataFrame:
    """The headers, with what a dead trace leaves blank carried on from the live ones beside it."""
    dead = is_dead(headers["trace_code"])
    if not dead.any():
        return headers
    headers = _with_shot_numbers(headers, dead)
    several = [name for name in ("shot", "channel") if headers.loc[~dead, name].nunique() > 1]
    in_shots = headers["shot"].nunique() <= len(headers) / 3 and "shot" in several
    # First within each shot, then along each channel, then through the file.
    passes = [headers.groupby(name).indices.values() for name in (several if in_shots else ())]
    groups = [rows for each in (*passes, [np.arange(len(dead))]) for rows in each]
    groups = [rows for rows in groups if dead[rows].any()]
    for name in headers.columns.drop(list(_NOT_FILLED)):
        values = headers[name].to_numpy(float, copy=True)
        blank = dead & (np.nan_to_num(values) == 0)
        if not blank.any() or not np.nan_to_num(values[~dead]).any():
            continue
        values[blank] = np.nan
        for rows in groups:
            if (lacking := blank[rows] & np.isnan(values[rows])).any():
                values[rows[lacking]] = _continued(values[rows])[lacking]
        if name == "delay_s":
            values = pd.Series(values).mask(blank).ffill().bfill().to_numpy()
        whole = headers[name].dtype.kind == "i"
        headers[name] = np.rint(np.nan_to_num(values)).astype(int) if whole else values
    return headers


def _with_shot_numbers(headers: pd.DataFrame, dead: np.ndarray) -> pd.DataFrame:
    """A blank header belongs to the shot before it, unless that has had its last channel."""
    headers, live = headers.copy(), headers[~dead]
    blank = dead & (headers["shot"] == 0) & live["shot"].all()
    step = live["channel"].diff().median()
    if blank.any() and step and np.isfinite(step):
        low, high = live["channel"].min(), live["channel"].max()
        before = live[["shot", "channel"]].assign(row=live.index).reindex(headers.index)
        after, before = before.bfill(), before.ffill()
        for side in (after, before):
            channel = side["channel"] + step * (headers.index - side["row"])
            fits = blank & channel.between(low, high)
            headers.loc[fits, "shot"] = side["shot"][fits].astype(int)
            headers.loc[fits, "channel"] = channel[fits].round().astype(int)
    return headers


def _continued(values: np.ndarray) -> np.ndarray:
    """Gaps filled linearly, at the ends too. Fewer than two values give nothing to go by."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2:
        return values
    rows = np.arange(len(values))
    slope = np.median(np.diff(values[known]) / np.diff(known))
    return np.interp(rows, known, values[known]) + slope * (rows - rows.clip(known[0], known[-1]))
