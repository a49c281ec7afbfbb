"""What a processor checks first: near traces, fold, gathers after moveout, and the wavelet."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.physics.constants import KILO, Array
from clathra.report import style

_ABOVE_SEAFLOOR, _BELOW_SEAFLOOR = 0.15, 0.8  # s
_CLIP_PERCENTILE = 98.5
_COLUMNS = 900  # pixels, to which few traces are widened so that they do not blur together
_WAVELET = (-0.1, 0.3)  # s
_FLOOR_DB = -45


def draw_near_traces(examples: xr.Dataset, fold: xr.DataArray) -> Figure:
    """The nearest trace of each record with the seafloor found on it, above the fold."""
    figure, (top, bottom) = style.new_figure(2, 1, 6.0, sharex=True, height_ratios=[4, 1])
    cdp, seafloor = examples["near_cdp"].to_numpy(), examples["near_seafloor_s"].to_numpy()
    times = slice(seafloor.min() - _ABOVE_SEAFLOOR, seafloor.max() + _BELOW_SEAFLOOR)
    near = examples["near"].sel(twt_s=times)
    half = np.ptp(cdp) / max(cdp.size - 1, 1) / 2 or 0.5
    places = np.linspace(cdp[0] - half, cdp[-1] + half, _COLUMNS)
    nearest = np.abs(places[:, None] - cdp).argmin(axis=1)
    _image(top, near.to_numpy()[nearest], places[[0, -1]], near["twt_s"].to_numpy())
    top.plot(cdp, seafloor, c=style.ORANGE, lw=1, ls="--", label="Seafloor")
    top.set(title="Near traces, as recorded", ylabel="Two-way time (s)")
    top.legend(loc="upper right")
    bottom.fill_between(fold["cdp"], fold, step="mid", color=style.SKY, lw=0)
    bottom.set(xlabel="CDP", ylabel="Fold", ylim=(0, 1.15 * max(fold.max().item(), 1)))
    bottom.set_xlim(fold["cdp"].min().item() - 0.5, fold["cdp"].max().item() + 0.5)
    bottom.grid()
    return figure


def draw_gathers(examples: xr.Dataset) -> Figure:
    """Gathers along the line after moveout, on one scale, in time below the seafloor."""
    cdp, offset = examples["gather_cdp"].to_numpy(), examples["gather_offset_m"].to_numpy()
    values, lag = examples["gathers"].to_numpy(), examples["below_seafloor_s"].to_numpy()
    numbers, shown = np.unique(cdp), np.isfinite(values).any(axis=0) | (lag <= 0.1)
    end = np.flatnonzero(shown)[-1] + 1
    figure, axes = style.new_figure(1, numbers.size, 5.5, sharey=True, squeeze=False)
    places = np.linspace(offset.min() - 1, offset.max() + 1, _COLUMNS // numbers.size)
    for panel, number in zip(axes[0], numbers, strict=True):
        own = np.flatnonzero(cdp == number)
        nearest = own[np.abs(places[:, None] - offset[own]).argmin(axis=1)]
        _image(panel, values[nearest, :end], places[[0, -1]], lag[:end], _clip(values))
        panel.set(title=f"CDP {number}", xlabel="Offset (m)")
    axes[0, 0].set_ylabel("Time below the seafloor (s)")
    return figure


def draw_wavelet(examples: xr.Dataset) -> Figure:
    """The seafloor's reflection at near offsets and its spectrum, before and after designature."""
    figure, (left, right) = style.new_figure(1, 2, 3.6)
    examples = examples.sel(lag_s=slice(*_WAVELET))
    lag = examples["lag_s"].to_numpy()
    curves = {"before": ("Filtered only", style.GREY), "after": ("As stacked", style.BLUE)}
    if np.array_equal(examples["wavelet_before"], examples["wavelet_after"]):
        del curves["before"]
    frequency, highest = np.fft.rfftfreq(4 * lag.size, lag[1] - lag[0]), 0.0
    taper = np.clip(np.minimum(lag - lag[0], lag[-1] - lag) / 0.05, 0, 1)
    for name, (label, colour) in curves.items():
        wave = examples[f"wavelet_{name}"].to_numpy()
        left.plot(KILO * lag, wave / np.abs(wave).max(), c=colour, lw=1.2, label=label)
        amplitude = np.abs(np.fft.rfft(wave * taper, 4 * lag.size))
        level = 20 * np.log10(amplitude / amplitude.max() + 1e-9)
        right.plot(frequency, level, c=colour, lw=1.2)
        highest = max(highest, frequency[level > _FLOOR_DB][-1])
    left.set(xlim=KILO * np.array(_WAVELET), xlabel="Time from the seafloor (ms)")
    left.set_ylabel("Amplitude, over its peak")
    left.legend(loc="upper right")
    right.set(xlim=(0, highest), ylim=(_FLOOR_DB, 2), xlabel="Frequency (Hz)")
    right.set_ylabel("Amplitude (dB)")
    left.grid()
    right.grid()
    return figure


def _clip(values: Array) -> float:
    live = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.percentile(live, _CLIP_PERCENTILE)) if live.size else 1.0


def _image(axes: Axes, traces: Array, ends: Array, twt: Array, clip: float | None = None) -> None:
    clip, half = clip or _clip(traces), (twt[1] - twt[0]) / 2
    extent = (ends[0], ends[1], twt[-1] + half, twt[0] - half)
    colours = style.SEISMIC.with_extremes(bad="#DCEBF5")
    axes.imshow(traces.T, colours, vmin=-clip, vmax=clip, aspect="auto", extent=extent)
