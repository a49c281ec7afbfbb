"""Velocity analysis along a line: where to scan, which peaks to keep, and the table they give."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import logger, note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Conditioner, Reader
from clathra.seismic.processing.dix import Layers
from clathra.seismic.processing.filters import MUTE_TAPER
from clathra.seismic.processing.geometry import Layout
from clathra.seismic.processing.seafloor import slope
from clathra.seismic.processing.semblance import PICK_COLUMNS, Supergather, complex_traces
from clathra.seismic.processing.velocity_model import (
    BED_SDS,
    carried,
    compaction_trend,
    consistent,
    without_dip,
)

REPORTED_PICKS = (
    "cdp",
    "twt_s",
    "vnmo_m_s",
    "vrms_m_s",
    "vrms_sd_m_s",
    "semblance",
    "slope_s_m",
    "kept",
)
_WIDTH = 125.0  # m of midpoints in an analysis
_MOST_TRACES = 320
_PANEL_FOLD = 10  # CDPs are joined until a panel has this many traces
_SLOWEST = 1300.0  # m/s
_STEPS_PER_PERIOD = 6
_VELOCITIES = (24, 240)  # fewest and most in a scan
_STRETCH = 0.3  # at most; hyperbolae fit farther offsets poorly
_SEAWATER = (1400.0, 1580.0)  # m/s, with room for a late source
_ZONE = 0.2  # s below the seafloor, over which resolution is reported
_UNRESOLVED = 0.05  # relative error of the velocity over that zone


class Analysis(NamedTuple):
    """The velocity table, every peak that was considered, and one scan to show."""

    velocities: pd.DataFrame
    picks: pd.DataFrame
    scan: xr.DataArray | None


class _Site(NamedTuple):
    bin: int
    seafloor_twt: float
    peaks: pd.DataFrame


def analyse_velocities(conditioner: Conditioner, read: Reader, frequency_hz: float) -> Analysis:
    """Pick semblance about every ``spacing_m``, and fit layers to the picks."""
    layout, settings = conditioner.layout, conditioner.settings
    centres = _centres(layout, settings.velocity_analysis.spacing_m)
    sites, scan = [], None
    for number, centre in enumerate(centres):
        shown = number == centres.size // 2
        site, panel = _analyse(conditioner, read, int(centre), 1 / frequency_hz, shown)
        sites.append(site)
        scan = panel if shown else scan
        if number % 10 == 9:
            logger.info("Velocity analysis %d of %d", number + 1, centres.size)
    fitted = [_fit(sites, number, conditioner) for number in range(len(sites))]
    informed = [fit for fit in fitted if fit[2]] or fitted
    _report(conditioner, [fit[1] for fit in informed], any(fit[2] for fit in fitted))
    _check_water(sites)
    cdps = layout.bins["cdp"].to_numpy()
    picks = pd.concat([site.peaks.assign(cdp=cdps[site.bin]) for site in sites], ignore_index=True)
    return Analysis(
        pd.concat([fit[0] for fit in informed], ignore_index=True),
        picks[list(REPORTED_PICKS)],
        scan,
    )


def _half_width(layout: Layout) -> int:
    fold = np.bincount(layout.traces["bin"]).max()
    return int(min(_WIDTH / layout.bin_width_m, _MOST_TRACES / fold) // 2)


def _centres(layout: Layout, spacing: float) -> np.ndarray:
    """Evenly spaced bins, within the stretch that has near offsets and most of the spread."""
    offsets = layout.traces.groupby("bin")["offset_m"].agg(["min", "max"])
    around = offsets.rolling(2 * _half_width(layout) + 1, center=True, min_periods=1)
    nearest, farthest = around["min"].min(), around["max"].max()
    near = nearest <= nearest.min() + 0.1 * (farthest.max() - nearest.min())
    spread = (farthest - nearest).where(near, -1)
    good = spread.index[spread >= 0.75 * spread.max()].to_numpy()
    count = int(np.ptp(good) * layout.bin_width_m / spacing) + 1
    wanted = good[0] + np.ptp(good) * (np.arange(count) + 0.5) / count
    return np.unique(good[np.searchsorted(good, wanted)])


def _analyse(
    conditioner: Conditioner, read: Reader, centre: int, period: float, shown: bool
) -> tuple[_Site, xr.DataArray | None]:
    settings, end = conditioner.settings, float(conditioner.twt[-1])
    seafloor = float(conditioner.seafloor_twt[centre])
    tilt = float(slope(conditioner.seafloor_twt, conditioner.layout.bin_width_m)[centre])
    twt = np.arange(max(seafloor - 2 * period, period), end, period / _STEPS_PER_PERIOD)
    peaks, panel = pd.DataFrame(columns=list(PICK_COLUMNS), dtype=float), None
    gather = None
    if settings.velocity_analysis.enabled and twt.size > 2:
        gather = _supergather(conditioner, read, centre, twt[0] - 4 * period, tilt, period)
    if gather is not None:
        prior = compaction_trend(seafloor, end, settings, BED_SDS[0])
        slowness2, reach = _grid(gather, prior, twt, min(settings.stretch_limit, _STRETCH), end)
        peaks = gather.peaks(twt, slowness2, reach, settings.velocity_analysis.minimum_semblance)
        if shown:
            finer = np.linspace(slowness2[0], slowness2[-1], _VELOCITIES[1])
            coordinates = {"twt_s": twt, "velocity_m_s": finer**-0.5}
            panel = xr.DataArray(gather.scan(twt, finer, reach, 5).semblance, coordinates)
            panel.attrs["cdp"] = int(conditioner.layout.bins["cdp"].iloc[centre])
    peaks, seafloor = _candidates(peaks, seafloor, period)
    peaks = without_dip(peaks, tilt).assign(seafloor_twt_s=seafloor)
    peaks["kept"] = consistent(peaks, compaction_trend(seafloor, end, settings))
    return _Site(centre, seafloor, peaks), panel


def _supergather(
    conditioner: Conditioner, read: Reader, centre: int, start: float, tilt: float, period: float
) -> Supergather | None:
    layout = conditioner.layout
    near = np.abs(layout.traces["bin"].to_numpy() - centre) <= _half_width(layout)
    traces, headers = conditioner.clean(read, np.flatnonzero(near))
    if headers["offset_m"].nunique() < 4:
        return None
    order = np.argsort(headers["bin"].to_numpy(), kind="stable")
    bins, offset, mute = headers[["bin", "offset_m", "mute_s"]].to_numpy()[order].T.copy()
    joined = np.ceil(_PANEL_FOLD * (np.ptp(bins) + 1) / bins.size)
    panels = max((np.ptp(bins) + 1) // joined, 1)
    panel = np.unique(np.minimum((bins - bins[0]) // joined, panels - 1), return_inverse=True)[1]
    first = int(np.searchsorted(conditioner.twt, start))
    signal, interval = complex_traces(traces[order, first:], conditioner.interval, period)
    distance = (bins - centre) * layout.bin_width_m
    start = float(conditioner.twt[first])
    return Supergather(
        signal, start, interval, offset, distance, mute + MUTE_TAPER, panel, tilt, period
    )


def _grid(
    gather: Supergather, prior: Layers, twt: Array, stretch: float, end: float
) -> tuple[Array, Array]:
    """Values of ``1 / V^2`` in order of rising velocity, and the longest offset at each time."""
    velocity, sd = prior.stacking(twt)
    latest = np.minimum((1 + stretch) * twt, end - gather.period)
    reach = velocity * np.sqrt(np.maximum(latest**2 - twt**2, 0))
    bounds = max(_SLOWEST, np.min(velocity - 6 * sd)) ** -2, np.max(1.05 * velocity + 4 * sd) ** -2
    lever = np.max(np.minimum(reach, gather.offset.max()) ** 2 / (2 * twt))
    count = lever * (bounds[0] - bounds[1]) / gather.period * _STEPS_PER_PERIOD
    return np.linspace(*bounds, int(np.clip(count, *_VELOCITIES))), reach


def _candidates(peaks: pd.DataFrame, seafloor: float, period: float) -> tuple[pd.DataFrame, float]:
    """The best peak at each time from the seafloor down, and the seafloor's own time."""
    twt, strength = peaks["twt_s"].to_numpy(), peaks["strength"].to_numpy()
    close = np.abs(twt[:, None] - twt)
    outshone = ((close < period / 2) & (strength > strength[:, None])).any(axis=1)
    outshone |= ((close < 1.5 * period) & (strength > 4 * strength[:, None])).any(axis=1)
    at_seafloor = np.abs(twt - seafloor) < period * 0.75
    if at_seafloor.any():
        seafloor = float(twt[np.argmax(strength * at_seafloor)])
    return peaks[(twt >= seafloor) & ~outshone].sort_values("twt_s"), seafloor


def _fit(
    sites: list[_Site], number: int, conditioner: Conditioner
) -> tuple[pd.DataFrame, Layers, int]:
    """One site's rows of the table, its layers, and how many picks stand behind them.

    Its neighbours' picks are used too. They see the same beds and share their errors, so the
    three sites together count as one.
    """
    site, settings, end = sites[number], conditioner.settings, float(conditioner.twt[-1])
    priors = [compaction_trend(site.seafloor_twt, end, settings, sd) for sd in BED_SDS]
    parts, weights = [], []
    for other in sites[max(number - 1, 0) : number + 2]:
        distance = abs(other.bin - site.bin) * conditioner.layout.bin_width_m
        deeper = site.seafloor_twt - other.seafloor_twt
        weights.append(2 if other is site else 1)
        picks = carried(
            other.peaks[other.peaks["kept"]], deeper, distance, settings.water_velocity_m_s
        )
        parts.append(picks.assign(weight=weights[-1]))
    picks = pd.concat(parts).dropna().sort_values("twt_s")
    picks = picks[consistent(picks, priors[-1])]
    twt, doubt = picks["twt_s"].to_numpy(), np.sqrt(sum(weights) / picks["weight"].to_numpy())
    measured = twt, picks["vrms_m_s"].to_numpy(), doubt * picks["vrms_sd_m_s"].to_numpy()
    prior = max(priors, key=lambda candidate: candidate.evidence(*measured))
    layers = prior.given(*measured)
    moveout = prior.given(twt, picks["vnmo_m_s"].to_numpy(), doubt * picks["sd_m_s"].to_numpy())
    table = layers.table(int(conditioner.layout.bins["cdp"].iloc[site.bin]), end)
    times = table["twt_s"].to_numpy()
    table["vnmo_m_s"] = moveout.stacking(times)[0]
    table["vint_trend_m_s"], table["vint_trend_sd_m_s"] = prior.interval(times)
    buried = times > site.seafloor_twt
    sediment = np.column_stack(layers.below(site.seafloor_twt, times[buried]))
    table.loc[buried, ["vsediment_m_s", "vsediment_sd_m_s"]] = sediment
    table["seafloor_twt_s"] = site.seafloor_twt
    return table, layers, len(picks)


def _report(conditioner: Conditioner, functions: list[Layers], picked: bool) -> None:
    setting = "@.velocities"
    if not picked:
        reason = "No semblance peak could be picked"
        if not conditioner.settings.velocity_analysis.enabled:
            reason = "Velocity analysis is switched off"
        note("warning", f"{reason}: velocities are the compaction trend, not measured.", setting)
        return
    zones = [layers.below(layers.tops[1], layers.tops[1] + _ZONE) for layers in functions]
    speed, sd = np.median(zones, axis=0).ravel()
    text = (
        f"Semblance gives the first {_ZONE:g} s below the seafloor a "
        f"velocity of about {speed:,.0f} m/s, to within {sd:,.0f} m/s at each analysis."
    )
    note("choice", text, setting)
    if sd > _UNRESOLVED * speed:
        text = (
            "The offsets hardly resolve interval velocity, which stays near the compaction trend."
        )
        note("warning", text, "@.processing.velocity_analysis")


def _check_water(sites: list[_Site]) -> None:
    """The seafloor's moveout is that of seawater, unless the geometry or the seafloor is wrong."""
    peaks = pd.concat([site.peaks for site in sites])
    seafloor = peaks[peaks["twt_s"] == peaks["seafloor_twt_s"]]
    margin = 3 * seafloor["vrms_sd_m_s"]
    fits = seafloor["vrms_m_s"].between(_SEAWATER[0] - margin, _SEAWATER[1] + margin)
    if len(peaks) and fits.sum() < len(sites) / 2:
        text = (
            "The seafloor does not move out as a reflection through seawater. The offsets, the "
            "sample interval or the seafloor's time may be wrong, and the stack with them."
        )
        note("warning", text, "@.geometry")
