"""The figures of a line's horizons."""

import numpy as np
import pandas as pd
import xarray as xr
from cmcrameri import cm
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clathra.physics.wavelets import rotate_phase
from clathra.report import style
from clathra.report.sections import draw_section, thinned, zone_times
from clathra.seismic.horizons.attributes import trace_attributes

_EDGE_S = 0.1  # kept beyond the times shown, since the Hilbert transform is poor at its ends


def stack_figure(
    stack: xr.DataArray, wavelet: pd.DataFrame, horizons: pd.DataFrame, phase_deg: float | None
) -> Figure:
    """The stack with and without its horizons, beside the wavelet and its spectrum."""
    figure, axes = style.new_figure(2, 2, height_in=6.8, width_ratios=(4.2, 1))
    draw_section(axes[0, 0], stack, times=zone_times(horizons))
    draw_section(axes[1, 0], stack, horizons=horizons)
    axes[0, 0].set_xlabel("")
    time, amplitude = wavelet["time_s"].to_numpy(), wavelet["amplitude"].to_numpy()
    if phase_deg is not None:
        recorded = rotate_phase(amplitude, phase_deg)
        axes[0, 1].plot(recorded, 1e3 * time, c=style.GREY, lw=1, label="Recorded")
    axes[0, 1].plot(amplitude, 1e3 * time, c=style.BLUE, label="Zero phase")
    axes[0, 1].set(title="Wavelet", ylabel="Time (ms)", ylim=(1e3 * time[-1], 1e3 * time[0]))
    axes[0, 1].legend(loc="lower center", handlelength=1)
    spectrum = np.abs(np.fft.rfft(amplitude, 8 * len(time)))
    frequency = np.fft.rfftfreq(8 * len(time), time[1] - time[0])
    axes[1, 1].plot(spectrum / spectrum.max(), frequency, c=style.BLUE)
    highest = 1.3 * frequency[spectrum > 0.1 * spectrum.max()].max()
    axes[1, 1].set(title="Spectrum", ylabel="Frequency (Hz)", ylim=(0, highest), xlim=(0, 1.05))
    return figure


def attributes_figure(stack: xr.DataArray, horizons: pd.DataFrame) -> Figure:
    """Envelope, instantaneous phase and instantaneous frequency."""
    first, last = zone_times(horizons) or stack["twt_s"].to_numpy()[[0, -1]]
    near = thinned(stack, (first - _EDGE_S, last + _EDGE_S))
    seafloor = horizons.set_index("trace")["seafloor_twt_s"].to_xarray().sel(trace=near["trace"])
    attributes = trace_attributes(near)
    in_beds = attributes.where((near != 0) & ~(near["twt_s"] < seafloor - 0.02))
    figure, axes = style.new_figure(3, height_in=7.5, sharex=True)
    panels = (
        (attributes["envelope"], "Envelope", style.AMOUNT, (0, _highest(attributes["envelope"]))),
        (in_beds["phase_deg"], "Phase (°)", cm.vikO, (-180, 180)),
        (
            in_beds["frequency_hz"],
            "Frequency (Hz)",
            style.SEQUENTIAL,
            (0, _highest(in_beds["frequency_hz"])),
        ),
    )
    for panel, (section, label, colours, limits) in zip(axes, panels, strict=True):
        draw_section(panel, section, label, times=(first, last), colours=colours, limits=limits)
        panel.label_outer()
    return figure


def _highest(values: xr.DataArray) -> float:
    return float(values.quantile(0.98)) if (values > 0).any() else 1.0


def zone_figure(horizons: pd.DataFrame) -> Figure:
    """The base of stability, the gradient, the BSR's confidence and the two indicators."""
    figure, axes = style.new_figure(4, height_in=6.2, sharex=True, height_ratios=(2, 1.2, 1, 1))
    trace, picked = horizons["trace"], horizons["bsr_mbsf"].notna()
    base, error = horizons["stability_base_mbsf"], horizons["stability_base_sd_m"]
    axes[0].fill_between(
        trace, base - error, base + error, color="#DDE8F0", label="± 1 standard deviation"
    )
    _plot_by_source(axes[0], trace, base, picked)
    axes[0].set(ylabel="Base of stability (mbsf)", ylim=(1.05 * (base + error).max(), 0))
    axes[0].legend(loc="upper left", ncols=3)
    _plot_by_source(axes[1], trace, horizons["geothermal_gradient_c_per_km"], picked)
    axes[1].set(ylabel="Gradient (°C/km)")
    strength = -horizons["bsr_amplitude"] / horizons["seafloor_amplitude"].median()
    axes[2].plot(trace, horizons["bsr_confidence"], c=style.VERMILION, label="Confidence")
    axes[2].plot(trace, strength, c=style.GREY, lw=0.8, label="Amplitude / the seafloor's")
    axes[2].set(ylabel="BSR")
    axes[3].plot(trace, horizons["blanking"], c=style.GREEN, lw=0.8, label="Blanking")
    axes[3].plot(trace, horizons["chimney"], c=style.PURPLE, lw=0.8, label="Chimney")
    axes[3].set(ylabel="Index", xlabel="Trace", xlim=(trace.min() - 0.5, trace.max() + 0.5))
    for panel in axes[2:]:
        panel.set(ylim=(-0.03, 1.45), yticks=(0, 0.5, 1))
        panel.legend(loc="upper left", ncols=2, frameon=False, borderaxespad=0)
    return figure


def _plot_by_source(axes: Axes, trace: pd.Series, values: pd.Series, picked: pd.Series) -> None:
    if not picked.all():
        axes.plot(trace, values.mask(picked), "--", c=style.BLUE, label="Computed")
    if picked.any():
        axes.plot(trace, values.where(picked), c=style.VERMILION, label="At the BSR")
