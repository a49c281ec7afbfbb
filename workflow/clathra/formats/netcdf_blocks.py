"""NetCDF files that are written and read a block at a time, so that none is ever held whole."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from clathra.formats.cf import conform
from clathra.formats.netcdf import open_dataset, write_dataset

_BLOCK_BYTES = 16_000_000


def write_blocks(blocks: Iterable[xr.Dataset], path: str | Path, dimension: str) -> None:
    """Join datasets along a dimension, in a file. No blocks give a file with no variables."""
    blocks = iter(blocks)
    first = next(blocks, None)
    if first is None:
        write_dataset(xr.Dataset(), path)
        return
    first = conform(first)
    names = [str(name) for name, values in first.variables.items() if dimension in values.dims]
    for name in names:
        sizes = first[name].sizes.items()
        first[name].encoding["chunksizes"] = tuple(16 if d == dimension else n for d, n in sizes)
    first.to_netcdf(path, engine="h5netcdf", unlimited_dims=[dimension])
    size = first.sizes[dimension]
    axes = {name: first[name].dims.index(dimension) for name in names}
    with h5py.File(path, "a") as file:  # h5netcdf would search the file at every step
        stored = {name: file[name] for name in (*names, dimension)}
        for block in blocks:
            start, size = size, size + block.sizes[dimension]
            stored[dimension].resize(size, 0)
            for name, axis in axes.items():
                stored[name].resize(size, axis)
                stored[name][(*[slice(None)] * axis, slice(start, size))] = block.variables[
                    name
                ].values


def read_blocks(
    paths: Iterable[str | Path], dimension: str, without: Iterable[str] = ()
) -> Iterator[xr.Dataset]:
    """The files' contents in order, in blocks along a dimension, less the variables named."""
    without = list(without)
    for path in paths:
        with open_dataset(path) as whole:
            dataset = whole.drop_vars(without, errors="ignore")
            size = dataset.sizes.get(dimension, 0)
            step = size * _BLOCK_BYTES // max(dataset.nbytes, 1) + 1
            for start in range(0, size, step):
                yield dataset.isel({dimension: slice(start, start + step)}).load()


def span_reader(paths: Sequence[str | Path], name: str) -> Callable[[slice], np.ndarray]:
    """Reads a span of a variable that runs on from file to file along its first dimension."""
    edges = [0]
    for path in paths:
        with h5py.File(path) as file:
            edges.append(edges[-1] + (file[name].shape[0] if name in file else 0))

    def read(span: slice) -> np.ndarray:
        parts = []
        for path, first, end in zip(paths, edges, edges[1:], strict=False):
            start, stop = max(span.start, first), min(span.stop, end)
            if start < stop:
                with h5py.File(path) as file:
                    parts.append(file[name][start - first : stop - first])
        return np.concatenate(parts)

    return read
