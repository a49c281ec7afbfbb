"""A shot before and after cleaning, and amplitude against angle along the line."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from clathra.report import style
from clathra.report.sections import MOST_TRACES, draw_section

_ABOVE_SEAFLOOR, _BELOW_SEAFLOOR = 0.06, 0.7  # s
_CLIP_PERCENTILE = 97.0
_AVERAGED_TRACES, _READ_AT_ONCE = 5, 100


def draw_shot(examples: xr.Dataset) -> Figure:
    """The ``raw`` and ``clean`` shot side by side, each on its own scale."""
    figure, axes = style.new_figure(1, 2, height_in=5.5, sharey=True)
    offset, twt = examples["offset_m"].to_numpy(), examples["twt_s"].to_numpy()
    half = np.ptp(offset) / max(offset.size - 1, 1) / 2 or 0.5
    extent = (offset[0] - half, offset[-1] + half, twt[-1], twt[0])
    titles = {"raw": "as recorded", "clean": "before moveout"}
    record = examples.attrs.get("record") or f"Shot {examples.attrs['shot']}"
    for panel, (name, title) in zip(axes, titles.items(), strict=True):
        values = examples[name].to_numpy().T
        reflections = np.abs(values[twt >= min(examples.attrs["seafloor_twt_s"], twt[-1])])
        loudness = np.percentile(reflections, _CLIP_PERCENTILE, axis=0)
        clip = np.median(loudness[loudness > 0]) if (loudness > 0).any() else 1.0
        colours = style.SEISMIC.with_extremes(bad=style.ORANGE)
        # Across, one trace is one column; down, samples are averaged, so that none aliases.
        wide = np.repeat(values, max(600 // offset.size, 1), axis=1)
        panel.imshow(wide, colours, vmin=-clip, vmax=clip, aspect="auto", extent=extent)
        panel.set(title=f"{record}, {title}", xlabel="Offset (m)")
    axes[0].set_ylabel("Two-way time (s)")
    return figure


def draw_amplitude_with_angle(
    angles: xr.Dataset, velocities: pd.DataFrame, seafloor_twt: float
) -> Figure | None:
    """Intercept and gradient under the seafloor; None where no gradient could be fitted."""
    seafloor = np.append(velocities.get("seafloor_twt_s", []), seafloor_twt)
    times = slice(seafloor.min() - _ABOVE_SEAFLOOR, seafloor.max() + _BELOW_SEAFLOOR)
    if "gradient" not in angles:
        return None
    names, count = ["intercept", "gradient"], angles.sizes["trace"]
    window = min(_AVERAGED_TRACES, count)
    starts = range(0, count - window + 1, max(window, -(-count // MOST_TRACES)))
    near = angles[names].sel(twt_s=times)
    means = []
    for first in range(0, len(starts), _READ_AT_ONCE):
        traces = np.add.outer(starts[first : first + _READ_AT_ONCE], range(window)).ravel()
        means.append(near.isel(trace=traces).load().coarsen(trace=window).mean())
    fitted = xr.concat(means, "trace")
    if fitted["gradient"].isnull().all():
        return None
    figure, axes = style.new_figure(2, 1, height_in=5.5, sharex=True)
    for panel, name, label in zip(axes, names, ("Intercept A", "Gradient B"), strict=True):
        draw_section(panel, fitted[name], label, colours=style.DIVERGING)
    axes[0].set_xlabel("")
    return figure
