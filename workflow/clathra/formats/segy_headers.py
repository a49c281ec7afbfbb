"""Trace headers as a table, with scalars applied and lengths in metres."""

import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pandas as pd
from segyio import TraceField

from clathra.errors import InputError, note
from clathra.formats.segy_layout import CACHED_BYTES, TRACE_HEADER_BYTES, Layout
from clathra.formats.segy_samples import Bytes, decode
from clathra.formats.settings import HeaderWord, SegyReading
from clathra.formats.vocabulary import FOOT

WORDS = {
    "shot": TraceField.FieldRecord,
    "channel": TraceField.TraceNumber,
    "source_point": TraceField.EnergySourcePoint,
    "cdp": TraceField.CDP,
    "trace_code": TraceField.TraceIdentificationCode,
    "offset": TraceField.offset,
    "group_elevation": TraceField.ReceiverGroupElevation,
    "source_depth": TraceField.SourceDepth,
    "water_depth": TraceField.SourceWaterDepth,
    "elevation_scalar": TraceField.ElevationScalar,
    "coordinate_scalar": TraceField.SourceGroupScalar,
    "source_x": TraceField.SourceX,
    "source_y": TraceField.SourceY,
    "group_x": TraceField.GroupX,
    "group_y": TraceField.GroupY,
    "coordinate_units": TraceField.CoordinateUnits,
    "delay": TraceField.DelayRecordingTime,
    "samples": TraceField.TRACE_SAMPLE_COUNT,
    "interval": TraceField.TRACE_SAMPLE_INTERVAL,
    "cdp_x": TraceField.CDP_X,
    "cdp_y": TraceField.CDP_Y,
    "inline": TraceField.INLINE_3D,
    "crossline": TraceField.CROSSLINE_3D,
    "time_scalar": TraceField.ScalarTraceHeader,
}
_RARE_WORDS = {
    "data_use": TraceField.DataUse,
    "group_datum": TraceField.ReceiverDatumElevation,
    "source_datum": TraceField.SourceDatumElevation,
    "source_static": TraceField.SourceStaticCorrection,
    "group_static": TraceField.GroupStaticCorrection,
    "total_static": TraceField.TotalStaticApplied,
    "lag_a": TraceField.LagTimeA,
    "lag_b": TraceField.LagTimeB,
    "gain_constant": TraceField.InstrumentGainConstant,
    "early_gain": TraceField.InstrumentInitialGain,
    "correlated": TraceField.Correlated,
    "sweep_length": TraceField.SweepLength,
    "weighting": TraceField.TraceWeightingFactor,
    "value_unit": TraceField.TraceValueMeasurementUnit,
    "transduction": TraceField.TransductionConstantMantissa,
    "transduction_power": TraceField.TransductionConstantPower,
}
NUMBERS = ("shot", "channel", "source_point", "cdp", "inline", "crossline", "trace_code")
DEPTHS = ("source_depth", "group_elevation", "water_depth")
_STANDARD_BYTES = {int(field) for field in TraceField.enums()}
_SU_OWN_BYTES = 181  # from here on, Seismic Unix keeps floats of its own
_BLOCK_HEADERS = 16_384  # decoded at once
_RUN = 512  # traces that are read in the same way
_SKIP_ABOVE_BYTES = 4096  # a longer trace is cheaper to step over than to copy
_LARGEST_SIGNED = 32767

Words = dict[str, np.ndarray]


def standard_type(byte: int) -> str:
    """The integer that the standard has at a byte of the trace header."""
    return "int16" if {byte, byte + 2} <= _STANDARD_BYTES else "int32"


def scan_words(layout: Layout, reading: SegyReading) -> Words:
    """The header words of every trace as stored, in one pass."""
    places = {
        name: HeaderWord(byte=int(byte))
        for name, byte in (WORDS | _RARE_WORDS).items()
        if not layout.is_su or int(byte) < _SU_OWN_BYTES
    }
    places.update(reading.header_bytes.items())
    words: Words = {}
    first = 0
    for block in _header_blocks(layout):
        filled = block.max(axis=0)
        for name, word in places.items():
            if filled[word.byte - 1 : word.byte + 3].any():
                values = _values(block, word, layout.order)
                if name not in words:
                    words[name] = np.zeros(layout.traces, values.dtype)
                words[name][first : first + len(block)] = values
        first += len(block)
    return dict.fromkeys(WORDS | _RARE_WORDS, np.zeros(layout.traces, np.int32)) | words


def _header_blocks(layout: Layout) -> Iterator[Bytes]:
    with layout.path.open("rb", buffering=0) as file:
        for first in range(0, layout.traces, _BLOCK_HEADERS):
            block = range(layout.traces)[first : first + _BLOCK_HEADERS]
            runs = (block[start : start + _RUN] for start in range(0, len(block), _RUN))
            raw = b"".join([_headers(file, layout, run) for run in runs])
            yield np.frombuffer(raw, np.uint8).reshape(len(block), TRACE_HEADER_BYTES)


def _headers(file: BinaryIO, layout: Layout, traces: range) -> bytes:
    """Samples are stepped over only in memory. A disk is far quicker to read straight through."""
    size, handle = layout.trace_bytes, file.fileno()
    places = range(layout.start + traces.start * size, layout.start + traces.stop * size, size)
    if size > _SKIP_ABOVE_BYTES and _in_memory(handle, places[-1]):
        return b"".join([os.pread(handle, TRACE_HEADER_BYTES, place) for place in places])
    buffer, parts = np.empty((max(CACHED_BYTES // size, 1), size), np.uint8), []
    for first in traces[:: len(buffer)]:
        some = buffer[: traces.stop - first]
        layout.read_traces(file, first, some)
        parts.append(some[:, :TRACE_HEADER_BYTES].tobytes())
    return b"".join(parts)


def _in_memory(handle: int, position: int) -> bool:
    """Whether a byte of a file is in the page cache. False where the system cannot tell."""
    try:
        return os.preadv(handle, [bytearray(1)], position, os.RWF_NOWAIT) == 1
    except (OSError, AttributeError):
        return False


def _values(block: Bytes, word: HeaderWord, order: str) -> np.ndarray:
    kind = word.type or standard_type(word.byte)
    width = 2 if kind == "int16" else 4
    raw = block[:, word.byte - 1 : word.byte - 1 + width]
    if kind.startswith("int"):
        return raw.view(f"{order}i{width}")[:, 0].astype(np.int32)
    values = np.empty((len(block), 1), np.float32)
    decode(raw, kind, order, values)
    return np.nan_to_num(values[:, 0].astype(float), posinf=0, neginf=0)


def scaled(values: np.ndarray, scalar: np.ndarray | int) -> np.ndarray:
    """A positive scalar multiplies, a negative one divides, and zero stands for one."""
    return values * np.maximum(scalar, 1.0) / np.maximum(np.negative(scalar), 1.0)


def in_feet(layout: Layout, reading: SegyReading) -> bool:
    """Whether the file's lengths are in feet."""
    return reading.length_unit == "ft" if reading.length_unit else layout.in_feet


def header_table(words: Words, layout: Layout, reading: SegyReading) -> pd.DataFrame:
    """Numbers, offsets, depths and the recording delay of each trace."""
    metres = FOOT if in_feet(layout, reading) else 1.0
    if metres != 1:
        text = f"{layout.path.name}: lengths are in feet, and are converted."
        note("input", text, "@.reading.length_unit")
    table: Words = {name: np.rint(words[name]).astype(np.int64) for name in NUMBERS}
    table["offset_m"] = words["offset"] * metres
    for name in DEPTHS:
        table[f"{name}_m"] = scaled(words[name], words["elevation_scalar"]) * metres
    if reading.delay_ms is None:
        delay_ms = scaled(words["delay"], _time_scalar(words, layout))
    else:
        delay_ms = np.full(layout.traces, reading.delay_ms, float)
    return pd.DataFrame({**table, "delay_s": delay_ms / 1000}, copy=False)


def _time_scalar(words: Words, layout: Layout) -> np.ndarray | int:
    """Bytes 215-216, unless they hold something else, as before revision 1 they were free to."""
    stated = set(np.unique(words["time_scalar"][words["delay"] != 0]).tolist())
    if stated <= {0, 1, -1}:
        return 0
    valid = {abs(each) for each in stated} <= {0, 1, 10, 100, 1000, 10000}
    if layout.revision and valid:
        return words["time_scalar"]
    # Many writers state no revision. They need a scalar only for parts of a millisecond.
    used = valid and len(stated) == 1 and min(stated) < 0
    if layout.revision or valid:
        held = "no time scalar" if layout.revision else "a time scalar, which revision 0 has not"
        text = f"bytes 215-216 hold {held}; the delay is read {'with' if used else 'without'} it"
        note("warning", f"{layout.path.name}: {text}.", "@.reading.delay_ms")
    return words["time_scalar"] if used else 0


def sample_interval(words: Words, layout: Layout, reading: SegyReading) -> float:
    """The sample interval in seconds: the one usable value among the headers."""
    if reading.sample_interval_ms is not None:
        return reading.sample_interval_ms / 1000
    in_traces = [int(value) % 65536 for value in np.unique(words["interval"]) if value]
    in_binary = layout.interval_us
    stated = {value for value in (in_binary, *in_traces) if value}
    if in_binary % 1 and all(abs(value - in_binary) < 1 for value in in_traces):
        return in_binary / 1e6
    # Past 32,767 a value may as well be a negative one, so it counts only if round and alone.
    usable = {value for value in stated if value <= _LARGEST_SIGNED}
    if not usable and len(stated) == 1:
        usable = {value for value in stated if value % 100 == 0}
    if len(usable) != 1:
        listed = ", ".join(map(str, in_traces[:4])) or "0"
        raise InputError(
            f"There is no one usable sample interval: the binary header gives {in_binary:g} "
            f"microseconds and the trace headers {listed}",
            "Set @.reading.sample_interval_ms.",
            layout.path,
        )
    interval = usable.pop()
    if len(stated) > 1:
        text = f"of the sample intervals in the headers only {interval / 1000:g} ms is usable"
        note("warning", f"{layout.path.name}: {text}.", "@.reading.sample_interval_ms")
    return interval / 1e6
