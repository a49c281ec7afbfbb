"""What a reviewer sees of the processing: its figures as numbers, and examples of its steps."""

from typing import Any

import numpy as np
import xarray as xr

from clathra.seismic.processing.conditioning import Reader
from clathra.seismic.processing.design import Design
from clathra.seismic.processing.fold import with_fold
from clathra.seismic.processing.signature import BEFORE
from clathra.seismic.processing.stacking import moved_out, prepare
from clathra.seismic.velocities.velocity_field import VelocityField

_NEAR_TRACES = 600
_GATHERS, _GATHER_TRACES = 5, 48
_SHOWN = (0.1, 0.8)  # s above and below the seafloor


def summarise(design: Design, fold: np.ndarray) -> dict[str, Any]:
    """The contents of ``processing.json``, given the number of traces stacked in each CDP."""
    return with_fold(describe(design), fold)


def describe(design: Design) -> dict[str, Any]:
    """What is known of ``processing.json`` before stacking."""
    conditioner, bottom = design.conditioner, design.water_bottom
    traces, settings = conditioner.layout.traces, conditioner.settings
    signature, absorption = design.signature, design.absorption
    before_stack = design.migrates or settings.gathers.migrated
    quality, quality_sd = absorption.quality_factor if absorption else (None, None)
    return {
        "shots": traces["shot" if settings.gathers.known else "record"].nunique(),
        "traces": len(traces),
        "cdps": len(conditioner.layout.bins),
        "cdp_interval_m": conditioner.layout.bin_width_m,
        "near_offset_m": traces["offset_m"].min(),
        "far_offset_m": traces["offset_m"].max(),
        "bandpass_hz": conditioner.corners,
        "water_velocity_m_s": design.water_velocity,
        "seafloor_reflectivity": bottom and bottom.reflectivity,
        "seafloor_reflectivity_sd": bottom and bottom.reflectivity_sd,
        "source_delay_s": bottom and bottom.delay_s,
        "bubble_period_s": signature and signature.bubble_period_s,
        "bubble_strength": signature and signature.bubble_strength,
        "ghost_depths_m": conditioner.ghost_depths,
        "quality_factor": quality,
        "quality_factor_sd": quality_sd,
        "inverse_quality_factor": absorption and absorption.inverse,
        "inverse_quality_factor_sd": absorption and absorption.sd,
        "designatured": conditioner.shaping is not None,
        "deconvolved": settings.deconvolution.enabled,
        "migrated": settings.migration.enabled or before_stack,
        "migrated_before_stack": before_stack,
        "from_gathers": settings.gathers.known,
    }


def examples(design: Design, read: Reader, scan: xr.DataArray | None) -> xr.Dataset:
    """The middle shot, the near traces, some gathers, the wavelet, and a ``semblance`` scan.

    The shot is ``raw`` and ``clean``, which is NaN where a trace is left out.
    """
    traces, twt = design.conditioner.layout.traces, design.conditioner.twt
    shot = traces[traces["record"] == traces["record"].max() // 2]
    gather = prepare(design, read, shot.index.to_numpy())
    clean = np.full((len(shot), twt.size), np.nan, np.float32)
    clean[shot.index.get_indexer(gather.headers.index)] = gather.traces
    order, dimensions = np.argsort(shot["offset_m"].to_numpy()), ("offset_m", "twt_s")
    cdp = design.conditioner.layout.bins["cdp"].iloc[shot["bin"].iloc[0]]
    variables: dict[str, Any] = {
        "raw": (dimensions, read(shot["row"].to_numpy())[order]),
        "clean": (dimensions, clean[order]),
        **_near_traces(design, read),
        **_gathers(design, read),
    }
    if scan is not None:
        variables["semblance"] = scan.rename(twt_s="scan_twt_s")
    if design.signature is not None and design.signature.after.any():
        lag = np.arange(design.signature.before.size) * design.conditioner.interval - BEFORE
        variables["lag_s"] = ("lag_s", lag)
        variables["wavelet_before"] = ("lag_s", design.signature.before)
        variables["wavelet_after"] = ("lag_s", design.signature.after)
    return xr.Dataset(
        variables,
        {"offset_m": shot["offset_m"].to_numpy()[order], "twt_s": twt},
        {
            "record": f"CDP {cdp}" if design.conditioner.settings.gathers.known else "",
            "shot": int(shot["shot"].iloc[0]),
            "seafloor_twt_s": float(design.conditioner.seafloor_twt[shot["bin"].iloc[order[0]]]),
        },
    )


def _near_traces(design: Design, read: Reader) -> dict[str, Any]:
    """The nearest trace of shots along the line, as recorded, and the seafloor found on it."""
    conditioner, layout = design.conditioner, design.conditioner.layout
    live = layout.traces[~layout.traces["dead"]].sort_values("offset_m", kind="stable")
    near = live.drop_duplicates("record").sort_values("bin")
    near = near.iloc[:: -(-len(near) // _NEAR_TRACES)]
    rows, place = np.unique(near["row"], return_inverse=True)
    direct = near["offset_m"].to_numpy() / conditioner.settings.water_velocity_m_s
    direct *= not conditioner.settings.gathers.moveout_removed
    return {
        "near": (("near_trace", "twt_s"), read(rows)[place]),
        "near_cdp": ("near_trace", layout.bins["cdp"].to_numpy()[near["bin"]]),
        "near_seafloor_s": ("near_trace", np.hypot(conditioner.seafloor_twt[near["bin"]], direct)),
    }


def _gathers(design: Design, read: Reader) -> dict[str, Any]:
    """A few CDPs of full fold after moveout, in time below their seafloor; NaN where muted."""
    conditioner, layout = design.conditioner, design.conditioner.layout
    bins, cdps = layout.traces["bin"].to_numpy(), layout.bins["cdp"].to_numpy()
    fold = np.bincount(bins)
    full = np.flatnonzero(fold >= 0.9 * fold.max())
    chosen = np.unique(full[((np.arange(_GATHERS) + 0.5) / _GATHERS * full.size).astype(int)])
    beside = np.arange(np.clip(_GATHER_TRACES // fold.max(), 1, 4))
    gather = prepare(design, read, np.flatnonzero(np.isin(bins, np.add.outer(chosen, beside))))
    field = VelocityField(design.velocities, cdps, conditioner.seafloor_twt)
    lag = np.arange(-_SHOWN[0], _SHOWN[1], conditioner.interval)
    own, offset = gather.headers["bin"].to_numpy(), gather.headers["offset_m"].to_numpy()
    flat = np.empty((own.size, lag.size), np.float32)
    for index in np.unique(own):
        rows, times = np.flatnonzero(own == index), conditioner.seafloor_twt[index] + lag
        for row, trace in zip(rows, moved_out(design, field, gather, index, rows), strict=True):
            flat[row] = np.interp(times, conditioner.twt, trace, np.nan, np.nan)
    cdp = cdps[chosen[np.searchsorted(chosen, own, "right") - 1]]
    order = np.lexsort((offset, cdp))
    return {
        "gathers": (("gather_trace", "below_seafloor_s"), flat[order]),
        "gather_cdp": ("gather_trace", cdp[order]),
        "gather_offset_m": ("gather_trace", offset[order]),
        "below_seafloor_s": ("below_seafloor_s", lag),
    }
