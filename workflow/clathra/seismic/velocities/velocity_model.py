"""The prior on interval velocity, and the semblance peaks that are consistent with it."""

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.processing.settings import Processing
from clathra.seismic.velocities.dix import TIME_STEP, VelocityLayers
from clathra.seismic.velocities.semblance import Picks

_FASTEST_TREND = 4500.0  # m/s
_WATER_SD = 20.0  # m/s
_SOURCE_DELAY_SD = 0.03  # s; a late wavelet makes the water seem slow
# The trend's relative error: a broad part that grows over the first second, and one for beds.
_BROAD_SD, _BROAD_CORRELATION = (0.06, 0.2), 1.5
BED_SDS, _BED_CORRELATION = (0.13, 0.26), 0.08  # ordinary beds, and rich hydrate over gas
_THIN_LAYERS = 1.0  # s below the seafloor; deeper layers are four times as thick
_GATE = 3.5  # standard deviations
_MULTIPLE_LEAD = 0.07  # s by which a late source lets the first multiple precede twice the seafloor
# No bed this thick (s) is slower (m/s), even with gas; the echo of a bubble seems far slower.
_THICK_BED, _SLOWEST_BED = 0.06, 1300.0
# Either side of a reflector as strong as the seafloor, velocity differs by about this share.
_STEP_SD = 0.25


def compaction_trend(
    seafloor_twt: float,
    end_twt: float,
    settings: Processing,
    bed_sd: float = BED_SDS[-1],
    reflectors: Picks | None = None,
) -> VelocityLayers:
    """The prior: water, then an interval velocity that rises linearly with time below it.

    Velocity may step at each of the ``reflectors``, by more the stronger it is. A prior that is
    smooth across a BSR lets the gas below slow the sediment above.
    """
    analysis, water = settings.velocity_analysis, settings.water_velocity_m_s
    depth = max(end_twt - seafloor_twt, 0) + 2 * TIME_STEP
    thin = np.arange(0, min(depth, _THIN_LAYERS), TIME_STEP)
    tops = np.append(thin, np.arange(_THIN_LAYERS, depth, 4 * TIME_STEP))
    steps, strength = np.zeros(0), np.zeros(0)
    if reflectors is not None:
        steps, strength = reflectors["twt_s"] - seafloor_twt, reflectors["strength"]
        tops = np.union1d(tops, steps)
    lag = tops + np.diff(tops, append=tops[-1] + TIME_STEP) / 2
    speed = analysis.seafloor_velocity_m_s + analysis.gradient_m_s_per_s * lag
    square = np.minimum(speed, max(_FASTEST_TREND, analysis.seafloor_velocity_m_s)) ** 2
    apart, broad = np.abs(lag[:, None] - lag), np.interp(lag, [0, 1], _BROAD_SD)
    relative = np.outer(broad, broad) * np.exp(-apart / _BROAD_CORRELATION)
    relative += bed_sd**2 * np.exp(-apart / _BED_CORRELATION)
    beyond = lag[:, None] - steps
    step = _STEP_SD * strength * np.sign(beyond) * np.exp(-np.abs(beyond) / _BED_CORRELATION)
    relative += step @ step.T
    covariance = np.pad(4 * np.outer(square, square) * relative, (1, 0))
    covariance[0, 0] = (2 * water * _WATER_SD) ** 2 + (
        water**2 * _SOURCE_DELAY_SD / seafloor_twt
    ) ** 2
    return VelocityLayers(
        np.append(0, seafloor_twt + tops), np.append(water**2, square), covariance
    )


def consistent(picks: Picks, prior: VelocityLayers) -> np.ndarray:
    """Which picks, in order of time, are primaries that agree with the prior and each other.

    From the top down, a pick must be near what those above it predict, and need no impossibly slow
    bed. Below the first multiple it must also be clearly faster than a peg-leg: an event above,
    after one more trip through the water. Then any pick that all the others contradict goes.
    """
    twt, velocity, sd = (np.asarray(picks[name]) for name in ("twt_s", "vnmo_m_s", "sd_m_s"))
    seafloor, count = prior.tops[1], len(picks)
    shares = prior.shares(np.concatenate([twt, twt - seafloor, [seafloor]]))
    expected, covariance = shares @ prior.mean, shares @ prior.covariance @ shares.T
    noise = (2 * velocity * sd) ** 2
    covariance[range(count), range(count)] += noise
    kept, predicted, spread = np.zeros(count, bool), expected.copy(), covariance.copy()
    for pick, time in enumerate(twt):
        square, in_water = velocity[pick] ** 2, seafloor / time
        if time > 2 * seafloor - _MULTIPLE_LEAD:
            peg_leg, usual_peg_leg = (
                in_water * squares[-1] + (1 - in_water) * squares[count + pick]
                for squares in (predicted, expected)
            )
            lead = max(predicted[pick] - peg_leg, expected[pick] - usual_peg_leg)
            if square < peg_leg + lead / 2:
                continue
        if (earlier := np.flatnonzero(kept & (twt < time - _THICK_BED))).size:
            above = earlier[-1]
            least = _SLOWEST_BED**2 + (predicted[above] - _SLOWEST_BED**2) * twt[above] / time
            if square < least - 2 * np.sqrt(noise[above] + noise[pick]):
                continue
        if (square - predicted[pick]) ** 2 < _GATE**2 * spread[pick, pick]:
            kept[pick] = True
            gain = spread[:, pick] / spread[pick, pick]
            predicted += gain * (square - predicted[pick])
            spread -= np.outer(gain, spread[pick])
    while kept.any():
        rows = np.flatnonzero(kept)
        precision = np.linalg.inv(covariance[np.ix_(rows, rows)])
        misfit = velocity[rows] ** 2 - expected[rows]
        surprise = np.abs(precision @ misfit) / np.sqrt(np.diag(precision))
        if surprise.max() < _GATE:
            break
        kept[rows[surprise.argmax()]] = False
    return kept


def remove_dip(picks: Picks, seafloor_slope: float) -> None:
    """Fill in ``vrms_m_s`` and its error: ``1 / Vrms^2 = 1 / Vnmo^2 + p^2 / 4``, for a slope p.

    That is Levin's (1971) ``Vnmo = V / cos(dip)``, exact only at constant velocity, so half of
    what a pick's correction differs from the seafloor's is added to its error.
    """
    picks["vrms_m_s"] = (picks["vnmo_m_s"] ** -2 + picks["slope_s_m"] ** 2 / 4) ** -0.5
    doubt = picks["vrms_m_s"] ** 3 * (picks["slope_s_m"] ** 2 - seafloor_slope**2) / 16
    picks["vrms_sd_m_s"] = np.hypot(picks["sd_m_s"], doubt)
    picks["beds_sd_m_s"] = np.hypot(picks["beds_sd_m_s"], doubt)


def without_bending(picks: Picks, layers: VelocityLayers) -> Array:
    """The picks' ``vrms_m_s``, less what the bending of rays adds to the best hyperbola's.

    In layers the far offsets arrive early, by ``(S - 1) (t - t0)^2 / 2t``, where the heterogeneity
    ``S`` is the mean of ``Vint^4`` over ``Vrms^4`` (Castle, 1994).
    """
    shares = layers.shares(picks["twt_s"])
    heterogeneity = shares @ layers.mean**2 / (shares @ layers.mean) ** 2
    return (picks["vrms_m_s"] ** -2 + (heterogeneity - 1) * picks["bending_s2_m2"]) ** -0.5
