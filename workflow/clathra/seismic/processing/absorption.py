"""Absorption in the sediment, from how the reflections' spectrum tilts with depth.

With a constant quality factor, ``ln P(f, t) = a(f) + b(t) - 2 pi f t / Q``. The seafloor is left
out of the fit, since its spectrum lacks the colour that thin beds have.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Conditioner, Reader
from clathra.seismic.processing.sampling import windows
from clathra.seismic.velocities.velocity_field import VelocityField

_SHOTS, _CHANNELS = 24, 12  # the nearest ones
_HALF_WINDOW = 2.0  # periods
_DEEPEST = 0.8  # s below the seafloor
_BAND = (0.4, 2.2)  # times the signal's mean frequency
_SIGNIFICANCE = 2.0  # power over that of noise alone: four standard errors of its square
_CLEAR = 0.6  # share of the cells above noise in the worst row, times that in the worst column
_COLOUR_SD = 0.002  # of 1 / Q: beds may thicken or thin with depth
_LEAST_FREEDOM = 6


class Absorption(NamedTuple):
    """``1 / Q``, whose error is normal, and its standard deviation."""

    inverse: float
    sd: float

    @property
    def quality_factor(self) -> tuple[float, float] | tuple[None, None]:
        """Q and its error, where the absorption is at least twice its own."""
        if self.inverse < 2 * self.sd:
            return None, None
        return 1 / self.inverse, self.sd / self.inverse**2


def measure_absorption(
    conditioner: Conditioner, read: Reader, velocities: pd.DataFrame, period: float
) -> Absorption | None:
    """From windows between the seafloor and its multiple; None if too few hold signal."""
    seafloor, interval = conditioner.seafloor_twt, conditioner.interval
    half = round(_HALF_WINDOW * period / interval)
    room = min(_DEEPEST, seafloor.min() - 2 * period, conditioner.twt[-1] - np.median(seafloor))
    lags = np.arange(1.5, room / (half * interval) - 1) * half * interval
    found = None
    if lags.size > 2:
        frequency = fft.rfftfreq(2 * half + 1, interval)
        band = (frequency > _BAND[0] / period) & (frequency < _BAND[1] / period)
        power, floor = _coherent_power(conditioner, read, velocities, lags, half)
        found = _fit(power[:, band], floor[:, band], lags, frequency[band])
    if found is None:
        note("choice", "Too few reflections stand above the noise to measure absorption.")
    elif found.quality_factor[0] is None:
        text = f"Absorption is too weak to measure: 1/Q is {found.inverse:.3f} ± {found.sd:.3f}."
        note("choice", text)
    else:
        text = "The reflections' spectra give the sediment a quality factor of {:.0f} ± {:.0f}."
        note("choice", text.format(*found.quality_factor))
    return found


def _coherent_power(
    conditioner: Conditioner, read: Reader, velocities: pd.DataFrame, lags: Array, half: int
) -> tuple[Array, Array]:
    """Signal power on (lag, frequency), and what noise alone would give, from cross-spectra.

    Noise does not correlate between neighbouring channels, and a dip only turns the phase.
    """
    traces, seafloor = conditioner.layout.traces, conditioner.seafloor_twt
    chosen = np.linspace(0, traces["record"].max(), _SHOTS).round()
    near = traces[traces["record"].isin(chosen)].sort_values("offset_m").groupby("record")
    clean, headers = conditioner.clean(read, near.head(_CHANNELS).index.to_numpy())
    record, bins, offset = (headers[name].to_numpy() for name in ("record", "bin", "offset_m"))
    field = VelocityField(velocities, conditioner.layout.bins["cdp"].to_numpy(), seafloor)
    clean = clean / np.abs(clean).max(initial=1e-30)
    square, variance = np.zeros((2, lags.size, half + 1))
    for shot in np.unique(record):
        rows = np.flatnonzero(record == shot)
        rows = rows[np.argsort(offset[rows])]
        velocity = field.at(bins[rows[0]], seafloor[bins[rows[0]]] + lags, "vnmo_m_s")
        times = np.hypot(seafloor[bins[rows], None] + lags, offset[rows, None] / velocity)
        cut = windows(np.repeat(clean[rows], lags.size, 0), conditioner.twt, times.ravel(), half)
        spectra = fft.rfft(cut * np.hanning(2 * half + 1)).reshape(*times.shape, -1)
        cross = spectra[1:] * spectra[:-1].conj()
        # Products of cross-spectra that share no channel have the squared power as their mean.
        apart = np.triu(np.ones((len(cross), len(cross))), 2)
        products = np.einsum("ij,itf,jtf->tf", apart, cross, cross.conj()).real
        square += products
        variance += np.einsum("ij,itf,jtf->tf", apart, *[np.abs(cross) ** 2] * 2) / 2
    return np.sqrt(np.maximum(square, 0)), variance**0.25


def _fit(power: Array, floor: Array, lags: Array, frequency: Array) -> Absorption | None:
    """Least squares on the cells above noise. The scatter of the beds' own spectra is the error."""
    # Dropping single faint cells would keep the lucky ones. So whole rows and columns go.
    while power.size:
        by_frequency, by_lag = (np.mean(power > _SIGNIFICANCE * floor, axis) for axis in (0, 1))
        if by_frequency.min() * by_lag.min() >= _CLEAR:
            break
        rows, columns = np.ones(lags.size, bool), np.ones(frequency.size, bool)
        if by_frequency.min() < by_lag.min():
            columns[by_frequency.argmin()] = False
        else:
            rows[by_lag.argmin()] = False
        power, floor = power[rows][:, columns], floor[rows][:, columns]
        lags, frequency = lags[rows], frequency[columns]
    freedom = (lags.size - 1) * (frequency.size - 1) - 1
    if min(lags.size, frequency.size) < 3 or freedom < _LEAST_FREEDOM:
        return None
    level = np.log(np.maximum(power, floor))
    level = level - level.mean(axis=0) - level.mean(axis=1)[:, None] + level.mean()
    loss = -2 * np.pi * np.outer(lags - lags.mean(), frequency - frequency.mean())
    inverse = np.sum(level * loss) / np.sum(loss**2)
    # Tapered windows that overlap by half make about three cells of each independent one.
    variance = 3 * np.sum((level - inverse * loss) ** 2) / freedom / np.sum(loss**2)
    return Absorption(float(inverse), float(np.sqrt(variance + _COLOUR_SD**2)))
