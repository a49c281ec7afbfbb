"""Fitting a hydrate layer and a gas layer to the stack, on either side of the base of stability.

In each bin, log impedance departs from the background by ``A (s H(t) - (1 - s) G(t))``: A is the
step, s the hydrate's share of it, and H and G are shapes. Every state (H, G, s) is weighed by its
likelihood, with A integrated out and the beds as correlated noise; by the wells' expectation; and
by the neighbouring bins, in a hidden Markov chain. The result is the posterior mean.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit, log_ndtr

from clathra.physics.constants import Array
from clathra.physics.statistics import log_student, positive_part
from clathra.seismic.inversion.bedding import Bedding
from clathra.seismic.inversion.bins import GAS_REACH, Bins
from clathra.seismic.inversion.chain import blur_matrix, presence, smooth_states
from clathra.seismic.inversion.expectation import Expectation
from clathra.seismic.inversion.shapes import GAS_STYLES, Family, Style, family, shape

# As the step fades to a share f of the wells', thickness goes as f^a and the odds of hydrate
# against gas as f^b. Each power lies between 0 (saturations alone fade, in proportion) and about
# 1 (the layer thins as fast; or the gas's effect saturates), and more often near 0.
_FADE_POWER, _FADE_POWER_SD = 0.2, 0.2
_DRIFT_SD = 0.1  # of either logarithm: wells stand on chosen ground, even where the step is alike
_FAINTEST = 0.1
_BRIGHT, _BRIGHT_POWER = 1.5, 0.7  # a step far above the wells' owes the rest mostly to gas
_LOCAL_SD = {"thickness": 0.3, "odds": 0.45, "gas": 0.6}  # of a logarithm, along a line
_TAILS = 12  # degrees of freedom of the priors, so that clear evidence overrides the wells
_ODDS = np.linspace(-3.3, 3.3, 19)
_GAS_RAGGEDNESS = (0.05, 0.12, 0.3, 0.7)
_TIMING_SD = 0.04  # of a period
# Each is a size relative to the peak, and its reach and correlation time in periods.
_WAVELET_ERRORS = ((0.03, 1.0, 0.15), (0.03, 3.0, 0.6))


_PER_DEVIATE = 500
_DEVIATES = np.arange(-6, 6, 1 / _PER_DEVIATE, dtype=np.float32)


def _cut_at_zero(mean: Array) -> Array:
    """For a unit normal cut at zero: the log of the mass left, the mean's rise and the variance."""
    log_mass, raised, variance = positive_part(mean, np.ones_like(mean))
    return np.array([log_mass, raised - mean, variance], np.float32)


_POSITIVE = _cut_at_zero(_DEVIATES.astype(float))


class Layers(NamedTuple):
    """The fit, by bin. ``hydrate`` and ``gas`` are changes in log impedance on the bins' cells.

    ``amount`` is the hydrate's integral over time, and the errors are in its unit.
    """

    hydrate: Array
    gas: Array
    presence: Array
    amount: Array
    noise: Array  # local
    level_error: Array  # of the wells' expectation
    fade_error: Array  # of how it changes away from the richest ground


class _Projection(NamedTuple):
    """Products of a bin's whitened trace d with the whitened traces h and g of all shapes."""

    hd: Array
    gd: Array
    hh: Array
    gg: Array
    hg: Array


class _Model:
    """The states, their priors and their likelihoods. Arrays of states are on (H, G, s)."""

    def __init__(self, bins: Bins, bedding: Bedding, expected: Expectation) -> None:
        self.bins, self.expected = bins, expected
        centre, period = np.exp(expected.thickness.centre), bins.period
        thickest = min(bins.zone.max(), centre * np.exp(0.8 + 2 * expected.thickness.error))
        self.hydrate = family(-bins.cells, expected.styles, thickest, centre / 10, period)
        gas_styles = dict.fromkeys(GAS_STYLES, 1.0)
        self.gas = family(bins.cells, gas_styles, 0.8 * GAS_REACH, period / 6, period)
        self.share = expit(_ODDS).astype(np.float32)
        self.traces = bins.forward @ np.vstack([self.hydrate.shapes, -self.gas.shapes]).T
        self.bedding = bedding
        self.steps = self._rough_steps()
        self.step_sd = max(0.7 * expected.step, float(self.steps.max()))
        relative = np.log(np.maximum(self.steps / expected.step, _FAINTEST))
        self.fade = np.minimum(relative, 0)
        self.bright = np.maximum(relative - np.log(_BRIGHT), 0)
        self.misfit = self._choose_misfit()
        self.projections = [self._project(k, self.misfit)[0] for k in range(len(bins.traces))]

    def _typical(self, stretch: float) -> tuple[Array, Array]:
        """The expected layers for a unit step, ``stretch`` times as thick."""
        cells, expected = self.bins.cells, self.expected
        share, width = expit(expected.odds.centre), cells[1] - cells[0]
        thickness = stretch * np.array([np.exp(expected.thickness.centre), expected.gas_thickness])
        hydrate = shape(-cells, thickness[:1], Style(0.6), width)[0]
        return share * hydrate, (1 - share) * shape(cells, thickness[1:], Style(0.5), width)[0]

    def _rough_steps(self) -> Array:
        """The step from the reflection at the base alone, to size the priors and the misfit."""
        near = np.abs(self.bins.lags) < self.bins.period / 2
        unit = self.bins.forward[near] @ np.subtract(*self._typical(1.0))
        steps = np.nan_to_num(self.bedding.traces[:, near]) @ unit / (unit @ unit)
        return np.asarray(np.maximum(gaussian_filter1d(steps, 0.7, mode="nearest"), 0))

    def _choose_misfit(self) -> Array:
        """The covariance of what the shapes miss, for a unit step.

        Beds make both layers ragged. The wells measure that for hydrate; for gas, the level is
        the likeliest on the brightest bins.
        """
        bins = self.bins
        hydrate, gas = self._typical(1.3)
        unit = bins.forward @ (hydrate - gas)
        moved = _TIMING_SD * bins.period * np.gradient(unit, bins.lags)
        beds = (bins.forward * layer for layer in (self.expected.raggedness * hydrate, gas))
        fixed, ragged = (traces @ self.bedding.kernel @ traces.T for traces in beds)
        fixed += np.outer(moved, moved) + _wavelet_error(bins.lags / bins.period)
        options = [fixed + level**2 * ragged for level in _GAS_RAGGEDNESS]
        ranked = np.argsort(-self.steps)
        brightest = ranked[: max(ranked.size // 4, 1)]
        brightest = brightest[:: max(brightest.size // 5, 1)]

        def evidence(misfit: Array) -> float:
            total = 0.0
            for k in brightest:
                projection, log_null = self._project(k, misfit)
                log_ratio = self._likelihood(projection)[0]
                weights = self.prior(k) * np.exp(log_ratio - log_ratio.max())
                total += log_null + log_ratio.max() + np.log(weights.sum() + 1e-37)
            return total

        return max(options, key=evidence)

    def _project(self, k: int, misfit: Array) -> tuple[_Projection, float]:
        """A bin's projections, and the log likelihood of its trace with no layers."""
        used = np.isfinite(self.bedding.traces[k])
        beds = self.bedding.covariance * np.outer(*[self.bedding.loudness[k]] * 2)
        covariance = (beds + self.steps[k] ** 2 * misfit)[np.ix_(used, used)]
        covariance[np.diag_indices_from(covariance)] += self.bins.noise[k]
        root = cholesky(covariance, lower=True, check_finite=False)
        columns = np.column_stack([self.bedding.traces[k, used], self.traces[used]])
        white = solve_triangular(root, columns, lower=True, check_finite=False).astype(np.float32)
        d, h, g = white[:, 0], *np.split(white[:, 1:], [len(self.hydrate.shapes)], axis=1)
        projection = _Projection(d @ h, d @ g, np.sum(h * h, 0), np.sum(g * g, 0), h.T @ g)
        return projection, float(-d @ d / 2 - np.log(np.diag(root)).sum())

    def _likelihood(self, p: _Projection) -> tuple[Array, Array, Array]:
        """Each state's log likelihood over that of no layers, and its step's mean and variance."""
        s, r = self.share, 1 - self.share
        centre, held = np.float32(self.expected.step / 2), np.float32(self.step_sd**-2)
        match = (p.hd[:, None] * s + centre * held)[:, None] + p.gd[:, None] * r
        energy = (p.hh[:, None] * s**2 + held)[:, None] + p.gg[:, None] * r**2
        energy += p.hg[..., None] * (2 * s * r)
        variance = 1 / np.maximum(energy, held)
        step = match * variance
        sd = np.sqrt(variance)
        ratio = np.clip(step / sd, _DEVIATES[0], None)
        index = np.minimum((ratio - _DEVIATES[0]) * _PER_DEVIATE + 0.5, _DEVIATES.size - 1)
        log_mass, lift, narrowing = (table.take(index.astype(np.intp)) for table in _POSITIVE)
        log_ratio = (ratio**2 + np.log(held * variance) - centre**2 * held) / 2 + log_mass
        log_ratio -= np.float32(log_ndtr(centre * np.sqrt(held)))
        return log_ratio, (ratio + lift) * sd, variance * narrowing

    def likelihood(self, k: int) -> tuple[Array, Array, Array]:
        return self._likelihood(self.projections[k])

    def departures(self, k: int) -> tuple[tuple[Array, float], tuple[Array, float]]:
        """Log thickness and log odds less their expected values in a bin, and their spreads."""
        thickness, odds, fade = self.expected.thickness, self.expected.odds, self.fade[k]
        shift = _FADE_POWER * fade
        return (
            (
                np.log(self.hydrate.thickness) - thickness.centre - shift,
                float(
                    np.linalg.norm([_LOCAL_SD["thickness"], thickness.error, _FADE_POWER_SD * fade])
                ),
            ),
            (
                _ODDS - odds.centre - shift + _BRIGHT_POWER * self.bright[k],
                float(np.linalg.norm([_LOCAL_SD["odds"], odds.error, _FADE_POWER_SD * fade])),
            ),
        )

    def prior(self, k: int) -> Array:
        thickness, odds = self.departures(k)
        fits = self.hydrate.thickness <= max(self.bins.zone[k], self.hydrate.thickness.min())
        gas = np.log(self.gas.thickness / self.expected.gas_thickness)
        parts = (
            np.exp(self.hydrate.log_weight) * _student(*thickness) * fits,
            np.exp(self.gas.log_weight) * _student(gas, _LOCAL_SD["gas"]),
            _student(*odds),
        )
        h, g, s = ((part / part.sum()).astype(np.float32) for part in parts)
        return np.asarray(h[:, None, None] * (g[:, None] * s))


def _wavelet_error(lags: Array) -> Array:
    """The covariance of a unit step's reflection, on lags in periods, from errors of the wavelet.

    A wavelet cut from the seafloor is a little wrong near its peak, and lacks the long, slow
    tails that would tell how thick a gradual layer is.
    """
    covariance = np.zeros((lags.size, lags.size))
    for size, reach, smoothness in _WAVELET_ERRORS:
        envelope = size / 2 / np.sqrt(1 + (lags / reach) ** 2)
        correlation = np.exp(-0.5 * ((lags[:, None] - lags) / smoothness) ** 2)
        covariance += np.outer(envelope, envelope) * correlation
    return covariance


def _student(departure: Array, spread: float) -> Array:
    return np.exp(log_student((departure / spread) ** 2, _TAILS))


def _score(departure: Array, spread: float) -> Array:
    """The derivative of ``log _student`` with its centre."""
    return (_TAILS + 1) * departure / (_TAILS * spread**2 + departure**2)


def _wandering(layer: Family, bins: Bins) -> Array:
    """From one bin to the next a layer keeps its style, and changes by a few per cent."""
    reach = np.sqrt(bins.spacing / 100) * (0.002 + 0.06 * layer.thickness)
    spacing = np.abs(np.gradient(layer.thickness)).clip(max=0.2 * layer.thickness)
    same = layer.style[:, None] == layer.style
    return blur_matrix(layer.thickness, np.maximum(reach, spacing / 2), same)


def fit_layers(bins: Bins, bedding: Bedding, expected: Expectation) -> Layers:
    """The layers in every bin, each scaled by the chance that there is an accumulation at all."""
    model = _Model(bins, bedding, expected)
    blurs = (
        _wandering(model.hydrate, bins),
        _wandering(model.gas, bins),
        blur_matrix(_ODDS, np.full(_ODDS.size, 0.25 * np.sqrt(bins.spacing / 100)), True),
    )
    independent = 1 / bedding.correlated_bins
    rows = []
    for k, posterior, log_evidence, (step, variance) in smooth_states(
        len(bins.traces), model.prior, model.likelihood, blurs, independent, bins.spacing
    ):
        rows.append((*_summarise(model, k, posterior, step, variance), log_evidence))
    hydrate, gas, amount, spread, level, fade, evidence = map(
        np.array, zip(*rows[::-1], strict=True)
    )
    chance = presence(independent * evidence, bins.picked, bins.spacing)
    return Layers(
        hydrate=chance[:, None] * hydrate,
        gas=chance[:, None] * gas,
        presence=chance,
        amount=chance * amount,
        noise=np.sqrt(chance * spread**2 + chance * (1 - chance) * amount**2),
        level_error=chance * level,
        fade_error=chance * fade,
    )


def _summarise(
    model: _Model, k: int, posterior: Array, step: Array, variance: Array
) -> tuple[Array, Array, float, float, float, float]:
    """A bin's mean layers, its amount of hydrate, and that amount's three errors.

    Moving a prior's centre by one standard deviation moves the posterior mean by that deviation
    times the posterior covariance of the amount with the prior's score.
    """
    weighted = posterior * step
    size = model.hydrate.thickness[:, None] * model.share
    chance, height = posterior.sum(axis=1), weighted.sum(axis=1)
    amount = float(np.sum(height * size))
    square = np.sum((weighted * step + posterior * variance).sum(axis=1) * size**2)
    centred = height * size - amount * chance
    thickness, odds = model.departures(k)
    by_thickness = centred.sum(axis=1) @ _score(*thickness)
    by_odds = centred.sum(axis=0) @ _score(*odds)
    expected = model.expected
    return (
        (height @ model.share) @ model.hydrate.shapes,
        (weighted.sum(axis=0) @ (1 - model.share)) @ model.gas.shapes,
        amount,
        float(np.sqrt(max(square - amount**2, 0))),
        float(np.hypot(by_thickness * expected.thickness.error, by_odds * expected.odds.error)),
        float(
            np.hypot(by_thickness, by_odds) * np.hypot(_FADE_POWER_SD * model.fade[k], _DRIFT_SD)
        ),
    )
