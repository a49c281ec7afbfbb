"""Cubes of a few Ricker wavelets, whose every time is known in closed form."""

import numpy as np
import xarray as xr

from clathra.earth.cube import Cube
from tests.earths.cubes import AXES, Layout

TWT = 1.8 + 0.004 * np.arange(220)


def empty_cube(layout, twt=TWT):
    numbers = [a + b * np.arange(n) for a, b, n in zip(layout.first, layout.step, layout.shape)]  # noqa: B905
    x, y = layout.places()
    coords = dict(zip(AXES, numbers, strict=True)) | {"x_m": (AXES, x), "y_m": (AXES, y)}
    values = np.zeros((*layout.shape, len(twt)), np.float32)
    return xr.DataArray(values, coords | {"twt_s": twt}, (*AXES, "twt_s"))


def noise_cube(**layout):
    """Random samples, with frayed edges and a hole."""
    layout, rng = Layout(**{"shape": (12, 17), "ragged": True} | layout), np.random.default_rng(1)
    cube, present = empty_cube(layout, TWT[:10]), layout.present(rng)
    present[[0, -1], 8] = present[7, [0, -1]] = True
    return cube.copy(data=(rng.normal(size=cube.shape) * present[..., None]).astype("f4"))


def ricker(times, frequency=35.0):
    square = (np.pi * frequency * (TWT - times[..., None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


def in_memory(cube):
    values = cube.to_numpy()
    return Cube(xr.Dataset(coords=cube.coords), lambda i, j: values[i, j].copy())
