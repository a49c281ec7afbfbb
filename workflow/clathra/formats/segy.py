"""Reading SEG-Y and Seismic Unix files: one or several, as one run of traces on one time axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from clathra.errors import InputError, note
from clathra.formats import limits
from clathra.formats.segy_coordinates import coordinates, is_survey_spacing
from clathra.formats.segy_domain import check_time_domain
from clathra.formats.segy_headers import Words, header_table, sample_interval, scan_words
from clathra.formats.segy_kinds import is_dead, seismic_traces, with_dead_placed
from clathra.formats.segy_layout import CACHED_BYTES, Layout, find_layout
from clathra.formats.segy_samples import Traces, decode
from clathra.formats.segy_sorting import holds_gathers, is_sorted_by_cmp, is_volume
from clathra.formats.segy_words import note_polarities, note_unused_words, trace_gains
from clathra.formats.settings import SegyReading
from clathra.formats.text import Paths, listed_paths

if TYPE_CHECKING:
    import xarray as xr

_ON_SAMPLE = 1e-3  # of an interval


@dataclass(frozen=True)
class Segy:
    """Traces on disk. It keeps no file open, so threads and processes can share it.

    ``headers`` has a row per trace: shot, channel, source_point, cdp, inline, crossline,
    trace_code, offset_m (signed), source_depth_m, group_elevation_m, water_depth_m, delay_s,
    ``file`` and ``file_trace`` (both from 0), and the x_m and y_m of source, group and cdp.
    A position that the file lacks is NaN; any other absent value is 0. Auxiliary traces and
    those of other sensors have no row. Dead ones have, and read as zeros.
    """

    headers: pd.DataFrame
    twt_s: np.ndarray
    interval_s: float
    layouts: Sequence[Layout]
    # Per trace: its file, its place there, and its delay in samples after the start of the axis.
    _places: tuple[np.ndarray, np.ndarray, np.ndarray]
    _gains: np.ndarray | None = None  # per trace, unless all are 1

    def locations(self) -> dict[str, np.ndarray]:
        """All that is needed to read each trace again, without another scan of the headers."""
        files, places, shifts = self._places
        gains = np.ones(len(files)) if self._gains is None else self._gains
        whole = {"file": files.astype(np.int32), "file_trace": places.astype(np.int32)}
        return whole | {"shift": shifts.astype(np.float32), "gain": gains.astype(np.float32)}

    @classmethod
    def at(
        cls, locations: dict[str, np.ndarray], twt_s: np.ndarray, layouts: Sequence[Layout]
    ) -> "Segy":
        """The traces at some ``locations``, with no headers."""
        places = locations["file"], locations["file_trace"], locations["shift"]
        gains = None if (locations["gain"] == 1).all() else locations["gain"]
        return cls(pd.DataFrame(), twt_s, float(twt_s[1] - twt_s[0]), layouts, places, gains)

    def read(self, indices: ArrayLike | slice) -> Traces:
        """Some traces, by their rows in ``headers``, as float32 (traces, samples) on ``twt_s``."""
        rows = indices if isinstance(indices, slice) else np.atleast_1d(np.asarray(indices))
        if not isinstance(rows, slice) and not rows.size:
            rows = slice(0)
        files, places, shifts = (each[rows] for each in self._places)
        out = np.empty((len(files), len(self.twt_s)), np.float32)
        for run in _runs(np.diff(files) != 0, len(files)):
            layout = self.layouts[files[run.start]]
            _read_traces(layout, places[run], out[run, : layout.samples])
            out[run, layout.samples :] = 0
        if self._gains is not None:
            out *= self._gains[rows, None]
        for shift in np.unique(shifts[shifts > 0]):
            out[shifts == shift] = _delayed(out[shifts == shift], shift)
        return out


def open_segy(paths: Paths, reading: SegyReading | None = None, crs: str | None = None) -> Segy:
    """Scan the headers of some files. ``crs`` is where longitudes and latitudes are projected."""
    reading = reading or SegyReading()
    layouts = [find_layout(path, reading) for path in listed_paths(paths)]
    tables, intervals = [], []
    for index, layout in enumerate(layouts):
        if not layout.traces:
            raise InputError("This file has headers but no traces", "Copy it again.", layout.path)
        words = scan_words(layout, reading)
        intervals.append(sample_interval(words, layout, reading))
        if intervals[-1] != intervals[0]:
            raise InputError(
                f"Its sample interval is {intervals[-1] * 1000:g} ms, and that of "
                f"{layouts[0].path.name} {intervals[0] * 1000:g} ms",
                "Make them separate lines, or set @.reading.sample_interval_ms if one is wrong.",
                layout.path,
            )
        check_time_domain(words["trace_code"], intervals[-1], layout, reading)
        note_unused_words(words, ~is_dead(words["trace_code"]), layout, reading)
        positions, crs = coordinates(words, layout, reading, crs)
        table, gain = header_table(words, layout, reading), trace_gains(words, layout, reading)
        tables.append(table.assign(**positions, file=index, file_trace=table.index, gain=gain))
    note_polarities(layouts)
    headers = _chosen_line(pd.concat(tables, ignore_index=True), reading, layouts[0].path)
    headers = with_dead_placed(seismic_traces(headers, reading, layouts[0].path))
    dead = is_dead(headers["trace_code"])
    if dead.any() and not layouts[0].is_own:
        note("input", f"{layouts[0].path.name}: {dead.sum():,} dead traces are read as zeros.")
    gains = headers.pop("gain").to_numpy() * ~dead
    twt, shifts = _time_axis(headers, layouts, intervals[0])
    places = (headers["file"].to_numpy(), headers["file_trace"].to_numpy(), shifts)
    return Segy(headers, twt, intervals[0], layouts, places, None if (gains == 1).all() else gains)


def _chosen_line(headers: pd.DataFrame, reading: SegyReading, path: Path) -> pd.DataFrame:
    for key, along in (("inline", "crossline"), ("crossline", "inline")):
        if (number := getattr(reading, key)) is not None:
            line = headers[headers[key] == number].sort_values(along, kind="stable")
            if line.empty:
                raise InputError(
                    f"There is no {key} {number}: the headers have {key}s "
                    f"{headers[key].min()} to {headers[key].max()}",
                    f"Correct @.reading.{key}, or give its byte as @.reading.header_bytes.{key}.",
                    path,
                )
            return line.reset_index(drop=True)
    return headers


def _time_axis(
    headers: pd.DataFrame, layouts: list[Layout], interval: float
) -> tuple[np.ndarray, np.ndarray]:
    delays = headers["delay_s"].to_numpy()
    shifts = (delays - delays.min()) / interval
    shifts = np.where(np.abs(shifts - np.rint(shifts)) < _ON_SAMPLE, np.rint(shifts), shifts)
    lengths = np.array([layout.samples for layout in layouts])[headers["file"]]
    count = int(np.ceil(np.max(shifts + lengths)))
    span = f"recording delays run from {delays.min():g} to {delays.max():g} s"
    if count > limits.TRACE_SAMPLES:
        cause = f"The {span}, which makes more than {limits.TRACE_SAMPLES:,} samples a trace"
        raise InputError(cause, "Set @.reading.delay_ms.", layouts[0].path)
    if shifts.any():
        text = f"{layouts[0].path.name}: {span}; all traces are put on one time axis."
        note("input", text, "@.reading.delay_ms")
    return delays.min() + interval * np.arange(count), shifts


def _runs(breaks: np.ndarray, count: int) -> list[slice]:
    edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), count]
    return [slice(*pair) for pair in zip(edges, edges[1:], strict=False)] if count else []


def _read_traces(layout: Layout, places: np.ndarray, out: Traces) -> None:
    size = layout.trace_bytes
    buffer = np.empty((max(CACHED_BYTES // size, 1), size), np.uint8)
    with layout.path.open("rb", buffering=0) as file:
        for first in range(0, len(places), len(buffer)):
            some, block = places[first : first + len(buffer)], out[first : first + len(buffer)]
            for run in _runs(some[1:] != some[:-1] + 1, len(some)):
                layout.read_traces(file, int(some[run.start]), buffer[run])
            raw = buffer[: len(some), layout.header_bytes :]
            decode(raw, layout.sample_format, layout.order, block)
            if not np.isfinite(block).all():
                block[~np.isfinite(block)] = 0
                text = "some samples are not finite numbers, and are read as zero"
                note("warning", f"{layout.path.name}: {text}.", "@.reading.sample_format")


def _delayed(traces: Traces, shift: float) -> Traces:
    """Traces moved later by some samples; a part of a sample by a phase shift."""
    whole, part = int(shift), shift % 1
    count = traces.shape[1]
    if part:
        phase = np.exp(-2j * np.pi * part * np.fft.rfftfreq(2 * count))
        traces = np.fft.irfft(np.fft.rfft(traces, 2 * count) * phase).astype(np.float32)
    return np.pad(traces[:, : count - whole], ((0, 0), (whole, 0)))


def read_section(
    paths: Paths, reading: SegyReading | None = None, crs: str | None = None
) -> "xr.DataArray":
    """A stacked line in file order, as (trace, twt_s) with cdp, x_m and y_m; traces count from 1.

    x_m and y_m are NaN if the file has no positions. If it has dead traces, ``dead`` marks them.
    """
    import xarray as xr  # slow to import, and jobs on shots do without it

    segy, coords = scan_section(paths, reading, crs)
    return xr.DataArray(segy.read(slice(None)), coords, ("trace", "twt_s"))


def scan_section(
    paths: Paths, reading: SegyReading | None = None, crs: str | None = None
) -> tuple[Segy, dict[str, Any]]:
    """A stacked line with its traces still on disk, and the coordinates of ``read_section``."""
    segy = open_segy(paths, reading, crs)
    headers, path = segy.headers, segy.layouts[0].path
    if cause_and_mend := _why_not_a_section(headers):
        raise InputError(*cause_and_mend, path)
    if len(headers) * len(segy.twt_s) > limits.SECTION_SAMPLES:
        cause = f"A stack of more than {limits.SECTION_SAMPLES:,} samples is too large"
        raise InputError(cause, "Split the line, or set @.reading.inline if it is 3-D.", path)
    along = {"cdp": _cdp_numbers(headers, path), **_positions(headers, path)}
    if (dead := is_dead(headers["trace_code"])).any():
        along["dead"] = dead
    coords = {name: ("trace", values) for name, values in along.items()}
    return segy, {"trace": np.arange(1, len(headers) + 1), "twt_s": segy.twt_s, **coords}


def _why_not_a_section(headers: pd.DataFrame) -> tuple[str, str] | None:
    """The cause and the mend, if these traces are not one stacked line."""
    if is_volume(headers):
        low, high = headers.min(), headers.max()
        return (
            f"This is a 3-D volume, with inlines {low['inline']:.0f} to {high['inline']:.0f} and "
            f"crosslines {low['crossline']:.0f} to {high['crossline']:.0f}",
            "List it under cubes, or choose a line with @.reading.inline or @.reading.crossline.",
        )
    if holds_gathers(headers):
        if is_sorted_by_cmp(headers):
            mend = "Set @.kind: gathers; or kind: shots, if they are still as recorded."
            return "These are CMP gathers of several offsets, not a stack", mend
        return "These are gathers of several offsets, not a stack", "Set @.kind: shots."
    return None


def _cdp_numbers(headers: pd.DataFrame, path: Path) -> np.ndarray:
    for name in ("cdp", "crossline", "inline"):
        numbers = headers[name]
        ordered = numbers.is_monotonic_increasing or numbers.is_monotonic_decreasing
        if numbers.is_unique or (ordered and numbers.nunique() > len(numbers) / 2):
            break
    else:
        name, numbers = "trace", pd.Series(np.arange(1, len(headers) + 1))
    if name != "cdp":
        text = f"{path.name}: CDP numbers are absent or repeat, so {name} numbers stand for them."
        note("input", text, "@.reading.header_bytes.cdp")
    if name == "trace" and headers["cdp"].nunique() > 1 and is_sorted_by_cmp(headers):
        fold = len(headers) / headers["cdp"].nunique()
        text = f"{path.name}: {fold:.0f} traces in a row share each CDP number, as in CMP gathers."
        note("warning", f"{text} Check that it is a stack.", "@.kind", weight="high")
    return numbers.to_numpy(copy=True)


def _positions(headers: pd.DataFrame, path: Path) -> Words:
    cdp, source, group = (
        headers[[f"{point}_x_m", f"{point}_y_m"]].to_numpy() for point in ("cdp", "source", "group")
    )
    choices = {"CDP": cdp, "midpoint": (source + group) / 2, "source": source, "group": group}
    # Before revision 1 the bytes of the CDP's position were free, and may hold anything.
    for name, xy in sorted(choices.items(), key=lambda item: not is_survey_spacing(item[1].T)):
        known = np.flatnonzero(np.isfinite(xy[:, 0]))
        if len(known) and (np.ptp(xy[known], axis=0).any() or len(xy) == 1):
            setting = "@.reading.header_bytes.cdp_x"
            if name != "CDP":
                note("input", f"{path.name}: traces are placed by {name} coordinates.", setting)
            if len(known) < len(xy):
                text = (
                    f"{len(xy) - len(known)} traces have no position, and follow their neighbours"
                )
                note("warning", f"{path.name}: {text}.", setting)
            x, y = (np.interp(np.arange(len(xy)), known, axis[known]) for axis in xy.T)
            return {"x_m": x, "y_m": y}
    return {axis: np.full(len(headers), np.nan) for axis in ("x_m", "y_m")}
