"""Saturation from the freshening of pore water in recovered cores (Malinverno and others, 2008)."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from clathra.errors import note
from clathra.physics.constants import Array, Values
from clathra.physics.statistics import log_student
from clathra.wells.lean_zone import lean_shapes
from clathra.wells.profiles import Mask, curve, robust_sd, within

_CHLORIDE_PER_PSU = 559.0 / 35.0  # mM
HYDRATE_PER_MELT = 1.257  # volumes of hydrate that melt to one of fresh water
_ANALYTICAL_SD, _ADMITTED_SD = 2.0, 2.5  # mM, and standard deviations
_WIDENING = 1.3  # the most that the scatter may grow as samples are admitted
_SAMPLE_LENGTH = 0.1  # m
_NOISES = _ANALYTICAL_SD * np.array([1, 1.4, 2, 2.8, 4, 8])  # the sizes of noise that are tried
_FEWEST = 4  # samples for a baseline
_TREND_SD = 50.0  # mM
_SITE_SALINITY_SD = 0.03  # relative, where the site's salinity stands in for a baseline
# A lean zone has a prior chance of 0.5, and an exponential prior on its mean saturation.
_LEAN_TRIALS, _LEAN_SCALE = np.linspace(0.0, 0.12, 41), 0.03
_PATCHINESS = (0.1, 0.25, 0.5)  # the relative scatter of samples in such a zone, equally likely
_LARGEST_LEAN_STEP = 30.0  # mM between samples; a larger one is a rich bed or a brine
_LEAN_BOUNDS = (0.2, 0.99)  # the quantiles of its posterior that bound the baseline
# Where hydrate may start and end, as shares of the expected stability zone, with the odds of each.
# It reaches almost to the seafloor in a chimney, and the true base may be deeper than expected.
_TOPS = {0.2: 1.0, 0.1: 0.05, 0.05: 0.05, 0.025: 0.05}
_BOTTOMS = {1.0: 1.0, 1.1: 0.2, 1.2: 0.05}
_DEPARTURE = 100.0  # mM: the mean by which hydrate or brine takes a sample off the baseline
# The chances that a sample is freshened within that span, and that any sample is an outlier.
_FRESHENED, _OUTLIER = 0.5, 0.05
_MOST_ROUNDS = 30  # of admitting samples
_TREND_SAMPLES = 9  # in the running median that removes the trend from the samples' differences


class _BaselinePrior(NamedTuple):
    """A baseline's prior: a trend, and Matern bends of ``size`` mM over ``length`` of the profile.

    The trend is a line or, with a ``decay`` length, the exponential of steady flow and diffusion.
    ``cost`` is -2 times the log prior.
    """

    length: float
    size: float
    cost: float
    decay: float | None = None


_SHAPES = (
    _BaselinePrior(1.0, 3.0, 0.0),
    *(_BaselinePrior(1.0, 3.0, 1.0, decay) for decay in (0.15, 0.3, 0.6)),
    _BaselinePrior(1.0, 15.0, 1.0),
    _BaselinePrior(1.0, 80.0, 3.0),
    _BaselinePrior(0.4, 15.0, 3.0),
    _BaselinePrior(0.4, 80.0, 5.0),
    _BaselinePrior(0.2, 60.0, 7.0),
)


class ChlorideBaseline(NamedTuple):
    """In-situ chloride in mM at the samples' depths, and its error.

    ``unseen_freshening`` is how much higher the true baseline may lie, if evenly spread hydrate has
    freshened the samples that it was fitted to.
    """

    depth: Array
    chloride: Array
    sd: float
    unseen_freshening: Array | float = 0.0

    def salinity_psu(self, depth: Values) -> Array:
        return np.asarray(np.interp(depth, self.depth, self.chloride) / _CHLORIDE_PER_PSU)


def chlorinity_saturation(
    measured: Values, baseline: Values, hydrate_per_melt: float = HYDRATE_PER_MELT
) -> Values:
    """``Sh = beta (Cb - Cm) / (Cm + beta (Cb - Cm))``; with beta = 1 it is ``1 - Cm / Cb``."""
    melt = hydrate_per_melt * (baseline - measured)
    return melt / (measured + melt)


def fit_chloride_baseline(
    samples: pd.DataFrame, base: float, free: list[tuple[float, float]] | None = None
) -> ChlorideBaseline | None:
    """A smooth curve through the samples that hydrate has not freshened; None if too few.

    It starts from the samples above and below the likeliest interval of hydrate, and those in
    ``free`` intervals. It then admits any sample within 2.5 standard deviations. Only the starting
    samples decide how much it may bend, so that it cannot follow a gradual onset of hydrate. Last,
    it is raised by a low estimate of the freshening that a thick lean zone has caused in the
    admitted samples.
    """
    samples = samples.dropna(subset=["depth_mbsf", "chlorinity_mm"]).sort_values("depth_mbsf")
    depth, chloride = curve(samples, "depth_mbsf"), curve(samples, "chlorinity_mm")
    if np.unique(depth).size < _FEWEST:
        return None
    admitted, shape = _outside_hydrate(depth, chloride, base, within(depth, free or []))
    admitted, _ = _grow_baseline(depth, chloride, admitted, np.ones_like(admitted), [shape])
    zones = lean_shapes(depth, base) * ~within(depth, free or [])
    least, most = _lean_freshening(depth, chloride, admitted, zones)
    fitted, residuals, _ = _smooth(depth, chloride + least, admitted, _SHAPES)
    spread = max(robust_sd(residuals[admitted]), _ANALYTICAL_SD)
    text = (
        f"Salinity follows a chloride baseline of {fitted.min():.0f}-{fitted.max():.0f} mM, "
        f"through {admitted.sum()} of {depth.size} samples."
    )
    note("choice", text, "@.chlorinity")
    return ChlorideBaseline(depth, fitted, spread, most - least)


def chlorinity_cores(
    samples: pd.DataFrame, baseline: ChlorideBaseline | None, salinity_psu: float
) -> pd.DataFrame:
    """A row of saturation for each sample. With no baseline, the site's salinity stands for it."""
    samples = samples.dropna(subset=["depth_mbsf", "chlorinity_mm"]).sort_values("depth_mbsf")
    depth, measured = curve(samples, "depth_mbsf"), curve(samples, "chlorinity_mm")
    if baseline is None:
        in_situ = np.full(depth.shape, salinity_psu * _CHLORIDE_PER_PSU)
        spread = _SITE_SALINITY_SD * salinity_psu * _CHLORIDE_PER_PSU
        text = f"Under {_FEWEST} chlorinity samples give no baseline: {salinity_psu:g} psu is used."
        note("warning", text, "@.site.salinity_psu")
    else:
        in_situ, spread = baseline.chloride, baseline.sd
    saturation = chlorinity_saturation(measured, in_situ)
    unseen_freshening = 0.0 if baseline is None else baseline.unseen_freshening
    return pd.DataFrame(
        {
            "depth_mbsf": depth,
            "method": "chlorinity",
            "length_m": _SAMPLE_LENGTH,
            "saturation": saturation,
            "saturation_sd": chlorinity_saturation(measured, in_situ + spread) - saturation,
            "unseen_saturation": chlorinity_saturation(measured, in_situ + unseen_freshening)
            - saturation,
            "simple_saturation": chlorinity_saturation(measured, in_situ, 1.0),
            "chlorinity_mm": measured,
            "baseline_mm": in_situ,
            "flags": np.where(measured > in_situ + 3 * spread, "brine", ""),
        }
    )


def _outside_hydrate(
    depth: Array, chloride: Array, base: float, free: Mask
) -> tuple[Mask, _BaselinePrior]:
    """The samples that the baseline starts from, and its shape.

    Diffusion keeps the baseline smooth, while hydrate can start and end abruptly. So each span of
    hydrate is tried, and the one that best explains the same shallow and deep samples is kept.
    """
    outer = (depth < max(_TOPS) * base) | (depth > min(_BOTTOMS) * base) | free
    if outer.sum() < _FEWEST:
        outer |= chloride >= np.sort(chloride)[-max(_FEWEST, depth.size // 3)]
        return _grow_baseline(depth, chloride, outer, outer, _SHAPES)
    trials: dict[bytes, tuple[float, Mask, _BaselinePrior]] = {}
    for top, bottom in product(_TOPS, _BOTTOMS):
        start = (depth < top * base) | (depth > bottom * base) | free
        if start.sum() < _FEWEST or start.tobytes() in trials:
            continue
        admitted, shape = _grow_baseline(depth, chloride, start, start, _SHAPES)
        score = _log_likelihood(depth, chloride, admitted, outer & ~admitted, ~start)
        trials[start.tobytes()] = score + np.log(_TOPS[top] * _BOTTOMS[bottom]), admitted, shape
    return max(trials.values(), key=lambda trial: trial[0])[1:]


def _log_likelihood(
    depth: Array, chloride: Array, admitted: Mask, others: Mask, span: Mask
) -> float:
    """The log likelihood of the ``admitted`` samples and ``others``, given hydrate in ``span``."""
    values = chloride - np.median(chloride[admitted])
    fits = _fits(depth, values[admitted], admitted, _SHAPES)
    _, kernel, inverse, evidence = max(fits, key=lambda fit: fit[3])
    fall = (kernel @ inverse @ values[admitted] - values)[others]
    spread = max(robust_sd(inverse @ values[admitted] / np.diag(inverse)), _ANALYTICAL_SD)
    freshened = np.where(span[others], _FRESHENED, _OUTLIER)
    unchanged = (
        np.log((1 - freshened - _OUTLIER) / spread / np.sqrt(2 * np.pi)) - (fall / spread) ** 2 / 2
    )
    changed = np.log(np.where(fall > 0, freshened, _OUTLIER) / _DEPARTURE) - abs(fall) / _DEPARTURE
    on_baseline = (evidence - admitted.sum() * np.log(2 * np.pi)) / 2
    return float(on_baseline + np.logaddexp(unchanged, changed).sum())


def _grow_baseline(
    depth: Array,
    chloride: Array,
    admitted: Mask,
    candidates: Mask,
    shapes: Sequence[_BaselinePrior],
) -> tuple[Mask, _BaselinePrior]:
    """Fit the baseline, add the samples that agree with it, and repeat until none changes."""
    widest = np.inf
    for _ in range(_MOST_ROUNDS):
        fitted, residuals, shape = _smooth(depth, chloride, admitted, shapes)
        spread = min(max(robust_sd(residuals[admitted]), _ANALYTICAL_SD), widest)
        # Freshened samples must not widen the limit that admits more of them.
        widest = min(widest, _WIDENING * spread)
        # Several samples in a row above the curve belong to the baseline; a single one is brine.
        usual = pd.Series(residuals).rolling(5, center=True, min_periods=1).median().to_numpy()
        missed = (
            (usual > spread) & (residuals > 0) & (residuals < np.minimum(2 * usual, fitted / 10))
        )
        chosen = candidates & ((np.abs(residuals) < _ADMITTED_SD * spread) | missed)
        if chosen.sum() < _FEWEST or (chosen == admitted).all():
            break
        admitted = chosen
    return admitted, shape


def _lean_freshening(
    depth: Array, chloride: Array, admitted: Mask, zones: Array
) -> tuple[Array, Array]:
    """Low and high bounds, in mM, on what a thick lean zone has taken from each sample.

    Diffusion keeps the true baseline smooth, while a lean zone has a top and a bottom, and
    scatters the samples. The posterior is over the ``zones``, on (shape, sample), their
    saturation, and the baseline's own shape and noise.
    """
    level = np.median(chloride[admitted])
    per_saturation = zones * level / HYDRATE_PER_MELT
    freshening, values = per_saturation[:, admitted], chloride[admitted] - level
    scores = []
    for _, _, inverse, evidence in _fits(depth, values, admitted, _SHAPES):
        slope, curvature = (
            freshening @ inverse @ values,
            np.sum(freshening @ inverse * freshening, axis=1),
        )
        scores.append(
            evidence / 2 - np.outer(slope, _LEAN_TRIALS) - np.outer(curvature, _LEAN_TRIALS**2) / 2
        )
    prior = np.exp(-_LEAN_TRIALS / _LEAN_SCALE)
    prior[0] = prior[1:].sum()
    by_scatter = _scatter_likelihood(chloride, per_saturation)
    posterior = softmax(np.array(scores) + by_scatter + np.log(prior)).sum(axis=0)
    shares = posterior @ _LEAN_TRIALS + 1e-12
    low, high = _LEAN_TRIALS[np.searchsorted(posterior.sum(axis=0).cumsum(), _LEAN_BOUNDS)]
    profile = shares @ per_saturation / shares.sum()
    return low * profile, high * profile


def _scatter_likelihood(chloride: Array, per_saturation: Array) -> Array:
    """The log likelihood, on (shape, saturation), of the differences between successive samples."""
    steps = np.diff(chloride)
    steps -= (
        pd.Series(steps).rolling(_TREND_SAMPLES, center=True, min_periods=1).median().to_numpy()
    )
    lean = np.abs(steps) < _LARGEST_LEAN_STEP
    # The differences overlap, so each counts as half an observation.
    freshening = (per_saturation[:, 1:] ** 2 + per_saturation[:, :-1] ** 2)[:, None, lean]
    freshening = freshening * _LEAN_TRIALS[:, None] ** 2
    variances = np.array(
        [
            2 * noise**2 + patchiness**2 * freshening
            for noise in _NOISES
            for patchiness in _PATCHINESS
        ]
    )
    scores = log_student(steps[lean] ** 2 / variances, 5.0) - np.log(variances) / 2
    return np.asarray(logsumexp(scores.sum(axis=-1) / 2, axis=0))


def _smooth(
    depth: Array, chloride: Array, admitted: Mask, shapes: Sequence[_BaselinePrior]
) -> tuple[Array, Array, _BaselinePrior]:
    """The likeliest Gaussian process about a line, its leave-one-out residuals, and its shape."""
    level = np.median(chloride[admitted])
    values = chloride[admitted] - level
    shape, kernel, inverse, _ = max(_fits(depth, values, admitted, shapes), key=lambda fit: fit[3])
    fitted = level + kernel @ inverse @ values
    residuals = chloride - fitted
    residuals[admitted] = inverse @ values / np.diag(inverse)
    return fitted, residuals, shape


def _fits(
    depth: Array, values: Array, admitted: Mask, shapes: Sequence[_BaselinePrior]
) -> Iterator[tuple[_BaselinePrior, Array, Array, float]]:
    """For each shape and noise: the kernel, the inverse covariance, and twice the log evidence."""
    known, span = depth[admitted], max(float(np.ptp(depth)), 1.0)
    position = (depth - known.mean()) / span
    apart = np.abs(depth[:, None] - known) * np.sqrt(5) / span
    for shape in shapes:
        trend = position if shape.decay is None else np.exp((depth[0] - depth) / span / shape.decay)
        r = apart / shape.length
        kernel = _TREND_SD**2 * (1 + np.outer(trend, trend[admitted]))
        kernel += shape.size**2 * (1 + r + r**2 / 3) * np.exp(-r)
        scales, vectors = np.linalg.eigh(kernel[admitted])
        for noise in _NOISES:
            inverse = vectors / (scales + noise**2) @ vectors.T
            evidence = -values @ inverse @ values - np.log(scales + noise**2).sum() - shape.cost
            yield shape, kernel, inverse, evidence
