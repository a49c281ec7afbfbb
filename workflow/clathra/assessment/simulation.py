"""Conditional simulation of the hydrate column, as a truncated Gaussian field.

The field's mean, variance, range and smoothness are uncertain too, so each batch of realisations
draws its own from their posterior. Only the lines inform them: wells are drilled on the best
spots, so they condition their neighbourhood and say nothing of the ground far away.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import linalg, special
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from clathra.assessment.censored import Data, gaussian_equivalent
from clathra.physics.constants import Array

_FITTING_ROUNDS = 3
_BATCHES = 40
_LARGEST_RADIAL = 3.0  # the normalised squared distance of a rectangle's corner
_WAVES = 1200  # plane waves in each unconditional realisation
_SHAPES_KEPT = 5  # correlations on (cell, sample), which most batches have in common
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Samples(NamedTuple):
    """Measured hydrate columns, and their standard errors, at rows of (x, y); all in m."""

    points: Array
    column: Array
    error: Array


class Structure(NamedTuple):
    """One scale of variation, with Matern's covariance of smoothness 1/2 or 3/2; lengths in m."""

    deviation: float
    range: float
    smoothness: float

    def covariance(self, distance: Array) -> Array:
        h = np.sqrt(2 * self.smoothness) * distance / self.range
        shape = 1 + h * (self.smoothness > 1)
        return self.deviation**2 * shape * np.exp(-h)

    def variance_above(self, wavenumber: Array) -> Array:
        """The variance of the waves in the plane that are shorter than a wavenumber in rad/m."""
        scaled = (wavenumber * self.range) ** 2 / (2 * self.smoothness)
        return self.deviation**2 * (1 + scaled) ** -self.smoothness


class Field(NamedTuple):
    """A stationary Gaussian field: the accumulation as a whole, and the patches within it."""

    mean: float
    broad: Structure
    patches: Structure
    dome: float = 0.0  # the factor on ``_radial_trend`` in the mean

    def covariance(self, distance: Array) -> Array:
        return self.broad.covariance(distance) + self.patches.covariance(distance)


def simulate_columns(
    samples: Samples, cells: Array, least: float | None, realisations: int, rng: np.random.Generator
) -> tuple[Array, list[Field]]:
    """Columns on (realisation, cell) that honour the samples, and the Gaussian fields drawn.

    ``least`` is the smallest scale of broad variation, in m. It holds even where the lines are
    uniform. It is None where the samples are wells, which cannot show how the ground varies.
    """
    places = np.vstack([samples.points, cells])
    span = max(float(np.hypot(*np.ptp(places, axis=0))), 1.0)
    radial = _radial_trend(places, cells)
    count = len(samples.column)
    fields = (
        _prior_fields(samples, span, rng)
        if least is None
        else _draw_fields(samples, radial[:count], least, span, rng)
    )
    among, across = cdist(samples.points, samples.points), cdist(cells, samples.points)
    measured = Data(samples.column, samples.error**2)
    batches = np.array_split(range(realisations), _BATCHES)
    waves, edges = _plane_waves(places - cells.mean(axis=0), span)
    amplitudes, scores = [], []
    for field, batch in zip(fields, batches, strict=True):
        power = -np.diff(field.broad.variance_above(edges) + field.patches.variance_above(edges))
        drawn = np.sqrt(np.tile(power, 2))[:, None] * _antithetic(rng, 2 * _WAVES, len(batch))
        amplitudes.append(drawn.astype(np.float32))
        scores.append(_antithetic(rng, count, len(batch)))
    unconditioned = waves @ np.hstack(amplitudes)

    @lru_cache(_SHAPES_KEPT)
    def correlation(length: float, smoothness: float) -> Array:
        return Structure(1.0, length, smoothness).covariance(across)

    columns = np.empty((realisations, len(cells)))
    for field, batch, noise in zip(fields, batches, scores, strict=True):
        covariance = field.covariance(among)
        mean = field.mean + field.dome * radial
        data = gaussian_equivalent(measured, mean[:count], covariance)
        free = mean[:, None] + unconditioned[:, batch]
        misfit = data.values[:, None] - free[:count] - np.sqrt(data.variances)[:, None] * noise
        weights = linalg.solve(covariance + np.diag(data.variances), misfit, assume_a="pos")
        kriged = sum(
            correlation(part.range, part.smoothness) @ (part.deviation**2 * weights)
            for part in (field.broad, field.patches)
        )
        columns[batch] = np.maximum(free[count:] + kriged, 0).T
    return columns, fields


def _radial_trend(places: Array, cells: Array) -> Array:
    """The squared distance from the area's centre, divided by its mean in the area, minus 1.

    An outline is often drawn around an accumulation, so hydrate tends to thin towards the outline.
    """
    centre, spread = cells.mean(axis=0), cells.var(axis=0) + 1.0
    return np.minimum(np.mean((places - centre) ** 2 / spread, axis=1), _LARGEST_RADIAL) - 1


def _antithetic(rng: np.random.Generator, rows: int, count: int) -> Array:
    """Normal draws in pairs of opposite sign, which lowers the sampling error of the median."""
    half = rng.standard_normal((rows, (count + 1) // 2))
    return np.hstack([half, -half])[:, :count]


def _plane_waves(places: Array, span: float) -> tuple[Array, Array]:
    """Cosines and sines on a spiral of wavenumbers, and the edges of the band that each stands for.

    The bands are log-spaced. Short waves hold little variance, and would seldom be drawn at
    random, yet they are all that is left unknown between the lines.
    """
    wavenumber = np.geomspace(0.2, 600, _WAVES) / span
    angle = _GOLDEN_ANGLE * np.arange(_WAVES)
    phase = (places @ (wavenumber * [np.cos(angle), np.sin(angle)])).astype(np.float32)
    return np.hstack([np.cos(phase), np.sin(phase)]), np.concatenate(
        [[0], wavenumber[1:], [np.inf]]
    )


def _draw_fields(
    lines: Samples, radial: Array, least: float, span: float, rng: np.random.Generator
) -> list[Field]:
    """Draws from the posterior on a grid, with log-uniform priors on range and deviation.

    The priors follow the scatter along the lines; for broad variation, no less than ``least``.
    """
    distance = cdist(lines.points, lines.points)
    centre = float(lines.column.mean())
    scale = float(np.sqrt(lines.column.var() + np.mean(lines.error**2)))
    broad_scale = max(scale, least)
    terms = broad_scale * np.column_stack([2 + 0 * radial, radial])  # each of variance 1
    broad = [
        Structure(d * broad_scale, r * span, 1.5) for d, r in product((0.5, 1, 2), (0.25, 0.5))
    ]
    sizes = np.geomspace(0.1, 2, 10) * scale, np.geomspace(1 / 60, 1 / 4, 7) * span
    patches = [Structure(*values) for values in product(*sizes, (0.5, 1.5))]
    candidates = [Field(centre, wide, narrow) for narrow, wide in product(patches, broad)]
    best = Field(centre, broad[2], Structure(scale / 2, span / 12, 1.5))
    of_broad = [part.covariance(distance) for part in broad]
    for _ in range(_FITTING_ROUNDS):
        covariance = best.covariance(distance) + terms @ terms.T
        data = gaussian_equivalent(Data(lines.column, lines.error**2), centre, covariance)
        noisy = [each + np.diag(data.variances) for each in of_broad]
        of_patches = (part.covariance(distance) for part in patches)
        covariances = (narrow + wide for narrow in of_patches for wide in noisy)  # as candidates
        evidence, means, roots = _fit(covariances, data.values - centre, terms)
        best = candidates[np.argmax(evidence)]
    chosen = rng.choice(len(candidates), _BATCHES, p=special.softmax(evidence))
    fields = []
    for number, *scores in zip(
        chosen, _stratified_scores(rng), _stratified_scores(rng), strict=True
    ):
        level, dome = broad_scale * (means[number] + roots[number] @ scores)
        fields.append(candidates[number]._replace(mean=centre + 2 * level, dome=dome))
    return fields


def _fit(covariances: Iterable[Array], values: Array, terms: Array) -> tuple[Array, Array, Array]:
    """Regress the values on the terms, under each covariance of the residuals.

    Return the log evidence, and the coefficients' posterior mean and its covariance's root.
    """
    columns, grams, log_determinants = np.column_stack([values, terms]), [], []
    for covariance in covariances:
        # SciPy's checked functions take longer than the sums do, on so many small matrices.
        lower, failed = lapack.dpotrf(covariance.T, lower=True, clean=False, overwrite_a=True)
        if failed:
            raise linalg.LinAlgError("The covariance of the lines is not positive definite.")
        white = lapack.dtrtrs(lower, columns, lower=True)[0]
        grams.append(white.T @ white)
        log_determinants.append(np.log(lower.diagonal()).sum())
    gram = np.array(grams)
    spread, projection = np.linalg.inv(gram[:, 1:, 1:] + np.eye(2)), gram[:, 1:, 0]
    mean, root = np.einsum("cij,cj->ci", spread, projection), np.linalg.cholesky(spread)
    evidence = (np.sum(projection * mean, axis=1) - gram[:, 0, 0]) / 2 - log_determinants
    return evidence + np.linalg.slogdet(root)[1], mean, root


def _prior_fields(wells: Samples, span: float, rng: np.random.Generator) -> list[Field]:
    """Prior fields for wells alone. Half the ground is barren, and the wells set the scale."""
    scale = float(np.sqrt(np.mean(wells.column**2 + wells.error**2)))
    parts = Structure(0.8 * scale, span / 4, 1.5), Structure(0.6 * scale, span / 16, 1.5)
    return [Field(scale / 2 * score, *parts) for score in _stratified_scores(rng)]


def _stratified_scores(rng: np.random.Generator) -> Array:
    """Normal scores for the batches, one from each of as many equally likely strata."""
    return special.ndtri((rng.permutation(_BATCHES) + 0.5) / _BATCHES)
