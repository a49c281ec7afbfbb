"""Between a stage's tiles and the labelled sections that it takes and returns.

A section may be lazy: its traces are read, or worked out, only when their values are asked for.
A stage that is given a lazy section returns lazy ones, and otherwise ones that are in memory.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from clathra.earth.tiles import Tiled, gather, tiles
from clathra.physics.constants import Array

_LAZY = "made_by_tile"


class _OnDemand(BackendArray):
    """The form in which xarray takes an array that it should not load."""

    def __init__(self, traces: Tiled) -> None:
        self.traces, self.shape, self.dtype = traces, traces.shape, traces.dtype

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, Any]) -> Array:
        wanted = np.arange(len(self.traces))[key[0]]
        values = gather(lambda some: self.traces[some][:, key[1]], np.atleast_1d(wanted))
        return np.asarray(values if wanted.ndim else values[0])


def lazy_section(traces: Tiled, coords: Mapping[Any, Any]) -> xr.DataArray:
    """A section on (trace, twt_s) that holds none of its values."""
    values = indexing.LazilyIndexedArray(_OnDemand(traces))
    section = xr.Dataset({"values": (("trace", "twt_s"), values)}, coords)["values"].rename(None)
    section.encoding[_LAZY] = True
    return section


def _is_lazy(section: xr.DataArray) -> bool:
    """Whether the section came from ``lazy_section``, and has not been loaded since."""
    return _LAZY in section.encoding and not getattr(section.variable, "_in_memory", False)


def traces_of(section: xr.DataArray) -> Tiled:
    """The values of a section on (trace, twt_s)."""
    return Tiled(lambda part: section.variable[part].to_numpy(), len(section))


def section_like(like: xr.DataArray, traces: Tiled) -> xr.DataArray:
    """Make a section of new values, with the traces and times of another."""
    if _is_lazy(like):
        return lazy_section(traces, like.coords)
    return like.copy(data=traces[:])


def sections_like(like: xr.DataArray, make: Callable[[slice], Mapping[str, Array]]) -> xr.Dataset:
    """Make several such sections, from a function that computes a tile of each."""
    kept = 2 if _is_lazy(like) else None
    made = lru_cache(kept)(lambda start, stop: make(slice(start, stop)))

    def named(name: str) -> Tiled:
        return Tiled(lambda part: np.asarray(made(part.start, part.stop)[name], "f4"), len(like))

    names = made(0, tiles(len(like))[0].stop)
    return xr.Dataset({name: section_like(like, named(name)) for name in names})
