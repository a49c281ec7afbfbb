"""The finite-difference grid, and its absorbing edges."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from clathra.errors import InputError
from clathra.modelling.stencil import courant_limit
from clathra.physics.constants import Array

LANES = 16  # the columns of a block, which are updated at once
_CPML_ECHO = 1e-7  # by design at normal incidence; to the power cos(angle) at any other
# Guided waves in a stiff bed can grow inside a pure CPML. A faint sponge at its back stops them.
_CPML_TAPER = 0.04
_SPONGE_ECHO = 1e-3


@dataclass(frozen=True)
class Grid:
    """A square grid from the sea surface down. Absorbing cells lie outside the given extent.

    With ``mirrored``, the earth is flat and the source is at ``left_m``, so that the left half of
    the wavefield is the image of the right half and is not computed.
    """

    spacing_m: float
    step_s: float
    left_m: float
    right_m: float
    depth_m: float
    order: int = 8
    boundary: Literal["cpml", "sponge"] = "cpml"
    boundary_cells: int = 20
    mirrored: bool = False
    correct_time_dispersion: bool = True

    @property
    def left_cells(self) -> int:
        return 0 if self.mirrored else self.boundary_cells

    @property
    def rows(self) -> int:
        return math.ceil(self.depth_m / self.spacing_m) + 1 + self.boundary_cells

    @property
    def blocks(self) -> int:
        inner = math.ceil((self.right_m - self.left_m) / self.spacing_m) + 1
        return math.ceil((self.left_cells + inner + self.boundary_cells) / LANES)

    @property
    def columns(self) -> int:
        return self.blocks * LANES

    @property
    def x_m(self) -> Array:
        """The position of each column of nodes."""
        return self.left_m + (np.arange(self.columns) - self.left_cells) * self.spacing_m


def check_step(grid: Grid, fastest_m_s: float) -> None:
    """Refuse a step that is too long to be stable."""
    largest = courant_limit(grid.order) * grid.spacing_m / fastest_m_s
    if grid.step_s > largest:
        unit = 10 ** (math.floor(math.log10(largest)) - 2)
        shown = math.floor(largest / unit) * unit
        raise InputError(
            f"A step of {grid.step_s:g} s is unstable at order {grid.order} with cells of "
            f"{grid.spacing_m:.4g} m and Vp up to {fastest_m_s:.0f} m/s: the largest stable step "
            f"is {shown:.3g} s",
            "Set @.grid.step_s to that or less, or remove it.",
        )


def absorbing_profiles(
    grid: Grid, fastest_m_s: float, frequency_hz: float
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
