"""Sources and receivers between the nodes, as Kaiser-windowed sinc functions (Hicks, 2002)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from clathra.modelling.earth import LayeredEarth
from clathra.modelling.grid import StaggeredGrid
from clathra.modelling.gridding import WATER_THAT_SLIPS
from clathra.modelling.kernel import SXX, SZZ, VX, VZ, Taps
from clathra.physics.constants import Array

COMPONENTS = ("pressure", "vx", "vz")
RADIUS = 4  # cells
_KAISER = 6.31  # true to about 0.1 % down to four points a wavelength
_ON_SEAFLOOR_M = 1e-3
_NEGLIGIBLE_WEIGHT = 1e-9


def source_taps(grid: StaggeredGrid, x_m: float, depth_m: float) -> Taps:
    """A unit rise in both normal stresses, spread over the cells around a point."""
    place = np.array([x_m]), np.array([depth_m])
    rows = _window(place[1] / grid.spacing_m)
    return _joined([_taps(grid, field, place[0], rows, 0) for field in (SXX, SZZ)])


def receiver_taps(grid: StaggeredGrid, earth: LayeredEarth, x_m: Array, depth_m: Array) -> Taps:
    """Channels for each of ``COMPONENTS`` in turn, at every receiver.

    Pressure is the vertical compression, which is continuous across the seafloor.
    """
    row, count = depth_m / grid.spacing_m, len(x_m)
    pressure = _taps(grid, SZZ, x_m, _window(row), 0)
    return _joined(
        [
            pressure._replace(weight=-pressure.weight),
            _taps(grid, VX, x_m, _one_sided(row, earth.seafloor_m(x_m), grid.spacing_m), count),
            _taps(grid, VZ, x_m, _window(row - 0.5), 2 * count),
        ]
    )


def _window(place: Array) -> tuple[NDArray[Any], Array]:
    nodes = np.floor(place).astype(int)[:, np.newaxis] + np.arange(1 - RADIUS, RADIUS + 1)
    distance = nodes - place[:, np.newaxis]
    taper = np.i0(_KAISER * np.sqrt(np.maximum(1 - (distance / RADIUS) ** 2, 0))) / np.i0(_KAISER)
    return nodes, np.sinc(distance) * taper


def _one_sided(row: Array, seafloor_m: Array, spacing_m: float) -> tuple[NDArray[Any], Array]:
    """Water slips over the seafloor, so vx near it is a line through two rows of its own side.

    A receiver on the seafloor moves with the sediment.
    """
    nodes, weights = _window(row)
    floor = seafloor_m / spacing_m
    near = np.abs(row - floor) < RADIUS
    row, floor = row[near], floor[near]
    first = np.where(
        row >= floor - _ON_SEAFLOOR_M / spacing_m,
        np.maximum(np.floor(row), np.ceil(floor + 0.5 - WATER_THAT_SLIPS)),
        np.minimum(np.floor(row), np.floor(floor - 0.499) - 1),
    )
    nodes[near, :2] = first[:, np.newaxis] + [0, 1]
    weights[near] = 0
    weights[near, :2] = np.column_stack([1 - (row - first), row - first])
    return nodes, weights


def _taps(
    grid: StaggeredGrid,
    field: int,
    x_m: Array,
    down: tuple[NDArray[Any], Array],
    first_channel: int,
) -> Taps:
    """Taps of one field, with those above the sea or beyond the mirror moved to their images."""
    place = (x_m - grid.x_m[0]) / grid.spacing_m
    columns, along = _window((np.abs(place) if grid.mirrored else place) - (field == VX) / 2)
    rows, weights = down
    if field == VZ:
        rows = np.where(rows < 0, -1 - rows, rows)
    else:
        rows, weights = np.abs(rows), weights * np.sign(rows)
    if grid.mirrored:
        along = np.where(
            ((columns < 0) != (place[:, np.newaxis] < 0)) & (field == VX), -along, along
        )
        columns = np.where(columns < 0, -columns - (field == VX), columns)
    weight = weights[:, :, np.newaxis] * along[:, np.newaxis, :]
    channel, row, column = np.nonzero(np.abs(weight) > _NEGLIGIBLE_WEIGHT)
    rows, columns = rows[channel, row], columns[channel, column]
    if not ((rows < grid.rows) & (columns >= 0) & (columns < grid.columns)).all():
        raise ValueError("A source or a receiver lies outside the grid")
    fields = np.full(len(rows), field)
    return Taps(rows, columns, fields, channel + first_channel, weight[channel, row, column])


def _joined(parts: list[Taps]) -> Taps:
    *indices, weight = (np.concatenate(values) for values in zip(*parts, strict=True))
    order = np.argsort(indices[0], kind="stable")
    row, column, field, channel = (values[order].astype(np.int32) for values in indices)
    return Taps(row, column, field, channel, weight[order].astype(np.float32))
