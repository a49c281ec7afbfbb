"""Log impedance below the seismic band, for the sediment with water alone in its pores."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import fft
from scipy.ndimage import convolve1d

from clathra.earth.gaps import bridge
from clathra.earth.line import Line, Tile
from clathra.earth.sediment import Sediment
from clathra.errors import InputError, note
from clathra.physics.constants import KILO, Array
from clathra.seismic.inversion.settings import BackgroundSettings
from clathra.seismic.inversion.velocities import IntervalVelocities, VelocitiesOn
from clathra.seismic.ties.tie import Tie

Background = Callable[[Tile], Array]
_GARDNER = 1.25  # impedance goes as velocity to this power where compaction changes both
_VELOCITY_DOUBT = 0.05  # relative, of the background away from wells
_WELL_REACH = 1000.0  # m; within this, a well's logs outweigh seismic velocities
_KERNEL_DEVIATIONS = 6  # to either side, where the smoother's weights are negligible
_FARTHEST = 1e6  # m; the distance of a well that has no coordinates
_BEYOND_LOGS = 0.1  # s, over which a well's departure from the trend dies away


def three_point_smooth(values: Array, passes: int, centre_weight: float = 0.5) -> Array:
    """Passes of ``((1 - W) / 2, W, (1 - W) / 2)`` along the last axis; the ends reflect."""
    half = min(passes, int(_KERNEL_DEVIATIONS * np.sqrt(passes * (1 - centre_weight))) + 2)
    samples = 2 * half + 1
    one_pass = centre_weight + (1 - centre_weight) * np.cos(2 * np.pi * fft.rfftfreq(samples))
    kernel = fft.fftshift(fft.irfft(one_pass**passes, samples))
    return np.asarray(convolve1d(values, kernel, axis=-1, mode="reflect"))


def wet_background(
    line: Line,
    host: Sediment,
    ties: Sequence[Tie],
    velocities: VelocitiesOn | None,
    settings: BackgroundSettings,
    response: float = 1.0,
) -> Background:
    """Log impedance on a tile. It runs on above the seafloor, where there is water.

    ``response`` is the logged over the modelled effect of hydrate, which is taken out of the logs.
    """
    passes = settings.passes
    if passes is None:
        # Many passes make a Gaussian, with a variance of 1 - W squared samples for each.
        width = np.sqrt(2 * np.log(2)) / (2 * np.pi * settings.cutoff_hz * line.step)
        passes = round(width**2 / (1 - settings.centre_weight))
    smooth = partial(three_point_smooth, passes=passes, centre_weight=settings.centre_weight)
    if settings.layers:
        note("choice", "The background comes from the given layers.", "@.background.layers")
        layers = _from_layers(line, settings)
        return lambda tile: smooth(layers(tile))
    depth = host.table["depth_mbsf"].to_numpy()
    wet = host.wet(depth)
    wells = _from_wells(line, host, ties, response, smooth) if ties else None
    names = ", ".join(tie.profile.well.name for tie in ties)
    sources = f"wells {names}" if ties else "typical deep-sea mud"
    velocities = velocities if settings.seismic_velocities else None
    if velocities is not None:
        sources += " and the seismic velocities"
    horizons = ", ".join(["the seafloor", *line.strata])
    text = f"The background comes from {sources}, carried along {horizons}."
    note("choice", text, "@.background.layers")

    def background(tile: Tile) -> Array:
        if wells is None:
            values = np.interp(tile.depth, depth, np.log(wet.impedance)).astype(np.float32)
        else:
            values = wells(tile)
        if velocities is not None:
            speed = np.interp(tile.depth, depth, wet.vp)
            values += smooth(_velocity_change(tile, ties, velocities(tile), speed))
        return values

    return background


def _from_layers(line: Line, settings: BackgroundSettings) -> Background:
    tops = {"seafloor": line.seafloor, **line.strata}
    if np.isfinite(line.column("bsr_twt_s")).any() and "bsr" in settings.layers:
        raise InputError(
            "The background is free of hydrate and gas, so the BSR cannot start a layer",
            "Remove @.background.layers.bsr: the step at the BSR is measured.",
        )
    if unknown := [name for name in settings.layers if name not in tops]:
        raise InputError(
            f"The background has a layer under {unknown[0]}, which is not a horizon of this line",
            f"Name one of {', '.join(tops)} in @.background.layers, or add it to @.horizons.",
        )
    if "seafloor" not in settings.layers:
        raise InputError("The first layer has no values", "Add @.background.layers.seafloor.")
    values = {
        name: np.log(layer.vp_m_s * layer.density_g_cm3 * KILO)
        for name, layer in settings.layers.items()
    }
    first = values.pop("seafloor")

    def layers(tile: Tile) -> Array:
        background = np.full(tile.shape, first, np.float32)
        for name in sorted(values, key=lambda name: tops[name].mean()):
            background += tile.below(tops[name][tile.part]) * (values[name] - background)
        return background

    return layers


def _from_wells(
    line: Line,
    host: Sediment,
    ties: Sequence[Tie],
    response: float,
    smooth: Callable[[Array], Array],
) -> Background:
    """Each well stretched between the horizons, and weighted by inverse squared distance."""
    horizons = np.array([line.seafloor, *sorted(line.strata.values(), key=np.mean)]).T
    # Horizons that touch or cross are held in order.
    horizons = np.maximum.accumulate(horizons, axis=1) + 1e-6 * np.arange(horizons.shape[1])
    span = line.twt[-1] - line.twt[0] + 1.0
    knots = np.column_stack([horizons[:, 0] - span, horizons, horizons[:, -1] + span])
    lags = np.arange(0, span, line.step)
    parts = (_wet_log(tie, host, response, lags) for tie in ties)
    logs = [trend + smooth(departure) for trend, departure in parts]

    def wells(tile: Tile) -> Array:
        # One square metre is added, so that a well on a trace has a finite weight.
        weights = np.array([1 / (_distances(tile, tie) ** 2 + 1) for tie in ties])
        weights /= weights.sum(axis=0)
        background = np.zeros(tile.shape, np.float32)
        for tie, log, weight in zip(ties, logs, weights, strict=True):
            for row, own, share in zip(background, knots[tile.part], weight, strict=True):
                at_well = np.interp(tile.twt, own, knots[tie.trace])
                row += share * np.interp(at_well - tie.origin, lags, log)
        return background

    return wells


def _distances(tile: Tile, tie: Tie) -> Array:
    along = tile.line.column("distance_m")
    return np.asarray(np.hypot(along[tile.part] - along[tie.trace], min(tie.distance, _FARTHEST)))


def _wet_log(tie: Tie, host: Sediment, response: float, lags: Array) -> tuple[Array, Array]:
    """A well's hydrate-free log impedance in time: the trend, and the logs' departure from it."""
    profile = tie.profile
    depth = host.table["depth_mbsf"].to_numpy()
    wet = host.wet(depth)
    host_lag = np.cumsum(2 * np.gradient(depth) / wet.vp)
    beyond = depth > profile.depth[-1]
    offset = profile.lag[-1] - np.interp(profile.depth[-1], depth, host_lag)
    depth_at = np.interp(
        lags,
        np.append(profile.lag, host_lag[beyond] + offset),
        np.append(profile.depth, depth[beyond]),
    )
    trend = np.interp(depth_at, depth, np.log(wet.impedance))
    misfit = profile.log_impedance - response * profile.hydrate - profile.wet
    if profile.well.base > 0:
        misfit = np.nan_to_num(bridge(np.where(profile.gassy, np.nan, misfit)))
    departure = profile.wet + misfit - np.interp(profile.depth, depth, np.log(wet.impedance))
    fading = np.exp(-np.maximum(lags - profile.lag[-1], 0) / _BEYOND_LOGS)
    return trend, profile.in_time(departure, lags) * fading


def _velocity_change(
    tile: Tile, ties: Sequence[Tie], velocities: IntervalVelocities, wet: Array
) -> Array:
    """The change in log impedance that interval velocities imply, weighted by their errors.

    Where a BSR is picked they hold hydrate and gas, which are measured apart, and are left out.
    """
    nearest = np.min([np.full(len(wet), np.inf), *(_distances(tile, tie) for tie in ties)], axis=0)
    doubt = (_VELOCITY_DOUBT * np.minimum(nearest / _WELL_REACH, 1))[:, None] ** 2
    change = doubt / (doubt + velocities.error**2) * velocities.excess(wet)
    change = np.nan_to_num(_GARDNER * change) * tile.below(tile.seafloor)
    if np.isfinite(tile.line.column("bsr_twt_s")).any():
        change *= tile.below(np.fmax(2 * tile.base - tile.seafloor, tile.seafloor))
    return np.asarray(change, np.float32)
