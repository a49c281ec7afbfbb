"""What each log would read with no hydrate: a physical law, corrected on hydrate-free hole."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.optimize import minimize_scalar

from clathra.physics.constants import Array
from clathra.physics.resistivity import refractive_index, wet_resistivity
from clathra.wells.conditioning import typical_porosity
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, flagged, robust_sd, running_mean, step_of, within
from clathra.wells.regression import cell_means, drift_features, regress_with_drift
from clathra.wells.settings import WellSettings

_PRIOR_A, _PRIOR_LN_A_SD = 1.1, 0.15  # Archie's a before any fit, and its relative error
PRIOR_M, _PRIOR_M_SD = 2.3, 0.3  # Archie's m likewise, with its absolute error
PRIOR_CONSOLIDATION, _LN_CONSOLIDATION_SD = 50.0, 0.7  # STPBE's alpha at 100 m, to a factor of 2
_DRIFT_SIZES = (0.5, 1.0, 2.0, 4.0, 8.0)  # in units of a law's ``scale``
_LONGEST_CORRELATION, COARSE_STEP = 3.0, 0.35  # m
_DETAIL_LENGTHS = (0.7, 2.0)  # m
RESISTIVITY_SCALE, VP_SCALE = 0.03, 0.006  # in ln of the log, for a saturation of about 0.015
_VS_OVER_VP = 6.0  # in soft sediment, ln Vs scatters and responds this much more than ln Vp
GUESSED_POROSITY_SPREAD = 1.5  # an assumed porosity's offset and slope, over its stated error
_MOST_FROM_POROSITY = 0.7  # porosity's error explains at most this share of a log's scatter
_WASHOUT_NOISE = 1.5  # the factor on a log's noise in a washout
# Across 100-300 m that are left out of a barren hole, porosity's trend errs by this many of the
# regression's standard deviations, since real units have edges.
_POROSITY_TREND_ERROR = 1.7
_FEWEST_SAMPLES = 20  # with fewer, nothing is calibrated
# The prior standard deviations of the laws' errors, in the units of each log's excess: of an
# offset, and of the slopes in porosity and in clay fraction.
_RESISTIVITY_CLAY_SD = 0.3
_VP_OFFSET_SD, _VP_POROSITY_SD, _VP_CLAY_SD = 0.015, 0.15, 0.08
_NMR_OFFSET_SD, _NMR_CLAY_SD = 0.025, 0.05
_INDEX_OFFSET_SD, _INDEX_POROSITY_SD, _INDEX_CLAY_SD = 0.15, 0.4, 0.3  # of the root of permittivity
_POROSITY_OFFSET_SD, _POROSITY_CLAY_SD = 0.15, 0.2  # of porosity about that of typical mud
_NMR_SCALE, _INDEX_SCALE, _POROSITY_SCALE = 0.008, 0.06, 0.01  # as ``RESISTIVITY_SCALE``
# A spike exceeds both its neighbours by this many times the noise, and by this share of itself.
_SPIKE_SD, _SPIKE_SHARE = 8, 0.8
_MOST_SAMPLES = 500  # that consolidation is fitted to


class Law(NamedTuple):
    """A log's excess over its physical law, signed and scaled so that hydrate raises it.

    Each column of ``features`` is a way in which the law may be wrong, at its prior standard
    deviation. ``scale`` is the excess that about 0.015 of saturation gives in mud,
    ``per_porosity`` the excess that an error of 1 in porosity gives, and ``adjustable`` is false
    where the user has fixed the law.
    """

    excess: Array
    features: Array
    scale: float
    per_porosity: Array
    adjustable: Mask | bool = True


class Anomaly(NamedTuple):
    """A log's excess over its calibrated baseline, and the errors of that.

    ``noise`` is the log's own and ``from_porosity`` is common to all logs; both are correlated
    over ``repeats`` samples.
    """

    value: Array
    noise: Array
    from_porosity: Array
    repeats: float
    baseline_sd: Array
    correction: Array

    @property
    def error(self) -> Array:
        """The standard deviation of one sample, from all causes."""
        return np.sqrt(self.noise**2 + self.from_porosity**2 + self.baseline_sd**2)


class ArchieFit(NamedTuple):
    """Archie's a and m at each depth."""

    a: Array
    m: Array


def good_hole(host: Host) -> Mask:
    """The samples to calibrate on: those with a measured density, if the well has enough."""
    missing = flagged(host.table, "no_density")
    bad = flagged(host.table, "washout", "density_replaced")
    own = ~bad & ~missing
    return own if own.sum() >= _FEWEST_SAMPLES else ~flagged(host.table, "washout")


def fit_consolidation(host: Host, free: Mask) -> float:
    """STPBE's alpha at 100 m that best gives Vp on hydrate-free hole, held by its prior."""
    vp = curve(host.table, "vp_m_s")
    rows = np.flatnonzero(free & np.isfinite(vp))
    if not rows.size:
        return PRIOR_CONSOLIDATION
    rows = rows[:: rows.size // _MOST_SAMPLES + 1]
    sample = host[rows]

    def cost(ln_ratio: float) -> float:
        model = sample.wet(PRIOR_CONSOLIDATION * np.exp(ln_ratio)).vp
        misfit = np.mean(np.abs(np.log(vp[rows] / model)))
        return float(misfit / 0.002 + (ln_ratio / _LN_CONSOLIDATION_SD) ** 2 / 2)

    best = minimize_scalar(cost, bounds=(-4, 4), method="bounded", options={"xatol": 1e-3})
    return float(PRIOR_CONSOLIDATION * np.exp(best.x))


def log_laws(host: Host, settings: WellSettings, consolidation: float) -> dict[str, Law]:
    """The law of each log that responds to hydrate, for those that the well has."""
    porosity, ones = host.density_porosity, np.ones(host.depth.shape)
    clay = host.clay - np.median(host.clay)
    index = np.asarray(refractive_index(porosity, 0.0))
    laws = {
        "resistivity": _resistivity_law(host, settings, clay),
        "vp": _velocity_law(host, "vp", consolidation, clay, 1.0),
        "vs": _velocity_law(host, "vs", consolidation, clay, _VS_OVER_VP),
        "nmr": Law(
            porosity - curve(host.table, "nmr_porosity"),
            np.column_stack([_NMR_OFFSET_SD * ones, _NMR_CLAY_SD * clay]),
            _NMR_SCALE,
            ones,
        ),
        "permittivity": Law(
            index - np.sqrt(curve(host.table, "permittivity")),
            np.column_stack(
                [_INDEX_OFFSET_SD * ones, _INDEX_POROSITY_SD * porosity, _INDEX_CLAY_SD * clay]
            ),
            _INDEX_SCALE,
            ones * (refractive_index(1.0, 0.0) - refractive_index(0.0, 0.0)),
        ),
    }
    # Where density was not logged, porosity may have the wrong level, slope and curvature.
    guessed = curve(host.table, "density_porosity_sd") * flagged(host.table, "no_density")
    porosity_errors = (
        GUESSED_POROSITY_SPREAD
        * guessed[:, None]
        * legvander(np.interp(host.depth, host.depth[[0, -1]], [-1, 1]), 2)
    )
    return {
        name: law._replace(
            features=np.hstack(
                [law.features, (law.per_porosity * law.adjustable)[:, None] * porosity_errors]
            )
        )
        for name, law in laws.items()
        if np.isfinite(law.excess).sum() >= 3
    }


def calibrate(host: Host, law: Law, free: Mask) -> Anomaly:
    """Correct a law by regression on hydrate-free hole, for a log that detection does not use."""
    depth, use = host.depth, free & np.isfinite(law.excess)
    drift = law.scale * drift_features(depth)
    fit, size = regress_with_drift(
        cell_means(depth, law.features, use),
        cell_means(depth, drift, use),
        cell_means(depth, law.excess, use),
        law.scale / 2,
        _DRIFT_SIZES,
    )
    features = np.column_stack([law.features, size * drift])
    baseline_sd = np.linalg.norm(features @ fit.spread, axis=1)
    return anomaly_over(host, law, features @ fit.coefficients, baseline_sd, free)


def anomaly_over(host: Host, law: Law, baseline: Array, baseline_sd: Array, free: Mask) -> Anomaly:
    """A log's excess over a baseline, with its noise as measured on hydrate-free hole."""
    depth, use = host.depth, free & np.isfinite(law.excess)
    correction = baseline + _porosity_detail_correction(host, law, law.excess - baseline, use)
    value = law.excess - correction
    porosity_sd = curve(host.table, "density_porosity_sd")
    scatter, repeats = 3 * law.scale, 1.0 / step_of(depth)
    if use.sum() >= _FEWEST_SAMPLES:
        scatter = max(robust_sd(value[use]), law.scale / 3)
        repeats = _correlation_samples(np.where(use, value, np.nan), scatter, step_of(depth))
    # Porosity's error in good hole is part of the scatter; what bad hole adds comes on top.
    usual_sd = np.median(porosity_sd[use]) if use.any() else porosity_sd.min()
    shared = np.minimum(law.per_porosity * usual_sd, _MOST_FROM_POROSITY * scatter)
    added = law.per_porosity**2 * np.maximum(porosity_sd**2 - usual_sd**2, 0.0)
    noise = np.sqrt(scatter**2 - shared**2) * np.where(
        flagged(host.table, "washout"), _WASHOUT_NOISE, 1.0
    )
    from_porosity = np.sqrt(shared**2 + added)
    return Anomaly(value, noise, from_porosity, max(repeats, 1.0), baseline_sd, correction)


def porosity_excess(host: Host, free: Mask) -> Anomaly:
    """Density porosity above the compaction trend of the hydrate-free hole."""
    typical, ones = typical_porosity(host.depth), np.ones(host.depth.shape)
    own = ~flagged(host.table, "density_replaced", "no_density")
    features = [
        _POROSITY_OFFSET_SD * ones,
        0.5 * (typical - typical.mean()),
        _POROSITY_CLAY_SD * (host.clay - host.clay.mean()),
    ]
    excess = np.where(own, host.density_porosity - typical, np.nan)
    law = Law(excess, np.column_stack(features), _POROSITY_SCALE, 0 * ones)
    found = calibrate(host, law, free)
    return found._replace(baseline_sd=_POROSITY_TREND_ERROR * found.baseline_sd)


def spikes(depth: Array, anomaly: Anomaly) -> Mask:
    """Lone samples far above both neighbours, which no tool sampled this finely can resolve."""
    neighbours = np.fmax(np.r_[np.nan, anomaly.value[:-1]], np.r_[anomaly.value[1:], np.nan])
    lone = anomaly.value - neighbours > np.maximum(
        _SPIKE_SD * anomaly.noise, _SPIKE_SHARE * anomaly.value
    )
    return lone & (step_of(depth) < COARSE_STEP)


def fit_archie(host: Host, settings: WellSettings, free: Mask) -> ArchieFit:
    """Archie's a and m, zone by zone. Where porosity varies little, they stay near their priors."""
    law = _resistivity_law(host, settings, np.zeros(host.depth.shape))
    use = free & np.isfinite(law.excess)
    features, excess = (cell_means(host.depth, x, use) for x in (law.features, law.excess))
    # Drift is not fitted here. It counts as correlated noise, so that it does not bias m.
    noise = max(law.scale, robust_sd(excess)) * max(excess.size / 30, 1.0) ** 0.5
    fit, _ = regress_with_drift(features, features[:, :0], excess, noise, (1.0, 1.0))
    (a, of_a), (m, of_m) = _archie_terms(host.depth, settings)
    count = of_a.shape[1]
    return ArchieFit(
        a * np.exp(of_a @ fit.coefficients[:count]), m + of_m @ fit.coefficients[count : 2 * count]
    )


def _archie_terms(depth: Array, settings: WellSettings) -> list[tuple[Array, Array]]:
    """For a, then m: the value before any fit, and features for the well and for each zone."""
    zones = [
        (within(depth, [(zone.top_mbsf, zone.base_mbsf)]), zone.archie)
        for zone in settings.zones.values()
    ]
    scopes = np.column_stack([np.ones(depth.shape), *(inside for inside, _ in zones)])
    terms = []
    for name, prior, spread in (("a", _PRIOR_A, _PRIOR_LN_A_SD), ("m", PRIOR_M, _PRIOR_M_SD)):
        given = np.full(depth.shape, getattr(settings.archie, name) or np.nan)
        for inside, archie in zones:
            given = np.where(inside, getattr(archie, name) or given, given)
        terms.append((np.nan_to_num(given, nan=prior), spread * scopes * np.isnan(given)[:, None]))
    return terms


def _resistivity_law(host: Host, settings: WellSettings, clay: Array) -> Law:
    (a, of_a), (m, of_m) = _archie_terms(host.depth, settings)
    porosity = host.density_porosity
    wet = wet_resistivity(host.water_resistivity, porosity, a, m)
    adjustable = np.asarray(of_a.any(axis=1) | of_m.any(axis=1))
    features = np.column_stack(
        [of_a, -np.log(porosity)[:, None] * of_m, _RESISTIVITY_CLAY_SD * clay * adjustable]
    )
    excess = np.log(curve(host.table, "resistivity_ohm_m") / wet)
    return Law(excess, features, RESISTIVITY_SCALE, m / porosity, adjustable)


def _velocity_law(host: Host, wave: str, consolidation: float, clay: Array, size: float) -> Law:
    def predicted(alpha: float, porosity_change: float = 0.0) -> Array:
        return np.log(getattr(host.wet(alpha, host.density_porosity + porosity_change), wave))

    usual = predicted(consolidation)
    stiffer = predicted(consolidation * np.exp(-_LN_CONSOLIDATION_SD)) - usual
    per_porosity = np.abs(predicted(consolidation, -0.01) - usual) / 0.01
    porosity = host.density_porosity - np.median(host.density_porosity)
    features = np.column_stack(
        [
            stiffer,
            0.35 * stiffer * np.log(host.consolidation(1.0) ** 3),  # the exponent of depth
            size * _VP_OFFSET_SD * np.ones(usual.shape),
            size * _VP_POROSITY_SD * porosity,
            size * _VP_CLAY_SD * clay,
        ]
    )
    excess = np.log(curve(host.table, f"{wave}_m_s")) - usual
    return Law(excess, features, size * VP_SCALE, per_porosity)


def _porosity_detail_correction(host: Host, law: Law, residual: Array, use: Mask) -> Array:
    """The part of a log's excess that comes from fine detail in the density log.

    That detail is the density log's noise, and beds that are too thin for the other tool. If it
    were left in, it would give false positive and negative saturations.
    """
    if use.sum() < 5 * _FEWEST_SAMPLES:
        return np.zeros(residual.shape)
    porosity = host.density_porosity
    smoothed = [porosity, *(running_mean(host.depth, porosity, size) for size in _DETAIL_LENGTHS)]
    details = -np.diff(smoothed, axis=0).T * law.per_porosity[:, None]
    limit = 4 * robust_sd(residual[use])
    shares = np.linalg.lstsq(details[use], np.clip(residual[use], -limit, limit), rcond=1e-3)[0]
    return details @ np.clip(shares, -1.0, 1.0)


def _correlation_samples(residual: Array, scatter: float, step: float) -> float:
    """The correlation length of an error in samples: the sum of its autocorrelation."""
    known = np.isfinite(residual)
    centred = np.clip(np.nan_to_num(residual - np.nanmedian(residual)), -3 * scatter, 3 * scatter)
    lags = range(min(int(_LONGEST_CORRELATION / step) + 1, residual.size // 2))
    size = residual.size
    covariance = np.array(
        [
            centred[k:] @ centred[: size - k] / max((known[k:] & known[: size - k]).sum(), 1)
            for k in lags
        ]
    )
    if covariance[0] <= 0:
        return 1.0
    total = 2 * (covariance * np.cumprod(covariance > 0)).sum() / covariance[0] - 1
    return float(min(total, _LONGEST_CORRELATION / step))
