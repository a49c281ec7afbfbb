"""Real barren beds put under deep water, folded and faulted, with and without a BSR added.

A seed sets the piece of the field stack, its polarity, the new seafloor and the BSR. The beds
keep their own faults, channels, noise and changes of amplitude.
"""

from functools import cache

import numpy as np
import xarray as xr
from scipy import ndimage, signal

from clathra.formats.segy import read_section
from clathra.physics.settings import Site
from clathra.physics.stability import stability_base
from tests.horizons.lines import Line

_PENOBSCOT = "penobscot/resources/penobscot_xl1155.sgy"
_F3 = "f3/resources/inline362.sgy"
# The file, its traces and their spacing in m, and its two-way times in s. No two overlap.
PIECES = {
    "Penobscot, upper": (_PENOBSCOT, slice(70, None), 12.5, (0.28, 2.0)),
    "F3, west": (_F3, slice(0, 475), 25.0, (0.15, 1.84)),
    "Penobscot, lower": (_PENOBSCOT, slice(0, None), 12.5, (2.0, 3.7)),
    "F3, east": (_F3, slice(475, None), 25.0, (0.15, 1.84)),
}
_STEP_S = 0.002


@cache
def _beds(folder, piece):
    path, traces, spacing, times = PIECES[piece]
    beds = read_section(folder / "field" / path)[traces].sel(twt_s=slice(*times)).to_numpy()
    beds = beds / np.sqrt(ndimage.gaussian_filter1d(np.mean(beds**2, axis=0), 80))
    power = np.mean(np.abs(np.fft.rfft(beds, 2048)) ** 2, axis=0)
    wavelet = np.fft.irfft(np.sqrt(ndimage.gaussian_filter1d(power, 20)), 16 * 2048)
    wavelet = np.take(wavelet, np.arange(-400, 401)) * signal.windows.hann(801) / wavelet[0]
    return ndimage.spline_filter(beds), spacing, wavelet


def sunk_line(folder, piece, seed, with_bsr):
    """The same seed gives the same ground with a BSR and without."""
    rng = np.random.default_rng([seed, 4])
    between = rng.uniform
    beds, own_spacing, wavelet = _beds(folder, piece)
    every = rng.choice([1, 2, 2]) if own_spacing < 20 else rng.choice([1, 1, 2])
    count = int(len(beds) * between(0.5, 1))
    taken = rng.integers(len(beds) - count + 1) + np.arange(0, count, every)[:: rng.choice([-1, 1])]
    x = np.arange(len(taken)) * own_spacing * every * between(0.7, 1.3)
    squeeze = between(0.6, 1.05)  # of time, which raises the frequency

    def wave(shortest, longest):
        return np.sin(2 * np.pi * x / between(shortest, longest) + between(0, 7))

    def drift(length):
        values = ndimage.gaussian_filter1d(rng.normal(size=x.size), length / x[1])
        return (values - values.mean()) / values.std()

    deformed = rng.random() < 0.7
    fold = (
        deformed
        * rng.choice([0.04, 0.12])
        * rng.random()
        * (wave(2500, 8000) + 0.25 * wave(1000, 2500))
    )
    relief = between(0, 15) * wave(2000, 7000) + between(0, 1.5) * drift(150)
    relief += rng.choice([0, between(0, 400)]) * fold  # a ridge over an anticline
    plane = between(1000, 3000) + between(-0.03, 0.03) * (x - x.mean())
    seafloor = 2 * (plane + relief) / 1490
    gradient = np.exp(between(np.log(32), np.log(100)))
    heat = gradient * (1 + between(0, 0.035) * wave(3000, 9000))
    base = stability_base(plane + relief, 3.0, heat / 1000, 35.0)
    # Heat is conducted sideways too, so the base may be smoother than the seafloor.
    base += rng.choice([0, 1]) * (ndimage.gaussian_filter1d(relief, base.mean() / x[1]) - relief)
    speed, rise = between(1500, 1620), between(0.5, 1.1)
    lag = 2 / rise * np.log1p(rise * base / speed)

    twt = np.arange(seafloor.min() - 0.25, seafloor.max() + 1.7 * lag.max() + 0.2, _STEP_S)
    below = twt - seafloor[:, None]
    draped = between(0, 1) if deformed else 1.0
    age = below + (1 - draped) * (seafloor - seafloor.mean())[:, None]
    age = age - fold[:, None] * (0.6 + below) - deformed * between(-2e-5, 2e-5) * x[:, None]
    for _ in range(deformed * rng.integers(6)):
        beyond = x[:, None] > between(0, x[-1]) + between(-700, 700) * below
        age = age + beyond * between(-0.035, 0.035) * (0.5 + below)
    # An unconformity cuts the beds under it, and may be a strong reflector itself.
    eroded = deformed and rng.random() < 0.35
    surface = lag.mean() * (between(0.5, 1.5) + between(0.05, 0.25) * wave(3000, 12000))
    surface = (surface + 0.003 * drift(200)).clip(0.05)
    if eroded:
        age = np.where(
            below < surface[:, None], (below / surface[:, None] - 1) * surface.mean(), age
        )
    sample = age / squeeze / 0.004
    inside = sample[below > 0]
    sample += between(0, max(beds.shape[1] - np.ptp(inside), 0)) - inside.min()
    where = [np.broadcast_to(taken[:, None], sample.shape), sample]
    traces = ndimage.map_coordinates(beds, where, prefilter=False, mode="mirror")
    strength = np.exp(between(np.log(0.04), np.log(0.25)))  # RMS, of the seafloor's peak
    decay = np.exp(-between(-0.3, 1) * (below - lag.mean()))
    traces *= rng.choice([-1, 1]) * strength * decay * np.clip(below / 0.03 - 0.3, 0, 1)

    def reflection(time, size):
        at = (twt - time[:, None]) / squeeze / 0.004 * 16
        return size[:, None] * np.interp(at, np.arange(-400, 401), wavelet)

    traces += reflection(
        seafloor + surface, eroded * strength * rng.normal(0, 2.5) * np.exp(0.3 * drift(300))
    )
    for _ in range(rng.choice([0, 0, 1, 3])):  # bright spots, which keep to their beds
        at = (
            rng.integers(x.size),
            np.searchsorted(twt, seafloor.mean() + between(0.6, 1.5) * lag.mean()),
        )
        near = ((age - age[at]) / between(0.01, 0.04)) ** 2 + ((x - x[at[0]]) / between(300, 1500))[
            :, None
        ] ** 4
        traces *= 1 + between(0.5, 2) * np.exp(-near)
    along, start = x / x[-1], between(0, 0.4)
    extents = [((-1, 2),), ((start, start + between(0.3, 0.7)),), ((0.03, 0.35), (0.6, 0.97))]
    share = sum(
        np.clip(np.minimum(along - a, b - along) / 0.06, 0, 1) for a, b in extents[rng.integers(3)]
    )
    share = share * np.exp(between(0.05, 0.35) * drift(between(80, 400))) * with_bsr
    if with_bsr:
        under = below - lag[:, None]
        gassy = np.clip(under / 0.008, 0, 1) * np.exp(-((under / between(0.03, 0.12)) ** 2))
        blanked = np.clip(-under / 0.008, 0, 1) * np.exp(-((under / between(0.08, 0.25)) ** 2))
        gas, blanking = rng.choice([0, between(0, 4)], p=[0.35, 0.65]), between(-0.6, 0.6)
        traces *= 1 + share.clip(0, 1)[:, None] * (gas * gassy - max(blanking, 0) * blanked)
        size = np.clip(strength * np.exp(between(np.log(2.0), np.log(9))), 0.15, 0.9) * share
        traces += reflection(seafloor + lag, -size)
        gas_base = lag + between(0.015, 0.05) * np.exp(0.2 * drift(400))
        traces += reflection(seafloor + gas_base, between(0, 0.7) * size)
    traces += reflection(seafloor, np.exp(between(0.02, 0.25) * drift(between(200, 1000))))
    noise = signal.fftconvolve(rng.normal(size=traces.shape), wavelet[None, ::10], "same")
    traces += noise / noise.std() * min(strength * np.exp(between(-3, 0)), 0.1)
    number = np.arange(x.size) + 1
    places = {"cdp": number, "x_m": 5e5 + x, "y_m": 4e6 + 0 * x}
    stack = xr.DataArray(
        traces.astype(np.float32),
        dims=("trace", "twt_s"),
        coords={"trace": number, "twt_s": twt, **{k: ("trace", v) for k, v in places.items()}},
    )
    told = np.random.default_rng([seed, 5])
    stated = gradient * np.exp(told.normal(0, 0.12)) if told.random() < 0.8 else None
    site = Site(seafloor_temperature_c=3, geothermal_gradient_c_per_km=stated, salinity_psu=35)
    return Line(stack, site, seafloor, seafloor + lag, base, share)
