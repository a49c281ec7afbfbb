"""Sections as the viewer holds them: every trace and sample, in one byte each, tile by tile."""

import base64
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import Colormap

from clathra.physics.constants import Array
from clathra.report import style
from clathra.report.sections import symmetric_limits, thinned, zone_times

TILE = 128  # traces
_LEVELS = 255  # the byte 0 stands for a missing value
_WHOLE_RECORD_SAMPLES = 30_000_000  # a larger stack is cut to the times around the stability zone
_STACK_MARGINS_S, _DERIVED_MARGINS_S = (1.0, 1.0), (0.1, 0.4)  # above and below the zone
_MEGA = 1e6
_LEAST_SATURATION_SHOWN = 0.1


class PackedTile(NamedTuple):
    """Some traces of a section, from ``first_sample`` on.

    ``data`` is base64 of deflated bytes: 256 float32 values, then an index into them per sample.
    """

    section: str
    first_sample: int
    samples: int
    data: str


def is_cut(stack: xr.DataArray) -> bool:
    """Whether the page holds less than the whole record."""
    return stack.size > _WHOLE_RECORD_SAMPLES


def packed_tiles(
    sections: Mapping[str, xr.DataArray], horizons: pd.DataFrame
) -> Iterator[PackedTile]:
    """The tiles of every section in turn. Only one is in memory at a time."""
    for name, section in sections.items():
        twt, seismic = section["twt_s"].to_numpy(), name == "stack"
        for start in range(0, len(section), TILE):
            here = slice(start, start + TILE)
            kept = slice(0, len(twt))
            if not seismic or is_cut(section):
                margins = _STACK_MARGINS_S if seismic else _DERIVED_MARGINS_S
                kept = _samples_near_zone(twt, horizons.iloc[here], *margins)
            values = section.variable[here].to_numpy()[:, kept]
            yield PackedTile(name, kept.start, values.shape[1], _pack(values, seismic))


def _samples_near_zone(twt: Array, horizons: pd.DataFrame, above: float, below: float) -> slice:
    top = horizons["seafloor_twt_s"].min()
    base = horizons[["stability_base_twt_s", "bsr_twt_s"]].max().max()
    first = 0 if np.isnan(top) else int(np.searchsorted(twt, top - above))
    last = int(np.searchsorted(twt, base + below)) if base > top else len(twt)
    return slice(min(first, len(twt) - 1), max(last, first + 1))


def _pack(values: Array, seismic: bool) -> str:
    """Amplitudes get finer levels near zero, so that faint beds survive any gain."""
    known = np.isfinite(values)
    values = np.where(known, values, values[known].min() if known.any() else 0)
    if seismic and values.any():
        knee = np.median(np.abs(values[values != 0]))
        values = np.arcsinh(values / knee)
        low, high = -np.abs(values).max(), np.abs(values).max()
        levels = knee * np.sinh(high * np.linspace(-1, 1, _LEVELS))
    else:
        low, high = values.min(), values.max()
        levels = np.linspace(low, high, _LEVELS)
    codes = 1 + np.rint((values - low) / ((high - low) or 1) * (_LEVELS - 1))
    table = np.append(np.nan, levels).astype("<f4")
    packed = zlib.compress(table.tobytes() + (codes * known).astype(np.uint8).tobytes(), 1)
    return base64.b64encode(packed).decode()


def describe_layers(
    sections: Mapping[str, xr.DataArray], horizons: pd.DataFrame
) -> list[dict[str, Any]]:
    """The ways to show the sections. Gain narrows ``limits`` towards ``pivot``."""

    def sample(name: str) -> Array:
        values = thinned(sections[name], zone_times(horizons)).to_numpy()
        return values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)

    def layer(
        title: str, name: str, label: str, colours: Colormap, limits: Any, pivot: float
    ) -> dict[str, Any]:
        twt = sections[name]["twt_s"].to_numpy()
        return {
            "title": title,
            "section": name,
            "label": label,
            "unit": _MEGA if name == "impedance" else 1,
            "colours": colours(np.linspace(0, 1, 256), bytes=True).ravel().tolist(),
            "limits": [float(limit) for limit in limits],
            "pivot": pivot,
            "start_s": float(twt[0]),
            "step_s": float(twt[-1] - twt[0]) / (len(twt) - 1),
        }

    amplitudes = symmetric_limits(sample("stack"))
    low, high = np.percentile(sample("impedance"), (1, 99))
    high = max(high, 1.01 * low + 1)
    impedance = "Impedance (10⁶ kg/m²/s)"
    richest = max(sample("saturation").max(), _LEAST_SATURATION_SHOWN)
    return [
        layer("Stack", "stack", "Amplitude", style.SEISMIC, amplitudes, 0),
        layer("Stack in colour", "stack", "Amplitude", style.DIVERGING, amplitudes, 0),
        layer("Impedance", "impedance", impedance, style.SEQUENTIAL, (low, high), (low + high) / 2),
        layer("Saturation", "saturation", "Hydrate saturation", style.AMOUNT, (0, richest), 0),
    ]
