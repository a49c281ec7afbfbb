"""Stacks over known reflectors, made without the demo's earth or any of the picker's code.

A seed sets everything: water depth, relief, bedding, wavelet, noise, sampling and the BSR.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft, ndimage

from clathra.physics.settings import Site
from clathra.physics.stability import stability_base


@dataclass(frozen=True)
class Recipe:
    """Amplitudes are reflection coefficients, but noise is relative to the seafloor's."""

    seed: int = 0
    length_m: float = 5000.0
    spacing_m: float = 25.0
    interval_s: float = 0.002
    water_depth_m: float = 1500.0
    slope: float = 0.01
    relief_m: float = 5.0
    seafloor: float = 0.25
    gradient_c_per_km: float = 60.0
    gradient_wander: float = 0.015
    stated_over_true: float | None = 1.0
    bed_dip: float = 0.05  # relative to the seafloor
    fold_m: float = 0.0
    fault_throw_m: float = 0.0
    bed_thickness_m: float = 8.0
    bed_strength: float = 0.02
    heavy_tails: bool = False
    bsr: float = -0.12
    extent: tuple[tuple[float, float], ...] = ((0.2, 0.8),)
    hydrate_top: float = 0.0
    gas_brightening: float = 1.0
    blanking: float = 0.0
    frequency_hz: float = 40.0
    wavelet: str = "ricker"
    phase_deg: float = 0.0
    noise: float = 0.03
    extra_beds: tuple[tuple[float, float, float], ...] = ()  # depth mid-line, dip, coefficient


@dataclass(frozen=True)
class Line:
    stack: xr.DataArray
    site: Site
    seafloor_s: np.ndarray
    bsr_s: np.ndarray
    bsr_mbsf: np.ndarray
    bsr_share: np.ndarray  # of the BSR's full strength
    reflectors: tuple = ()  # times, RMS velocities and coefficients, on (trace, reflector)


def random_recipe(seed, **changes):
    rng = np.random.default_rng([seed, 1])
    between = rng.uniform
    start, first, second = between(0, 0.3), between(0.3, 0.42), between(0.52, 0.65)
    extents = [((-1, 2),), ((start, start + between(0.4, 0.7)),), ((0.05, first), (second, 0.95))]
    recipe = Recipe(
        seed=seed,
        length_m=between(2500, 9000),
        spacing_m=rng.choice([12.5, 25.0, 25.0, 50.0]),
        interval_s=rng.choice([0.002, 0.002, 0.004]),
        water_depth_m=between(900, 3000),
        slope=between(-0.04, 0.04),
        relief_m=between(0, 15),
        seafloor=between(0.15, 0.35),
        gradient_c_per_km=between(35, 105),
        gradient_wander=between(0, 0.03),
        stated_over_true=float(np.exp(rng.normal(0, 0.12))),
        bed_dip=rng.choice([-1, 1]) * between(0.015, 0.12),
        fold_m=rng.choice([0, between(5, 25)]),
        fault_throw_m=rng.choice([0, 0, between(8, 30)]),
        bed_thickness_m=between(4, 20),
        bed_strength=between(0.01, 0.035),
        heavy_tails=bool(rng.integers(2)),
        bsr=-between(0.07, 0.2),
        extent=extents[rng.integers(3)],
        hydrate_top=rng.choice([0, between(0.02, 0.08)]),
        gas_brightening=between(1, 3),
        blanking=rng.choice([0, between(0, 0.6)]),
        frequency_hz=between(22, 55),
        wavelet=rng.choice(["ricker", "band", "minimum"]),
        phase_deg=between(-180, 180),
        noise=between(0.01, 0.12),
    )
    return replace(recipe, **changes)


def make_line(r):
    rng = np.random.default_rng([r.seed, 2])
    x = np.arange(0, r.length_m, r.spacing_m)
    middle = x - r.length_m / 2

    def wave(length):
        return np.sin(2 * np.pi * x / length + rng.uniform(0, 2 * np.pi))

    water = r.water_depth_m + r.slope * middle + r.relief_m * wave(rng.uniform(2500, 6000))
    gradient = r.gradient_c_per_km * (1 + r.gradient_wander * wave(rng.uniform(3000, 8000)))
    base = stability_base(water, 3.0, gradient / 1000, 35.0)
    along = x / r.length_m
    share = sum(np.clip(np.minimum(along - a, b - along) / 0.06, 0, 1) for a, b in r.extent)
    share = share * (1 + 0.2 * wave(1300)) * (r.bsr != 0)

    levels = np.cumsum(rng.exponential(r.bed_thickness_m, 3000)) - 800
    levels = levels[levels < 1800]
    sizes = rng.laplace(0, 0.7, levels.size) if r.heavy_tails else rng.normal(0, 1, levels.size)
    lift = r.bed_dip * middle + r.fold_m * wave(rng.uniform(2000, 5000))
    lift = lift + r.fault_throw_m * (along > rng.uniform(0.3, 0.7))
    depths = levels + lift[:, None] * (1 + (levels - base.mean()) / 2000)
    drift = ndimage.gaussian_filter1d(rng.normal(size=depths.shape), 600 / r.spacing_m, axis=0)
    beds = r.bed_strength * sizes * (1 + 0.25 * drift / drift.std())
    under = depths - base[:, None]
    beds *= 1 + share[:, None] * (r.gas_brightening - 1) * ((under > 0) & (under < 50))
    beds *= 1 - share[:, None] * r.blanking * ((under < 0) & (under > -100))
    others = [
        (base, r.bsr * share),
        (base - min(70, base.mean() / 2), r.hydrate_top * share),
        (base + rng.uniform(15, 45), -r.bsr * rng.uniform(0.2, 0.8) * share),
        *((depth + dip * middle, size + 0 * x) for depth, dip, size in r.extra_beds),
    ]
    depths = np.column_stack([depths, *(depth for depth, _ in others)])
    sizes = np.column_stack([beds, *(size for _, size in others)]) * (depths > 4)

    speed, rise = rng.uniform(1500, 1620), rng.uniform(0.5, 1.1)  # v = speed + rise z

    def lag(depth):
        return 2 / rise * np.log1p(rise * np.maximum(depth, 0) / speed)

    seafloor = 2 * water / 1490
    first = max(np.floor(seafloor.min() * 10) / 10 - 0.4, 0)
    twt = np.arange(first, seafloor.max() + 1.6 * lag(base.max()) + 0.25, r.interval_s)
    times = np.column_stack([seafloor, 2 * seafloor, seafloor[:, None] + lag(depths)])
    sizes = np.column_stack([r.seafloor + 0 * x, -(r.seafloor**2) + 0 * x, sizes])
    traces = _record(r, times, sizes, twt, rng, r.noise)
    number = np.arange(x.size) + 1
    coordinates = {"cdp": number + 100, "x_m": 5e5 + 0.6 * x, "y_m": 4e6 + 0.8 * x}
    stack = xr.DataArray(
        (traces * 10 ** rng.uniform(-3, 4)).astype(np.float32),
        dims=("trace", "twt_s"),
        coords={"trace": number, "twt_s": twt, **{k: ("trace", v) for k, v in coordinates.items()}},
    )
    stated = r.stated_over_true and r.gradient_c_per_km * r.stated_over_true
    site = Site(seafloor_temperature_c=3, geothermal_gradient_c_per_km=stated, salinity_psu=35)
    squares = 2 * np.maximum(depths, 0) * (speed + rise * np.maximum(depths, 0) / 2)
    squares = np.column_stack([0 * x, 1490**2 * seafloor, squares]) + (1490**2 * seafloor)[:, None]
    reflectors = times, np.sqrt(squares / times), sizes
    return Line(stack, site, seafloor, seafloor + lag(base), base, share, reflectors)


def shoot(r, channels=24, fold=6):
    """A line, and the headers, traces and times of raw shots over it, with a direct wave."""
    line, rng = make_line(r), np.random.default_rng([r.seed, 3])
    times, vrms, sizes = line.reflectors
    twt = np.arange(0, float(line.stack["twt_s"][-1]) + 0.1, r.interval_s)
    offset = r.spacing_m * (4 + 2 * np.arange(channels))
    headers, gathers = [], []
    for shot, place in enumerate(range(channels + 1, len(times) + 2, channels // fold)):
        cdp = place - 2 - np.arange(channels)
        arrivals = np.hypot(times[cdp], offset[:, None] / vrms[cdp])
        spreading = line.seafloor_s.mean() * 1490**2 / (arrivals * vrms[cdp] ** 2)
        arrivals = np.column_stack([offset / 1490, arrivals])
        strengths = np.column_stack([r.water_depth_m / 5 / offset, sizes[cdp] * spreading])
        gathers.append(_record(r, arrivals, strengths, twt, rng, 2 * r.noise).astype(np.float32))
        source = 5e5 + place * r.spacing_m
        row = {"shot": shot + 1, "channel": np.arange(channels) + 1, "offset_m": offset}
        places = {"source_x_m": source, "group_x_m": source - offset}
        headers.append(pd.DataFrame(row | places | {"source_y_m": 4e6, "group_y_m": 4e6}))
    return line, pd.concat(headers, ignore_index=True), np.concatenate(gathers), twt


def _record(r, times, sizes, twt, rng, level):
    count, fine = 2 * fft.next_fast_len(twt.size // 2 + 100, real=True), 8
    index = np.round((times - twt[0]) / r.interval_s * fine).astype(int)
    spikes = np.zeros((len(times), count * fine))
    inside = index < (twt.size + 50) * fine
    np.add.at(spikes, (np.nonzero(inside)[0], index[inside]), sizes[inside])
    f = np.fft.rfftfreq(count, r.interval_s) / r.frequency_hz
    if r.wavelet == "ricker":
        spectrum = f**2 * np.exp(-(f**2))
    elif r.wavelet == "band":
        spectrum = np.interp(f, [0.2, 0.4, 1.6, 2.0], [0, 1, 1, 0])
    else:  # Butterworth filters, which are causal
        low, high = 1j * f / 0.35, 1j * f / 1.6
        spectrum = low**2 / (low**2 + 1.414 * low + 1)
        spectrum = spectrum / (high**2 + 0.765 * high + 1) / (high**2 + 1.848 * high + 1)
    spectrum = spectrum / np.fft.irfft(np.abs(spectrum), count)[0]
    turned = spectrum * np.exp(1j * np.radians(r.phase_deg))
    traces = np.fft.irfft(np.fft.rfft(spikes)[:, : f.size] * turned, count)[:, : twt.size]
    noise = np.fft.rfft(rng.normal(size=(len(times), count))) * np.sqrt(np.abs(spectrum))
    noise = np.fft.irfft(noise, count)[:, : twt.size]
    return traces + level * r.seafloor * noise / noise.std()
