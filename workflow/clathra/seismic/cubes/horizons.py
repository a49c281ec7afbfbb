"""A cube's seafloor, BSR and base of stability on every trace, from the picks along its net."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.cube import AXES, Cube, groups, middles, spacings
from clathra.earth.surfaces import blurred, nearest, resampled, spread, stripes
from clathra.earth.wavelet import dominant_period
from clathra.errors import InputError, note
from clathra.physics.constants import KILO, Array
from clathra.physics.settings import Site
from clathra.physics.wavelets import rotate_phase
from clathra.seismic.cubes.given import Surface
from clathra.seismic.cubes.picking import SOURCES
from clathra.seismic.cubes.pooling import on_map, pool_bsr, pool_seafloor
from clathra.seismic.cubes.velocities import Depths, hang_velocities
from clathra.seismic.horizons.crossings import SURE
from clathra.seismic.horizons.depth import DepthModel, WellTie
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.stability_zone import known_geotherm, stability_zone, with_doubt
from clathra.seismic.horizons.tracking import nearest_peak, read_at

_SETTING = "@.horizons"
_DATUM_M = 90.0  # relief narrower than this does not reach the BSR
_SHIFT_M = 30.0  # the BSR follows its trough over this distance
_LEAST_LINES = 0.25  # of the traces, for a kind of seafloor to be the cube's
_FAINTEST = 0.15  # of a trace's loudest sample, for a seafloor
_MOST_STATIC_S = 0.003  # more is relief that runs along the lines
_DOUBTFUL = 0.05  # the share of the seafloor's picks that may be left out without a warning
_PICK_ERROR_PERIODS = 1 / 8
_DEPTH_NODE_M = 100.0


class Horizons(NamedTuple):
    """The maps on (inline, crossline), NaN where no trace is live; and what the cube shares."""

    maps: xr.Dataset
    summary: dict[str, Any]


def join_picks(
    cube: Cube,
    picks: xr.Dataset,
    site: Site,
    settings: Picking,
    given: Mapping[str, Surface],
    wells: Sequence[WellTie] = (),
    velocities: pd.DataFrame | None = None,
) -> Horizons:
    """Pool what ``pick_lines`` found, move it onto each trace's own event, and convert to depth."""
    picks, summary = _shared(picks.sortby(["axis", "line"]), cube.step)
    size, period = spacings(cube.grid), summary["period_s"]
    snap = partial(_snap, cube, np.nan_to_num(summary["phase_deg"]))
    seafloor, left_out = pool_seafloor(on_map(picks, "seafloor_twt_s", cube.shape), size, period)
    if "seafloor" in given:
        seafloor = np.where(given["seafloor"].stated, given["seafloor"].twt_s, seafloor)
    peak, strength, loudest = snap(seafloor, 0.4 * period, 1)
    live = loudest > 0
    if summary["wavelet_source"] == "seafloor":
        stated = given["seafloor"].stated if "seafloor" in given else False
        if (own := stated & live).any():
            _check_given((seafloor - peak)[own], strength[own] / loudest[own], period)
        seafloor = np.where(stated | ~(strength > 0), seafloor, peak)
    else:
        strength[:] = np.nan
    footprint = np.exp(stripes(np.log(np.where(strength > 0, strength, np.nan))))
    statics = stripes(np.where(live, seafloor, np.nan)).clip(-_MOST_STATIC_S, _MOST_STATIC_S)
    datum = blurred(seafloor - statics, _DATUM_M, size) + statics

    # A BSR is told from the beds by following both, which a short or frayed line does not allow.
    usual = picks["traces"].groupby(picks["axis"]).median().sel(axis=picks["axis"])
    picks = picks.isel(pick=picks["traces"].to_numpy() >= usual.to_numpy() / 2)
    lags, chances = (on_map(picks, name, cube.shape) for name in ("bsr_twt_s", "bsr_confidence"))
    lag, chance = pool_bsr(lags - datum, chances, cube.grid, period, settings.minimum_confidence)
    bsr, stated = datum + lag, np.zeros(cube.shape, bool)
    if "bsr" in given:
        stated = given["bsr"].stated
        bsr, chance = np.where(stated, given["bsr"].twt_s, bsr), np.where(stated, 1.0, chance)
        _check_below(cube.grid, np.where(stated & live, bsr - seafloor, np.nan))
    bsr[~live] = np.nan
    trough, amplitude, _ = snap(bsr, period / 4, -1)
    bsr += np.nan_to_num(blurred(trough - bsr, _SHIFT_M, size)) * ~stated
    confidence = np.where(np.isnan(bsr), 0.0, chance)

    hung = hang_velocities(velocities, cube.grid, seafloor)
    depths = Depths(hung, wells, settings, float(cube.twt[-1]))
    maps = {"seafloor_twt_s": seafloor, "bsr_twt_s": bsr, "bsr_confidence": confidence}
    maps |= {"seafloor_amplitude": strength / footprint, "bsr_amplitude": amplitude / footprint}
    in_depth, about = _in_depth(
        cube, seafloor - statics, bsr - seafloor, depths, site, period, chance[live].max()
    )
    in_depth["stability_base_twt_s"] += statics
    maps |= in_depth | {"footprint": footprint, "live": live}
    summary |= about | {"bsr_fraction": float(np.isfinite(bsr[live]).mean())}
    _report(summary, left_out, confidence, settings)
    laid = {name: (AXES, np.where(live, each, np.nan).astype("f4")) for name, each in maps.items()}
    return Horizons(xr.Dataset(laid, cube.grid.drop_vars("twt_s").coords), summary)


def _shared(picks: xr.Dataset, step: float) -> tuple[xr.Dataset, dict[str, Any]]:
    """Keep the lines with a usable seafloor pick, and find their median phase and wavelet."""
    traces, source = picks["traces"].to_numpy(), picks["source"].to_numpy()
    if not traces.any():
        raise InputError("No line of the cube has enough live traces", "Check @.segy.")
    enough = np.cumsum(np.bincount(source.astype(int), traces)) >= _LEAST_LINES * traces.sum()
    worst = max(int(enough.argmax()), SOURCES.index("picked"))
    picks = picks.isel(pick=(source <= worst) & (traces > 0))
    seen = float(picks["seafloor_seen"].mean()) >= 0.5
    alike = picks.isel(pick=picks["seafloor_seen"].to_numpy() == seen)
    turns = np.exp(1j * np.radians(alike["phase_deg"].to_numpy()))
    usual = turns[np.argmin(np.abs(turns[:, None] - turns) @ alike["traces"].to_numpy())]
    wavelet = np.median(alike["wavelet"], axis=0)
    margin = min(np.flatnonzero(wavelet)[0], len(wavelet) // 2 - 1)
    wavelet = wavelet[margin : len(wavelet) - margin]
    return picks, {
        "seafloor_source": SOURCES[int(picks["source"].median())],
        "wavelet_source": "seafloor" if seen else "spectrum",
        "phase_deg": float(np.degrees(np.arctan2(usual.imag, usual.real))),
        "phase_sd_deg": float(np.median(np.abs(np.angle(turns * usual.conjugate(), deg=True)))),
        "period_s": float(dominant_period(wavelet, step)),
        "peak_frequency_hz": 1 / float(dominant_period(wavelet, step)),
        "wavelet": wavelet,
    }


def _snap(
    cube: Cube, phase_deg: float, guess: Array, reach: float, sign: int
) -> tuple[Array, Array, Array]:
    """For each trace: the time and amplitude of the event near a guess, and the top amplitude."""
    times, amplitudes = np.full((2, *cube.shape), np.nan)
    loudest, margin = np.zeros(cube.shape), round(20 * reach / cube.step) + 16
    for line, row in enumerate((guess - cube.twt[0]) / cube.step):
        traces = cube.line(0, line)
        loudest[line] = np.abs(traces).max(axis=1)
        used = (loudest[line] > 0) & (row >= 0) & (row <= cube.twt.size - 1)
        if used.any():
            first = max(int(row[used].min()) - margin, 0)
            some = sign * rotate_phase(
                traces[used, first : int(row[used].max()) + margin], -phase_deg
            )
            at = nearest_peak(some, row[used] - first, reach / cube.step)
            times[line, used] = cube.twt[0] + (first + at) * cube.step
            amplitudes[line, used] = sign * read_at(some, at[:, None])[:, 0]
    return times, amplitudes, loudest


def _in_depth(
    cube: Cube,
    seafloor: Array,
    lag: Array,
    depths: Depths,
    site: Site,
    period: float,
    probability: float,
) -> tuple[dict[str, Array], dict[str, Any]]:
    """Convert the horizons to depth, with average velocities interpolated between nodes."""
    size, settings = spacings(cube.grid), depths.settings
    at = [middles(groups(cube.grid, axis, _DEPTH_NODE_M)).astype(int) for axis in (0, 1)]
    models = [
        depths.under(np.column_stack(np.broadcast_arrays(i, at[1])) * size, seafloor[i, at[1]])
        for i in at[0]
    ]

    def convert(method: Callable[[DepthModel, Array], Array], values: Array, least: float) -> Array:
        nodes = np.fmax(nearest(values, size)[np.ix_(*at)], least)
        ratios = np.array([method(*each) for each in zip(models, nodes, strict=True)]) / nodes
        return values * resampled(ratios, at[0], at[1], cube.shape)

    depth, depth_sd = (convert(each, lag, 0.01) for each in (DepthModel.depth, DepthModel.depth_sd))
    depth_sd = np.hypot(depth_sd, depth / lag * _PICK_ERROR_PERIODS * period)
    water_velocity = float(np.median([model.water_velocity for model in models]))
    water_depth = water_velocity * seafloor / 2
    bsrs = [(well.water_depth_m, well.bsr_mbsf) for well in depths.wells if well.bsr_mbsf]
    geotherm = known_geotherm(
        site,
        bsrs,
        settings.gradient_error,
        settings.heat_flow_variation,
        settings.heat_flow_reach_m,
    )
    fill = partial(spread, spacings=size)
    zone = stability_zone(water_depth, depth, depth_sd, (size[0], size[1]), geotherm, fill)
    unknown = settings.assumptions.unknown_base_error
    zone = with_doubt(zone, water_depth, geotherm, probability, unknown)
    base_lag = np.where(np.isfinite(lag), lag, convert(DepthModel.lag, zone.base, 10.0))
    error_at = np.where(np.isnan(seafloor), np.nan, np.fmax(base_lag, 0.1))
    error = convert(DepthModel.depth_sd, error_at, 0.1) / convert(DepthModel.depth, error_at, 0.1)
    maps = {
        "bsr_mbsf": depth,
        "bsr_sd_m": depth_sd,
        "water_depth_m": water_depth,
        "stability_base_mbsf": zone.base,
        "stability_base_sd_m": zone.base_sd,
        "stability_base_twt_s": seafloor + base_lag,
        "geothermal_gradient_c_per_km": zone.gradient * KILO,
        "depth_error": error,
    }
    return maps, {
        "water_velocity_m_s": water_velocity,
        "velocity_sources": list(models[0].sources),
        "bsr_gradient_c_per_km": zone.bsr_gradient * KILO,
        "bsr_gradient_sd_c_per_km": zone.bsr_gradient_sd * KILO,
        "stability_source": zone.source,
    }


def _check_given(apart: Array, strength: Array, period: float) -> None:
    if np.median(np.nan_to_num(strength)) < _FAINTEST:
        text = "There is no strong reflection at the given seafloor. Is it in two-way time?"
        note("warning", text, _SETTING, weight="high")
    elif abs(usual := np.nanmedian(apart)) > period / 4:
        text = f"The given seafloor lies {usual * KILO:+.0f} ms or more from its reflection's peak"
        note("warning", f"{text} on the zero-phase stack, which shifts depths.", _SETTING)


def _check_below(grid: xr.Dataset, lag: Array) -> None:
    if (lag <= 0).any():
        at = zip(AXES, np.argwhere(lag <= 0)[0], strict=True)
        place = " and ".join(f"{name} {int(grid[name][index])}" for name, index in at)
        mend = "Give two-way times from the sea surface, not from the seafloor."
        raise InputError(f"The given BSR lies above the seafloor, as at {place}", mend)


def _report(summary: dict[str, Any], left_out: float, confidence: Array, settings: Picking) -> None:
    source, phase = summary["seafloor_source"], "@.picking.phase_deg"
    if source == "none":
        text = "No seafloor was found, so the cube has no horizons. Give a window for it, or picks."
        note("warning", text, "@.picking.seafloor_window_s", weight="high")
    elif source not in ("given", "picked"):
        used = "a well's water depth" if source == "well" else "the first arrival"
        note("warning", f"The seafloor is too shallow to pick: {used} is used.", _SETTING)
    elif left_out > _DOUBTFUL:
        text = f"{left_out:.0%} of the seafloor's picks disagree with the lines around them"
        note("warning", f"{text}, and are left out. Check the surface.", _SETTING)
    if np.isnan(summary["phase_deg"]):
        note("warning", "With no seafloor to give the polarity, no BSR is looked for.", phase)
    elif settings.phase_deg is None:
        text = f"The seafloor shows a phase of {summary['phase_deg']:z.0f} degrees"
        note("choice", f"{text}. The whole cube is rotated to make it a peak.", phase)
    if not confidence.any():
        note("choice", "No BSR is picked in the cube.", "@.picking.minimum_confidence")
        return
    note("choice", f"A BSR is picked under {summary['bsr_fraction']:.0%} of the cube.", _SETTING)
    if (best := confidence.max()) < SURE:
        text = f"The BSR is doubtful: its probability is nowhere above {best:.2f}. Check it."
        note("warning", text, _SETTING, weight="high")
