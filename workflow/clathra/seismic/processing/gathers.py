"""Lines that come as CMP gathers: their layout, and what has been done to them already."""

from dataclasses import replace

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Gather, Reader, read_live
from clathra.seismic.processing.geometry import LineLayout, lay_out
from clathra.seismic.processing.settings import Gathers, Geometry, Processing

_SAMPLED = 9  # gathers
_WATER = (1460.0, 1490.0, 1520.0)  # m/s
_MUTED = 0.5  # share of the time before a trace's loudest sample that a top mute has zeroed
# The steps that a contractor has applied to conditioned gathers.
_DONE = (
    "mute",
    "divergence",
    "swell",
    "designature",
    "deghosting",
    "bandpass",
    "editing",
    "multiples",
)
_SETTING = "@.processing.gathers"


def lay_out_gathers(headers: pd.DataFrame, geometry: Geometry) -> LineLayout:
    """The layout of traces that have a CDP number and an offset. Each CDP is one record."""
    if "cdp" not in headers or headers["cdp"].nunique() < 2:
        cause = "The headers do not tell one gather from the next"
        raise InputError(cause, "Name the bytes of the CDP number under @.reading.")
    if not headers["cdp"].duplicated().any():
        raise InputError("Each CDP has one trace, so these are not gathers", "Set @.kind: stack.")
    return lay_out(headers, geometry, by_cdp=True)


def recognise(layout: LineLayout, read: Reader, twt: Array, settings: Processing) -> Processing:
    """Complete the settings of a line of gathers, by detecting what has been applied to them."""
    stated, bins = settings.gathers, layout.traces["bin"].to_numpy()
    fold = np.bincount(bins)
    full = np.flatnonzero(fold >= 0.8 * fold.max())
    chosen = np.unique(full[np.linspace(0, full.size - 1, _SAMPLED).astype(int)])
    sample = [read_live(read, layout.traces[bins == index], twt.size) for index in chosen]
    sample = [gather for gather in sample if len(gather.traces)]
    if not sample:
        raise InputError("The gathers hold no data", "Check the files, and @.reading.")
    flat, conditioned = stated.moveout_removed, stated.conditioned
    if flat is None:
        moved = max(sum(_coherence(each, twt, speed) for each in sample) for speed in _WATER)
        flat = bool(sum(_coherence(each, twt, np.inf) for each in sample) > moved)
        text = "are flat, so their moveout has been removed" if flat else "still have their moveout"
        note("choice", f"The gathers {text}.", f"{_SETTING}.moveout_removed")
    if flat and conditioned is False:
        cause = "Gathers whose moveout has been removed cannot be processed as raw ones"
        raise InputError(cause, f"Remove {_SETTING}.conditioned, or correct moveout_removed.")
    if conditioned is None:
        conditioned = flat or stated.migrated or _muted(np.vstack([g.traces for g in sample]))
        text = "The gathers are taken as raw, and are scaled for spreading: check that they are."
        if conditioned:
            text = "The gathers are taken as processed, with spreading undone, and are not cleaned."
        note("choice" if flat else "warning", text, f"{_SETTING}.conditioned")
    return for_gathers(settings, bool(flat), bool(conditioned))


def for_gathers(settings: Processing, flat: bool, conditioned: bool) -> Processing:
    """Switch off the steps that are already applied, unless the user has set them."""
    state = Gathers(
        moveout_removed=flat, conditioned=conditioned, migrated=settings.gathers.migrated
    )
    usual, changes = Processing(), {"gathers": state}
    off = [
        name for name in _DONE if conditioned and getattr(settings, name) == getattr(usual, name)
    ]
    if flat:  # these follow hyperbolae
        off += ["mute", "designature", "deghosting", "multiples", "velocity_analysis"]
    for name in off:
        changes[name] = getattr(settings, name).model_copy(update={"enabled": False})
    return settings.model_copy(update=changes)


def without_offsets(layout: LineLayout) -> LineLayout:
    """A layout in which flat gathers have the moveout that they show. Offsets keep their order."""
    return replace(layout, traces=layout.traces.assign(offset_m=1e-6 * layout.traces["offset_m"]))


def _coherence(gather: Gather, twt: Array, velocity: float) -> float:
    """The sum of the products of different traces, after moveout at one velocity."""
    traces = np.gradient(gather.traces.astype(float), axis=1) * twt  # weakens swell
    traces /= np.maximum(np.linalg.norm(traces, axis=1, keepdims=True), 1e-300)
    rows = zip(traces, gather.headers["offset_m"] / velocity, strict=True)
    moved = np.array([np.interp(np.hypot(twt, delay), twt, row, right=0) for row, delay in rows])
    return float(np.sum(moved.sum(axis=0) ** 2) - np.sum(moved**2))


def _muted(traces: Array) -> bool:
    """Whether the water has been zeroed, where a raw trace has noise and the direct wave."""
    return bool(np.median((traces != 0).argmax(1) / (np.abs(traces).argmax(1) + 1)) > _MUTED)
