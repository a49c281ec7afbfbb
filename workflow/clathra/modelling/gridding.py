"""Putting layers on the grid so that an interface reflects truly wherever it cuts a cell.

A cell holds Backus's (1962) average of the layers around it. A plain average over the cell blurs
a step, and weakens its reflection by several percent; so density and P-wave compliance are
averaged under a Lanczos window, which keeps all the wavenumbers that the grid carries.
"""

import numpy as np

from clathra.modelling import kernel
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.grid import StaggeredGrid
from clathra.modelling.lanes import LANES, aligned_zeros
from clathra.modelling.stencil import courant_limit
from clathra.physics.constants import Array

_REACH = 3
_CELLS = np.linspace(-_REACH, _REACH, 200 * _REACH + 1)
_WINDOW = np.sinc(_CELLS) * np.sinc(_CELLS / _REACH)
_SHARP_STEP = (np.cumsum(_WINDOW) - _WINDOW / 2) / _WINDOW.sum()
_PLAIN_STEP = np.clip(_CELLS + 0.5, 0, 1)
WATER_THAT_SLIPS = 0.3  # a cell with more water than this is a fluid


def gridded_properties(earth: LayeredEarth, grid: StaggeredGrid) -> Array:
    """Buoyancies and stiffnesses times step / spacing, as (row, property, column).

    A flat earth has only one block of columns.
    """
    x_m = grid.x_m[:LANES] if earth.is_flat else grid.x_m
    shape = (grid.rows, kernel.PROPERTIES, len(x_m))
    properties = aligned_zeros(int(np.prod(shape))).reshape(shape)
    for start in range(0, len(x_m), LANES):
        block = slice(start, start + LANES)
        nodes, between = earth.at(x_m[block]), earth.at(x_m[block] + grid.spacing_m / 2)
        for name, values in _cell_properties(nodes, between, grid).items():
            properties[:, name, block] = values.T * grid.step_s / grid.spacing_m
    return properties


def _cell_properties(
    nodes: LayeredEarth, between: LayeredEarth, grid: StaggeredGrid
) -> dict[int, Array]:
    def mean(earth: LayeredEarth, values: Array, shift: float, step: Array = _PLAIN_STEP) -> Array:
        return _average(earth.top_m / grid.spacing_m - shift, values, grid.rows, step)

    def sharp(earth: LayeredEarth, values: Array, shift: float) -> Array:
        # The window's overshoot must not empty a cell beside a very strong contrast.
        return np.maximum(mean(earth, values, shift, _SHARP_STEP), mean(earth, values, shift) / 2)

    def wet(earth: LayeredEarth, shift: float) -> np.ndarray:
        return mean(earth, (earth.vs_m_s == 0).astype(float), shift) > WATER_THAT_SLIPS

    modulus = nodes.density_kg_m3 * nodes.vp_m_s**2
    ratio = 1 - 2 * (nodes.vs_m_s / nodes.vp_m_s) ** 2
    slips = wet(nodes, 0)
    c33 = 1 / sharp(nodes, 1 / modulus, 0)
    coupling = np.where(slips, 1, mean(nodes, ratio, 0))
    c11 = np.where(slips, 0, mean(nodes, modulus * (1 - ratio**2), 0).clip(0)) + coupling**2 * c33

    slips = wet(between, 0)
    loose = slips | np.pad(slips[:, 1:], ((0, 0), (0, 1)), "edge") | wet(between, 0.5)
    shear = between.density_kg_m3 * between.vs_m_s**2
    compliance = mean(between, 1 / np.where(shear == 0, np.inf, shear), 0.5)
    sliding = sharp(between, _buoyancy_under_water(between), 0)
    buoyancy_x = np.where(slips, sliding, 1 / mean(between, between.density_kg_m3, 0))

    # Nor may the overshoot make a cell too fast for the step.
    allowed = courant_limit(grid.order) * grid.spacing_m / grid.step_s
    squared = np.maximum(c11 * buoyancy_x, c33 / sharp(nodes, nodes.density_kg_m3, 0))
    softening = np.minimum(1, allowed**2 / squared)
    return {
        kernel.BUOYANCY_X: buoyancy_x,
        kernel.BUOYANCY_Z: 1 / sharp(nodes, nodes.density_kg_m3, 0.5),
        kernel.C11: softening * c11,
        kernel.C13: softening * coupling * c33,
        kernel.C33: softening * c33,
        kernel.C55: 1 / np.where(loose, np.inf, compliance),
    }


def _buoyancy_under_water(earth: LayeredEarth) -> Array:
    """``g (2 r - g) / rho``, with ``g = 1 - 2 Vs / Vp`` and ``r = 1 - 2 (Vs / Vp)^2``.

    A film of fluid with this horizontal buoyancy reflects like a film of the solid on top of its
    half-space, to second order in the angle. So a cell that the seafloor cuts can slip as a whole.
    """
    ratio = earth.vs_m_s / earth.vp_m_s
    sway = np.maximum(1 - 2 * ratio, 0)
    return sway * (2 - 4 * ratio**2 - sway) / earth.density_kg_m3


def _average(tops: Array, values: Array, rows: int, step: Array) -> Array:
    """Layer values at each (column, row), every jump spread as ``step``; tops are in rows."""
    jumps, tops = np.diff(values)[..., np.newaxis], tops[:, 1:, np.newaxis]
    near = np.floor(tops).astype(int) + np.arange(1 - _REACH, _REACH + 2)
    rises = jumps * np.diff(np.interp(near - tops, _CELLS, step), prepend=0.0)
    change = np.zeros((len(values), rows + 1))
    column = np.arange(len(values))[:, np.newaxis, np.newaxis]
    np.add.at(change, (column, np.clip(near, 0, rows)), rises)
    return values[:, :1] + np.cumsum(change[:, :rows], axis=1)
