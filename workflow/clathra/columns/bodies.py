"""Two inversions of a line's traces for log impedance: band-limited, and as a few bodies."""

from typing import NamedTuple, Self

import numpy as np
from scipy import fft, linalg

from clathra.columns.panels import Panel, Window
from clathra.physics.constants import Array

_BED_CELLS, _BODY_CELLS = 1.5, 6.0  # over which beds, and bodies of hydrate or gas, are alike
_BODY_SD = 0.15  # in log impedance
_WAVELET_ERROR = 0.04  # of the beds' power, as white noise
_SPARSITY = 0.15  # the cost of a body's size, in standard deviations of the beds
_WRONG_SIDE = 3.5  # how much more a soft body costs above the base, or a hard one below it
_PENALTY, _RELAXATION, _ITERATIONS = 0.25, 1.6, 14  # of the solver


def line_operators(panel: Panel, cells: int) -> tuple[Array, Array, Array]:
    """The matrix from log impedance to a trace, and the covariances of its beds and noise."""
    slope = 1j * np.pi * fft.rfftfreq(panel.padded)
    forward = linalg.circulant(fft.irfft(slope * panel.wavelet))[:cells, :cells]
    beds = forward @ linalg.toeplitz(np.exp(-np.arange(cells) / _BED_CELLS)) @ forward.T
    power = max(panel.bed_strength, 1e-3) ** 2
    noise = linalg.toeplitz(fft.irfft(panel.noise**2)[:cells])
    beds *= power / (np.median(np.diag(beds)) + 1e-30)
    return forward, beds, noise + _WAVELET_ERROR * power * np.eye(cells)


class Inverter(NamedTuple):
    """Matrices on (cell, cell). The beds are taken as noise with the wavelet's spectrum."""

    wide: Array
    start: Array
    solve: Array
    threshold: float

    @classmethod
    def of(cls, panel: Panel) -> Self:
        lags = np.arange(panel.cells)
        forward, beds, noise = line_operators(panel, panel.cells)
        forward = forward * (panel.bins.live.mean(axis=0) > 0.5)[:, None]
        match = linalg.solve(beds + noise, forward, assume_a="pos")
        information = forward.T @ match
        size = float(np.diag(information).max()) + 1e-9
        information += linalg.inv(_BODY_SD**2 * linalg.toeplitz(np.exp(-lags / _BODY_CELLS)))
        solve = linalg.inv(information + _PENALTY * size * np.eye(lags.size))
        matrices = match @ linalg.inv(information), match @ solve, _PENALTY * size * solve
        wide, start, solve = (each.astype("f4") for each in matrices)
        return cls(wide, start, solve, _SPARSITY / (_PENALTY * np.sqrt(size)))

    def impedance(self, window: Window) -> Array:
        """The Gaussian posterior mean, which lacks the frequencies that the stack lacks."""
        return np.asarray(window.stack @ self.wide)

    def bodies(self, window: Window) -> Array:
        """The few hard and soft bodies that best explain each trace.

        Hard bodies are cheap above the base and soft ones below it. That they have one sign
        restores some low frequencies. The solver is ADMM (Boyd and others, 2011).
        """
        above = np.arange(window.stack.shape[1]) < window.base[:, None]
        upper = np.where(above, 1, _WRONG_SIDE).astype("f4") * np.float32(self.threshold)
        lower = np.where(above, _WRONG_SIDE, 1).astype("f4") * np.float32(-self.threshold)
        fitted = window.stack @ self.start
        kept, slack = np.zeros((2, *fitted.shape), "f4")
        for _ in range(_ITERATIONS):
            trial = _RELAXATION * (fitted + (kept - slack) @ self.solve - kept) + kept + slack
            slack = np.minimum(np.maximum(trial, lower), upper)
            kept = trial - slack
        return np.asarray(kept)
