"""Writing SEG-Y as other software expects it: revision 1, big-endian IEEE floats, metres."""

import struct
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from segyio import BinField, TraceField

from clathra.errors import InputError
from clathra.formats.segy_coordinates import POINTS
from clathra.formats.segy_headers import DEPTHS, NUMBERS, WORDS, Words, standard_type
from clathra.formats.segy_kinds import DEAD
from clathra.formats.segy_layout import (
    EXTENDED_INTERVAL_BYTE,
    FILE_HEADER_BYTES,
    OWN_MARK,
    TRACE_HEADER_BYTES,
)

if TYPE_CHECKING:
    import xarray as xr

_PLACES = {
    **WORDS,
    "in_line": TraceField.TRACE_SEQUENCE_LINE,
    "in_file": TraceField.TRACE_SEQUENCE_FILE,
}
_AS_RECORDED, _STACKED, _IEEE, _METRES, _LIVE = 1, 4, 5, 1, 1
_BLOCK_TRACES = 128
_TEXT_WIDTH = 76  # of a card of 80, after its number
_SHORT, _UNSIGNED_SHORT, _LONG = 2**15 - 1, 2**16 - 1, 2**31 - 1


def write_section(
    section: "xr.DataArray", path: str | Path, description: str, crs: str | None = None
) -> None:
    """Write a (trace, twt_s) section, with its cdp, x_m and y_m where it has them.

    It is numbered as inline 1, so that software for 3-D opens it too. NaN is written as zero.
    The text header names ``crs``, that of the positions.
    """
    write_sections({path: (section, description)}, crs)


def write_sections(files: Mapping[Any, tuple["xr.DataArray", str]], crs: str | None = None) -> None:
    """Write sections of one line, each to its path with its description, a few traces at a time.

    Lazy sections that are made together are thus made only once.
    """
    sections = [section.transpose(..., "twt_s") for section, _ in files.values()]
    line, count = sections[0], len(sections[0])
    headers = {"inline": np.ones(count), "crossline": np.arange(1, count + 1)}
    headers["cdp"] = line["cdp"].values if "cdp" in line.coords else headers["crossline"]
    for axis in {"x_m", "y_m"} & set(line.coords):
        headers |= {f"{point}_{axis}": line[axis].values for point in POINTS}
    if "dead" in line.coords:
        headers["trace_code"] = np.where(line["dead"], DEAD, _LIVE)
    table, twt = pd.DataFrame(headers), line["twt_s"].values
    with ExitStack() as stack:
        writers = [
            stack.enter_context(_writing(path, table, twt, description, crs, _STACKED))
            for path, (_, description) in files.items()
        ]
        for first in range(0, count, _BLOCK_TRACES):
            for write, section in zip(writers, sections, strict=True):
                write(section.variable[first : first + _BLOCK_TRACES].values)


def write_cube(
    path: str | Path,
    present: "xr.DataArray",
    twt_s: np.ndarray,
    lines: Iterable[np.ndarray],
    description: str,
    crs: str | None = None,
) -> None:
    """Write the traces that are ``present`` on a cube's grid, a line of its first axis at a time.

    ``present`` has the coordinates inline, crossline, x_m and y_m.
    """
    kept = present.to_numpy()
    names = {"inline": "inline", "crossline": "crossline", "x_m": "cdp_x_m", "y_m": "cdp_y_m"}
    laid = {name: present[own].broadcast_like(present) for own, name in names.items()}
    table = pd.DataFrame(
        {n: each.transpose(*present.dims).values[kept] for n, each in laid.items()}
    )
    table["cdp"] = table.index + 1
    with _writing(path, table, twt_s, description, crs, _STACKED) as write:
        for used, traces in zip(kept, lines, strict=True):
            write(traces[used])


def write_gathers(
    path: str | Path,
    headers: pd.DataFrame,
    blocks: Iterable[ArrayLike],
    twt_s: ArrayLike,
    description: str,
    crs: str | None = None,
) -> None:
    """Write traces block by block. ``headers`` has any of the columns of ``Segy.headers``.

    Offsets are rounded to metres, as the format demands; positions keep centimetres.
    """
    twt = np.asarray(twt_s, float)
    with _writing(path, headers, twt, description, crs, _AS_RECORDED) as write:
        for block in blocks:
            write(np.asarray(block))


@contextmanager
def _writing(
    path: str | Path,
    headers: pd.DataFrame,
    twt: np.ndarray,
    description: str,
    crs: str | None,
    sorting: int,
) -> Iterator[Callable[[np.ndarray], None]]:
    interval_us = round((twt[-1] - twt[0]) / (len(twt) - 1) * 1e6, 6)
    if np.ptp(np.diff(twt)) * 1e6 > 0.01 * interval_us:
        raise ValueError("SEG-Y needs evenly spaced times")
    if abs(interval_us - round(interval_us)) * len(twt) < 0.01 * interval_us:
        interval_us = round(interval_us)
    if not 1 <= interval_us <= _UNSIGNED_SHORT:
        cause = f"SEG-Y cannot hold a sample interval of {interval_us:g} microseconds"
        raise InputError(cause, "Resample the data.", path)
    words = _words(headers, twt, interval_us)
    record = _record_type(words, len(twt))
    fold = int(headers["shot"].value_counts().max()) if "shot" in headers else 1
    written = 0

    def write(block: np.ndarray) -> None:
        nonlocal written
        for first in range(0, len(block), _BLOCK_TRACES):
            traces = block[first : first + _BLOCK_TRACES]
            records = np.zeros(len(traces), record)
            for name, values in words.items():
                records[name] = values[written : written + len(traces)]
            records["trace"] = np.where(np.isfinite(traces), traces, 0)
            if sorting == _STACKED:  # a dead trace that processing has filled is live again
                records["trace_code"][records["trace"].any(axis=1)] = _LIVE
            file.write(records.view(np.uint8).data)
            written += len(traces)

    with Path(path).open("wb") as file:
        file.write(_file_header(description, crs, twt, interval_us, sorting, fold))
        yield write
    if written != len(headers):
        raise ValueError(f"{written} traces were given for {len(headers)} headers")


def _words(headers: pd.DataFrame, twt: np.ndarray, interval_us: float) -> Words:
    def given(names: Iterable[str], suffix: str = "") -> Words:
        return {
            name: np.nan_to_num(headers[name + suffix].to_numpy(float))
            for name in names
            if name + suffix in headers
        }

    sequence = np.arange(1, len(headers) + 1)
    words: dict[str, Any] = {"in_line": sequence, "in_file": sequence, "trace_code": _LIVE}
    words |= {"coordinate_units": _METRES, "interval": interval_us}
    words["samples"] = len(twt) if len(twt) <= _UNSIGNED_SHORT else 0
    words |= given(NUMBERS) | given(["offset"], "_m")
    positions = given([f"{point}_{axis}" for point in POINTS for axis in "xy"], "_m")
    words |= _with_scalar(positions, "coordinate_scalar", 100, _LONG)
    words |= _with_scalar(given(DEPTHS, "_m"), "elevation_scalar", 100, _LONG)
    # Much software ignores the time scalar, so whole milliseconds are written without one.
    delay_ms = twt[:1] * 1000
    finest = 1 if abs(delay_ms[0] - round(delay_ms[0])) < 1e-3 else 1000
    words |= _with_scalar({"delay": delay_ms}, "time_scalar", finest, _SHORT)
    return {
        name: np.broadcast_to(np.rint(values).astype(np.int32), len(headers))
        for name, values in words.items()
    }


def _with_scalar(values: Words, scalar: str, finest: float, largest: int) -> dict[str, Any]:
    """Values in the finest steps that fit their words, and the scalar that restores them."""
    extreme = max((np.abs(each).max() for each in values.values()), default=0)
    while extreme * finest > largest:
        finest /= 10
    stored = {name: each * finest for name, each in values.items()}
    return {**stored, scalar: -finest if finest > 1 else 1 / finest}


def _record_type(words: Words, samples: int) -> np.dtype:
    bytes_ = [int(_PLACES[name]) for name in words]
    formats = [">i2" if standard_type(byte) == "int16" else ">i4" for byte in bytes_]
    return np.dtype(
        {
            "names": [*words, "trace"],
            "formats": [*formats, f"({samples},)>f4"],
            "offsets": [*(byte - 1 for byte in bytes_), TRACE_HEADER_BYTES],
        }
    )


def _crs_name(crs: str | None) -> str:
    if crs is None:
        return "not stated in the project"
    import pyproj  # slow to import

    name = pyproj.CRS(crs).name
    return crs if name in crs or name == "unknown" else f"{crs}, {name}"


def _file_header(
    description: str, crs: str | None, twt: np.ndarray, interval_us: float, sorting: int, fold: int
) -> bytearray:
    needs_second_revision = bool(interval_us % 1) or len(twt) > _UNSIGNED_SHORT
    facts = [
        f"Two-way time: {len(twt)} samples at {interval_us / 1000:g} ms from {twt[0] * 1000:g} ms",
        "Samples: big-endian IEEE floats, zero where there is no value",
        f"CRS: {_crs_name(crs)}",
        "Lengths: metres",
        "Bytes: shot 9, channel 13, CDP 21, offset 37, delay 109",
        "Bytes: inline 189, crossline 193",
        "X and Y: source 73 77, group 81 85, CDP 181 185, with the scalar at 71",
    ]
    below = [line for fact in facts for line in textwrap.wrap(fact, _TEXT_WIDTH, max_lines=10)]
    above = textwrap.wrap(description, _TEXT_WIDTH, max_lines=36 - len(below))
    lines = [OWN_MARK, *above, "", *below]
    lines += [""] * (38 - len(lines))
    lines += ["SEG-Y_REV2.0" if needs_second_revision else "SEG Y REV1", "END TEXTUAL HEADER"]
    text = "".join(f"C{number:2} {line}".ljust(80) for number, line in enumerate(lines, 1))
    header = bytearray(text.encode("cp037", "replace").ljust(FILE_HEADER_BYTES, b"\0"))
    shorts = {
        BinField.Traces: min(fold, _SHORT),
        BinField.Interval: round(interval_us),
        BinField.Samples: len(twt) if len(twt) <= _UNSIGNED_SHORT else 0,
        BinField.Format: _IEEE,
        BinField.EnsembleFold: 1,
        BinField.SortingCode: sorting,
        BinField.MeasurementSystem: _METRES,
        BinField.SEGYRevision: 0x0200 if needs_second_revision else 0x0100,
        BinField.TraceFlag: 1,
    }
    for byte, value in shorts.items():
        struct.pack_into(">H", header, int(byte) - 1, value)
    if needs_second_revision:
        struct.pack_into(">i", header, int(BinField.ExtSamples) - 1, len(twt))
        struct.pack_into(">d", header, EXTENDED_INTERVAL_BYTE - 1, interval_us)
    return header
