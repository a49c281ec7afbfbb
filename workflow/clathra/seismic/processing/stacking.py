"""Stacking a line block by block.

Blocks are runs of CDPs that the geometry alone decides, and a chunk is a run of whole blocks.
So memory is that of one block, and the result is the same however the line is split.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from clathra.errors import logger
from clathra.physics.constants import Array
from clathra.seismic.migration.prestack import Migrator
from clathra.seismic.processing.conditioning import Gather, Reader
from clathra.seismic.processing.design import Design
from clathra.seismic.processing.moveout import Sums, sum_gather
from clathra.seismic.processing.multiples import subtract_multiples
from clathra.seismic.processing.parallel import in_order
from clathra.seismic.processing.seafloor import slope
from clathra.seismic.velocities.velocity_field import VelocityField

AGAINST_ANGLE = ("amplitude", "mean_angle_deg", "intercept", "gradient", "stack_angle_deg")
_BLOCK_TRACES = 1000
_SEAFLOOR_WAVELET = (0.08, 0.05)  # s before and after the peak of its envelope
_LEAST_SPREAD = 0.01  # standard deviation of sin^2 for a gradient, as from 0 to 10 degrees
_LEAST_FOLD = 2.5  # for a gradient


class _Traces(NamedTuple):
    """A gather as plain arrays, since a table is slow to ask for each CDP."""

    samples: Array
    offset: Array
    mute: Array

    @classmethod
    def of(cls, gather: Gather) -> "_Traces":
        headers = gather.headers
        return cls(gather.traces, headers["offset_m"].to_numpy(), headers["mute_s"].to_numpy())


def stack_chunk(
    design: Design, read: Reader, chunk: int = 0, chunks: int = 1, threads: int = 1
) -> Iterator[xr.Dataset]:
    """The blocks of one of ``chunks`` parts of a line, in order. A part may have none.

    Each holds ``stack`` and ``fold``, and the angle stacks if there are any.
    """
    conditioner = design.conditioner
    layout = conditioner.layout
    bins = layout.traces["bin"].to_numpy()
    order = np.argsort(bins, kind="stable")
    before = np.append(0, np.cumsum(np.bincount(bins)))
    blocks = max(round(bins.size / _BLOCK_TRACES), 1)
    edges = np.unique(np.searchsorted(before, np.linspace(0, bins.size, blocks + 1).round()))
    cdps = layout.bins["cdp"].to_numpy()
    field = VelocityField(design.velocities, cdps, conditioner.seafloor_twt)

    def block_of(number: int) -> tuple[Gather, range]:
        first, end = edges[number : number + 2]
        return prepare(design, read, order[before[first] : before[end]]), range(first, end)

    def stack(number: int) -> xr.Dataset:
        return _stack_block(design, field, *block_of(number))

    count, work = edges.size - 1, stack
    if design.migrates:
        migrator = Migrator(conditioner, design.velocities, design.water_velocity, edges)
        imaged = replace(design, conditioner=replace(conditioner, seafloor_twt=migrator.seafloor))

        def migrate_and_stack(number: int) -> xr.Dataset:
            gather, tile, fold = migrator.image(number, block_of)
            block = _stack_block(imaged, migrator.field, gather, tile, migrated=True)
            return block.assign(fold=("trace", fold))

        count, work = len(migrator.tiles), migrate_and_stack
    mine = np.array_split(np.arange(count), chunks)[chunk]
    for done, block in enumerate(in_order(work, mine, threads), 1):
        yield block
        if done % 10 == 0 or done == mine.size:
            logger.info("Stacked block %d of %d", done, mine.size)


def prepare(design: Design, read: Reader, numbers: np.ndarray) -> Gather:
    """Some traces after every step that comes before moveout."""
    conditioner = design.conditioner
    gather = conditioner.clean(read, numbers)
    if design.water_bottom is not None and len(gather.headers):
        seafloor = conditioner.seafloor_twt
        tilt = slope(seafloor, conditioner.layout.bin_width_m)
        subtract_multiples(
            gather, conditioner.twt, seafloor, tilt, design.water_velocity, design.water_bottom
        )
    return gather


def moved_out(
    design: Design, field: VelocityField, gather: Gather, index: int, rows: np.ndarray
) -> Array:
    """Some rows of a gather, all of one bin, as they enter its stack; NaN where they do not."""
    velocity = field.at(index, design.conditioner.twt, "vnmo_m_s")
    traces = _Traces.of(gather)
    each = (_sum(design, traces, index, rows[[n]], velocity) for n in range(rows.size))
    return np.array([_ratio(sums.amplitude[0], sums.weight[0]) for sums in each])


def _sum(
    design: Design,
    traces: _Traces,
    index: int,
    rows: np.ndarray,
    velocity: Array,
    angles: tuple[Array, Array] | None = None,
    migrated: bool = False,
) -> Sums:
    twt, settings = design.conditioner.twt, design.conditioner.settings
    offset, mute = traces.offset[rows], traces.mute[rows]
    limits = _stretch_limits(twt, design.conditioner.seafloor_twt[index], settings.stretch_limit)
    end = np.inf if settings.gathers.moveout_removed else None
    flat = migrated or end is not None
    return sum_gather(traces.samples, rows, offset, mute, twt, velocity, limits, angles, flat, end)


def _stack_block(
    design: Design, field: VelocityField, gather: Gather, bins: range, migrated: bool = False
) -> xr.Dataset:
    twt, settings = design.conditioner.twt, design.conditioner.settings
    bin_of, edges = gather.headers["bin"].to_numpy(), np.radians(design.angle_edges_deg)
    layered = settings.divergence.enabled and settings.divergence.time_power is None
    traces, velocity_at = _Traces.of(gather), field.on(twt)
    results, fold = [], []
    for index in bins:
        rows = np.flatnonzero(bin_of == index)
        velocity = velocity_at(index, "vrms_m_s" if migrated else "vnmo_m_s")
        angles = (edges, velocity_at(index, "vint_m_s")) if edges.size else None
        sums = _sum(design, traces, index, rows, velocity, angles, migrated)
        # Relative to the water at this very place, so that the seafloor is never scaled.
        gain = ((velocity / velocity[0]) ** 2 if layered else np.ones(1)).astype(np.float32)
        result = {"stack": gain * _ratio(sums.amplitude.sum(axis=0), sums.weight.sum(axis=0), 0)}
        results.append(result | (_against_angle(sums, gain) if edges.size else {}))
        fold.append(rows.size)
    dimensions = {1: ("trace", "twt_s"), 2: ("angle_deg", "trace", "twt_s")}
    variables = {
        name: (dimensions[first.ndim], np.stack([result[name] for result in results], axis=-2))
        for name, first in results[0].items()
    }
    places = design.conditioner.layout.bins.iloc[bins.start : bins.stop]
    coordinates: dict[str, Any] = {name: ("trace", places[name].to_numpy()) for name in places}
    coordinates |= {"trace": np.array(bins) + 1, "twt_s": twt}
    if edges.size:
        low, high = design.angle_edges_deg[:-1], design.angle_edges_deg[1:]
        coordinates["angle_deg"] = (low + high) / 2
        coordinates |= {"angle_low_deg": ("angle_deg", low), "angle_high_deg": ("angle_deg", high)}
    return xr.Dataset(variables | {"fold": ("trace", fold)}, coordinates)


def _stretch_limits(twt: Array, seafloor: float, limit: float) -> Array:
    """The stretch mute at each time, adjusted to keep or drop the seafloor's wavelet whole."""
    before, after = _SEAFLOOR_WAVELET
    first = twt.searchsorted(max(seafloor - before, seafloor / 2), "right")
    inside = slice(first, twt.searchsorted(seafloor + after))
    limits = np.full(twt.size, limit)
    limits[inside] = np.sqrt(1 + ((1 + limit) ** 2 - 1) * (seafloor / twt[inside]) ** 2) - 1
    return limits


def _against_angle(sums: Sums, gain: Array) -> dict[str, Array]:
    """One CDP's angle stacks, and the least-squares ``A + B sin^2`` through the traces in them."""
    weight, amplitude, s, s_s, s_amplitude = (values[:-1].sum(axis=0) for values in sums)
    mean, mean_s = _ratio(amplitude, weight), _ratio(s, weight)
    variance = _ratio(s_s, weight) - mean_s**2
    variance[~((variance > _LEAST_SPREAD**2) & (weight > _LEAST_FOLD))] = np.nan
    gradient = (_ratio(s_amplitude, weight) - mean * mean_s) / variance
    return {
        "amplitude": gain * _ratio(sums.amplitude[:-1], sums.weight[:-1]),
        "mean_angle_deg": _degrees(_ratio(sums.s[:-1], sums.weight[:-1])),
        "intercept": gain * (mean - gradient * mean_s),
        "gradient": gain * gradient,
        "stack_angle_deg": _degrees(_ratio(sums.s.sum(axis=0), sums.weight.sum(axis=0))),
    }


def _ratio(total: Array, weight: Array, empty: float = np.nan) -> Array:
    return np.divide(total, weight, out=np.full_like(total, empty), where=weight > 0)


def _degrees(sine2: Array) -> Array:
    return np.degrees(np.arcsin(np.sqrt(np.minimum(sine2, 1))))
