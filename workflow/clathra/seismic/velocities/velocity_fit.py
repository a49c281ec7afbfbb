"""Interval velocities at each analysis, from its own picks and from those of its neighbours.

The prior is correlated along the line, over a distance that the picks choose at each place. So
quiet ground is averaged over several analyses, and a chimney is not smeared. Where velocity
changes along the line, the picks are modelled by the paths of their rays.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.processing.settings import Processing
from clathra.seismic.velocities.dix import TIME_STEP, VelocityLayers
from clathra.seismic.velocities.ray_paths import OWN, REACH, sideways
from clathra.seismic.velocities.semblance import Picks
from clathra.seismic.velocities.velocity_model import BED_SDS, compaction_trend, without_bending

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
_LEVEL = 100_000.0
_RANGES = {_LEVEL: 0.6, 5000.0: 0.3, 300.0: 0.1}
_NEIGHBOURS = 2  # analyses on each side
_BEDS_RANGE = 1000.0  # m over which thin beds interfere alike
_DECIDING = 0.6  # s below the seafloor; the picks above choose among the priors
_NEGLIGIBLE = 0.05  # weight of a prior, relative to the best
_STRONG = 0.15  # amplitude of a reflector, relative to the strongest, that gets a row of its own
_SHARED_SD = 0.002  # of the sediment's velocity, for dispersion and for bending in thin beds
_LEAST_STEP = 0.001  # s between rows


class AnalysisPoint(NamedTuple):
    """One analysis."""

    place_m: float
    seafloor_twt: float
    picks: Picks


class VelocityFit(NamedTuple):
    """The layers under one analysis, and the number of picks that they were fitted to."""

    layers: VelocityLayers
    moveout: VelocityLayers  # fitted to the velocities that stack
    prior: VelocityLayers
    strong_twt: Array
    picks: int
    from_beside: (
        Array  # what velocity beside the site adds to its kept picks' V^2, and the variance
    )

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
        sediment[1] = np.hypot(sediment[1], _SHARED_SD * sediment[0])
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


class _Option(NamedTuple):
    """One prior, and its covariances with the picks."""

    prior: VelocityLayers
    range_m: float
    cross: Array  # of the picks with the site's layers, then with ``from_beside``
    spread: Array  # of the picks with each other
    own: Array  # of the site's layers, then of ``from_beside``


@dataclass(frozen=True)
class _Data:
    """The accepted picks near an analysis, as linear data on its layers."""

    picks: Picks
    lag: Array  # s below each pick's own seafloor
    distance: Array  # m from the site
    shares: Array  # of each pick's time, spent in the water and in each layer
    errors: Array  # covariance of the squared velocities

    def vertically(self, prior: VelocityLayers, range_m: float) -> _Option:
        """The covariances if each pick depends only on the layers under its own midpoint."""
        water, rock = self.shares[:, :1], self.shares[:, 1:]
        apart = np.abs(self.distance[:, None] - self.distance)
        cross = self.shares @ prior.covariance
        spread = cross[:, 1:] @ rock.T * np.exp(-apart / range_m) + cross[:, :1] @ water.T
        cross[:, 1:] *= np.exp(-np.abs(self.distance) / range_m)[:, None]
        none = (0, int(np.sum(self.distance == 0)))
        cross, own = np.pad(cross, ((0, 0), none)), np.pad(prior.covariance, none)
        return _Option(prior, range_m, cross, spread + self.errors, own)

    def along_rays(self, option: _Option, weights: Array, node_m: float) -> _Option:
        """The covariances if picks depend on the layers by ``weights``, on (row, node, layer)."""
        prior, count, nodes = option.prior, len(self.picks), weights.shape[1]
        places = node_m * np.arange(nodes)
        correlation = np.exp(-np.abs(places[:, None] - places) / option.range_m)
        mixed = correlation @ (weights @ prior.covariance[1:, 1:])
        among = mixed.reshape(len(weights), -1) @ weights.reshape(len(weights), -1).T
        here = np.pad(OWN, (nodes - OWN.size) // 2)
        with_site = np.pad(here @ mixed, ((0, 0), (1, 0)))
        with_site[:count, 0] = self.shares[:, 0] * prior.covariance[0, 0]
        spread = among[:count, :count] + np.outer(with_site[:count, 0], self.shares[:, 0])
        layers = prior.covariance.copy()
        layers[1:, 1:] *= here @ correlation @ here
        own = np.block([[layers, with_site[count:].T], [with_site[count:], among[count:, count:]]])
        cross = np.hstack([with_site[:count], among[:count, count:]])
        return _Option(prior, option.range_m, cross, spread + self.errors, own)

    def ray_weights(self, squares: Array, node_m: float) -> Array:
        """A row for each pick, then one for what is beside the site in each of its own picks."""
        spent = self.shares[:, 1:] * self.picks["twt_s"][:, None]
        beside = sideways(self.picks, spent, squares, node_m)
        whole = beside + OWN[:, None] * self.shares[:, None, 1:]
        rows = np.concatenate([whole, beside[self.distance == 0]])
        node = np.rint(np.append(self.distance, np.zeros(len(rows) - len(whole))) / node_m)
        farthest = int(np.abs(node).max())
        weights = np.zeros((len(rows), 2 * (farthest + REACH) + 1, spent.shape[1]))
        columns = farthest + node.astype(int)[:, None] + np.arange(OWN.size)
        weights[np.arange(len(rows))[:, None], columns] = rows
        return weights

    def weighed(self, options: list[_Option]) -> list[tuple[float, _Option]]:
        """The options that explain the shallow picks about as well as any, with their weights."""
        shallow, scores = self.lag < _DECIDING, []
        for option in options:
            misfit = (self.picks["vrms_m_s"] ** 2 - self.shares @ option.prior.mean)[shallow]
            spread = option.spread[shallow][:, shallow]
            surprise = misfit @ np.linalg.solve(spread, misfit) + np.linalg.slogdet(spread)[1]
            scores.append(np.log(_RANGES[option.range_m]) - surprise / 2)
        weights = np.exp(np.array(scores) - max(scores))
        total = weights[weights > _NEGLIGIBLE].sum()
        return [(w / total, o) for w, o in zip(weights, options, strict=True) if w > _NEGLIGIBLE]

    def posterior(self, weighed: list[tuple[float, _Option]], column: str) -> tuple[Array, Array]:
        """Mean and covariance of the layers and of ``from_beside``, over all the options."""
        means, covariance = [], np.zeros_like(weighed[0][1].own)
        for weight, option in weighed:
            gain, before = np.linalg.solve(option.spread, option.cross), option.prior.mean
            change = (self.picks[column] ** 2 - self.shares @ before) @ gain
            means.append(np.append(before, np.zeros(change.size - before.size)) + change)
            covariance += weight * (option.own - gain.T @ option.cross)
        weights = np.array([weight for weight, _ in weighed])
        apart = means - weights @ means
        return weights @ means, covariance + apart.T * weights @ apart


def fit_sites(
    sites: list[AnalysisPoint], spacing: float, end_twt: float, period: float, settings: Processing
) -> list[VelocityFit]:
    """The layers under each site. The picks' ``vrms_m_s`` and its error are corrected in place.

    They lose the bending of rays, and what velocity beside their midpoint has added.
    """
    for site in sites:
        prior = compaction_trend(site.seafloor_twt, end_twt, settings, BED_SDS[0])
        kept = site.picks[site.picks["kept"]]
        alone = prior.given(kept["twt_s"], kept["vrms_m_s"], kept["vrms_sd_m_s"])
        site.picks["vrms_m_s"] = without_bending(site.picks, alone)
    fits = []
    for number, site in enumerate(sites):
        near = sites[max(number - _NEIGHBOURS, 0) : number + _NEIGHBOURS + 1]
        near = [
            each for each in near if abs(each.place_m - site.place_m) < 2 * _NEIGHBOURS * spacing
        ]
        fits.append(_fit(site, near, spacing / 2, end_twt, period, settings))
    for (_, _, picks), fit in zip(sites, fits, strict=True):
        kept, (added, variance) = picks["kept"], fit.from_beside
        velocity, sd = picks["vrms_m_s"][kept], picks["vrms_sd_m_s"][kept]
        picks["vrms_m_s"][kept] = velocity - added / (2 * velocity)
        picks["vrms_sd_m_s"][kept] = np.sqrt(sd**2 + np.maximum(variance, 0) / (2 * velocity) ** 2)
    return fits


def _fit(
    site: AnalysisPoint,
    near: list[AnalysisPoint],
    node_m: float,
    end: float,
    period: float,
    settings: Processing,
) -> VelocityFit:
    """The mean of the posteriors under each prior, weighted by how well it explains the picks."""
    own = site.picks[site.picks["kept"] & (site.picks["twt_s"] > site.seafloor_twt)]
    strong = own[own["strength"] > _STRONG]
    priors = [compaction_trend(site.seafloor_twt, end, settings, sd, strong) for sd in BED_SDS]
    tops, trend = priors[0].tops, priors[0].mean
    data = _gather_picks(site, near, tops, period)
    options = [data.vertically(prior, range_m) for prior in priors for range_m in _RANGES]
    weighed = data.weighed(options)
    moveout = data.posterior(weighed, "vnmo_m_s")[0]
    if len(data.picks) and any(option.range_m < _LEVEL for _, option in weighed):
        weights = data.ray_weights(trend[1:], node_m)
        options = [
            data.along_rays(option, weights, node_m) if option.range_m < _LEVEL else option
            for option in options
        ]
        weighed = data.weighed(options)
    mean, covariance = data.posterior(weighed, "vrms_m_s")
    count, before = tops.size, np.sum([w * each.prior.covariance for w, each in weighed], axis=0)
    return VelocityFit(
        VelocityLayers(tops, mean[:count], covariance[:count, :count]),
        VelocityLayers(tops, moveout[:count], covariance[:count, :count]),
        VelocityLayers(tops, trend, before),
        strong["twt_s"],
        len(data.picks),
        np.array([mean[count:], np.diag(covariance)[count:]]),
    )


def _gather_picks(
    site: AnalysisPoint, near: list[AnalysisPoint], tops: Array, period: float
) -> _Data:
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
