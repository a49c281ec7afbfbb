"""Fitting plain layers of hydrate and gas to the waveform about the base of stability.

Every pair of shapes and sizes is weighed by its likelihood, with the beds as correlated noise.
This measures a layer's thickness where its top reflects, which no sum of amplitudes can.
"""

from itertools import product
from typing import NamedTuple, Self

import numpy as np
from scipy import fft, linalg
from scipy.ndimage import uniform_filter1d

from clathra.columns.bodies import line_operators
from clathra.columns.panels import Panel, Window
from clathra.physics.constants import Array

_BELOW = 25  # cells under the base that are fitted
_THICKNESSES, _TAPERS = 14, (0.05, 0.4, 1.0)  # of hydrate; a taper is the share that fades
_HYDRATE_SIZES = np.array([0.03, 0.06, 0.1, 0.15, 0.22, 0.32])  # in log impedance
_GAS_CELLS, _GAS_SIZES = (4.0, 9.0, 18.0), np.array([0.05, 0.12, 0.25, 0.45])
_RAGGED = 0.03  # in log impedance: how far hydrate strays from its shape; gas strays twice as far
_STEP_SD = 0.08  # likewise, of the cells at the base, whose time is not exact
_SHEAR_RATIO = 2.1  # the rise of ln Vs with hydrate, over that of ln Vp
_AVERAGED, _EVERY = 9, 5  # bins
_BEDS_LEFT = 0.6  # of their variance, after that averaging


class LayerFit(NamedTuple):
    """For one line: the cells above the base that are fitted, and a row for each pair of layers."""

    above: int
    matched: Array  # the log likelihood is ``trace @ matched + constant``
    constant: Array
    columns: Array  # of hydrate, in m; the pairs with none come first
    avo: Array  # the logarithm of the far over the near amplitude at the base

    @classmethod
    def of(cls, panel: Panel, metres: float, vs_over_vp: float) -> Self:
        """``metres`` is the column that a unit of log impedance in one cell stands for."""
        above = int(np.clip(0.85 * np.median(panel.bins.base), 4, 60))
        height = above - np.arange(above + _BELOW)
        forward, beds, noise = line_operators(panel, height.size)
        stray = np.where(
            np.abs(height) <= 1, _STEP_SD, np.where(height < 0, 2, np.exp(-height / 15)) * _RAGGED
        )
        strays = np.outer(stray, stray) * linalg.toeplitz(np.exp(-np.arange(height.size) / 1.5))
        covariance = _BEDS_LEFT * beds + noise + forward @ strays @ forward.T
        over = np.clip(height + 0.5, 0, 1)
        shapes = product(np.geomspace(3, 0.9 * above, _THICKNESSES), _TAPERS, _HYDRATE_SIZES)
        hydrate = np.array(
            [
                0 * over,
                *(a * over * np.clip((n - height) / max(t * n, 1), 0, 1) for n, t, a in shapes),
            ]
        )
        gas = [
            a * (1 - over) * np.clip(1.6 * (1 + height / n), 0, 1)
            for n, a in product(_GAS_CELLS, _GAS_SIZES)
        ]
        traces = (hydrate[:, None] - np.array([0 * over, *gas])).reshape(
            -1, height.size
        ) @ forward.T
        matched = linalg.solve(covariance, traces.T, assume_a="pos")
        columns = np.repeat(hydrate.sum(axis=1) * metres, len(gas) + 1)
        constant = -np.sum(matched * traces.T, axis=0) / 2
        # Gas leaves rigidity alone, and hydrate raises it: so its step grows less with angle.
        angles = np.array(panel.angles[1:])[:, None, None]
        of_gas = 1 / np.cos(angles) ** 2
        of_hydrate = of_gas - 8 * _SHEAR_RATIO * (vs_over_vp * np.sin(angles)) ** 2
        steps = hydrate[:, above - 1, None], np.array([1e-3, *(each[above + 1] for each in gas)])
        near, far = of_hydrate * steps[0] + of_gas * steps[1]
        avo = np.log(np.maximum(far / near, 0.1)).ravel()
        return cls(above, *(each.astype("f4") for each in (matched, constant, columns, avo)))

    def __call__(self, window: Window, avo: tuple[Array, Array] | None = None) -> Array:
        """By bin: the mean column if there is a layer, and the log odds that there is.

        ``avo`` is each bin's measure of ``self.avo``, and its standard deviation.
        """
        length = 2 * fft.next_fast_len((window.stack.shape[1] + self.above) // 2 + 1, real=True)
        turn = np.outer(window.base - self.above, 2 * np.pi * fft.rfftfreq(length)).astype("f4")
        hung = fft.irfft(fft.rfft(window.stack, length) * (np.cos(turn) + 1j * np.sin(turn)))
        traces = uniform_filter1d(hung[:, : self.above + _BELOW], _AVERAGED, axis=0)[::_EVERY]
        likelihood = traces @ self.matched + self.constant
        if avo is not None:
            likelihood -= 0.5 * ((avo[0][::_EVERY, None] - self.avo) / avo[1][::_EVERY, None]) ** 2
        weights = np.exp(np.maximum(likelihood - likelihood.max(axis=1, keepdims=True), -30))
        barren = np.count_nonzero(self.columns == 0)
        bearing = weights[:, barren:].mean(axis=1)
        column = weights @ self.columns / (bearing * (self.columns.size - barren))
        odds = np.log(bearing / weights[:, :barren].mean(axis=1))
        bins = np.arange(len(window.base))
        return np.column_stack([np.interp(bins, bins[::_EVERY], each) for each in (column, odds)])
