"""The number formats of SEG-Y samples, decoded to float32."""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Traces = NDArray[np.float32]

FORMAT_CODES = {
    1: "ibm32", 2: "int32", 3: "int16", 5: "ieee32", 6: "ieee64", 7: "int24", 8: "int8",
    9: "int64", 10: "uint32", 11: "uint16", 12: "uint64", 15: "uint24", 16: "uint8",
}  # fmt: skip
_FEWEST_TO_JUDGE = 20  # distinct values


def sample_bytes(sample_format: str) -> int:
    """The width of one sample."""
    return int(sample_format.lstrip("abcdefghijklmnopqrstuvwxyz")) // 8


def decode(raw: Bytes, sample_format: str, order: str, out: Traces) -> None:
    """Decode rows of bytes into ``out``. ``order`` is ``>`` or ``<``."""
    width = sample_bytes(sample_format)
    with np.errstate(over="ignore", invalid="ignore"):
        if sample_format == "ibm32":
            _from_ibm(raw.view(f"{order}u4").astype(np.uint32), out)
        elif width == 3:
            words = np.zeros((*out.shape, 4), np.uint8)
            words[..., :3] = raw.reshape(*out.shape, 3)[..., :: 1 if order == ">" else -1]
            out[...] = words.view(f">{sample_format[0]}4")[..., 0] >> 8
        else:
            kind = "f" if sample_format.startswith("ieee") else sample_format[0]
            out[...] = raw.view(f"{order}{kind}{width}")


def _from_ibm(words: NDArray[np.uint32], out: Traces) -> None:
    """``sign * fraction * 2**(4 e - 280)``, whether or not the fraction is normalised.

    The top byte, read as an IEEE float, is ``sign * 2**(2 e - 127)``. Multiplying by it twice
    needs no table and no branch, so that each step is one vector operation.
    """
    out[...] = (words & np.uint32(0x00FFFFFF)).view(np.int32)
    out *= np.float32(2.0**-26)
    words &= np.uint32(0xFF000000)
    out *= words.view(np.float32)
    words &= np.uint32(0x7FFFFFFF)
    out *= words.view(np.float32)


def evident_float_format(words: NDArray[np.uint32]) -> str | None:
    """``ibm32`` or ``ieee32`` where the bits of some samples show which they are, else None.

    Bits 20-23 are an IBM fraction's first hexadecimal digit: hardly ever 0, and by Benford's law
    mostly small. In IEEE they are one bit of the exponent and three of the fraction: 0 about one
    time in twelve, and nearly even.
    """
    words = np.sort(words[(words & 0x00FFFFFF) != 0])
    words = np.append(words[:1], words[1:][words[1:] != words[:-1]])  # np.unique is far slower
    if len(words) < _FEWEST_TO_JUDGE:
        return None
    counts = np.bincount((words >> 20) & 0xF, minlength=16)
    digits = np.arange(1, 16)
    as_ibm, as_ieee = np.log1p(1 / digits), np.log1p(1 / (8 + digits % 8))
    for_ibm = counts[1:] @ np.log(as_ibm / as_ibm.sum() / (as_ieee / as_ieee.sum()))
    if counts[0] > 0.02 * len(words) and for_ibm < 0:
        return "ieee32"
    oscillates = 0.2 < np.mean(words >> 31) < 0.8 and len(np.unique(words >> 24)) >= 4
    return "ibm32" if counts[0] == 0 and oscillates and for_ibm > 10 else None
