"""Saturation from the freshening of pore water in recovered cores (Malinverno and others, 2008)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import Array, Values
from clathra.wells.profiles import Mask, curve, robust_sd, within

_CHLORIDE_PER_PSU = 559.0 / 35.0  # mM
HYDRATE_PER_MELT = 1.257  # volumes of hydrate that melt to one of fresh water
_ANALYTICAL_SD, _ADMITTED_SD = 2.0, 2.5  # mM, and standard deviations
_SAMPLE_LENGTH = 0.1  # m
_FEWEST, _BEYOND_BASE = 4, 1.2


class _Shape(NamedTuple):
    """Bends of ``size`` mM over ``length`` of the profile, and the evidence that they must earn."""

    length: float
    size: float
    cost: float


_SHAPES = (
    _Shape(1.0, 3.0, 0.0),
    _Shape(1.0, 15.0, 1.0),
    _Shape(1.0, 80.0, 3.0),
    _Shape(0.4, 15.0, 3.0),
    _Shape(0.4, 80.0, 5.0),
    _Shape(0.2, 60.0, 7.0),
)


class ChlorideBaseline(NamedTuple):
    """In-situ chloride in mM at the samples' depths, and its error.

    ``sag`` is how far it dips under a straight line across the stability zone. That may be fresher
    water, or evenly spread hydrate.
    """

    depth: Array
    chloride: Array
    sd: float
    sag: Array | float = 0.0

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

    It starts from those below the base of stability, near the seafloor or in ``free`` intervals,
    then admits any within 2.5 standard deviations. Only the first decide how much it may bend,
    so that it cannot creep down a gradual onset of hydrate. Evenly spread hydrate escapes it.
    """
    samples = samples.dropna(subset=["depth_mbsf", "chlorinity_mm"]).sort_values("depth_mbsf")
    depth, chloride = curve(samples, "depth_mbsf"), curve(samples, "chlorinity_mm")
    if np.unique(depth).size < _FEWEST:
        return None
    admitted = (depth > base) | (depth < 0.2 * base) | within(depth, free or [])
    if admitted.sum() < _FEWEST:
        admitted |= chloride >= np.sort(chloride)[-max(_FEWEST, depth.size // 3)]
    admitted, shape = _settle(depth, chloride, admitted, admitted, _SHAPES)
    admitted, _ = _settle(depth, chloride, admitted, np.ones_like(admitted), [shape])
    fitted, left_out, _ = _smooth(depth, chloride, admitted, [shape])
    spread = max(robust_sd(left_out[admitted]), _ANALYTICAL_SD)
    text = (
        f"Salinity follows a chloride baseline of {fitted.min():.0f}-{fitted.max():.0f} mM, "
        f"through {admitted.sum()} of {depth.size} samples."
    )
    note("choice", text, "@.chlorinity")
    ends = np.clip([0.0, _BEYOND_BASE * base], depth[0], depth[-1])
    chord = np.interp(depth, ends, np.interp(ends, depth, fitted), right=-np.inf)
    return ChlorideBaseline(depth, fitted, spread, np.maximum(chord - fitted, 0.0))


def chlorinity_cores(
    samples: pd.DataFrame, baseline: ChlorideBaseline | None, salinity_psu: float
) -> pd.DataFrame:
    """A row of saturation for each sample. With no baseline, the site's salinity stands for it."""
    samples = samples.dropna(subset=["depth_mbsf", "chlorinity_mm"]).sort_values("depth_mbsf")
    depth, measured = curve(samples, "depth_mbsf"), curve(samples, "chlorinity_mm")
    if baseline is None:
        in_situ = np.full(depth.shape, salinity_psu * _CHLORIDE_PER_PSU)
        spread = 0.03 * salinity_psu * _CHLORIDE_PER_PSU
        text = f"Under {_FEWEST} chlorinity samples give no baseline: {salinity_psu:g} psu is used."
        note("warning", text, "@.site.salinity_psu")
    else:
        in_situ, spread = baseline.chloride, baseline.sd
    saturation = chlorinity_saturation(measured, in_situ)
    sag = 0.0 if baseline is None else baseline.sag
    return pd.DataFrame(
        {
            "depth_mbsf": depth,
            "method": "chlorinity",
            "length_m": _SAMPLE_LENGTH,
            "saturation": saturation,
            "saturation_sd": chlorinity_saturation(measured, in_situ + spread) - saturation,
            "unseen_saturation": chlorinity_saturation(measured, in_situ + sag) - saturation,
            "simple_saturation": chlorinity_saturation(measured, in_situ, 1.0),
            "chlorinity_mm": measured,
            "baseline_mm": in_situ,
            "flags": np.where(measured > in_situ + 3 * spread, "brine", ""),
        }
    )


def _settle(
    depth: Array, chloride: Array, admitted: Mask, candidates: Mask, shapes: Sequence[_Shape]
) -> tuple[Mask, _Shape]:
    """Fit, and admit the candidates that fit, until nothing changes."""
    for _ in range(30):
        fitted, left_out, shape = _smooth(depth, chloride, admitted, shapes)
        spread = max(robust_sd(left_out[admitted]), _ANALYTICAL_SD)
        # A run of samples above the curve is baseline that it has missed; a lone one is brine.
        usual = pd.Series(left_out).rolling(5, center=True, min_periods=1).median().to_numpy()
        missed = (usual > spread) & (left_out > 0) & (left_out < np.minimum(2 * usual, fitted / 10))
        chosen = candidates & ((np.abs(left_out) < _ADMITTED_SD * spread) | missed)
        if chosen.sum() < _FEWEST or (chosen == admitted).all():
            break
        admitted = chosen
    return admitted, shape


def _smooth(
    depth: Array, chloride: Array, admitted: Mask, shapes: Sequence[_Shape]
) -> tuple[Array, Array, _Shape]:
    """The likeliest Gaussian process about a line; residuals, each left out; and its shape."""
    known, values = depth[admitted], chloride[admitted] - np.median(chloride[admitted])
    span = max(float(np.ptp(depth)), 1.0)
    position = (depth - known.mean()) / span
    apart = np.abs(depth[:, None] - known) * np.sqrt(5) / span
    line = 50.0**2 * (1 + position[:, None] * position[admitted])
    best = -np.inf
    for shape in shapes:
        r = apart / shape.length
        kernel = line + shape.size**2 * (1 + r + r**2 / 3) * np.exp(-r)
        scales, vectors = np.linalg.eigh(kernel[admitted])
        for noise in _ANALYTICAL_SD * np.array([1, 2, 4, 8]):
            inverse = vectors / (scales + noise**2) @ vectors.T
            weights = inverse @ values
            evidence = -values @ weights - np.log(scales + noise**2).sum() - shape.cost
            if evidence > best:
                best, chosen = evidence, shape
                fitted = np.median(chloride[admitted]) + kernel @ weights
                left_out = chloride - fitted
                left_out[admitted] = weights / np.diag(inverse)
    return fitted, left_out, chosen
