"""The likelihood of a well's log, given what the survey has in common."""

from typing import NamedTuple

import numpy as np

from clathra.columns.logged import Logged
from clathra.columns.patchy import Places
from clathra.columns.plays import LIES, SAND, WAYS
from clathra.columns.settings import Assumptions
from clathra.columns.shared import VISIBILITIES, Moments, Shared
from clathra.physics.constants import Array

_ODD_WELL = 0.01  # the chance that a well is dry where all else shows hydrate
_STRAY, _STRAY_M = 0.001, 5.0  # the chance and the column of hydrate that nothing else suggests
_LOGISTIC_SD = np.pi / np.sqrt(3)
_LEAST_WIDTH = 0.05  # in sqrt(m)
_NEXT_TO_NONE_M = 0.1
_TRACE_M = 0.5  # a column this thin draws no driller


class AtWell(NamedTuple):
    """A well, and what the lines say there."""

    logged: Logged
    place: Places  # one
    weight: float  # less than 1 where wells are too close to be independent
    # The log likelihood of its verdicts on the bright beds: by visibility, and then with no sands.
    beds: Array
    assumed: Assumptions

    @property
    def _in_veins(self) -> tuple[float, float]:
        """What the hole would log of a chimney's column: the mean factor, and its relative error.

        Veins that are taken for hydrate in pores read twice too high or more. A chimney on the
        lines makes veins likelier than the logs alone did, so their doubt counts for more here.
        """
        doubt, assumed = self.logged.fabric_error, self.assumed
        factor = np.exp(assumed.vein_bias * doubt * self.logged.in_pores)
        return float(factor), float(np.hypot(assumed.vein_error, assumed.vein_doubt * doubt))

    def predicted(self, shared: Shared, time_terms: Array) -> Moments:
        """Its column from all but its own log, on (draw, play) with the lean play last."""
        return Moments(*(each[:, 0] for each in self.place.predicted(shared, time_terms)[0]))

    def compared(self, shared: Shared, time_terms: Array) -> tuple[Array, Array]:
        """By draw: the likelihood of the log; and each play's column there, on (draw, play)."""
        logged, predicted = self.logged, self.predicted(shared, time_terms)
        scale = np.exp(logged.scale_error * shared.logs)[:, None]
        as_logged = Moments(predicted.chance, predicted.mean / scale, predicted.variance / scale**2)
        sizes = logged.sizes.astype("f4")
        priors = _priors(as_logged, shared.error_factor[:, None], sizes, *self._in_veins)
        likelihood, found = _posterior(logged, priors, as_logged.mean[:, -1])
        # Plays that lie alike share their part of the log as they were expected to.
        shares = predicted.mean[:, :-1] + 1e-9
        shares /= shares @ WAYS @ WAYS.T
        return likelihood, scale * np.column_stack([found[:, :-1] @ WAYS.T * shares, found[:, -1]])

    def log_likelihood(self, shared: Shared, time_terms: Array, targets: Array) -> Array:
        """On (2, draw): of its log and its verdicts on bright beds; and of its place.

        It may have been aimed at one of the survey's plays, and placed with odds that go as the
        square of that play's column. Thicker plays are likelier targets.
        ``targets`` is each play's mean column and mean square over the survey, on (2, draw, play).
        """
        likelihood, columns = self.compared(shared, time_terms)
        of_place = np.ones(likelihood.size)
        if self.logged.aimed:
            mean, square = targets
            appeal = square / (mean + _TRACE_M)
            hit = (columns[:, :-1] ** 2 + _TRACE_M**2) / (square + _TRACE_M**2)
            hit += (1 - self.logged.covered[:-1]) * (1 - hit).clip(0)
            found = (np.sum(appeal * hit, axis=1) + _TRACE_M) / (appeal.sum(axis=1) + _TRACE_M)
            of_place += self.assumed.aimed_chance * (found - 1)
        beds = np.interp(shared.visibility[:, SAND], VISIBILITIES, self.beds[:-1])
        beds = np.where(shared.factor[:, SAND] > 0, beds, self.beds[-1])
        return self.weight * np.array([np.log(likelihood + 1e-300) + beds, np.log(of_place)])


def _priors(
    columns: Moments, error_factor: Array, sizes: Array, vein_factor: float, vein_error: float
) -> list[Array]:
    """The chance of each size, on (draw, size), for each of ``LIES`` and then for lean hydrate.

    The even part is a chimney with any lean hydrate in it, or else lean hydrate alone. So the last
    two add up to 1.
    """
    (chance, mean, variance), even = (each[:, :-1] for each in columns), LIES.index("even")
    lean, lean_variance = columns.mean[:, -1], columns.variance[:, -1]
    here = -np.expm1(np.log1p(-chance.clip(max=0.999)) @ WAYS)
    here = np.minimum(here, 1 - _ODD_WELL * error_factor.clip(max=5) ** 2) + _STRAY
    by_way = mean @ WAYS + _STRAY * _STRAY_M
    square = variance @ WAYS + by_way**2 + 2 * _STRAY * _STRAY_M**2
    size = by_way / here
    spread = np.maximum(square / here - size**2, 0) * error_factor**2
    size[:, even] *= vein_factor
    spread[:, even] = vein_factor**2 * spread[:, even] + (vein_error * size[:, even]) ** 2
    size[:, even] += lean
    priors = here.T[..., None].astype("f4") * _chances(size.T, spread.T, sizes)
    priors[:even, :, 0] += 1 - here.T[:even]
    return [*priors, _chances(lean, lean_variance, sizes) * (1 - here[:, even, None]).astype("f4")]


def _posterior(logged: Logged, priors: list[Array], lean: Array) -> tuple[Array, Array]:
    """By draw: the log's likelihood, and the mean size of each part of ``_priors``."""
    at_base, in_beds, piped, only_lean = priors
    sizes, table = logged.sizes.astype("f4"), (logged.of_rest + 1e-12).astype("f4")
    by_even, in_beds = at_base @ table.T, in_beds * (logged.of_beds + 1e-12).astype("f4")
    at_base, hidden = (
        at_base * ((piped + only_lean) @ each.astype("f4"))
        for each in (table, table * logged.hidden)
    )
    of_rest, of_beds = (each.sum(axis=1, dtype=float) + 1e-300 for each in (at_base, in_beds))
    piped, only_lean = piped * by_even, only_lean * by_even
    beside = np.minimum(lean * piped.sum(axis=1), piped @ sizes)
    found = np.column_stack(
        [at_base @ sizes, in_beds @ sizes, piped @ sizes - beside, only_lean @ sizes + beside]
    )
    found /= np.column_stack([of_rest, of_beds, of_rest, of_rest])
    # The log fixes the sum better than the grid of sizes does.
    total = np.maximum(logged.column + hidden.sum(axis=1) / of_rest, 0)
    covered = np.append(logged.coverage, logged.coverage[LIES.index("even")])
    ratio = ((total + _NEXT_TO_NONE_M) / (found @ covered + _NEXT_TO_NONE_M))[:, None]
    return of_rest * of_beds, found * (1 + covered * (ratio - 1) / covered.max())


def _chances(mean: Array, variance: Array, sizes: Array) -> Array:
    """Of each size, on a new last axis, for a column whose square root is logistic."""
    root = np.sqrt(np.maximum(mean, 1e-9))
    width = np.minimum(np.sqrt(variance) / (2 * root), 0.6 * root) + _LEAST_WIDTH * (mean > 0)
    centre = np.sqrt(np.maximum(mean - width**2, 0)).astype("f4")[..., None]
    edges = np.sqrt(sizes) + np.sqrt(sizes[1]) / 2
    slope = (_LOGISTIC_SD / (width + 1e-6)).astype("f4")[..., None]
    return np.diff(
        1 / (1 + np.exp(((centre - edges) * slope).clip(-30, 30))), prepend=np.float32(0)
    )
