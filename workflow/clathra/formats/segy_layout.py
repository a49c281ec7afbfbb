"""Where the traces of a SEG-Y or Seismic Unix file lie, and how their samples are stored.

A header is believed only where the file's size and its other headers bear it out. segyio cannot
be told that much (it guesses 4 ms, and misreads 24-bit samples and open-ended text headers), so
it supplies the standard's byte positions and NumPy reads the bytes.
"""

import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from segyio import BinField, TraceField

from clathra.errors import InputError, note
from clathra.formats import limits
from clathra.formats.segy_samples import FORMAT_CODES, Bytes, evident_float_format, sample_bytes
from clathra.formats.settings import SegyReading
from clathra.formats.text import file_size

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
EXTENDED_INTERVAL_BYTE = 3273
CACHED_BYTES = 250_000  # are read at once, and used while still in the processor's cache
OWN_MARK = "Written by Clathra"  # opens the text header of the files that it writes
_EXTRA_HEADERS_BYTE, _FIRST_TRACE_BYTE, _TRAILERS_BYTE = 3507, 3521, 3529
_FIXED_POINT = 4
_MOST_TEXT_HEADERS = 10_000
_ORDERS = {"big": ">", "little": "<"}
_BINARY_WORDS = {
    "sweep_length": BinField.SweepLength,
    "correlated": BinField.CorrelatedTraces,
    "gain_recovered": BinField.BinaryGainRecovery,
    "amplitude_recovery": BinField.AmplitudeRecovery,
    "polarity": BinField.ImpulseSignalPolarity,
}


@dataclass(frozen=True)
class Layout:
    """The fixed-length traces of one file."""

    path: Path
    is_su: bool
    order: str  # ">" or "<"
    sample_format: str
    samples: int
    start: int  # the first trace's position
    end: int
    header_bytes: int = TRACE_HEADER_BYTES
    interval_us: float = 0  # as the binary header has it
    in_feet: bool = False
    head: bytes = field(default=b"", repr=False)  # the text and binary headers; none in SU

    def word(self, name: str) -> int:
        """One of the binary header's remarks on the traces; 0 if it makes none."""
        return _word(self.head, self.order, "h", _BINARY_WORDS[name])

    @property
    def revision(self) -> int:
        """The standard's major revision, which writers put in either of two bytes."""
        return next((byte for byte in self.head[3500:3502] if byte in (1, 2)), 0)

    @property
    def text(self) -> str:
        """The text header, a card to a line, from EBCDIC or ASCII."""
        raw = self.head[:TEXT_BYTES]
        readings = (raw.decode(encoding) for encoding in ("cp037", "latin-1"))
        text = max(readings, key=lambda each: len(re.findall("[A-Za-z0-9 ]", each)))
        return "\n".join(text[at : at + 80].rstrip("\0 ") for at in range(0, len(text), 80))

    @property
    def is_own(self) -> bool:
        """Whether Clathra wrote the file."""
        return OWN_MARK.encode("cp037") in self.head[:80]

    @property
    def trace_bytes(self) -> int:
        """The length of a trace with its headers."""
        return self.header_bytes + self.samples * sample_bytes(self.sample_format)

    @property
    def traces(self) -> int:
        """How many whole traces there are."""
        return (self.end - self.start) // self.trace_bytes

    @property
    def left_over(self) -> int:
        """How many bytes follow the last whole trace."""
        return (self.end - self.start) % self.trace_bytes

    def read_traces(self, file: BinaryIO, first: int, out: Bytes) -> None:
        """Fill the rows of ``out`` with whole traces as stored, from one counted from 0."""
        if os.preadv(file.fileno(), [out.data], self.start + first * out.shape[1]) < out.nbytes:
            raise InputError("The file shrank while it was read", "Run again.", self.path)


def find_layout(path: str | Path, reading: SegyReading) -> Layout:
    """The one layout that a file bears out, or an ``InputError`` on why there is none."""
    path, size = Path(path), file_size(path)
    orders = [_ORDERS[reading.byte_order]] if reading.byte_order else list(_ORDERS.values())
    head = _read(path, 0, FILE_HEADER_BYTES)
    as_segy = [each for order in orders for each in _segy_layouts(path, head, size, order, reading)]
    as_su = [each for order in orders for each in _su_layouts(path, head, size, order, reading)]
    as_su.sort(key=_wildness)
    named_su = path.suffix.lower().startswith(".su")
    candidates = as_su + as_segy if named_su else as_segy + [s for s in as_su if s.traces > 1]
    sound = [each for each in candidates if reading.samples or _headers_line_up(each)]
    whole = [each for each in sound if not each.left_over]
    if not whole:
        whole = [_cut_short(path, head, candidates, sound, reading)]
    layout = max((each for each in whole if each.is_su == whole[0].is_su), key=_headers_met)
    if layout.is_su:
        return layout
    _note_oddities(layout, head, reading)
    return layout if reading.sample_format else _check_format(layout, head)


def _read(path: Path, position: int, count: int) -> bytes:
    with path.open("rb") as file:
        return os.pread(file.fileno(), count, position)


def _word(header: bytes, order: str, kind: str, byte: Any) -> Any:
    if len(header) < int(byte) - 1 + struct.calcsize(kind):
        return 0
    return struct.unpack_from(order + kind, header, int(byte) - 1)[0]


def _stated_samples(layout: Layout, trace: int) -> int:
    header = _read(layout.path, layout.start + trace * layout.trace_bytes, TRACE_HEADER_BYTES)
    return _word(header, layout.order, "H", TraceField.TRACE_SAMPLE_COUNT)


def _segy_layouts(
    path: Path, head: bytes, size: int, order: str, reading: SegyReading
) -> Iterator[Layout]:
    code = _word(head, order, "H", BinField.Format)
    stated = "ibm32" if code == _FIXED_POINT else FORMAT_CODES.get(code)
    sample_format = reading.sample_format or stated
    if size < FILE_HEADER_BYTES or sample_format is None or (code > 255 and not code % 256):
        return
    second_revision = head[3500:3502] in (b"\2\0", b"\2\1", b"\0\2", b"\1\2")
    interval = _word(head, order, "H", BinField.Interval)
    extra_headers, end = 0, size
    if second_revision:
        exact = _word(head, order, "d", EXTENDED_INTERVAL_BYTE)
        interval = exact if 1e-3 < exact < 1e6 else interval
        # Revision 2.0 gives this count four bytes, and revision 2.1 the first two of them.
        extra_headers = _word(head, order, "H", _EXTRA_HEADERS_BYTE)
        if not extra_headers and head[3501] == 0:
            extra_headers = _word(head, order, "I", _EXTRA_HEADERS_BYTE)
        end -= TEXT_BYTES * max(_word(head, order, "i", _TRAILERS_BYTE), 0)
    start = _first_trace(path, head, order, second_revision)
    if start > end:
        return
    in_feet = _word(head, order, "h", BinField.MeasurementSystem) == 2
    header_bytes = TRACE_HEADER_BYTES * (1 + extra_headers)
    layout = Layout(
        path, False, order, sample_format, 0, start, end, header_bytes, interval, in_feet, head
    )
    extended = _word(head, order, "i", BinField.ExtSamples)
    counts = [_word(head, order, "H", BinField.Samples), _stated_samples(layout, 0)]
    counts.insert(0 if second_revision else 2, extended)
    for count in [reading.samples] if reading.samples else dict.fromkeys(counts):
        if 0 < count <= limits.TRACE_SAMPLES:
            yield replace(layout, samples=count)


def _first_trace(path: Path, head: bytes, order: str, second_revision: bool) -> int:
    if second_revision and (stated := _word(head, order, "Q", _FIRST_TRACE_BYTE)):
        return max(stated, FILE_HEADER_BYTES)
    count = _word(head, order, "h", BinField.ExtendedHeaders)
    if count != -1:
        # Before revision 1 these bytes were free, so the count stands only if text follows.
        follows = _read(path, FILE_HEADER_BYTES, TRACE_HEADER_BYTES)
        is_trace = head[3500:3502] == b"\0\0" and 60 < follows.count(0) < 238
        return FILE_HEADER_BYTES + (0 if is_trace else TEXT_BYTES * max(count, 0))
    for index in range(_MOST_TEXT_HEADERS):
        block = _read(path, FILE_HEADER_BYTES + TEXT_BYTES * index, TEXT_BYTES)
        if re.search(r"(?i)seg\s*:\s*endtext", block.decode("latin-1") + block.decode("cp037")):
            return FILE_HEADER_BYTES + TEXT_BYTES * (index + 1)
    return FILE_HEADER_BYTES


def _su_layouts(
    path: Path, head: bytes, size: int, order: str, reading: SegyReading
) -> Iterator[Layout]:
    samples = reading.samples or _word(head, order, "H", TraceField.TRACE_SAMPLE_COUNT)
    if 0 < samples <= limits.TRACE_SAMPLES and head[:TRACE_HEADER_BYTES].count(0) > 20:
        yield Layout(path, True, order, reading.sample_format or "ieee32", samples, 0, size)


def _some_words(layout: Layout) -> np.ndarray:
    """Four-byte samples from traces all along the file."""
    traces = np.unique(np.linspace(0, max(layout.traces - 1, 0), 40).astype(int))
    starts = layout.start + layout.header_bytes + traces * layout.trace_bytes
    raw = b"".join(_read(layout.path, at, 4 * min(layout.samples, 10_000)) for at in starts)
    return np.frombuffer(raw, f"{layout.order}u4", len(raw) // 4).astype(np.uint32)


def _wildness(layout: Layout) -> float:
    """In the wrong byte order, the exponents of floats are noise."""
    exponents = (_some_words(layout) >> 23 & 0xFF).astype(int)
    return float(np.mean(np.abs(np.diff(exponents)))) if len(exponents) > 1 else np.inf


def _stated_counts(layout: Layout) -> set[int]:
    places = {0, 1, 2, layout.traces // 2, layout.traces - 1}
    return {_stated_samples(layout, trace) for trace in places if 0 <= trace < layout.traces}


def _headers_line_up(layout: Layout) -> bool:
    """Whether the places where headers should be all state one count of samples, or none."""
    stated = _stated_counts(layout)
    # A dead trace may have a blank header.
    return len(stated) <= 1 or (not layout.is_su and stated == {0, layout.samples})


def _headers_met(layout: Layout) -> int:
    """A length that spans several true traces lines up too, but meets fewer headers."""
    return 0 if 0 in _stated_counts(layout) else layout.traces


def _cut_short(
    path: Path, head: bytes, candidates: list[Layout], sound: list[Layout], reading: SegyReading
) -> Layout:
    if not candidates:
        raise _unrecognised(path, head, reading)
    fitting = [each for each in candidates if not each.left_over]
    if fitting and not any(each.traces > 1 for each in sound):
        raise InputError(
            f"The file's size fits traces of {fitting[0].samples} samples, but their headers then "
            "hold garbage, so neither their length nor their sample interval can be trusted",
            "If that count is right, set @.reading.samples, @.reading.sample_interval_ms and "
            "@.reading.delay_ms.",
            path,
        )
    layout = (sound or candidates)[0]
    if not sound:
        raise InputError(
            f"Traces of {layout.samples} {layout.sample_format} samples, as the headers state, do "
            "not follow one another in this file: the count or the format is wrong, or the traces "
            "differ in length",
            "Set @.reading.samples or @.reading.sample_format, or export traces of one length.",
            path,
        )
    part = f"{layout.left_over} of its {layout.trace_bytes} bytes"
    cause = f"Trace {layout.traces + 1} is cut short, at {part}"
    if not reading.drop_incomplete_trace or not layout.traces:
        mend = (
            "Copy the file again, or set @.reading.drop_incomplete_trace: true. If traces do not "
            f"have {layout.samples} samples, set @.reading.samples."
        )
        raise InputError(cause, mend, path)
    note("warning", f"{path.name}: {cause}, and is left out.", "@.reading.drop_incomplete_trace")
    return layout


def _unrecognised(path: Path, head: bytes, reading: SegyReading) -> InputError:
    if len(head) < FILE_HEADER_BYTES:
        cause = f"At {len(head)} bytes this is too short for SEG-Y, and it is not Seismic Unix data"
        return InputError(cause, "Copy the file again.", path)
    code = min(_word(head, order, "H", BinField.Format) for order in "<>")
    if code not in FORMAT_CODES and not reading.sample_format:
        cause = f"This is not SEG-Y, or its sample format (bytes 3225-3226) is unknown: {code}"
        return InputError(cause, "If it is SEG-Y, set @.reading.sample_format.", path)
    cause = (
        f"The headers give no count of samples from 1 to {limits.TRACE_SAMPLES:,}, or more text "
        "headers than the file holds, so there are no traces to read"
    )
    return InputError(cause, "Copy the file again, or set @.reading.samples.", path)


def _note_oddities(layout: Layout, head: bytes, reading: SegyReading) -> None:
    stated = {
        "the binary header states": _word(head, layout.order, "H", BinField.Samples),
        "the trace headers state": _stated_samples(layout, 0),
    }
    for where, count in stated.items():
        if count not in (0, layout.samples, layout.samples % 65536) and not reading.samples:
            text = f"{where} {count} samples, but the file's size fits {layout.samples}"
            note("warning", f"{layout.path.name}: {text}, which is used.", "@.reading.samples")
    if layout.header_bytes > TRACE_HEADER_BYTES:
        text = "only the standard trace header is read, not its extensions, which may overrule it"
        note("warning", f"{layout.path.name}: {text}.")


def _check_format(layout: Layout, head: bytes) -> Layout:
    if layout.sample_format not in ("ibm32", "ieee32"):
        return layout
    words = _some_words(layout)
    evident = evident_float_format(words)
    setting = "@.reading.sample_format"
    if _word(head, layout.order, "H", BinField.Format) == _FIXED_POINT:
        if evident is None:
            cause = "Sample format 4, fixed point with gain, is obsolete and is not read"
            raise InputError(cause, f"Export floats, or set {setting} if it is wrong.", layout.path)
        text = f"the samples are {evident}, although the binary header says fixed point"
        note("warning", f"{layout.path.name}: {text}.", setting)
        return replace(layout, sample_format=evident)
    if evident not in (None, layout.sample_format):
        doubt = " (as IBM floats, many are unnormalised)" if evident == "ieee32" else ""
        raise InputError(
            f"The binary header says that samples are {layout.sample_format}, but their bits "
            f"look like {evident}{doubt}; the wrong one would distort every amplitude",
            f"Set {setting}: {evident}, or {layout.sample_format} if the header is right.",
            layout.path,
        )
    return layout
