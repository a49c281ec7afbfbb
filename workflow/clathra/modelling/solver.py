"""One shot of 2-D elastic waves under a free sea surface (Shin and others, 2006)."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import psutil
import xarray as xr
from numpy.typing import NDArray

from clathra.errors import InputError
from clathra.modelling import kernel
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.edges import absorbing_profiles
from clathra.modelling.grid import StaggeredGrid, check_step
from clathra.modelling.gridding import gridded_properties
from clathra.modelling.lanes import LANES, aligned_zeros
from clathra.modelling.passes import KernelRun, run_passes
from clathra.modelling.points import COMPONENTS, RADIUS, receiver_taps, source_taps
from clathra.modelling.shot import Shot, memory_bytes, steps_per_pass
from clathra.modelling.stencil import weights
from clathra.modelling.time_dispersion import injected_signal, true_traces
from clathra.physics.constants import GIGA, Array

_SNAPSHOT_POINTS = 700  # along the longer side
_FRONT_SPEED = 1.05  # the time steps make high frequencies a little fast
_FRONT_MARGIN = 16  # cells
_MOST_GROWTH = 5.0


def simulate(earth: LayeredEarth, grid: StaggeredGrid, shot: Shot, threads: int = 1) -> xr.Dataset:
    """Record ``pressure``, ``vx`` and ``vz`` (receiver, time_s), and pressure ``snapshots``.

    In water, ``(1 / v^2) p_tt - laplacian(p) = w(t) delta(x)`` for the wavelet w. Pressure is in
    Pa for a wavelet in Pa, velocities are in m/s, and vz is positive downwards.
    """
    check_step(grid, float(earth.vp_m_s.max()))
    _check_memory(memory_bytes(earth, grid, shot))
    run = prepare_run(earth, grid, shot)
    passes, steps = run.signal.shape
    start_s, pass_s = float(shot.signature.time_s[0]), steps * grid.step_s
    stops = sorted({min(round((t - start_s) / pass_s), passes) for t in shot.snapshots_s})
    # Once the source has ended, the wavefield can only spread and fade.
    settled = min(max(passes // 4, math.ceil(np.ptp(shot.signature.time_s) / pass_s)), passes)
    frames, peaks = [], []
    for first, last in pairwise([0, *sorted({*stops, settled, passes})]):
        run_passes(run, range(first, last), threads)
        frame = _snapshot(run.state, grid, float(shot.receiver_x_m.min()))
        frames += [frame] if last in stops else []
        peaks += [np.abs(frame.to_numpy()).max()] if last >= settled else []
    samples, sample_s = run.samples, (np.arange(passes) + 1) * pass_s
    del run
    if not (np.isfinite(samples).all() and peaks[-1] <= _MOST_GROWTH * peaks[0]):
        mend = f"Set @.grid.boundary: sponge, or @.grid.step_s well below {grid.step_s:.3g}."
        raise InputError("The wavefield grew without bound at a very strong contrast", mend)

    record = xr.Dataset(coords={"time_s": shot.time_s})
    step_s = grid.step_s if grid.correct_time_dispersion else None
    for name, values in zip(COMPONENTS, np.split(samples, len(COMPONENTS), axis=1), strict=True):
        lag_s = 0.0 if name == "pressure" else grid.step_s / 2
        traces = true_traces(
            values, sample_s - lag_s, shot.time_s - start_s, shot.signature.highest_hz(), step_s
        )
        record[name] = ("receiver", "time_s"), traces
    if stops:
        times = xr.DataArray(start_s + np.array(stops) * pass_s, dims="snapshot_s")
        record["snapshots"] = xr.concat(frames, times)
    return record


def prepare_run(earth: LayeredEarth, grid: StaggeredGrid, shot: Shot) -> KernelRun:
    """The earth at rest on its grid, with the source and the receivers in place."""
    if grid.mirrored and not (earth.is_flat and shot.source_x_m == grid.left_m):
        raise ValueError("A mirrored grid needs a flat earth, and the source on its left side")
    reach, properties = grid.order // 2, gridded_properties(earth, grid)
    along, down, slots = absorbing_profiles(grid, earth.vp_m_s.max(), shot.signature.frequency_hz)
    # An odd number of cache lines in a row keeps the rows of a stencil in different cache sets.
    pitch = ((grid.blocks + 1) | 1) * LANES
    solid = earth.vs_m_s > 0
    first_solid = earth.top_m[solid].min() / grid.spacing_m if solid.any() else 2 * grid.rows
    state = kernel.State(
        fields=aligned_zeros((grid.rows + 2 * reach) * kernel.FIELDS * pitch + LANES),
        origin=reach * kernel.FIELDS * pitch + LANES,
        pitch=pitch,
        properties=properties.ravel(),
        property_pitch=properties.shape[2],
        water_rows=int(first_solid) - reach,
        mirrored=grid.mirrored,
        slots=slots,
        memory=aligned_zeros((int(slots.max()) + 1) * kernel.MEMORIES * LANES),
        profile_x=along.ravel(),
        profile_z=down.ravel(),
    )
    steps, passes = steps_per_pass(grid, shot)
    pulse = injected_signal(shot.signature, grid.step_s, grid.correct_time_dispersion)
    column = earth.at(shot.source_x_m)
    velocity = column.vp_m_s[0, np.searchsorted(column.top_m[0], shot.source_depth_m) - 1]
    signal = np.zeros(passes * steps, np.float32)
    signal[: len(pulse)] = -pulse[: len(signal)] * grid.step_s * (velocity / grid.spacing_m) ** 2
    return KernelRun(
        state,
        weights(grid.order),
        source_taps(grid, shot.source_x_m, shot.source_depth_m),
        signal.reshape(passes, steps),
        receiver_taps(grid, earth, shot.receiver_x_m, shot.receiver_depth_m),
        np.zeros((passes, len(COMPONENTS) * len(shot.receiver_x_m)), np.float32),
        _wavefront(properties, grid, shot, steps),
    )


def _wavefront(
    properties: Array, grid: StaggeredGrid, shot: Shot, steps: int
) -> Callable[[int], NDArray[Any]]:
    """The blocks that a wave can have reached by the end of a pass.

    No path is quicker than ``p x + integral sqrt(1 / v^2 - p^2) dz`` for any p up to the least
    slowness, where v is the fastest velocity at each depth. Units here are cells and steps.
    """
    squared = [(row[kernel.C11] * row[kernel.BUOYANCY_X]).max() for row in properties]
    slowness = 1 / (_FRONT_SPEED * np.sqrt(np.array(squared, float)))
    p = slowness.min() * np.array([1e-6, 0.3, 0.55, 0.75, 0.9, 1.0])[:, np.newaxis]
    delay = np.cumsum(np.sqrt(np.maximum(slowness**2 - p**2, 0)), axis=1)
    delay = np.abs(delay - delay[:, [round(shot.source_depth_m / grid.spacing_m)]])
    lead = (_FRONT_MARGIN + RADIUS) * slowness.max()
    centre = (shot.source_x_m - grid.x_m[0]) / grid.spacing_m

    def awake(number: int) -> NDArray[Any]:
        half = (((number + 1) * steps + lead - delay) / p).min(axis=0)
        edges = np.column_stack([centre - half, np.where(half > 0, centre + half + LANES, 0)])
        return np.clip(edges / LANES, 0, grid.blocks).astype(np.int64)

    return awake


def _snapshot(state: kernel.State, grid: StaggeredGrid, leftmost_m: float) -> xr.DataArray:
    """Pressure, or vertical compression in a solid, outside the absorbing edges."""
    size = grid.rows * kernel.FIELDS * state.pitch
    fields = state.fields[state.origin :][:size].reshape(grid.rows, kernel.FIELDS, state.pitch)
    rows, columns = grid.rows - grid.boundary_cells, grid.columns - grid.boundary_cells
    stride = math.ceil(max(rows, columns) / _SNAPSHOT_POINTS)
    down, along = slice(0, rows, stride), slice(grid.left_cells, columns, stride)
    coords = {"depth_m": np.arange(rows)[down] * grid.spacing_m, "x_m": grid.x_m[along]}
    frame = xr.DataArray(-fields[down, kernel.SZZ, along], coords)
    if not grid.mirrored:
        return frame
    image = frame[:, :0:-1].assign_coords(x_m=2 * grid.left_m - coords["x_m"][:0:-1])
    return xr.concat([image.sel(x_m=slice(leftmost_m, None)), frame], "x_m")


def _check_memory(needed: int) -> None:
    free = psutil.virtual_memory().available
    if needed > free:
        raise InputError(
            f"A shot needs {needed / GIGA:,.1f} GB of memory, and {free / GIGA:,.1f} GB are free",
            "Lower @.frequency_hz, coarsen @.grid.spacing_m, or shorten the surveys.",
        )
