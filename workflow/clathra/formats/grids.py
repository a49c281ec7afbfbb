"""Maps for a GIS: a GeoTIFF of each, and all of them in one CF NetCDF file."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
import xarray as xr

from clathra.errors import note
from clathra.formats.netcdf import write_dataset


def write_maps(maps: xr.Dataset, crs: str | None, folder: str | Path) -> None:
    """Write maps on (y, x), north row first, whose square cells are ``attrs["cell_m"]`` wide."""
    folder, size = Path(folder), maps.attrs["cell_m"]
    west, north = float(maps["x"][0]) - size / 2, float(maps["y"][0]) + size / 2
    layout = {
        "width": maps.sizes["x"],
        "height": maps.sizes["y"],
        "transform": rasterio.Affine(size, 0, west, 0, -size, north),
        "crs": crs,
    }
    for name, grid in maps.items():
        # GDAL raises no error if the disk fills as it closes a file, so Python writes the bytes.
        with rasterio.MemoryFile(ext=".tif") as memory:
            with memory.open("GTiff", count=1, dtype="float32", nodata=np.nan, **layout) as tiff:
                tiff.write(grid.to_numpy().astype(np.float32), 1)
                tiff.set_band_description(1, grid.attrs["long_name"])
                tiff.set_band_unit(1, grid.attrs["units"])
            (folder / f"{name}.tif").write_bytes(memory.read())
    if crs is None:
        note("warning", "The project has no CRS, so the maps carry none.", "crs")
    else:
        maps = maps.assign(
            {name: grid.assign_attrs(grid_mapping="crs") for name, grid in maps.items()}
        )
        maps["crs"] = xr.DataArray(0, attrs=pyproj.CRS.from_user_input(crs).to_cf())
    write_dataset(maps.assign_attrs(title="Maps of gas hydrate"), folder / "maps.nc")
