"""The grid's absorbing edges: a CPML, or a sponge."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clathra.modelling.grid import LANES, StaggeredGrid
from clathra.physics.constants import Array

_CPML_ECHO = 1e-7  # by design at normal incidence; to the power cos(angle) at any other
# Guided waves in a stiff bed can grow inside a pure CPML. A faint sponge at its back stops them.
_CPML_TAPER = 0.04
_SPONGE_ECHO = 1e-3


def absorbing_profiles(
    grid: StaggeredGrid, fastest_m_s: float, frequency_hz: float
) -> tuple[Array, Array, NDArray[Any]]:
    """The kernel's ``profile_x``, ``profile_z`` and ``slots``, not yet flattened."""
    cells = grid.boundary_cells

    def profiles(count: int, before: int) -> Array:
        places = np.arange(count) + np.array([[0.0], [0.5]])
        into = np.maximum(np.maximum(before - places, places - (count - 1 - cells)), 0) / cells
        edge = _EDGES[grid.boundary]
        speed = fastest_m_s * grid.step_s / (cells * grid.spacing_m)
        parts = edge(np.minimum(into, 1), speed, np.pi * frequency_hz * grid.step_s)
        return np.stack(parts, axis=1).reshape(-1, count).astype(np.float32)

    columns = np.arange(grid.columns).reshape(-1, LANES)
    at_side = (columns < grid.left_cells) | (columns >= grid.columns - 1 - cells)
    at_bottom = np.arange(grid.rows) >= grid.rows - 1 - cells
    absorbs = at_bottom[:, np.newaxis] | at_side.any(axis=1)
    slots = np.where(absorbs, np.cumsum(absorbs, dtype=np.int32).reshape(absorbs.shape) - 1, -1)
    along = profiles(grid.columns, grid.left_cells).reshape(-1, grid.blocks, LANES)
    return along.swapaxes(0, 1), profiles(grid.rows, 0).T, slots


def _cpml(into: Array, speed: float, shift: float) -> tuple[Array, Array, Array]:
    """Komatitsch and Martin (2007). Rates are per step; ``speed`` is in edge widths a step."""
    damping = -1.5 * speed * math.log(_CPML_ECHO) * into**2
    rate = damping + shift * (1 - 0.9 * into)
    decay = np.exp(-rate)
    return decay, damping * (decay - 1) / rate, np.exp(-_CPML_TAPER * damping * into**2)


def _sponge(into: Array, speed: float, shift: float) -> tuple[Array, Array, Array]:
    """Every field loses a Gaussian fraction in each step (Cerjan and others, 1985)."""
    nothing = np.zeros_like(into)
    return nothing, nothing, np.exp(1.5 * speed * math.log(_SPONGE_ECHO) * into**2)


_EDGES = {"cpml": _cpml, "sponge": _sponge}
