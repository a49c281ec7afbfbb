"""Small files built from the standards' own byte numbers, with none of Clathra's code."""

import math
import struct

import numpy as np

TRACES = np.random.default_rng(0).normal(size=(6, 50)).astype(np.float32)
_LONG_WORDS = {1, 5, 9, 13, 17, 21, 37, 41, 49, 61, 73, 77, 81, 85, 181, 185, 189, 193, 197}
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


def segy(traces=TRACES, code=5, order=">", binary=None, words=None, after_binary=b""):
    """SEG-Y bytes. ``binary`` and ``words`` map a first byte to a value, or to one per trace."""
    head = bytearray(b"\x40" * 3200 + bytes(400))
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
