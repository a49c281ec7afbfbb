"""Velocity analysis along a line: where to scan, which peaks to keep, and the table they give."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import logger, note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Conditioner, Gather, Reader
from clathra.seismic.processing.filters import MUTE_TAPER
from clathra.seismic.processing.geometry import LineLayout
from clathra.seismic.processing.parallel import in_order
from clathra.seismic.processing.seafloor import slope
from clathra.seismic.velocities.dix import VelocityLayers
from clathra.seismic.velocities.semblance import PICK, Picks, Supergather, complex_traces
from clathra.seismic.velocities.velocity_fit import TABLE_COLUMNS, AnalysisPoint, fit_sites
from clathra.seismic.velocities.velocity_model import (
    BED_SDS,
    compaction_trend,
    consistent,
    remove_dip,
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
_SPACINGS = (100.0, 250.0)  # m between analyses, for a long streamer and for a short one
_LONG_STREAMER = 0.2  # of twice the water depth; a shorter one hardly sees a tenth more velocity
_WIDTH = 125.0  # m of midpoints in an analysis, at most
_FEWEST_TRACES, _MOST_TRACES = 48, 320
_CLEANED_AT_ONCE = 1000  # traces
_PANEL_FOLD = 10  # CDPs are joined until a panel has this many traces
_SLOWEST = 1300.0  # m/s
_STEPS_PER_PERIOD = 4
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


def analyse_velocities(
    conditioner: Conditioner, read: Reader, frequency_hz: float, threads: int = 1
) -> Analysis:
    """Pick semblance about every ``spacing_m``, and fit layers to the picks."""
    layout, settings, period = conditioner.layout, conditioner.settings, 1 / frequency_hz
    spacing, end = _spacing(conditioner), float(conditioner.twt[-1])
    bins, cdps = layout.traces["bin"].to_numpy(), layout.bins["cdp"].to_numpy()
    width = min(min(spacing, _WIDTH) / layout.bin_width_m, _MOST_TRACES / np.bincount(bins).max())
    width = max(round(width), 1)
    centres = _centres(layout, spacing, width)
    members = [np.flatnonzero((bins - centre + width // 2) // width == 0) for centre in centres]
    tilts = slope(conditioner.seafloor_twt, layout.bin_width_m)

    def analyse(numbers: np.ndarray) -> list[tuple[AnalysisPoint, xr.DataArray | None]]:
        gathers: list[Supergather | None] = [None] * numbers.size
        if settings.velocity_analysis.enabled:
            clean = conditioner.clean(read, np.unique(np.hstack([members[n] for n in numbers])))
            gathers = [
                _supergather(conditioner, clean, members[n], centres[n], tilts, period)
                for n in numbers
            ]
        logger.info("Velocity analysis %d of %d", numbers[-1] + 1, centres.size)
        return [
            _analyse(conditioner, gather, centres[n], n == centres.size // 2)
            for n, gather in zip(numbers, gathers, strict=True)
        ]

    count = min(sum(map(len, members)) // _CLEANED_AT_ONCE + 1, centres.size)
    groups = in_order(analyse, np.array_split(np.arange(centres.size), count), threads)
    results = [result for group in groups for result in group]
    sites, scan = [site for site, _ in results], results[centres.size // 2][1]
    fits = fit_sites(sites, spacing, end, period, settings)
    informed = [number for number, fit in enumerate(fits) if fit.picks]
    _report(conditioner, [fits[number].layers for number in informed], spacing)
    _check_water(sites)
    tables = {cdps[centres[n]]: fits[n].table(end) for n in informed or range(len(sites))}
    picks = {cdps[centre]: site.picks for centre, site in zip(centres, sites, strict=True)}
    return Analysis(_by_cdp(tables, TABLE_COLUMNS), _by_cdp(picks, REPORTED_PICKS[1:]), scan)


def _by_cdp(parts: dict[int, Any], columns: tuple[str, ...]) -> pd.DataFrame:
    cdp = np.repeat(list(parts), [len(part["twt_s"]) for part in parts.values()])
    joined = {name: np.concatenate([part[name] for part in parts.values()]) for name in columns}
    return pd.DataFrame({"cdp": cdp, **joined})


def _spacing(conditioner: Conditioner) -> float:
    """Close analyses where the streamer is long enough to see a chimney's velocity."""
    settings, layout = conditioner.settings, conditioner.layout
    if settings.velocity_analysis.spacing_m is not None:
        return settings.velocity_analysis.spacing_m
    path = np.median(conditioner.seafloor_twt) * settings.water_velocity_m_s
    per_trace = len(layout.bins) * layout.bin_width_m / len(layout.traces)
    if layout.traces["offset_m"].max() < _LONG_STREAMER * path:
        return _SPACINGS[1]
    return float(np.clip(_FEWEST_TRACES * per_trace, *_SPACINGS))


def _centres(layout: LineLayout, spacing: float, width: int) -> np.ndarray:
    """Evenly spaced bins, within the stretch that has near offsets and most of the spread."""
    offsets = layout.traces.groupby("bin")["offset_m"].agg(["min", "max"])
    around = offsets.rolling(width, center=True, min_periods=1)
    nearest, farthest = around["min"].min(), around["max"].max()
    near = nearest <= nearest.min() + 0.1 * (farthest.max() - nearest.min())
    spread = (farthest - nearest).where(near, -1)
    good = spread.index[spread >= 0.75 * spread.max()].to_numpy()
    count = max(int(np.ptp(good) * layout.bin_width_m / spacing), 1)
    wanted = good[0] + np.ptp(good) * (np.arange(count) + 0.5) / count
    return np.unique(good[np.searchsorted(good, wanted)])


def _analyse(
    conditioner: Conditioner, gather: Supergather | None, centre: int, shown: bool
) -> tuple[AnalysisPoint, xr.DataArray | None]:
    settings, end = conditioner.settings, float(conditioner.twt[-1])
    seafloor, place = (
        float(conditioner.seafloor_twt[centre]),
        centre * conditioner.layout.bin_width_m,
    )
    if gather is None:
        return AnalysisPoint(place, seafloor, np.zeros(0, PICK)), None
    period, panel = gather.period, None
    twt = np.arange(max(seafloor - 2 * period, period), end, period / _STEPS_PER_PERIOD)
    prior = compaction_trend(seafloor, end, settings, BED_SDS[0])
    slowness2, reach = _grid(gather, prior, twt, min(settings.stretch_limit, _STRETCH), end)
    peaks = gather.peaks(twt, slowness2, reach, settings.velocity_analysis.minimum_semblance)
    if shown:
        finer = np.linspace(slowness2[0], slowness2[-1], _VELOCITIES[1])
        coordinates = {"twt_s": twt, "velocity_m_s": finer**-0.5}
        panel = xr.DataArray(gather.scan(twt, finer, reach, 3).semblance, coordinates)
        panel.attrs["cdp"] = int(conditioner.layout.bins["cdp"].iloc[centre])
    picks, seafloor = _candidates(peaks, seafloor, period)
    if settings.gathers.migrated:
        picks["vrms_m_s"], picks["vrms_sd_m_s"] = picks["vnmo_m_s"], picks["sd_m_s"]
    else:
        remove_dip(picks, gather.slope)
    behind = picks["twt_s"][:, None] - picks["twt_s"] - (conditioner.echo_s or np.inf)
    weaker = picks["strength"][:, None] < picks["strength"]
    own = ~((np.abs(behind) < period / 2) & weaker).any(axis=1)
    picks["kept"][own] = consistent(picks[own], compaction_trend(seafloor, end, settings))
    return AnalysisPoint(place, seafloor, picks), panel


def _supergather(
    conditioner: Conditioner,
    cleaned: Gather,
    members: np.ndarray,
    centre: int,
    tilts: Array,
    period: float,
) -> Supergather | None:
    """Those of some clean traces that are ``members`` of one analysis; None if too few."""
    rows = np.flatnonzero(np.isin(cleaned.headers.index, members))
    rows = rows[np.argsort(cleaned.headers["bin"].to_numpy()[rows], kind="stable")]
    bins, offset, mute = (
        cleaned.headers[n].to_numpy()[rows] for n in ("bin", "offset_m", "mute_s")
    )
    twt, seafloor = conditioner.twt, conditioner.seafloor_twt[centre]
    if np.unique(offset).size < 4 or twt[-1] < max(seafloor - period, 2 * period):
        return None
    joined = np.ceil(_PANEL_FOLD * (np.ptp(bins) + 1) / bins.size)
    panels = max((np.ptp(bins) + 1) // joined, 1)
    panel = np.unique(np.minimum((bins - bins[0]) // joined, panels - 1), return_inverse=True)[1]
    first = int(np.searchsorted(twt, seafloor - 6 * period))
    signal, interval = complex_traces(cleaned.traces[rows, first:], conditioner.interval, period)
    distance = (bins - centre) * conditioner.layout.bin_width_m
    start, tilt = float(twt[first]), float(tilts[centre])
    return Supergather(
        signal, start, interval, offset, distance, mute + MUTE_TAPER, panel, tilt, period
    )


def _grid(
    gather: Supergather, prior: VelocityLayers, twt: Array, stretch: float, end: float
) -> tuple[Array, Array]:
    """Values of ``1 / V^2`` in order of rising velocity, and the longest offset at each time."""
    velocity, sd = prior.stacking(twt)
    latest = np.minimum((1 + stretch) * twt, end - gather.period)
    reach = velocity * np.sqrt(np.maximum(latest**2 - twt**2, 0))
    bounds = max(_SLOWEST, np.min(velocity - 6 * sd)) ** -2, np.max(1.05 * velocity + 4 * sd) ** -2
    lever = np.max(np.minimum(reach, gather.offset.max()) ** 2 / (2 * twt))
    count = lever * (bounds[0] - bounds[1]) / gather.period * _STEPS_PER_PERIOD
    return np.linspace(*bounds, int(np.clip(count, *_VELOCITIES))), reach


def _candidates(peaks: Picks, seafloor: float, period: float) -> tuple[Picks, float]:
    """The best peak at each time from the seafloor down, and the seafloor's own time."""
    twt, strength = peaks["twt_s"], peaks["strength"]
    close = np.abs(twt[:, None] - twt)
    outshone = ((close < period / 2) & (strength > strength[:, None])).any(axis=1)
    outshone |= ((close < 1.5 * period) & (strength > 4 * strength[:, None])).any(axis=1)
    at_seafloor = np.abs(twt - seafloor) < period * 0.75
    if at_seafloor.any():
        seafloor = float(twt[np.argmax(strength * at_seafloor)])
    return np.sort(peaks[(twt >= seafloor) & ~outshone], order="twt_s"), seafloor


def _report(conditioner: Conditioner, functions: list[VelocityLayers], spacing: float) -> None:
    setting = "@.velocities"
    if not functions:
        reason = "No semblance peak could be picked"
        if conditioner.settings.gathers.moveout_removed:
            reason = "The gathers are flat, and no table says what flattened them"
        elif not conditioner.settings.velocity_analysis.enabled:
            reason = "Velocity analysis is switched off"
        note("warning", f"{reason}: velocities are the compaction trend, not measured.", setting)
        return
    zones = [layers.below(layers.tops[1], layers.tops[1] + _ZONE) for layers in functions]
    speed, sd = np.median(zones, axis=0).ravel()
    text = (
        f"Semblance, about every {spacing:.0f} m, gives the first {_ZONE:g} s below the seafloor a "
        f"velocity of about {speed:,.0f} m/s, to within {sd:,.0f} m/s at each analysis."
    )
    note("choice", text, setting)
    if sd > _UNRESOLVED * speed:
        text = (
            "The offsets hardly resolve interval velocity, which stays near the compaction trend."
        )
        note("warning", text, "@.processing.velocity_analysis")


def _check_water(sites: list[AnalysisPoint]) -> None:
    """The seafloor's moveout is that of seawater, unless the geometry or the seafloor is wrong."""
    seafloor = np.concatenate([s.picks[s.picks["twt_s"] == s.seafloor_twt] for s in sites])
    margin = 3 * seafloor["vrms_sd_m_s"]
    fits = np.abs(seafloor["vrms_m_s"] - np.clip(seafloor["vrms_m_s"], *_SEAWATER)) <= margin
    if any(len(site.picks) for site in sites) and fits.sum() < len(sites) / 2:
        text = (
            "The seafloor does not move out as a reflection through seawater. The offsets, the "
            "sample interval or the seafloor's time may be wrong, and the stack with them."
        )
        note("warning", text, "@.geometry")
