"""Raw shots from the elastic solver over a test earth, and how processing does on them.

They have a free surface, a bubble, conversions, multiples, diffractions and bent rays.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

from clathra.modelling.earth import Earth
from clathra.modelling.grid import Grid
from clathra.modelling.layered import layered_reflection
from clathra.modelling.shot import Shot
from clathra.modelling.signature import Signature
from clathra.modelling.solver import simulate
from clathra.modelling.stencil import courant_limit
from clathra.physics.wavelets import ricker
from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.stacking import stack_chunk
from tests.earths import random_survey
from tests.earths.bodies import Chimney
from tests.earths.shapes import Lobe
from tests.processing.scoring import velocity_to

SOURCE_DEPTH, STREAMER_DEPTH, NEAR_OFFSET = 6.0, 8.0, 100.0
SHOT_INTERVAL, GROUP_INTERVAL, INTERVAL = 50.0, 25.0, 0.004
BUBBLE, BUBBLE_PERIOD = 0.4, 0.12
CHIMNEY_RADIUS, BED_SLOPE = 150.0, 0.06
SLOWEST_SHEAR = 300.0  # m/s; the grid cannot carry slower waves
WATER_DENSITY, NOISE = 1030.0, 0.02
STRETCH_LIMIT, RAYS = Processing().stretch_limit, 6


@dataclass(frozen=True)
class ElasticLine:
    """A line across a layer of hydrate over gas. Distances count from its middle."""

    seed: int
    water_depth: float = 1100.0
    shots: int = 64
    streamer: float = 2500.0
    frequency: float = 25.0
    cell: float = 5.0
    chimney_at: float = 0.0

    @cached_property
    def survey(self):
        survey = random_survey(self.seed, "layer", lines=1, water_depth_m=self.water_depth)
        rng, (start, end) = np.random.default_rng(self.seed), survey.tracks["L1"]
        chimney = Chimney(rng, CHIMNEY_RADIUS, 0.2)
        heading = (end - start) / np.linalg.norm(end - start)
        middle = (start + end) / 2 + self.chimney_at * heading
        chimney.outline = Lobe(rng, middle, CHIMNEY_RADIUS, 1.0, 0.4)
        survey.earth.basin._tilt = BED_SLOPE * heading
        return replace(survey, earth=replace(survey.earth, bodies=(*survey.earth.bodies, chimney)))

    def places(self, distance):
        start, end = self.survey.tracks["L1"]
        heading = (end - start) / np.linalg.norm(end - start)
        return ((start + end) / 2 + np.outer(distance, heading)).T

    @cached_property
    def headers(self):
        offsets = np.arange(NEAR_OFFSET, self.streamer + 1, GROUP_INTERVAL)
        shot, channel = (index.ravel() for index in np.indices((self.shots, offsets.size)))
        source = SHOT_INTERVAL * (shot - self.shots // 2) + 50 * (self.streamer // 200)
        columns = {"shot": shot + 1, "channel": channel + 1, "offset_m": offsets[channel]}
        for name, distance in (("source", source), ("group", source - offsets[channel])):
            columns[f"{name}_x_m"], columns[f"{name}_y_m"] = self.places(distance)
        towed = {"source_depth_m": SOURCE_DEPTH, "group_elevation_m": -STREAMER_DEPTH}
        return pd.DataFrame(columns | towed | {"distance": source})

    @cached_property
    def layers(self):
        """The earth as the solver takes it, down to 120 m below the base of stability."""
        earth, source = self.survey.earth, self.headers["distance"]
        distance = np.arange(source.min() - self.streamer - 300, source.max() + 300, 12.5)
        x, y = self.places(distance)
        tops = np.arange(0, earth.basin.base(x, y).max() + 120, self.cell / 2)
        fine = earth.elastic(x, y, (tops[:, None] + self.cell * np.array([1, 3]) / 8).ravel())
        vp, vs, density = (each.reshape(x.size, -1, 2).mean(axis=2) for each in fine[:3])
        rock = (earth.basin.water_depth(x, y)[:, None] + tops, vp, vs.clip(SLOWEST_SHEAR), density)
        water = (0, earth.basin.water_vp, 0, WATER_DENSITY)
        return Earth(distance, *(np.insert(r, 0, w, 1) for r, w in zip(rock, water, strict=True)))

    @cached_property
    def twt(self):
        deepest = 2 * self.layers.top_m.max()
        return np.arange(0, np.hypot(deepest, self.streamer) / 1500 + 0.15, INTERVAL)

    def _record(self, source, offsets):
        """One shot, with a line source's spreading turned into that of a point."""
        layers, pulse = self.layers, Signature.named("gaussian_derivative", self.frequency)
        step = 0.9 * courant_limit(8) * self.cell / layers.vp_m_s.max()
        grid = Grid(self.cell, step, source - self.streamer - 60, source + 200, layers.top_m.max())
        depths = np.full(offsets.size, STREAMER_DEPTH)
        shot = Shot(pulse, source, SOURCE_DEPTH, source - offsets, depths, self.twt)
        traces = simulate(layers, grid, shot)["pressure"].to_numpy()
        for trace, offset in zip(traces, offsets, strict=True):
            column = layers.at(source - offset / 2)
            crossing = 2 * np.diff(column.top_m[0]) / column.vp_m_s[0, :-1]
            vertical = np.cumsum(crossing)
            square = np.cumsum(crossing * column.vp_m_s[0, :-1] ** 2) / vertical
            arrival = np.maximum.accumulate(np.sqrt(vertical**2 + offset**2 / square))
            trace /= np.sqrt(np.interp(self.twt, arrival, square) * (self.twt + INTERVAL))
        return traces

    @cached_property
    def traces(self):
        shots = self.headers.groupby("distance")["offset_m"]
        traces = np.vstack([self._record(source, offsets.to_numpy()) for source, offsets in shots])
        size = 2 * self.twt.size
        frequency = fft.rfftfreq(size, INTERVAL)
        lag = 1 + 0.5j * frequency / self.frequency
        gun = 1 / lag / (1 - BUBBLE * np.exp(-2j * np.pi * frequency * BUBBLE_PERIOD) / lag)
        traces = fft.irfft(fft.rfft(traces, size) * gun)[:, : self.twt.size]
        traces /= np.abs(traces[0, self.twt > self.water_depth / 1000]).max()
        noise = NOISE * np.random.default_rng(self.seed).standard_normal(traces.shape)
        return (traces + noise).astype(np.float32)

    def errors(self, traces):
        """Relative errors of processing with no settings, at full fold and outside the chimney."""
        layout, read = lay_out(self.headers, Geometry()), traces.__getitem__
        design, analysis = design_line(layout, read, self.twt, Processing())
        line = xr.concat(stack_chunk(design, read), "trace")
        origin, ahead = self.places([0.0, 1.0]).T
        distance = (np.column_stack([line["x_m"], line["y_m"]]) - origin) @ (ahead - origin)
        outside = np.abs(distance - self.chimney_at) > 2 * CHIMNEY_RADIUS
        velocities = []
        for cdp, table in analysis.velocities.groupby("cdp"):
            if outside[index := np.flatnonzero(line["cdp"] == cdp)[0]]:
                lag, rms, mean = self._to_base(distance[index])
                velocities.append(
                    np.divide([velocity_to(table, lag)[0], _mean_to(table, lag)], [rms, mean]) - 1
                )
        full = np.flatnonzero(
            outside & (line["fold"].to_numpy() >= 0.9 * line["fold"].max().item())
        )
        frequency = _ricker_frequency(design.signature.after)
        stack, offsets = line["stack"].to_numpy(), layout.traces.groupby("bin")["offset_m"]
        peaks = [
            self._peaks(stack[n], distance[n], offsets.get_group(n).to_numpy(), frequency)
            for n in full[::4]
        ]
        (seafloor, bsr), (true_seafloor, true_bsr) = np.mean(peaks, axis=0)
        return {
            "bubble_period_s": design.signature.bubble_period_s,
            "true_bsr_over_seafloor": true_bsr / true_seafloor,
            "bsr_amplitude": bsr / seafloor / (true_bsr / true_seafloor) - 1,
            "rms_velocity": np.mean(velocities, axis=0)[0],
            "mean_velocity": np.mean(velocities, axis=0)[1],
        }

    def _to_base(self, distance):
        """Two-way time from the seafloor to the base, and the RMS and mean velocities over it."""
        column, base = (
            self.layers.at(distance),
            self.survey.earth.basin.base(*self.places([distance])),
        )
        thickness = np.diff(np.minimum(column.top_m[0, 1:] - column.top_m[0, 1], base))
        speed = column.vp_m_s[0, 1:-1]
        lag = np.sum(2 * thickness / speed)
        return lag, np.sqrt(np.sum(2 * thickness * speed) / lag), 2 * thickness.sum() / lag

    def _peaks(self, stack, distance, offsets, frequency):
        """The seafloor's peak and the BSR's trough, in a stacked trace and in an ideal one."""
        column, base = self.layers.at(distance), self._to_base(distance)[0]
        fine = np.arange(8 * self.twt.size) * INTERVAL / 8
        stack = 8 * fft.irfft(fft.rfft(stack), fine.size)
        near = np.abs(fine - 2 * column.top_m[0, 1] / column.vp_m_s[0, 0]) < 0.04
        lag = fine - fine[np.argmax(stack * near)]
        windows = [np.abs(lag) < 0.01, np.abs(lag - base) < 0.015]
        seafloor, bsr = ideal_stack(column, offsets, [lag[each] for each in windows], frequency)
        return (stack[windows[0]].max(), stack[windows[1]].min()), (seafloor.max(), bsr.min())


def ideal_stack(column, offsets, windows, frequency):
    """A perfect stack over flat layers, in some short windows of vertical time below the seafloor.

    It is their exact response to a Ricker wavelet, as plane waves at the slownesses of the offsets
    inside the stretch mute. Ray theory would not do: it takes a thin, fast bed for a barrier. Nor
    would the angles that processing estimates, which hold only with its own interval velocities.
    """
    speed = column.vp_m_s[0, :-1]
    crossing = 2 * np.diff(column.top_m[0]) / speed
    vertical = np.cumsum(crossing)
    slownesses = []
    for lags in windows:
        time = vertical[0] + lags.mean()
        square = np.interp(time, vertical, np.cumsum(crossing * speed**2)) / time
        live = offsets[np.hypot(1, offsets / np.sqrt(square) / time) < 1 + STRETCH_LIMIT]
        some = np.quantile(live, (np.arange(RAYS) + 0.5) / RAYS, method="hazen")
        slownesses.append(some / square / np.sqrt(time**2 + some**2 / square))
    omega = 2 * np.pi * np.arange(0.5, 3.5 * frequency) + 4j  # damped, so it does not wrap round
    ratio = omega / (2 * np.pi * frequency)
    wavelet = 4 / np.sqrt(np.pi) / frequency * ratio**2 * np.exp(-(ratio**2))
    spectra = wavelet * layered_reflection(column, omega, np.array(slownesses)[..., None])
    stacks = []
    for lags, rays, responses in zip(windows, slownesses, spectra, strict=True):
        cosine = np.sqrt(np.maximum(1 - np.outer(rays, speed) ** 2, 0))
        above = np.clip(vertical[0] + lags[:, None] - (vertical - crossing), 0, crossing)
        intercept = cosine @ above.T - cosine[:, :1] * vertical[0]
        traces = np.einsum("rf,rtf->rt", responses, np.exp(-1j * intercept[..., None] * omega))
        stacks.append(traces.real.mean(axis=0))
    return stacks


def _mean_to(table, lag):
    """Depth over time from the seafloor to a lag below it, by one analysis's intervals."""
    twt, seafloor = table["twt_s"].to_numpy(), table["seafloor_twt_s"].iloc[0]
    path = np.cumsum(table["vint_m_s"] * np.diff(twt, prepend=0))
    return np.ptp(np.interp([seafloor, seafloor + lag], twt, path)) / lag


def _ricker_frequency(wave):
    lag = INTERVAL * np.arange(-10, 11)
    pulse, trials = wave[wave.argmax() - 10 : wave.argmax() + 11], np.arange(12.0, 60.0, 0.25)
    return max(trials, key=lambda frequency: np.corrcoef(pulse, ricker(lag, frequency))[0, 1])
