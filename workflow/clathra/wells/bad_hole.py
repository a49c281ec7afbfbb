"""Where a density log reads the hole rather than the rock."""

import numpy as np
import pandas as pd
from scipy.ndimage import binary_propagation

from clathra.errors import note
from clathra.physics.constants import INCH, Array
from clathra.wells.profiles import Mask, curve, intervals_of, robust_sd, running_mean, trend

_WASHOUT, _OVER_BIT = 1.0 * INCH, 3.0 * INCH  # bad hole: over the usual caliper; over the bit
_LARGE_CORRECTION, _LARGEST_CORRECTION = 50.0, 150.0  # kg/m3
_SMALLEST_DIP, _SMALLEST_DIP_IN_GAUGE = 0.035, 0.07  # in porosity
# A density porosity above 0.87, or 0.10 above that of the cores, is taken for bad hole.
_HIGHEST_POROSITY, _ABOVE_CORES = 0.87, 0.10
_TYPICAL_CEMENTATION = 2.0  # Archie's m, to predict a porous bed's resistivity
_DOUBLED, _SKIP_FLANK, _SKIP_LENGTH = 1.6, 1.15, 120.0  # factors on Vp's trend; its length in m
_CONFIRMING_RISE = (1.5, 1.25)  # factors on resistivity and density that confirm a fast bed
_POROUS_SHARE = 0.6  # of the predicted fall in ln resistivity, which confirms a porous bed
_LENS_CONTRAST = 0.5  # in ln resistivity
_LONG_TREND, _LONG_SMOOTHING = 150.0, 5.0  # m, to find long washouts
_SMALLEST_LONG_DIP = 0.1  # in porosity; a change of unit often gives less
_UNCHANGED_SHARE = 0.25  # a smaller share of the predicted fall in ln resistivity is no change
_SKIP_QUANTILE = 0.3  # the trend is a low quantile, so that skipped samples do not raise it
_RESISTIVITY_TREND = 30.0  # m, as for the trend of porosity


def washouts(logs: pd.DataFrame, bit_size_in: float | None) -> Mask:
    """Hole an inch wider than the caliper's lower quartile over 60 m, with its flanks."""
    depth, width = curve(logs, "depth_mbsf"), caliper(logs)
    excess = width - trend(depth, width, 60.0, quantile=0.25)
    flank = np.clip(4 * robust_sd(excess), _WASHOUT / 4, _WASHOUT)
    wide = binary_propagation(excess > _WASHOUT, mask=excess > flank)
    if bit_size_in is None:
        return wide
    diameter = curve(logs, "caliper_m")
    over_bit = diameter > bit_size_in * INCH + _OVER_BIT
    if over_bit.sum() <= np.isfinite(diameter).sum() / 2:
        return wide | over_bit
    text = "Most of the hole is over 3 in wider than the bit, so density may read low throughout."
    note("warning", f"{text} Washouts are judged against the caliper's trend.", "@.bit_size_in")
    return wide


def large_corrections(logs: pd.DataFrame) -> Mask:
    """Density corrections above 0.15 g/cm3, or above 0.05 and unusual for the hole."""
    correction = pd.Series(curve(logs, "density_correction_kg_m3"))
    departure = (correction - correction.dropna().median()).abs()
    unusual = departure > 3 * robust_sd(correction.to_numpy())
    return (correction.abs() > np.where(unusual, _LARGE_CORRECTION, _LARGEST_CORRECTION)).to_numpy()


def unexplained_lows(logs: pd.DataFrame, porosity: Array, usual: Array, cores: Array) -> Mask:
    """Low densities that no other curve confirms. They are washouts that a caliper missed.

    A porous bed lowers resistivity, and a lens of hydrate raises it; either is kept. ``usual`` is
    the trend of the density porosity, and ``cores`` that of core porosity, or NaN.
    """
    depth, excess = curve(logs, "depth_mbsf"), porosity - usual
    resistivity = np.log(curve(logs, "resistivity_ohm_m"))
    contrast = resistivity - trend(depth, resistivity, _RESISTIVITY_TREND)
    if_porous = -_TYPICAL_CEMENTATION * np.log(np.maximum(porosity, 0.01) / usual)
    lens, porous = contrast > _LENS_CONTRAST, contrast < _POROUS_SHARE * if_porous
    smallest = np.where(np.isfinite(caliper(logs)), _SMALLEST_DIP_IN_GAUGE, _SMALLEST_DIP)
    spread = robust_sd(excess)
    suspect = np.isfinite(contrast) & ~lens & ~porous
    dips = binary_propagation(
        suspect & (excess > np.maximum(smallest, 3 * spread)), mask=suspect & (excess > spread)
    )
    above_cores = running_mean(depth, porosity - cores, 3.0) > _ABOVE_CORES
    too_porous = (porosity > _HIGHEST_POROSITY) & ~(cores > _HIGHEST_POROSITY - 0.05)
    return dips | (~lens & (too_porous | (above_cores & ~porous)) & np.isfinite(porosity))


def long_washouts(logs: pd.DataFrame, porosity: Array, typical: Array) -> Mask:
    """Tens of metres of low density that resistivity does not follow, where no caliper was run.

    The 30 m trend would follow such a washout, especially at the end of a log. Taken as rock,
    its false porosity would lift every log above its law, as hydrate does. ``typical`` is the
    porosity of typical mud, which gives the trend its shape.
    """
    depth, resistivity = curve(logs, "depth_mbsf"), np.log(curve(logs, "resistivity_ohm_m"))
    usual = typical * trend(depth, porosity / typical, _LONG_TREND)
    local = running_mean(depth, porosity, _LONG_SMOOTHING)
    contrast = running_mean(
        depth, resistivity - trend(depth, resistivity, _LONG_TREND), _LONG_SMOOTHING
    )
    if_porous = _TYPICAL_CEMENTATION * np.log(np.maximum(local, 0.01) / np.maximum(usual, 0.01))
    unchanged = np.abs(contrast) < _UNCHANGED_SHARE * if_porous
    # At a washout's edges the effect is too small to test, so they count unless resistivity falls.
    flank = (contrast > -_POROUS_SHARE * if_porous) & (contrast < _LENS_CONTRAST)
    flank &= (local - usual > _SMALLEST_DIP) & np.isfinite(porosity) & np.isnan(caliper(logs))
    wide = binary_propagation(flank & unchanged & (local - usual > _SMALLEST_LONG_DIP), mask=flank)
    return np.asarray(wide & (porosity - usual > _SMALLEST_DIP))


def skipped_cycles(logs: pd.DataFrame) -> Mask:
    """Where Vp is near double its usual value, with no like rise in resistivity or density.

    A sonic tool that locks on the wrong arrival does this. Hydrate or cement that doubled Vp
    would raise resistivity several times over.
    """
    depth = curve(logs, "depth_mbsf")
    faster, resistive, denser = (
        values / trend(depth, values, _SKIP_LENGTH, quantile=_SKIP_QUANTILE)
        for values in (curve(logs, n) for n in ("vp_m_s", "resistivity_ohm_m", "density_kg_m3"))
    )
    alone = (
        np.isfinite(resistive) & (resistive < _CONFIRMING_RISE[0]) & ~(denser > _CONFIRMING_RISE[1])
    )
    skipped = binary_propagation(alone & (faster > _DOUBLED), mask=alone & (faster > _SKIP_FLANK))
    if skipped.any():
        spans = [f"{top:.0f}-{base:.0f}" for top, base in intervals_of(depth, skipped, 5.0)]
        text = (
            f"Vp nearly doubles at {', '.join(spans[:6])} mbsf, and no other log follows it: the "
            "sonic tool has probably skipped. Those samples of Vp are left out."
        )
        note("warning", text, "@.curves")
    return skipped


def caliper(logs: pd.DataFrame) -> Array:
    """The hole's diameter in m or, failing that, its excess over the bit."""
    diameter = curve(logs, "caliper_m")
    return diameter if np.isfinite(diameter).any() else curve(logs, "differential_caliper_m")
