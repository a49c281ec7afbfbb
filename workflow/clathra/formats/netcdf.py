"""Labelled arrays that jobs hand to each other, as NetCDF."""

from pathlib import Path

import xarray as xr


def write_dataset(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a dataset, in the units that its variables' names carry."""
    dataset.to_netcdf(path, engine="h5netcdf")


def read_dataset(path: str | Path) -> xr.Dataset:
    """Read a whole dataset into memory."""
    return xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)


def open_dataset(path: str | Path) -> xr.Dataset:
    """Open a dataset whose values stay on disk until they are asked for."""
    return xr.open_dataset(path, engine="h5netcdf", decode_timedelta=False)
