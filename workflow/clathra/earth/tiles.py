"""A line taken a tile of traces at a time, so that memory does not grow with its length."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NoReturn, TypeVar

import numpy as np

from clathra.physics.constants import Array

TILE = 128  # traces
_SAMPLED = 500  # traces, which is ample for a mean waveform or a median amplitude

State = TypeVar("State")


def tiles(count: int, size: int | None = None) -> list[slice]:
    """The fewest runs of equal length that cover some traces, with at most ``size`` in each."""
    edges = np.linspace(0, count, max(-(-count // (size or TILE)), 1) + 1).astype(int)
    return [slice(*pair) for pair in pairwise(edges.tolist())]


def evenly(indices: np.ndarray, most: int = _SAMPLED) -> np.ndarray:
    """Choose at most ``most`` of the traces, evenly spaced along the line."""
    return indices[:: max(-(-len(indices) // most), 1)]


class Tiled:
    """Values on (trace, sample), of which ``make`` reads or works out the tile that is wanted.

    It is indexed by traces alone, as an array would be, and keeps only the last two tiles.
    """

    def __init__(self, make: Callable[[slice], Array], count: int, size: int | None = None) -> None:
        self.parts = parts = tiles(count, size)
        self._stops = np.array([part.stop for part in parts])
        self._tile = lru_cache(2)(lambda number: make(parts[number]))
        first = self._tile(0)
        self.shape, self.dtype = (count, first.shape[1]), first.dtype

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Array]:
        for number in range(len(self.parts)):
            yield from self._tile(number)

    def __getitem__(self, traces: int | slice | np.ndarray) -> Array:
        wanted = np.asarray(np.arange(len(self))[traces])
        numbers = np.searchsorted(self._stops, wanted, side="right")
        found = np.empty((*wanted.shape, self.shape[1]), self.dtype)
        for number in np.unique(numbers).tolist():
            here = numbers == number
            found[here] = self._tile(number)[wanted[here] - self.parts[number].start]
        return found

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This would hold the whole line: index it by traces, or by [:]")


Traces = Array | Tiled


def derive(function: Callable[..., Array], *by_trace: Traces | np.ndarray) -> Tiled:
    """A function of arrays whose first axis is the trace, applied to a tile when it is wanted."""
    return Tiled(lambda part: function(*(each[part] for each in by_trace)), len(by_trace[0]))


def gather(function: Callable[..., Any], *by_trace: Traces | np.ndarray) -> Any:
    """Apply a function to every tile now, and join the results, which must be small."""
    parts = tiles(len(by_trace[0]))
    return np.concatenate([function(*(each[part] for each in by_trace)) for part in parts])


def only(traces: Traces, chosen: np.ndarray) -> Traces:
    """The traces that a mask chooses."""
    return traces if chosen.all() else derive(traces.__getitem__, np.flatnonzero(chosen))


def in_reverse(
    parts: Sequence[slice], run: Callable[[slice, State], tuple[Any, State]], state: State
) -> Iterator[tuple[slice, Any]]:
    """The values of a recursion along a line, part by part from the last to the first.

    ``run`` takes the state before a part, and returns the part's values and the state after it.
    Only the states between parts are kept, so all parts but the last are run twice.
    """
    states = [state]
    for part in parts[:-1]:
        states.append(run(part, states[-1])[1])
    for part in reversed(parts):
        yield part, run(part, states.pop())[0]
