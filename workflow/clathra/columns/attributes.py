"""What an interpreter would measure in each bin, taken alike from real and candidate windows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.ndimage import uniform_filter1d

from clathra.columns.bodies import Inverter
from clathra.columns.bright_beds import Attributes, BrightBeds, find_bright_beds
from clathra.columns.candidates import SLICES, Simulator
from clathra.columns.layer_fit import LayerFit
from clathra.columns.panels import PERIOD, Window
from clathra.columns.pipes import find_pipes
from clathra.columns.pull_up import pull_up
from clathra.columns.structure import along_beds, correlate, highs, relief
from clathra.physics.constants import Array

# Edges of intervals, in cells from the base.
_WAVEFORM = np.array([-30, -20, -13, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 13, 20])
_HARD = np.array([-300, -25, -12, -4, 0, 6, 45])
_SOFT = np.array([-300, -8, 0, 6, 25])
_LEVELS = (0.0, 0.05, 0.12, 0.2, 0.32)  # of log impedance
_FULL_BLANKING = 0.3  # the loss of amplitude from which a pull-up counts as a blank one
_AVO_SD = 0.12  # of the logarithm of far over near amplitude, for a BSR far stronger than the beds
_MOST_BY_ANGLE = 1.0  # in the logarithm; Vs is not measured, so AVO decides nothing alone
_SLIGHT_PULL_UP_M = 4.0  # of column; small folds make as much
_FLOOR_M = 0.3  # added to an amount before its logarithm is taken


@dataclass(frozen=True)
class Measurer:
    """Measures the windows of one line, and its candidates."""

    simulator: Simulator

    @cached_property
    def inverter(self) -> Inverter:
        return Inverter.of(self.simulator.panel)

    @cached_property
    def bodies(self) -> Array:
        """The sparse inversion of the whole line."""
        return self.inverter.bodies(self.simulator.panel.bins)

    @cached_property
    def _metres(self) -> Array:
        """The hydrate column that a unit of log impedance in each cell stands for."""
        panel, trend = self.simulator.panel, self.simulator.trend
        metres = panel.step / 2 / (trend.response + 0.3 * trend.curvature)
        return np.asarray(metres[::SLICES][: panel.cells], "f4")

    @cached_property
    def _layer_fit(self) -> LayerFit:
        panel, trend = self.simulator.panel, self.simulator.trend
        at = int(0.8 * np.median(panel.bins.base))
        return LayerFit.of(
            panel, float(self._metres[at]), float((trend.vs / trend.vp)[SLICES * at])
        )

    def by_angle(self, window: Window) -> Array:
        """What the BSR's AVO adds to the log column and to the log odds of a layer, on (2, bin)."""
        if window.partial is None:
            return np.zeros((2, len(window.base)))
        beds = self.simulator.panel.bed_strength**2 + 1e-12
        below = np.arange(window.stack.shape[1]) - window.base[:, None]
        power = _smooth(np.sum(window.stack**2 * (np.abs(below) < 3), axis=1) / 6, 5)
        avo = (
            _avo(window.partial, below, 0.1 * beds),
            _AVO_SD * (1 + beds / (power + 1e-12)),
        )
        (before, plain), (after, odds) = (self._layer_fit(window, each).T for each in (None, avo))
        changes = np.clip([np.log(after / before), odds - plain], -_MOST_BY_ANGLE, _MOST_BY_ANGLE)
        return np.asarray(_smooth(changes.T, 9).T * _base_known(window))

    def bright_beds(self, window: Window, bodies: Array) -> BrightBeds:
        return find_bright_beds(window, bodies, self._metres, self.simulator.panel.bed_strength)

    def __call__(self, window: Window, bodies: Array) -> Attributes:
        """Groups on (bin, attribute). ``bodies`` is the window's sparse inversion."""
        panel, metres = self.simulator.panel, self._metres
        base, cells = window.base.astype("f4"), np.arange(panel.cells, dtype="f4")
        below, quiet = cells - base[:, None], (0.3 * panel.bed_strength) ** 2 + 1e-12
        hard, soft = np.maximum(bodies, 0), np.maximum(-bodies, 0)
        in_zone = hard * (below < 0)
        by_level = np.column_stack([np.maximum(in_zone - level, 0) @ metres for level in _LEVELS])
        by_depth = _sums(hard * metres, base, _HARD)
        deep = np.maximum(hard * (below > 3) - _LEVELS[2], 0) @ metres
        strongest = 10 * in_zone.max(axis=1)

        middle = 0.55 * base[:, None]
        upper, lower = cells < middle, (cells >= middle) & (below < -3)
        masks = [
            upper,
            lower,
            (below >= -3) & (below < 4),
            (below >= 4) & (below < 18),
            below >= 18,
        ]
        parts, power = (np.array(masks) & window.live).astype("f4"), window.stack**2
        loudness = (
            np.log(np.einsum("pbc,bc->bp", parts, power) / (parts.sum(axis=2).T + 1) + quiet) / 2
        )
        # Weak beds count as much as bright ones.
        tempered = np.sign(window.stack) * np.sqrt(np.abs(window.stack))
        alike = [correlate(tempered * part) for part in (upper, lower, below > -4)]
        shallow, deeper = relief(alike[0]), relief(alike[1])
        weight = ((cells / base.mean() - 0.3) / 0.45).clip(-0.5, 1.4)
        shifts = shallow[:, None] + np.outer(deeper - shallow, weight)
        clear = window.live & (below < -3)
        stacked = np.array([in_zone, uniform_filter1d(power, PERIOD), below, clear])
        flattened = along_beds(stacked, shifts - shifts.mean(axis=0))
        excess = _against_same_beds(flattened, metres, quiet)
        blanking = _blanking(flattened, 0.7 * base.mean())
        # Pull-up grows down through the zone, so the reflections under it count most.
        height, raised = pull_up(tempered * np.clip(2 * cells / base[:, None] - 1, 0, 1))
        pulled = np.column_stack(
            [height, *highs(relief(0.7 * alike[2] + 0.3 * alike[1]), blanking)]
        )
        per_cell = np.interp(0.6 * base.mean(), cells, metres)
        pulled *= per_cell
        extent, dimming, lifted = find_pipes(window, height, panel.bed_strength)
        lifted = np.log1p(lifted * per_cell / _SLIGHT_PULL_UP_M)
        blank = np.clip(blanking / _FULL_BLANKING, 0, 1)[:, None]

        waveform = _sums(self.inverter.impedance(window), base, _WAVEFORM) / np.diff(_WAVEFORM)
        amounts = _log(np.column_stack([by_level, strongest, deep]))
        column, odds = self._layer_fit(window).T
        fitted = np.column_stack(
            [_log(column), np.arcsinh(odds), _log(column * special.expit(odds))]
        )
        fitted *= _base_known(window)[:, None]
        return {
            "bsr": np.column_stack([_smooth(window.bsr, 7), _smooth(window.bsr, 41)]),
            "layer_fit": np.hstack([fitted, _smooth(fitted, 21)]),
            "hard": _smooth(amounts, 3),
            "hard_by_depth": _smooth(_log(by_depth), 5),
            "soft": _smooth(_log(_sums(soft * metres, base, _SOFT)), 5),
            "waveform": _smooth(waveform, 9),
            "waveform_nearby": _smooth(waveform[:, 2:-1], 41),
            "loudness": _smooth(loudness[:, 1:4], 7),
            "same_beds": _smooth(np.column_stack([_log(excess[:, :3]), excess[:, 3:]]), 5),
            "blanking": np.column_stack(
                [blanking, _smooth(blanking, 7), _smooth(loudness - np.median(loudness, axis=0), 3)]
            ),
            "pull_up": np.column_stack(
                [raised, raised * blank[:, 0], np.arcsinh(np.hstack([pulled, pulled * blank]) / 3)]
            ),
            "pipe": np.column_stack(
                [np.log(extent + 0.1), lifted, dimming, extent, extent * dimming, extent * lifted]
            ),
            "setting": np.column_stack(
                np.broadcast_arrays(
                    np.log(base * panel.step),
                    np.log(panel.step),
                    np.log(quiet),
                    panel.recording.true_amplitude,
                )
            ),
        }


def _base_known(window: Window) -> Array:
    """From 1 where the base is known to a cell, to 0 where it may be a period out."""
    return 1 / (1 + (window.base_sd / 2) ** 2)


def _log(metres: Array) -> Array:
    return np.log(np.maximum(metres, 0) + _FLOOR_M)


def _smooth(values: Array, bins: int) -> Array:
    return np.asarray(uniform_filter1d(values, bins, axis=0, mode="reflect"))


def _sums(values: Array, base: Array, edges: np.ndarray) -> Array:
    """Sums over time between edges that are counted from the base, on (bin, interval)."""
    total = np.zeros((len(values), values.shape[1] + 2), "f4")
    np.cumsum(values, axis=1, out=total[:, 1:-1])
    total[:, -1] = total[:, -2]
    at = np.clip(base[:, None] + edges + 0.5, 0, values.shape[1])
    index, rows = at.astype(int), np.arange(len(values))[:, None]
    first = total[rows, index]
    return np.diff(first + (at - index) * (total[rows, index + 1] - first))


def _against_same_beds(flattened: Array, metres: Array, quiet: float) -> Array:
    """How much harder, and how much brighter, each bin's beds are than they are elsewhere."""
    hard, power, below, clear = flattened
    usual = np.sort(hard, axis=0)[len(hard) // 4]
    harder = np.maximum(hard - usual, 0)
    level = np.log(power + quiet) * clear
    brighter = (level - level.sum(axis=0) / (clear.sum(axis=0) + 1e-3)) * clear
    parts = [below > -12, (below <= -12) & (below > -25), below <= -25]
    return np.column_stack(
        [
            np.maximum(harder - _LEVELS[2], 0) @ metres,
            *((harder * part) @ metres for part in parts[:2]),
            *(
                np.sum(brighter * part, axis=1) / (np.sum(clear * part, axis=1) + 3)
                for part in parts
            ),
        ]
    )


def _blanking(flattened: Array, height: float) -> Array:
    """The share of their usual amplitude that the beds up to a height above the base have lost."""
    _, power, below, clear = flattened
    envelope, used = np.sqrt(np.maximum(power, 0)), clear * (below > -height)
    usual = np.sum(envelope * used, axis=0) / (used.sum(axis=0) + 1e-3)
    # Each bed counts alike, and a brightened one makes up for no blank ones.
    kept = np.minimum(envelope / (usual + 1e-30), 1.5)
    kept = _smooth((np.sum(kept * used, axis=1) + 1) / (used.sum(axis=1) + 1), 3)
    return np.asarray(np.clip(1 - kept / (np.sort(kept)[2 * kept.size // 3] + 1e-30), 0, 1))


def _avo(partial: Array, below: Array, quiet: float) -> Array:
    """Log far over near amplitude of the base, less that of the beds."""
    near, far = partial**2 * np.all(partial != 0, axis=0)
    beds = np.sqrt([near, far]) * (np.abs(below) > 2 * PERIOD)
    far = far * ((beds[0].sum() + 1e-9) / (beds[1].sum() + 1e-9)) ** 2
    sums = _smooth(np.sum(np.array([far, near]) * (np.abs(below) < 3), axis=2).T, 5) + 20 * quiet
    return np.asarray(np.log(sums[:, 0] / sums[:, 1]) / 2)
