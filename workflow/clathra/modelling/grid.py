"""The finite-difference grid, and its stable step."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from clathra.errors import InputError
from clathra.modelling.stencil import courant_limit
from clathra.physics.constants import Array

LANES = 16  # the columns of a block, which are updated at once


@dataclass(frozen=True)
class StaggeredGrid:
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


def check_step(grid: StaggeredGrid, fastest_m_s: float) -> None:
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


Grid = StaggeredGrid  # its name in release 0.1.0
