"""Hydrate above the base of stability and gas below it, scanned against one observed trace.

A trace is the host's reflections, plus those of a hydrate layer, plus those of a gas layer. The
layers' thicknesses and far edges, the gas's mixing, the base's time and the amplitude scale are
not known, so each scenario is judged by its mean likelihood over them all (its Bayesian evidence).
A scenario with more freedom then ranks first only if the data need that freedom.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from clathra.modelling.forward import contrast, contrast_profile, primary_amplitudes
from clathra.modelling.sediment import GAS_MIXINGS, Sediment
from clathra.physics.constants import Array
from clathra.physics.elastic import Medium

SCENARIOS = ("no_hydrate", "hydrate", "gas", "hydrate_over_gas")
HYDRATE_SATURATIONS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8])
GAS_SATURATIONS = np.array([0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5])
# Two-way thicknesses in periods, of layers with a sharp far edge and of ones that fade out.
_SHARP = np.arange(0.25, 3.1, 0.25)
_FADING = np.array([0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6])
_GAINS = np.array([-1.5, -0.75, 0.0, 0.75, 1.5])  # standard deviations
_BAND_FLOOR = 0.03  # of the wavelet's peak power: below it there is only noise
_INDEPENDENT = 0.7  # the share of the band's samples that count: beds are not Gaussian noise
_VISIBLE, _LEAST_WEIGHT = 0.02, 0.03  # in log impedance, and in its logarithm
_MODEL_ERROR = 0.1  # of the observed trace: no fit is believed to be closer


class Gradient(NamedTuple):
    """The BSR's observed change with sin^2 of the angle, between two slownesses."""

    value: float
    error: float
    slowness: tuple[float, float]
    sine2_range: float


class ObservedTrace(NamedTuple):
    """An observed trace and the host under it, in cells of equal time from the seafloor."""

    sediment: Sediment
    cells_a_period: float
    bases: np.ndarray  # the number of cells above the base, in each place that it might be
    wavelets: Array  # (interface between cells, sample)
    observed: Array
    bsr_sample: int
    slowness: float
    scale_error: float
    gradient: Gradient | None = None
    logged_hydrate: Array | None = None  # a well's saturation in each cell


class BestModel(NamedTuple):
    """The best model of one kind. Saturations are those next to the base."""

    trace: Array
    sh: float
    sg: float
    mixing: str
    gradient: float


class ScenarioScan(NamedTuple):
    """Arrays are (mixing, gas saturation, hydrate saturation)."""

    probabilities: dict[str, float]
    fits: dict[str, BestModel]
    misfit: Array
    posterior: Array


def misfit(observed: Array, modelled: Array) -> Array:
    """The residual's RMS over that of the observed trace: 0 is perfect, and 1 explains nothing."""
    return np.linalg.norm(observed - modelled, axis=-1) / np.linalg.norm(observed)


def scan(case: ObservedTrace) -> ScenarioScan:
    """Rank the scenarios, which are taken as equally likely beforehand."""
    (upper, upper_prior), (lower, lower_prior) = _shapes(case)
    host, hydrate, gas = _responses(case, upper, lower, case.slowness, case.wavelets)
    hydrate += host
    slopes = _gradients(case, upper, lower)
    whiten = _whitening(case.wavelets)
    data, gains = case.observed @ whiten, np.exp(_GAINS * case.scale_error)
    # Each (base, gas model, hydrate model) from dot products alone, without adding the traces.
    above, below = (
        (part.reshape(len(case.bases), -1, part.shape[-1]) @ whiten) for part in (hydrate, gas)
    )
    cross = (below @ data)[..., np.newaxis] + (above @ data)[:, np.newaxis]
    power = np.sum(below**2, -1)[..., np.newaxis] + np.sum(above**2, -1)[:, np.newaxis]
    power += 2 * below @ above.swapaxes(1, 2)
    shape = (len(case.bases), *gas.shape[1:-1], *hydrate.shape[1:-1])
    scores = np.empty((len(gains), *shape), np.float32)
    for score, gain, size in zip(scores, gains, _GAINS, strict=True):
        residual = (1 + _MODEL_ERROR**2) * (data @ data) - 2 * gain * cross + gain**2 * power
        # The beds' own reflections are the noise; their unknown strength is integrated out.
        score[:] = (-_INDEPENDENT * len(data) / 2 * np.log(residual) - size**2 / 2).reshape(shape)
        if case.gradient is not None:
            score -= ((gain * slopes - case.gradient.value) / case.gradient.error) ** 2 / 2
    # Axes: gain, base, mixing, gas, gas shape, hydrate, hydrate shape.
    scores += np.log(lower_prior[:, np.newaxis, np.newaxis] * upper_prior).astype(np.float32)
    scores = scores.transpose(2, 3, 5, 0, 1, 4, 6)
    nuisances, scores = scores.shape[3:], scores.reshape(*scores.shape[:3], -1)
    gain, base, gas_shape, hydrate_shape = np.unravel_index(scores.argmax(axis=-1), nuisances)
    mixing, sg, sh = np.indices(gain.shape)
    traces = hydrate[base, sh, hydrate_shape] + gas[base, mixing, sg, gas_shape]
    traces *= gains[gain][..., np.newaxis]
    slope = (
        gains[gain] * np.broadcast_to(slopes, shape)[base, mixing, sg, gas_shape, sh, hydrate_shape]
    )

    peak = scores.max(axis=-1, keepdims=True)
    scores -= peak
    evidence = peak[..., 0] + np.log(np.exp(scores, out=scores).sum(axis=-1, dtype=float))
    kind = (sh > 0) + 2 * (sg > 0)
    prior = _saturation_prior(case)
    evidence += np.log(prior / np.bincount(kind.ravel(), prior.ravel())[kind])
    posterior = np.exp(evidence - logsumexp(evidence))
    probabilities, fits = {}, {}
    for number, name in enumerate(SCENARIOS):
        probabilities[name] = float(posterior[kind == number].sum())
        best = np.unravel_index(np.where(kind == number, evidence, -np.inf).argmax(), kind.shape)
        how = list(GAS_MIXINGS)[best[0]] if best[1] else ""
        saturations = HYDRATE_SATURATIONS[best[2]], GAS_SATURATIONS[best[1]]
        fits[name] = BestModel(traces[best], *saturations, how, float(slope[best]))
    return ScenarioScan(probabilities, fits, misfit(case.observed, traces), posterior)


def _saturation_prior(case: ObservedTrace) -> Array:
    """The prior on (mixing, sg, sh): log-uniform in each layer's contrast, if visible.

    The BSR's strength alone then favours neither hydrate nor gas.
    """
    sediment, base = case.sediment, case.bases[len(case.bases) // 2]
    wet = np.asarray(sediment.with_hydrate().impedance)[base]

    def weights(filled: Medium) -> Array:
        size = np.abs(np.log(np.asarray(filled.impedance)[:, base] / wet))
        share = np.abs(np.gradient(np.log(np.maximum(size, _VISIBLE)))) + _LEAST_WEIGHT
        return np.append(1, share / share.sum())

    hydrate = weights(sediment.with_hydrate(HYDRATE_SATURATIONS[1:, np.newaxis]))
    gas = [weights(sediment.with_gas(GAS_SATURATIONS[1:, np.newaxis], m)) for m in GAS_MIXINGS]
    return np.multiply.outer(gas, hydrate)


def _shapes(case: ObservedTrace) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """(base, shape, cell) for hydrate and for gas, from 0 to 1, each with its shapes' priors.

    A last shape that fills the zone stands for a well's logged hydrate.
    """
    cells = np.arange(len(case.wavelets) + 1)
    down = (cells + 0.5 - case.bases[:, np.newaxis, np.newaxis]) / case.cells_a_period
    away = np.abs(down)
    sharp = np.clip((_SHARP[:, np.newaxis] - away) * case.cells_a_period + 0.5, 0, 1)
    fading = np.cos(np.pi / 2 * np.clip(1.25 * away / _FADING[:, np.newaxis] - 0.25, 0, 1)) ** 2
    shapes = np.concatenate([sharp, fading], axis=1).astype(np.float32)
    prior = np.concatenate([np.full(len(kind), 0.5 / len(kind)) for kind in (_SHARP, _FADING)])
    upper, upper_prior = shapes, prior
    if case.logged_hydrate is not None:
        upper = np.concatenate([shapes, np.ones(down.shape, np.float32)], axis=1)
        upper_prior = np.append(prior / 2, 0.5)
    return (upper * (down < 0), upper_prior), (shapes * (down > 0), prior)


def _responses(
    case: ObservedTrace, upper: Array, lower: Array, slowness: float, wavelets: Array
) -> tuple[Array, Array, Array]:
    """Traces of the host, of hydrate (base, sh, shape) and of gas (base, mixing, sg, shape)."""
    sediment, wavelets = case.sediment, wavelets.astype(np.float32)
    wet = sediment.with_hydrate()
    hydrate = contrast(wet, sediment.with_hydrate(HYDRATE_SATURATIONS[:, np.newaxis]), slowness)
    saturations = GAS_SATURATIONS[:, np.newaxis]
    gas = np.array(
        [contrast(wet, sediment.with_gas(saturations, m), slowness) for m in GAS_MIXINGS]
    )
    above, below = slice(case.bases.max() + 1), slice(case.bases.min() - 1, None)
    hydrate = np.repeat(hydrate[:, np.newaxis, above], upper.shape[1], axis=1)
    if (logged := case.logged_hydrate) is not None:
        scaled = np.outer(HYDRATE_SATURATIONS, logged * logged.sum() / np.sum(logged**2))
        hydrate[:, -1] = contrast(wet, sediment.with_hydrate(scaled), slowness)[:, above]
    hydrate = hydrate.astype(np.float32) * upper[:, np.newaxis, :, above]
    gas = (
        gas[..., np.newaxis, below].astype(np.float32) * lower[:, np.newaxis, np.newaxis, :, below]
    )
    return (
        primary_amplitudes(contrast_profile(wet, slowness)) @ wavelets,
        primary_amplitudes(hydrate) @ wavelets[: case.bases.max()],
        primary_amplitudes(gas) @ wavelets[below],
    )


def _gradients(case: ObservedTrace, upper: Array, lower: Array) -> Array:
    """Each model's AVO gradient at the BSR's time. NaN if no gradient was observed."""
    if case.gradient is None:
        return np.array(np.nan)
    at_bsr = case.wavelets[:, [case.bsr_sample]]
    near, far = (_responses(case, upper, lower, p, at_bsr) for p in case.gradient.slowness)
    host, hydrate, gas = (
        ((after - before)[..., 0] / case.gradient.sine2_range).astype(np.float32)
        for before, after in zip(near, far, strict=True)
    )
    return gas[..., np.newaxis, np.newaxis] + (hydrate + host)[:, *(np.newaxis,) * 3]


def _whitening(wavelets: Array) -> Array:
    """The (sample, component) matrix that decorrelates band-limited reflectivity."""
    power, vectors = np.linalg.eigh(wavelets.T @ wavelets)
    kept = power > _BAND_FLOOR * power.max()
    return (vectors[:, kept] / np.sqrt(power[kept] / power.max() + _BAND_FLOOR)).astype(np.float32)


Case = ObservedTrace  # its name in release 0.1.0
Fit = BestModel  # its name in release 0.1.0
Scan = ScenarioScan  # its name in release 0.1.0
