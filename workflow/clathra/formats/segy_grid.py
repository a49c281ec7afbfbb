"""The grid of a 3-D stack: its inline and crossline numbers, and where they lie on the map."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clathra.formats.segy import Segy, open_segy
from clathra.formats.segy_kinds import is_dead
from clathra.formats.segy_layout import TRACE_HEADER_BYTES
from clathra.formats.segy_sorting import holds_gathers, is_volume
from clathra.formats.settings import HeaderWord, SegyReading

AXES = ("inline", "crossline")
_SAMPLED = 400  # traces, on which other header bytes are tried
_SPACING_M = (2.0, 500.0)
_MOST_SKEW = 0.5  # the cosine of the angle between the axes
_OFF_GRID = 0.5  # of the finer spacing; a rounded position is nearer than this
_LEAST_FILLED = 0.1
_CROSSLINE_BYTES = (13, 21)  # a trace's number within its line, in files from before revision 1


class Lattice(NamedTuple):
    """Every inline and crossline from the first to the last, and ``x, y = (1, i, j) @ to_map``.

    ``i`` and ``j`` count them from 0. ``to_map`` is None if the headers have no positions that fit.
    """

    inlines: np.ndarray
    crosslines: np.ndarray
    to_map: np.ndarray | None

    def indices(self, headers: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Each trace's place among the inlines, and among the crosslines."""
        return (
            np.searchsorted(self.inlines, headers["inline"]),
            np.searchsorted(self.crosslines, headers["crossline"]),
        )


def numbered_traces(headers: pd.DataFrame) -> pd.DataFrame:
    """The traces that are neither marked dead nor padding with a blank header."""
    blank = (headers["inline"] == 0) & (headers["crossline"] == 0)
    unused = is_dead(headers["trace_code"])
    if blank.sum() > 1 or headers.loc[~blank, list(AXES)].min().max() > 1:
        unused |= blank.to_numpy()
    return headers[~unused] if unused.any() else headers


def is_sparse(numbers: np.ndarray, traces: int, least: float = _LEAST_FILLED) -> bool:
    """Whether so many traces would leave the grid of some numbers, on (trace, 2), nearly empty."""
    sizes = [np.ptp(each) / _step(each) + 1 for each in numbers.T]
    return bool(traces < least * sizes[0] * sizes[1])


def lattice_of(headers: pd.DataFrame) -> Lattice:
    """The grid of some numbered traces, placed by the first kind of position that fits it."""
    numbers = headers[list(AXES)].to_numpy()
    inlines, crosslines = (np.arange(n.min(), n.max() + 1, _step(n)) for n in numbers.T)
    fits = (_fit(numbers, places) for places in _positions(headers))
    return Lattice(inlines, crosslines, next((fit for fit in fits if fit is not None), None))


def _step(numbers: np.ndarray) -> int:
    return max(int(np.gcd.reduce(np.diff(np.unique(numbers)))), 1)


def _positions(headers: pd.DataFrame) -> list[np.ndarray]:
    cdp, source, group = (
        headers[[f"{point}_x_m", f"{point}_y_m"]].to_numpy() for point in ("cdp", "source", "group")
    )
    return [each for each in (cdp, (source + group) / 2, source, group) if np.isfinite(each).any()]


def _fit(numbers: np.ndarray, places: np.ndarray) -> np.ndarray | None:
    """The affine map from a grid to its positions, if nine in ten of them lie on it."""
    counts = (numbers - numbers.min(axis=0)) / [_step(each) for each in numbers.T]
    known = np.isfinite(places).all(axis=1) & places.any(axis=1)
    if known.sum() < 4:
        return None
    terms, places = np.column_stack([np.ones(known.sum()), counts[known]]), places[known]
    near = np.ones(len(terms), bool)
    for _ in range(3):  # a few wild positions must not tilt it
        to_map = np.linalg.lstsq(terms[near], places[near])[0]
        misfit = np.hypot(*(terms @ to_map - places).T)
        near = misfit <= np.quantile(misfit, 0.9)
    spacings = np.hypot(*to_map[1:].T)
    if spacings.min() < _SPACING_M[0] or spacings.max() > _SPACING_M[1]:
        return None
    square = abs(to_map[1] @ to_map[2]) < _MOST_SKEW * spacings.prod()
    return to_map if square and misfit[near].max() < _OFF_GRID * spacings.min() else None


def with_numbering(
    segy: Segy, reading: SegyReading, crs: str | None
) -> tuple[Segy, dict[str, int]]:
    """The files read again, with the bytes that number a cube, if those are not the usual ones.

    They are the two words of the header that lay the traces' positions out on a grid.
    """
    headers = segy.headers
    if set(AXES) & set(reading.header_bytes) or holds_gathers(headers):
        return segy, {}
    if is_volume(headers) and not is_sparse(headers[list(AXES)].to_numpy(), len(headers), 1e-4):
        return segy, {}
    some = headers.sample(min(_SAMPLED, len(headers)), random_state=0)
    words = _raw_words(segy, some)
    for places in _positions(some):
        for pair in combinations(words, 2):
            numbers = np.column_stack([words[byte] for byte in pair])
            if not is_sparse(numbers, len(headers)) and _fit(numbers, places) is not None:
                pair = pair[::-1] if pair[0] in _CROSSLINE_BYTES and pair[1] != 21 else pair
                found = dict(zip(AXES, pair, strict=True))
                moved = {name: HeaderWord(byte=at, type="int32") for name, at in found.items()}
                reading = reading.model_copy(update={"header_bytes": reading.header_bytes | moved})
                again = open_segy([each.path for each in segy.layouts], reading, crs)
                return (again, found) if is_volume(again.headers) else (segy, {})
    return segy, {}


def _raw_words(segy: Segy, headers: pd.DataFrame) -> dict[int, np.ndarray]:
    """By its first byte, each word of four bytes that differs among some traces."""
    rows = []
    for file, trace in headers[["file", "file_trace"]].to_numpy():
        layout = segy.layouts[file]
        start = layout.start + int(trace) * layout.trace_bytes
        rows.append(
            np.fromfile(layout.path, f"{layout.order}i4", TRACE_HEADER_BYTES // 4, "", start)
        )
    words = np.array(rows, np.int64).T
    return {4 * n + 1: word for n, word in enumerate(words) if np.ptp(word)}


def describe_grid(headers: pd.DataFrame) -> dict[str, Any]:
    """The numbers of a cube, how they are sorted, and its spacings and corners on the map."""
    headers = numbered_traces(headers)
    if is_sparse(headers[list(AXES)].to_numpy(), len(headers), 1e-4):
        return {}
    lattice = lattice_of(headers)
    grid: dict[str, Any] = {}
    for name, numbers in zip(AXES, lattice[:2], strict=True):
        assert numbers is not None
        ends = {"first": int(numbers[0]), "last": int(numbers[-1])}
        grid[f"{name}s"] = ends | {"step": _step(numbers), "count": len(numbers)}
    cells = len(lattice.inlines) * len(lattice.crosslines)
    grid["sorted_by"] = min(AXES, key=lambda name: np.count_nonzero(np.diff(headers[name])))
    grid["filled"] = round(len(headers[list(AXES)].drop_duplicates()) / cells, 4)
    if (to_map := lattice.to_map) is not None:
        for name, across, along in zip(AXES, to_map[1:], to_map[:0:-1], strict=True):
            grid[f"{name}_spacing_m"] = round(float(np.hypot(*across)), 2)
            grid[f"{name}_azimuth_deg"] = round(float(np.degrees(np.arctan2(*along))), 2) % 360
        last = len(lattice.inlines) - 1, len(lattice.crosslines) - 1
        corners = np.array([(1, 0, 0), (1, 0, last[1]), (1, *last), (1, last[0], 0)]) @ to_map
        grid["corners_m"] = corners.round(1).tolist()
    return grid


def is_same_grid(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two described grids put the same numbers at the same places."""
    if "corners_m" not in one or "corners_m" not in other:
        return False
    numbers, others = (np.column_stack([np.ones(4), _corners(grid)]) for grid in (one, other))
    placed = others @ np.linalg.lstsq(numbers, one["corners_m"])[0]
    return bool(np.abs(placed - other["corners_m"]).max() < one["crossline_spacing_m"])


def overlap(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two described grids share more than half of the smaller one."""
    (low, high), (start, end) = (_corners(grid)[[0, 2]] for grid in (one, other))
    shared = (np.minimum(high, end) - np.maximum(low, start)).clip(0).prod()
    return bool(shared > min((high - low).prod(), (end - start).prod()) / 2)


def _corners(grid: dict[str, Any]) -> np.ndarray:
    (first, last), (start, end) = ((grid[f"{n}s"]["first"], grid[f"{n}s"]["last"]) for n in AXES)
    return np.array([(first, start), (first, end), (last, end), (last, start)], float)
