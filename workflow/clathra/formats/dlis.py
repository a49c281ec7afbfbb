"""DLIS (RP66 version 1) through dlisio: each frame as a sheet, with its channels as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from clathra.errors import InputError, note
from clathra.formats.headings import stated_unit
from clathra.formats.sheet import RawColumn, Sheet
from clathra.formats.text import first_bytes

_ABSENT = -999.25
_DEPTH_INDEXES = ("BOREHOLE-DEPTH", "VERTICAL-DEPTH")


class _Cells(Sequence[str]):
    """A channel's numbers as text, made when first asked for: most channels never are."""

    def __init__(self, values: np.ndarray) -> None:
        self._values = values

    @cached_property
    def _text(self) -> list[str]:
        return self._values.astype(str).tolist()

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        return self._text[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._text)


def is_dlis(path: Path) -> bool:
    """Whether a file starts with a storage unit label, or is binary and named as DLIS."""
    start = first_bytes(path, 200)
    return b"V1.00RECORD" in start or (path.suffix.lower() == ".dlis" and b"\0" in start)


def read_frames(path: Path) -> list[Sheet]:
    """The frames of every logical file. Channels of arrays, such as waveforms, are only named."""
    from dlisio import common, dlis  # slow to import, and seldom needed

    def doubt(problem: str) -> None:
        note("warning", f"{path.name} departs from the DLIS standard: {_gist(problem)}.")

    common.set_encodings(["latin-1"])
    try:
        with dlis.load(str(path), common.ErrorHandler(major=doubt)) as files:
            sheets = [_as_sheet(frame, file, path) for file in files for frame in file.frames]
    except (RuntimeError, EOFError, OSError, ValueError, TypeError, LookupError) as error:
        cause = f"This DLIS file is damaged: {_gist(str(error))}"
        raise InputError(cause, "Copy it again, in binary mode, or ask for LAS.", path) from None
    if not any(sheet.lines for sheet in sheets):
        cause = "This DLIS file has no frames with data, or is damaged"
        raise InputError(cause, "Copy it again, or ask for LAS.", path)
    names = [sheet.name for sheet in sheets]
    return [
        replace(sheet, name=f"{sheet.name}:{earlier + 1}" if earlier else sheet.name)
        for index, sheet in enumerate(sheets)
        for earlier in [names[:index].count(sheet.name)]
    ]


def _gist(problem: str) -> str:
    first = problem.strip().split("\n")[0].removeprefix("Problem:")
    return " ".join(first.split())[:200].rstrip(".")


def _as_sheet(frame: Any, file: Any, path: Path) -> Sheet:
    curves = frame.curves(strict=False)
    columns, arrays = [], []
    for channel, field in zip(frame.channels, curves.dtype.names[1:], strict=True):
        values = curves[field]
        if values.ndim > 1 or values.dtype.kind not in "iuf":
            arrays.append(str(channel.name))
        else:
            unit = stated_unit(str(channel.units or ""))
            columns.append(RawColumn(str(channel.name), unit, _Cells(values)))
    index, doubt = str(frame.index_type or ""), None
    if index and index not in _DEPTH_INDEXES and "DEPTH" not in index.upper():
        cause = f"Frame {frame.name} is indexed by {index.lower()}, not by depth"
        doubt = InputError(cause, "Ask for the logs against depth.", path)
    return Sheet(
        path,
        "dlis",
        columns,
        list(range(1, len(curves) + 1)),
        str(frame.name) or "1",
        null=_ABSENT,
        well=next((str(origin.well_name) for origin in file.origins if origin.well_name), ""),
        doubt=doubt,
        index_type=index,
        arrays=arrays,
    )
