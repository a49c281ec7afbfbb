"""A shot, and what it costs to simulate."""

import math
from typing import NamedTuple

from clathra.earth.wavelet import Wavelet
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.grid import LANES, StaggeredGrid
from clathra.physics.constants import Array

_MOST_STEPS_A_PASS = 8
_RUN_ON_PERIODS = 2.0  # past the record's end, to be tapered before the traces are resampled
_FIELD_BYTES, _PROPERTY_BYTES, _ABSORBING_BYTES = 21, 24, 32  # a cell
_SAMPLE_BYTES = 24  # of one receiver, with its three components and their transforms


class Shot(NamedTuple):
    """A source, its receivers, and the evenly spaced times of their record."""

    signature: Wavelet
    source_x_m: float
    source_depth_m: float
    receiver_x_m: Array
    receiver_depth_m: Array
    time_s: Array
    snapshots_s: tuple[float, ...] = ()


def steps_per_pass(grid: StaggeredGrid, shot: Shot) -> tuple[int, int]:
    """Steps between the receivers' samples, as many as do not alias; and the number of passes."""
    signature = shot.signature
    steps = int(0.48 / (signature.highest_hz() * grid.step_s))
    steps = min(max(steps, 1), _MOST_STEPS_A_PASS)
    duration_s = shot.time_s[-1] - signature.time_s[0] + _RUN_ON_PERIODS / signature.frequency_hz
    return steps, math.ceil(duration_s / (steps * grid.step_s))


def memory_bytes(earth: LayeredEarth, grid: StaggeredGrid, shot: Shot) -> int:
    """The memory that a simulation takes, beyond that of Python and its libraries."""
    cell = _FIELD_BYTES + (0 if earth.is_flat else _PROPERTY_BYTES)
    edge = grid.boundary_cells * grid.columns + 2 * (grid.boundary_cells + LANES) * grid.rows
    samples = len(shot.receiver_x_m) * (len(shot.time_s) + steps_per_pass(grid, shot)[1])
    return cell * grid.rows * grid.columns + _ABSORBING_BYTES * edge + _SAMPLE_BYTES * samples
