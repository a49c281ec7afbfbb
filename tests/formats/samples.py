"""Small files built from the standards' own byte numbers, with none of Clathra's code."""

import math
import struct

import numpy as np

TRACES = np.random.default_rng(0).normal(size=(6, 50)).astype(np.float32)
_LONG_WORDS = {*range(1, 26, 4), *range(37, 66, 4), *range(73, 86, 4), *range(181, 198, 4), 205}
_TYPES = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 16: "u1"}


def ibm_word(value):
    if value == 0:
        return 0
    exponent = math.floor(math.log2(abs(value)) / 4) + 1
    return (value < 0) << 31 | (exponent + 64) << 24 | int(abs(value) / 16.0**exponent * 2**24)


def encode(trace, code, order):
    if code == 1:
        return np.array([ibm_word(float(value)) for value in trace], f"{order}u4").tobytes()
    if code == 7:
        name = "big" if order == ">" else "little"
        return b"".join(int(value).to_bytes(3, name, signed=True) for value in trace)
    return trace.astype(order + _TYPES[code]).tobytes()


def segy(traces=TRACES, code=5, order=">", binary=None, words=None, after_binary=b"", text=""):
    """SEG-Y bytes. ``binary`` and ``words`` map a first byte to a value, or to one per trace."""
    cards = "".join(card.ljust(80) for card in text.split("\n"))
    head = bytearray(cards.ljust(3200).encode("cp037") + bytes(400))
    for byte, value in {3217: 2000, 3221: traces.shape[1], 3225: code, **(binary or {})}.items():
        struct.pack_into(f"{order}H", head, byte - 1, value % 65536)
    parts = [head, after_binary]
    words = {21: range(1, len(traces) + 1), 115: traces.shape[1], 117: 2000, **(words or {})}
    for index, trace in enumerate(traces):
        header = bytearray(240)
        for byte, values in words.items():
            value = int(np.broadcast_to(values, len(traces))[index])
            kind, value = ("i", value) if byte in _LONG_WORDS else ("H", value % 65536)
            struct.pack_into(order + kind, header, byte - 1, value)
        parts += [header, encode(trace, code, order)]
    return b"".join(parts)


def las(
    curves=("DEPT.M", "RHOB.G/CC", "ILD.OHMM"),
    rows=("10.0 1.70 1.1", "10.5 1.75 1.2", "11.0 1.80 1.3"),
    version="VERS. 2.0 :\nWRAP. NO :",
    well="NULL. -999.25 :",
):
    listed = "\n".join(f"{curve} : a curve" for curve in curves)
    return f"~Version\n{version}\n~Well\n{well}\n~Curve\n{listed}\n~A\n" + "\n".join(rows) + "\n"


def _ident(text):
    return bytes([len(text)]) + text.encode()


def _name(text):
    return b"\1\0" + _ident(text)


def _record(kind, body, explicit=True):
    """A visible record of one segment, padded to an even length."""
    pad = 12 + len(body) % 2
    body += bytes(pad - 1) + bytes([pad])
    segment = struct.pack(">HBB", len(body) + 4, 0x80 * explicit | 1, kind) + body
    return struct.pack(">H", len(segment) + 4) + b"\xff\1" + segment


def _set(kind, title, template, objects):
    """``template`` has each attribute's representation code; ``objects`` their lists of values."""
    body = b"\xf0" + _ident(title)
    body += b"".join(b"\x34" + _ident(label) + bytes([code]) for label, code in template.items())
    for name, attributes in objects.items():
        body += b"\x70" + _name(name)
        body += b"".join(b"\x29" + bytes([len(each)]) + b"".join(each) for each in attributes)
    return _record(kind, body)


def dlis(*logical_files):
    """RP66 version 1. Each logical file is (well, {frame: (index type, {"NAME.unit": values})})."""
    parts = [b"   1V1.00RECORD 8192".ljust(80)]
    for well, frames in logical_files:
        parts.append(_set(0, "FILE-HEADER", {"ID": 20}, {"0": [[_ident("logs")]]}))
        parts.append(_set(1, "ORIGIN", {"WELL-NAME": 20}, {"0": [[_ident(well)]]}))
        channels, listed, rows = {}, {}, []
        for frame, (index, curves) in frames.items():
            for heading, values in curves.items():
                name, _, unit = heading.partition(".")
                channels[name] = [[b"\2"], [_ident(unit)], [bytes([np.size(values[0])])]]
            listed[frame] = [[_name(each.partition(".")[0]) for each in curves], [_ident(index)]]
            for number, row in enumerate(np.column_stack(list(curves.values())), 1):
                start = _name(frame) + struct.pack(">H", 0x8000 | number)
                rows.append(_record(0, start + row.astype(">f4").tobytes(), explicit=False))
        template = {"REPRESENTATION-CODE": 15, "UNITS": 27, "DIMENSION": 18}
        parts.append(_set(3, "CHANNEL", template, channels))
        parts += [_set(4, "FRAME", {"CHANNELS": 23, "INDEX-TYPE": 19}, listed), *rows]
    return b"".join(parts)
