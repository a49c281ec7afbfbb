"""Candidate earths, and what a line would have recorded of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft, special
from scipy.ndimage import distance_transform_edt, gaussian_filter1d, uniform_filter1d

from clathra.columns.ground import Ground, Random, Trend, between, draw_ground, trend_of, wander
from clathra.columns.panels import PERIOD, WINDOW, Panel, Window, balance
from clathra.columns.plays import PLAYS, Changes, SandRock, barren_features, free_gas
from clathra.columns.settings import Assumptions
from clathra.earth import forward
from clathra.earth.sediment import Sediment
from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex
from clathra.physics.statistics import MAD_TO_SD

SLICES = 2  # in a cell
_QUALITIES = 7  # values of Q that are tried
_QUALITY_SD = 0.5  # of its logarithm
_FASTEST = 3800.0  # m/s, of pure hydrate
_MOST_SATURATION, _MOST_GAS = 0.9, 0.75
_VISIBLE = 1.5  # the BSR's strength over that of the beds, from which it is picked
_MISSED, _MISPICKED = 0.2, 0.07  # the chances of a window's BSR
_USUAL_BASE_SD = 0.05  # of the zone
_CARRIED_BINS = 30  # over which a pick fixes the base beyond its end
_PHASE_SD = 0.25  # radians, of the wavelet
_TILT_SD = 0.2  # of the power of frequency by which its spectrum may be wrong


class Truth(NamedTuple):
    """What a candidate holds, by bin."""

    columns: Array  # of hydrate in m, on (bin, play)
    gas: Array  # the fall in ln Vp, integrated over depth, in m
    layer_height: Array  # the mean height of the layer's hydrate above the base, in m
    sand: Array  # the column in sands, on (bin, cell)


@dataclass(frozen=True)
class Simulator:
    """Draws earths under the windows of one line, and records them as that line would."""

    panel: Panel
    sediment: Sediment
    assumed: Assumptions
    sand: SandRock | None = None

    @cached_property
    def trend(self) -> Trend:
        return trend_of(self.sediment, self.panel.step / SLICES, SLICES * (self.panel.cells + 12))

    @cached_property
    def _frequency(self) -> Array:
        return fft.rfftfreq(self.panel.padded, self.panel.step)

    @cached_property
    def _peak_hz(self) -> float:
        return 1 / (PERIOD * self.panel.step)

    @cached_property
    def _absorption(self) -> list[tuple[float, Complex]]:
        """Equally likely values of Q, each with the arrivals from every slice."""
        qualities = self.assumed.quality_factor * np.exp(
            _QUALITY_SD * special.ndtri((np.arange(200) + 0.5) / 200)
        )
        measured, sd = self.panel.recording.absorption or (0.0, np.inf)
        chance = np.cumsum(special.softmax(-0.5 * ((1 / qualities - measured) / sd) ** 2))
        twt = self.panel.step / SLICES * np.arange(1, SLICES * self.panel.cells)
        return [
            (q, forward.arrivals(twt, self._frequency, q, self._peak_hz).astype(np.complex64))
            for q in np.interp((np.arange(_QUALITIES) + 0.5) / _QUALITIES, chance, qualities)
        ]

    def draw(self, rng: Random) -> tuple[Window, Truth]:
        """A candidate with the base, the mutes and the noise of a window of the line."""
        panel, trend = self.panel, self.trend
        like = panel.window(int(rng.integers(max(len(panel.distance) - WINDOW, 0) + 1)))
        slices = np.arange(trend.depth.size) + 0.5
        expected = gaussian_filter1d(like.base, 10, mode="nearest") * rng.uniform(0.93, 1.07)
        ground = draw_ground(rng, trend, np.interp(SLICES * expected, slices, trend.depth))
        layers, truth = self._fill(rng, ground)
        times = forward.travel_times(layers)
        cell = (times[:, 1:] / panel.step).astype(int).clip(max=panel.cells - 1)
        cell += panel.cells * np.arange(ground.bins)[:, None]
        sand = np.bincount(cell.ravel(), truth.sand.ravel(), ground.bins * panel.cells)
        truth = truth._replace(sand=np.asarray(sand, float).reshape(ground.bins, -1))
        at_base = np.interp(ground.base, trend.depth, slices).astype(int).clip(0, slices.size - 1)
        base = (
            times[np.arange(ground.bins), at_base] / panel.step + (SLICES * expected % 1) / SLICES
        )
        rows = np.arange(ground.bins)[:, None]
        cells = (at_base[:, None] + np.arange(-SLICES, SLICES + 1)).clip(0, slices.size - 1)
        about = np.log(layers.vp[rows, cells] * layers.density[rows, cells])
        step = (about[:, :SLICES].mean(axis=1) - about[:, -SLICES:].mean(axis=1)) / 2
        picks = _as_picked(
            rng, base, expected, like.base_sd, step / (_VISIBLE * max(panel.bed_strength, 1e-3))
        )
        window = Window(self._record(rng, layers, times) * like.live, None, like.live, *picks)
        return (window if panel.recording.true_amplitude else _with_gain(rng, window)), truth

    def _fill(self, rng: Random, ground: Ground) -> tuple[forward.Layers, Truth]:
        trend, zero = ground.trend, np.zeros(ground.age.shape, np.float32)
        changes = Changes.none(rng, ground, self.sand)
        barren_features(rng, ground, changes)
        zone, saturation, sand = ground.above(ground.base), zero, zero
        columns, height = np.zeros((ground.bins, len(PLAYS))), np.zeros(ground.bins)
        parts = {
            name: play.draw(rng, ground, changes)
            for name, play in PLAYS.items()
            if rng.random() < getattr(self.assumed, play.chance)
        }
        for name, part in parts.items():
            part = np.minimum(part * zone, _MOST_SATURATION - saturation).astype(np.float32)
            saturation = saturation + part
            bulk = part * changes.porosity
            columns[:, list(PLAYS).index(name)] = column = bulk @ trend.thickness
            if name == "sand":
                sand = bulk * trend.thickness
            if name == "layer":
                height = ground.base - bulk @ (trend.thickness * trend.depth) / (column + 1e-9)
                height *= column > 0.7
        gassy = self.assumed.gas_under_layer_chance if "layer" in parts else self.assumed.gas_chance
        if rng.random() < gassy:
            free_gas(rng, ground, changes, columns[:, 0])
        gas = np.minimum(changes.gas, _MOST_GAS)

        beds = ground.beds * self._bed_contrast(rng, ground.beds)
        by_density = np.float32(rng.uniform(0.35, 0.85))
        lithology = (changes.vp + (1 - by_density) * beds) * changes.bedding
        wet = trend.vp * np.exp(lithology)
        error, bend = np.exp(self.assumed.response_error * rng.normal(size=2)).tolist()
        response = error * changes.response
        response *= 1 + np.float32(np.log(bend)) * (saturation / 0.3 - 1)
        if changes.sand_response is not None:
            response[sand > 0] = changes.sand_response
        response *= trend.response + trend.curvature * saturation
        vp = 1 / np.maximum(1 / wet - changes.porosity * saturation * response, 1 / _FASTEST)
        shear = rng.uniform(1.5, 3.5) * lithology + rng.uniform(1.2, 3) * np.log(vp / wet)
        vs = np.minimum(trend.vs * between(rng, 0.7, 1.4) * np.exp(shear), 0.55 * vp)
        density = trend.density * np.exp(
            (changes.density + by_density * beds) * changes.bedding - 0.05 * gas
        )
        density -= 110 * changes.porosity * saturation  # hydrate is lighter than water by this
        thickness = trend.thickness * (1 - changes.thinning)
        layers = forward.Layers(vp * np.exp(-gas), vs, density, thickness)
        return layers, Truth(columns, gas @ trend.thickness, height, sand)

    def _bed_contrast(self, rng: Random, beds: Array) -> np.float32:
        """The standard deviation of log impedance that makes beds as strong as the line's."""
        panel, spikes = self.panel, self._absorption[_QUALITIES // 2][1]
        steps = np.diff(beds[::20, : len(spikes) + 1]) / 2
        made = forward.convolve(steps, spikes, panel.wavelet)[:, : panel.cells]
        strength = np.sqrt(
            max(panel.bed_strength**2 - np.mean(panel.noise**2), panel.bed_strength**2 / 4)
        )
        if not panel.recording.true_amplitude:
            strength = between(rng, 0.005, 0.03)
        contrast = strength / (MAD_TO_SD * np.median(np.abs(made))) * between(rng, 0.5, 1.3)
        return np.float32(min(contrast, 0.2))

    def _record(self, rng: Random, layers: forward.Layers, times: Array) -> Array:
        """The stack, on (bin, cell)."""
        panel, frequency, bins = self.panel, self._frequency, len(times)
        quality, spikes = self._absorption[rng.integers(_QUALITIES)]
        # Ties measure the scale half way down the zone, and so take in the loss above it.
        loss = np.pi * self._peak_hz * panel.bins.base.mean() * panel.step / 2 / quality
        gain = (1 - panel.recording.seafloor_share) * loss
        gain += min(panel.recording.scale_error, 0.5) * rng.normal()
        gain = np.exp(gain + 0.05 * wander(rng, bins, 1000))[:, None]
        relative = np.maximum(frequency / self._peak_hz, 1e-3)
        errors = relative ** rng.normal(0, _TILT_SD) * np.exp(1j * rng.normal(0, _PHASE_SD))
        wavelet = panel.wavelet * errors / (1 + (between(rng, 0.03, 0.25) / relative) ** 4)
        noise = (panel.noise * between(rng, 0.6, 1.8)).astype(np.float32)
        if not panel.recording.true_amplitude:
            noise = noise * np.float32(0.6)
        profile = forward.log_elastic_impedance(layers, panel.angles[0] * rng.uniform(0.85, 1.15))
        profile = forward.in_time(profile, times, panel.step / SLICES, len(spikes) + 1)
        made = gain * forward.convolve(forward.primaries(profile.astype("f4")), spikes, wavelet)
        made += fft.irfft(fft.rfft(rng.standard_normal(made.shape, np.float32)) * noise)
        return np.asarray(made[:, : panel.cells], np.float32)


def _as_picked(
    rng: Random, base: Array, expected: Array, sd: Array, visible: Array
) -> tuple[Array, Array, Array]:
    """The base as an interpreter has it, its error, and the chance of a BSR; see ``Window``.

    ``sd`` is the line's error, and ``visible`` the BSR's strength over the least that is picked.
    Some clear BSRs are missed, and some picks lie on the wrong reflection.
    """
    bins = len(base)
    luck = np.exp(0.4 * rng.normal() + 0.3 * wander(rng, bins, 600))
    picked = (gaussian_filter1d(visible, 4) * luck > 1) & (rng.random() > _MISSED)
    wrong = rng.random() < _MISPICKED
    if wrong:
        picked |= wander(rng, bins, 1500) > 0
    sd = np.full(bins, np.quantile(sd, 0.9) or _USUAL_BASE_SD * expected.mean())
    if picked.any():
        sd *= -np.expm1(-distance_transform_edt(~picked) / _CARRIED_BINS)
    smooth = gaussian_filter1d(base, rng.uniform(2, 8), mode="nearest") + rng.normal(0, 0.4)
    smooth += wrong * rng.normal(0, 2 * PERIOD)
    computed = gaussian_filter1d(~picked * 1.0, 4, mode="nearest")
    error = 0.8 * rng.normal() + 0.4 * wander(rng, bins, 1500)
    given = smooth + computed * (expected - smooth) * rng.random() + sd * error
    return np.clip(given, PERIOD, 1.3 * expected), sd, picked * rng.uniform(0.7, 1)


def _with_gain(rng: Random, window: Window) -> Window:
    """Automatic gain control, over a window of 3 to 25 periods."""
    length = round(PERIOD * between(rng, 3, 25))
    power = uniform_filter1d(window.stack**2, length)
    return balance(
        window._replace(stack=window.stack / np.sqrt(power + 1e-3 * power.mean() + 1e-30))
    )
