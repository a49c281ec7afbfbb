"""The velocity-stress update (Virieux, 1986; Levander, 1988), a few time steps at a time.

Normal stresses lie on the nodes, vx half a cell to their right, vz half a cell below, and the
shear stress at both. A *tile* is taken through several steps while it is in the processor's
cache: each half step trails the one before by a stencil's reach in depth, and by one block of
lanes in x, so the values that it needs are ready and not yet overwritten.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
from numba.core.registry import cpu_target
from numpy.typing import NDArray

from clathra.modelling import lanes
from clathra.modelling.lanes import LANES, flush, load, spread, store
from clathra.physics.constants import Array

FIELDS = 5
VX, VZ, SXX, SZZ, SXZ = range(FIELDS)
PROPERTIES = 6
BUOYANCY_X, BUOYANCY_Z, C11, C13, C33, C55 = range(PROPERTIES)
# An absorbing profile holds these three for the nodes, and again for the points between them.
DECAY, GAIN, TAPER = range(3)
NODES, BETWEEN, PROFILES = 0, 3, 6
MEMORIES = 8
_STRIP = 64  # the width of a tile, in blocks

Weights = tuple[float, ...]
# Counting references to the arrays would cost as much as updating a row.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINE: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, **_OPTIONS}
_inlined: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.njit(**_INLINE)


class State(NamedTuple):
    """The wavefield and the earth. Float arrays are flat and float32."""

    fields: Array  # (row, field, column), with ghost rows and columns all round
    origin: int  # the index of the first real row and column in `fields`
    pitch: int  # the length of a row of one field
    properties: Array  # (row, property, column), times step / spacing
    property_pitch: int  # LANES if the earth is the same in every column
    water_rows: int  # the leading rows that no shear stress reaches
    mirrored: bool  # whether the first column is a plane of symmetry
    slots: NDArray[Any]  # (row, block): the block's index in `memory`, or -1 if it absorbs nothing
    memory: Array  # (slot, memory variable, lane)
    profile_x: Array  # (block, profile, lane)
    profile_z: Array  # (row, profile)


class Taps(NamedTuple):
    """The weighted points of the grid that make up a source or some receivers; sorted by row."""

    row: NDArray[Any]
    column: NDArray[Any]
    field: NDArray[Any]
    channel: NDArray[Any]
    weight: Array


@_inlined
def _slope(fields: Array, ahead: int, stride: int, weights: Weights) -> Array:
    """The staggered difference, midway between the index ``ahead`` and the one before it."""
    total = spread(weights[0]) * (load(fields, ahead) - load(fields, ahead - stride))
    for k in range(1, len(weights)):
        pair = load(fields, ahead + k * stride) - load(fields, ahead - (k + 1) * stride)
        total = total + spread(weights[k]) * pair
    return total


@_inlined
def _absorb(
    state: State, slot: int, at_x: int, at_z: int, along: Array, down: Array
) -> tuple[Array, Array, Array]:
    """Two derivatives inside a CPML (Komatitsch and Martin, 2007), and the sponge's factor."""
    x, z, at = state.profile_x, state.profile_z, slot * LANES
    past_x: Array = load(x, (at_x + DECAY) * LANES) * load(state.memory, at)
    past_x = flush(past_x + load(x, (at_x + GAIN) * LANES) * along)
    past_z: Array = spread(z[at_z + DECAY]) * load(state.memory, at + LANES)
    past_z = flush(past_z + spread(z[at_z + GAIN]) * down)
    store(state.memory, at, past_x)
    store(state.memory, at + LANES, past_z)
    taper = load(x, (at_x + TAPER) * LANES) * spread(z[at_z + TAPER])
    # Tapering the change as well as the field leaves the stable step as it is.
    return taper * (along + past_x), taper * (down + past_z), taper


@_inlined
def _velocities(state: State, row: int, first: int, last: int, weights: Weights) -> None:
    """``rho dv/dt = div(stress)`` on some blocks of a row. In water, szz stands for sxx too."""
    f, pitch, earth, size = state.fields, state.pitch, state.properties, state.property_pitch
    below, solid, z = FIELDS * pitch, row >= state.water_rows, row * PROFILES
    normal = (SXX if solid else SZZ) * pitch
    for block in range(first, last):
        at = state.origin + row * below + block * LANES
        here = row * PROPERTIES * size + (block * LANES if size > LANES else 0)
        xx = _slope(f, at + normal + 1, 1, weights)
        zz = _slope(f, at + SZZ * pitch + below, below, weights)
        xz = zx = spread(0.0)
        if solid:
            xz = _slope(f, at + SXZ * pitch, below, weights)
            zx = _slope(f, at + SXZ * pitch, 1, weights)
        vx, vz = load(f, at + VX * pitch), load(f, at + VZ * pitch)
        slot, x = state.slots[row, block] * MEMORIES, block * PROFILES
        if slot >= 0:
            xx, xz, taper_x = _absorb(state, slot, x + BETWEEN, z + NODES, xx, xz)
            zx, zz, taper_z = _absorb(state, slot + 2, x + NODES, z + BETWEEN, zx, zz)
            vx, vz = taper_x * vx, taper_z * vz
        store(f, at + VX * pitch, flush(vx + load(earth, here + BUOYANCY_X * size) * (xx + xz)))
        store(f, at + VZ * pitch, flush(vz + load(earth, here + BUOYANCY_Z * size) * (zx + zz)))


@_inlined
def _stresses(state: State, row: int, first: int, last: int, weights: Weights) -> None:
    """Hooke's law, differentiated in time, on some blocks of a row."""
    f, pitch, earth, size = state.fields, state.pitch, state.properties, state.property_pitch
    below, solid, z = FIELDS * pitch, row >= state.water_rows, row * PROFILES
    for block in range(first, last):
        at = state.origin + row * below + block * LANES
        here = row * PROPERTIES * size + (block * LANES if size > LANES else 0)
        xx = _slope(f, at + VX * pitch, 1, weights)
        zz = _slope(f, at + VZ * pitch, below, weights)
        szz, taper = load(f, at + SZZ * pitch), spread(1.0)
        slot, x = state.slots[row, block] * MEMORIES, block * PROFILES
        if slot >= 0:
            xx, zz, taper = _absorb(state, slot + 4, x + NODES, z + NODES, xx, zz)
            szz = flush(taper * szz)
        c33 = load(earth, here + C33 * size)
        if not solid:
            store(f, at + SZZ * pitch, szz + c33 * (xx + zz))
            continue
        xz = _slope(f, at + VX * pitch + below, below, weights)
        zx = _slope(f, at + VZ * pitch + 1, 1, weights)
        sxx, sxz = load(f, at + SXX * pitch), load(f, at + SXZ * pitch)
        if slot >= 0:
            zx, xz, shear_taper = _absorb(state, slot + 6, x + BETWEEN, z + BETWEEN, zx, xz)
            sxx, sxz = flush(taper * sxx), flush(shear_taper * sxz)
        c11, c13 = load(earth, here + C11 * size), load(earth, here + C13 * size)
        store(f, at + SXX * pitch, sxx + c11 * xx + c13 * zz)
        store(f, at + SZZ * pitch, szz + c13 * xx + c33 * zz)
        store(f, at + SXZ * pitch, sxz + load(earth, here + C55 * size) * (xz + zx))


@_inlined
def _reflect(state: State, row: int, first: int, last: int, stress: bool, reach: int) -> None:
    """Copy a row's new values to their images above the sea and beyond the plane of symmetry."""
    f, pitch = state.fields, state.pitch
    below = FIELDS * pitch
    at = state.origin + row * below
    if row < reach:
        field, sign = (SZZ, -1.0) if stress else (VZ, 1.0)
        rise = (2 * row if stress else 2 * row + 1) * below
        for block in range(first, last):
            point = at + field * pitch + block * LANES
            store(f, point - rise, spread(sign if rise else 0.0) * load(f, point))
    if state.mirrored and first == 0 and last > 0:
        normal = SXX if row >= state.water_rows else SZZ
        even, odd = at + (normal if stress else VZ) * pitch, at + (SXZ if stress else VX) * pitch
        for k in range(reach):
            f[even - k] = f[even + k]
            f[odd - 1 - k] = -f[odd + k]


@_inlined
def _index(state: State, taps: Taps, tap: int) -> int:
    lines = taps.row[tap] * FIELDS + taps.field[tap]
    return state.origin + lines * state.pitch + taps.column[tap]


@cache
def band_kernel(weights: Weights) -> Callable[..., None]:
    """The compiled function that takes a band of rows through one pass of a few steps."""
    reach = len(weights)

    def advance(
        state: State,
        top: int,
        bottom: int,
        awake: NDArray[Any],  # (row, 2): the first block to update, and the one after the last
        source: Taps,
        signal: Array,  # a value for each step of the pass
        receivers: Taps,  # those of the rows that this band finishes
        sample: Array,  # gains the value of each channel at the end of the pass
    ) -> None:
        rows, blocks = state.slots.shape
        halves = 2 * len(signal)
        for left in range(0, blocks + halves, _STRIP):
            for half in range(halves):
                stress = half % 2 == 1
                for row in range(max(top - half * reach, 0), min(bottom - half * reach, rows)):
                    first = max(left - half, awake[row, 0])
                    last = min(left - half + _STRIP, awake[row, 1])
                    if not stress:
                        _velocities(state, row, first, last, weights)
                    else:
                        _stresses(state, row, first, last, weights)
                        for tap in range(len(source.row) if row <= source.row[-1] else 0):
                            block = source.column[tap] // LANES
                            if source.row[tap] == row and first <= block < last:
                                push = source.weight[tap] * signal[half // 2]
                                state.fields[_index(state, source, tap)] += push
                    _reflect(state, row, first, last, stress, reach)
        for tap in range(len(receivers.row)):
            value = state.fields[_index(state, receivers, tap)]
            sample[receivers.channel[tap]] += receivers.weight[tap] * value

    # Numba numbers the entries of one function's cache, so jobs that compile for different orders
    # or processors at once could swap their code; and it would miss a change to `lanes`.
    variant = (weights, cpu_target.target_context.codegen().magic_tuple())
    digest = hashlib.sha256(f"{variant}{inspect.getsource(lanes)}".encode()).hexdigest()
    advance.__qualname__ = f"advance_{digest[:12]}"
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(advance)
    except RuntimeError:  # neither the install nor the home folder can be written
        return numba.njit(nogil=True, **_OPTIONS)(advance)
