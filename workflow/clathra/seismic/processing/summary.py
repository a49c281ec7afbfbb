"""What a reviewer sees of the processing: its figures as numbers, and examples of its steps."""

from typing import Any

import numpy as np
import xarray as xr

from clathra.errors import InputError, NoteKind, note
from clathra.seismic.processing.conditioning import Reader
from clathra.seismic.processing.design import Design
from clathra.seismic.processing.stacking import prepare

_MUCH_EDITED = 0.25  # share of the traces


def summarise(design: Design, fold: np.ndarray) -> dict[str, Any]:
    """The contents of ``processing.json``, given the number of traces stacked in each CDP."""
    conditioner, bottom = design.conditioner, design.water_bottom
    traces, settings = conditioner.layout.traces, conditioner.settings
    left_out = len(traces) - int(fold.sum())
    if left_out == len(traces):
        raise InputError("Editing leaves no trace to stack", "Review @.processing.editing.")
    text = f"{left_out:,} of {len(traces):,} traces are left out as dead or bad."
    kind: NoteKind = "warning" if left_out > _MUCH_EDITED * len(traces) else "choice"
    note(kind, text, "@.processing.editing")
    return {
        "shots": traces["record"].nunique(),
        "traces": len(traces),
        "traces_left_out": left_out,
        "cdps": fold.size,
        "cdp_interval_m": conditioner.layout.bin_width_m,
        "median_fold": np.median(fold),
        "near_offset_m": traces["offset_m"].min(),
        "far_offset_m": traces["offset_m"].max(),
        "bandpass_hz": conditioner.corners,
        "water_velocity_m_s": design.water_velocity,
        "seafloor_reflectivity": bottom and bottom.reflectivity,
        "seafloor_reflectivity_sd": bottom and bottom.reflectivity_sd,
        "source_delay_s": bottom and bottom.delay_s,
        "deconvolved": settings.deconvolution.enabled,
        "migrated": settings.migration.enabled,
    }


def examples(design: Design, read: Reader, scan: xr.DataArray | None) -> xr.Dataset:
    """The middle shot ``raw`` and ``clean``, NaN where a trace is left out; and a ``semblance``."""
    traces, twt = design.conditioner.layout.traces, design.conditioner.twt
    shot = traces[traces["record"] == traces["record"].max() // 2]
    gather = prepare(design, read, shot.index.to_numpy())
    clean = np.full((len(shot), twt.size), np.nan, np.float32)
    clean[shot.index.get_indexer(gather.headers.index)] = gather.traces
    order, dimensions = np.argsort(shot["offset_m"].to_numpy()), ("offset_m", "twt_s")
    shown = xr.Dataset(
        {
            "raw": (dimensions, read(shot["row"].to_numpy())[order]),
            "clean": (dimensions, clean[order]),
        },
        {"offset_m": shot["offset_m"].to_numpy()[order], "twt_s": twt},
        {
            "shot": int(shot["shot"].iloc[0]),
            "seafloor_twt_s": float(design.conditioner.seafloor_twt[shot["bin"].iloc[order[0]]]),
        },
    )
    return shown if scan is None else shown.assign(semblance=scan.rename(twt_s="scan_twt_s"))
