"""Labelled arrays that jobs hand to each other, as NetCDF."""

from pathlib import Path

import xarray as xr

from clathra.formats.cf import conform, restore


def write_dataset(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a dataset by the CF conventions, in the units that its variables' names carry."""
    conform(dataset).to_netcdf(path, engine="h5netcdf")


def read_dataset(path: str | Path) -> xr.Dataset:
    """Read a whole dataset into memory."""
    dataset = restore(xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False))
    # CF 1.8 has no integers of 64 bits, but arithmetic on counts needs them.
    narrow = {name: each for name, each in dataset.variables.items() if each.dtype == "int32"}
    return dataset.assign({name: each.astype("int64") for name, each in narrow.items()})


def open_dataset(path: str | Path) -> xr.Dataset:
    """Open a dataset whose values stay on disk until they are asked for."""
    return restore(xr.open_dataset(path, engine="h5netcdf", decode_timedelta=False))
