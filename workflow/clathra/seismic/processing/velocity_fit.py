"""Interval velocities at each analysis, from its own picks and from those of its neighbours.

The prior is correlated along the line, over a distance that the picks choose at each place. So
quiet ground is averaged over several analyses, and a chimney is left to its own picks.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.processing.dix import TIME_STEP, Layers
from clathra.seismic.processing.semblance import Picks
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.velocity_model import BED_SDS, compaction_trend, without_bending

TABLE_COLUMNS = (
    "twt_s",
    "vrms_m_s",
    "vrms_sd_m_s",
    "vint_m_s",
    "vint_sd_m_s",
    "vnmo_m_s",
    "vint_trend_m_s",
    "vint_trend_sd_m_s",
    "vsediment_m_s",
    "vsediment_sd_m_s",
    "seafloor_twt_s",
)
# Distances (m) over which velocity is correlated, and how likely each is beforehand: level beds,
# a hydrate zone that comes and goes, and a chimney.
_RANGES = {100_000.0: 0.6, 5000.0: 0.3, 300.0: 0.1}
_NEIGHBOURS = 2  # analyses on each side
_BEDS_RANGE = 1000.0  # m over which thin beds interfere alike
_DECIDING = 0.6  # s below the seafloor; the picks above choose among the priors
_NEGLIGIBLE = 0.05  # weight of a prior, relative to the best
_STRONG = 0.15  # amplitude of a reflector, relative to the strongest, that gets a row of its own
_LEAST_STEP = 0.001  # s between rows


class Site(NamedTuple):
    """One analysis."""

    place_m: float
    seafloor_twt: float
    picks: Picks


class Fit(NamedTuple):
    """The layers under one site, and how many picks stand behind them."""

    layers: Layers
    moveout: Layers  # fitted to the velocities that stack
    prior: Layers
    strong_twt: Array
    picks: int

    def table(self, end_twt: float) -> dict[str, Array]:
        """A row every ``TIME_STEP``, and at each strong reflector, where the curves have a kink."""
        seafloor = self.layers.tops[1]
        twt = np.arange(np.ceil(end_twt / TIME_STEP) + 1) * TIME_STEP
        kinks = np.append(seafloor, self.strong_twt)
        twt = np.union1d(twt, kinks[np.abs(kinks[:, None] - twt).min(axis=1) > _LEAST_STEP])
        # All rows in the water are alike, and are worked out once.
        wet = max(int(np.searchsorted(twt, seafloor - _LEAST_STEP)) - 1, 1)
        times, above = twt[wet:], twt[wet - 1 : -1]
        buried = times > seafloor + _LEAST_STEP
        sediment = np.full((2, times.size), np.nan)
        sediment[:, buried] = self.layers.below(seafloor, times[buried])
        columns = (
            *self.layers.stacking(times),
            *self.layers.below(above, times),
            self.moveout.stacking(times)[0],
            *self.prior.below(above, times),
            *sediment,
        )
        rows = np.maximum(np.arange(twt.size) - wet, 0)
        values = (twt, *(column[rows] for column in columns), np.full(twt.size, seafloor))
        return dict(zip(TABLE_COLUMNS, values, strict=True))


@dataclass(frozen=True)
class _Data:
    """The kept picks round a site, as linear data on its layers."""

    picks: Picks
    lag: Array  # s below each pick's own seafloor
    distance: Array  # m from the site
    shares: Array  # of each pick's time, spent in the water and in each layer
    errors: Array  # covariance of the squared velocities

    def covariances(self, prior: Layers, range_m: float) -> tuple[Array, Array]:
        """Of the picks with the site's layers, and with each other."""
        water, rock = self.shares[:, :1], self.shares[:, 1:]
        apart = np.abs(self.distance[:, None] - self.distance)
        cross = self.shares @ prior.covariance
        spread = cross[:, 1:] @ rock.T * np.exp(-apart / range_m) + cross[:, :1] @ water.T
        cross[:, 1:] *= np.exp(-np.abs(self.distance) / range_m)[:, None]
        return cross, spread + self.errors

    def evidence(self, prior: Layers, spread: Array) -> float:
        """The logarithm of the probability of the shallow picks, up to a constant."""
        shallow = self.lag < _DECIDING
        misfit = (self.picks["vrms_m_s"] ** 2 - self.shares @ prior.mean)[shallow]
        spread = spread[shallow][:, shallow]
        return -float(misfit @ np.linalg.solve(spread, misfit) + np.linalg.slogdet(spread)[1]) / 2


def fit_sites(sites: list[Site], end_twt: float, period: float, settings: Processing) -> list[Fit]:
    """The layers under each site. The picks' ``vrms_m_s`` lose the bending of rays, in place."""
    for site in sites:
        prior = compaction_trend(site.seafloor_twt, end_twt, settings, BED_SDS[0])
        kept = site.picks[site.picks["kept"]]
        alone = prior.given(kept["twt_s"], kept["vrms_m_s"], kept["vrms_sd_m_s"])
        site.picks["vrms_m_s"] = without_bending(site.picks, alone)
    return [
        _fit(site, sites[max(n - _NEIGHBOURS, 0) : n + _NEIGHBOURS + 1], end_twt, period, settings)
        for n, site in enumerate(sites)
    ]


def _fit(site: Site, near: list[Site], end: float, period: float, settings: Processing) -> Fit:
    """The mean of the posteriors under each prior, weighted by how well it explains the picks."""
    own = site.picks[site.picks["kept"] & (site.picks["twt_s"] > site.seafloor_twt)]
    strong = own[own["strength"] > _STRONG]
    priors = [compaction_trend(site.seafloor_twt, end, settings, sd, strong) for sd in BED_SDS]
    data = _gather_picks(site, near, priors[0].tops, period)
    options = []
    for prior in priors:
        for range_m, chance in _RANGES.items():
            cross, spread = data.covariances(prior, range_m)
            options.append((data.evidence(prior, spread) + np.log(chance), prior, cross, spread))
    options.sort(key=lambda option: -option[0])
    best = options[0][1]
    squares = np.array([data.picks["vrms_m_s"], data.picks["vnmo_m_s"]]) ** 2
    weights, means, covariances, before = [], [], [], []
    for score, prior, cross, spread in options:
        if (weight := np.exp(score - options[0][0])) > _NEGLIGIBLE:
            gain = np.linalg.solve(spread, cross)
            weights.append(weight)
            before.append(prior.covariance)
            means.append(prior.mean + (squares - data.shares @ prior.mean) @ gain)
            covariances.append(prior.covariance - gain.T @ cross)
    shares = np.array(weights) / sum(weights)
    mean, moveout = np.tensordot(shares, means, 1)
    apart = np.array(means)[:, 0] - mean
    covariance = np.tensordot(shares, covariances, 1) + apart.T * shares @ apart
    layers = (Layers(best.tops, values, covariance) for values in (mean, moveout))
    trend = Layers(best.tops, best.mean, np.tensordot(shares, before, 1))
    return Fit(next(layers), next(layers), trend, strong["twt_s"], len(data.picks))


def _gather_picks(site: Site, near: list[Site], tops: Array, period: float) -> _Data:
    """Layers follow the seafloor. Picks of one reflector share the error that thin beds cause."""
    kept = [other.picks[other.picks["kept"]] for other in near]
    places = [(other.place_m - site.place_m, other.seafloor_twt) for other in near]
    distance, seafloor = np.repeat(places, [len(each) for each in kept], axis=0).T
    picks = np.concatenate(kept)
    lag = picks["twt_s"] - seafloor
    spent = np.clip(lag[:, None] - (tops[1:] - tops[1]), 0, np.diff(tops[1:], append=np.inf))
    shares = np.column_stack([seafloor, spent]) / picks["twt_s"][:, None]
    total, beds = (2 * picks["vrms_m_s"] * picks[name] for name in ("vrms_sd_m_s", "beds_sd_m_s"))
    alike = np.abs(distance[:, None] - distance) / _BEDS_RANGE
    alike = np.exp(-alike - (2 * (lag[:, None] - lag) / period) ** 2)
    errors = np.outer(beds, beds) * alike + np.diag(np.maximum(total**2 - beds**2, 0))
    return _Data(picks, lag, distance, shares, errors)
