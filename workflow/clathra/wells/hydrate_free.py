"""Finding the hole that holds neither hydrate nor free gas, to calibrate on."""

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.wells.baselines import Law, fit_consolidation, good_hole, log_laws
from clathra.wells.chains import presence
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, intervals_of, running_mean, thickness_of, within
from clathra.wells.regression import CELL, cell_means, cell_of, regress
from clathra.wells.settings import WellSettings
from clathra.wells.thermal import Geotherm

_SCALE_SATURATION = 0.015  # what a law's ``scale`` stands for
_LEAST_SD = 0.018  # of apparent saturation, with which 0.03 that persists is found
_GAS_ZONE, _NEAR_BASE = 40.0, 200.0  # m below the base
_THICK_BED, _MARGIN, _LEAST_TOTAL = 15.0, 8.0, 8.0  # m
_SETTING = "@.hydrate_free_mbsf"


def hydrate_free(host: Host, settings: WellSettings, geotherm: Geotherm) -> Mask:
    """The samples to calibrate on: good hole in the user's intervals, or in those found."""
    depth, good, given = host.depth, good_hole(host), settings.hydrate_free_mbsf
    if given and not within(depth, given).any():
        raise InputError(
            f"No hydrate-free interval meets the log, which spans {depth[0]:g}-{depth[-1]:g} mbsf",
            f"Correct {_SETTING}, which is in depth below the seafloor.",
        )
    free = good & (
        _search(host, settings, geotherm, good) if given is None else within(depth, given)
    )
    if given is None and thickness_of(depth)[free].sum() < _LEAST_TOTAL:
        free[:] = False
    if not free.any():
        text = "The well has no hydrate-free interval in good hole: every constant keeps its prior."
        note("warning", text, _SETTING)
    elif given is None:
        spans = [f"{top:.0f}-{base:.0f}" for top, base in intervals_of(depth, free, 10.0)]
        listed = ", ".join(spans[:8]) + (" and others" if len(spans) > 8 else "")
        note("choice", f"The logs are calibrated on hydrate-free hole in {listed} mbsf.", _SETTING)
    return free


def _search(host: Host, settings: WellSettings, geotherm: Geotherm, good: Mask) -> Mask:
    """Start from the logs' lower envelope; then alternately classify the hole and fit to it.

    The laws get no drift here, which could creep up a gradual onset of hydrate.
    """
    depth, below = host.depth, host.depth - geotherm.base
    slow = running_mean(depth, curve(host.table, "vp_m_s") / host.wet(1e6).vp, CELL) < 0.96
    laws = _detectors(host, settings, np.zeros_like(good))
    possible = good & ~(slow & (below > -2 * geotherm.base_sd)) & _within_priors(depth, laws)
    if not laws or not possible.any():
        return possible
    near = below < _NEAR_BASE + 2 * geotherm.base_sd
    if (near & possible).sum() < possible.sum() / 10:
        near[:] = True
    gas_zone = (below > 0) & (below < _GAS_ZONE)
    free = possible & ~gas_zone if (possible & ~gas_zone).any() else possible
    cell = cell_of(depth)
    middle = cell_means(depth, depth, np.ones_like(good))
    for round_ in range(8):
        if round_ in (1, 4):
            laws = _detectors(host, settings, free & near)
        quantile = 0.2 if round_ == 0 else 0.5
        readings = {
            n: _apparent(depth, law, free & near, good, quantile) for n, law in laws.items()
        }
        apparent, spread = _joint(
            list(readings.values()), pd.Series(free & near).groupby(cell).any()
        )
        other = presence(middle, apparent, spread, repeats=2.0) > 0.5
        gas = np.zeros_like(other)
        if "vp" in readings:
            gas = (presence(middle, -readings["vp"], 3 * spread, repeats=2.0) > 0.5) & (
                middle > geotherm.base - 2 * geotherm.base_sd
            )
        free = possible & ~((other | gas)[cell] & near)
    beds = intervals_of(depth, other[cell] & (below < 0), bridge=2 * CELL)
    margins = [(top - _MARGIN, base + _MARGIN) for top, base in beds if base - top > _THICK_BED]
    clear = free & ~within(depth, margins)
    return clear if clear.sum() > free.sum() / 2 else free


def _detectors(host: Host, settings: WellSettings, free: Mask) -> dict[str, Law]:
    laws = log_laws(host, settings, fit_consolidation(host, free))
    return {name: law for name, law in laws.items() if name != "vs"}


def _within_priors(depth: Array, laws: dict[str, Law]) -> Mask:
    """False where resistivity, NMR or permittivity is beyond any likely wet sediment's."""
    plausible = np.ones(depth.shape, dtype=bool)
    for name, law in laws.items():
        if name != "vp" and np.all(law.adjustable):
            spread = np.hypot(np.linalg.norm(law.features, axis=1), 2 * law.scale)
            plausible &= ~(running_mean(depth, law.excess / spread, CELL) > 3.0)
    return plausible


def _apparent(depth: Array, law: Law, free: Mask, good: Mask, quantile: float) -> Array:
    """Each cell's excess over a law fitted to the free hole, as a rough saturation."""
    use = free & np.isfinite(law.excess)
    features, excess = (cell_means(depth, x, use) for x in (law.features, law.excess))
    fit = regress(features, excess, law.scale, quantile)
    residual = (law.excess - law.features @ fit.coefficients) * _SCALE_SATURATION / law.scale
    return pd.Series(np.where(good, residual, np.nan)).groupby(cell_of(depth)).mean().to_numpy()


def _joint(readings: list[Array], free: pd.Series) -> tuple[Array, float]:
    """The logs' weighted mean, and its scatter where it is negative, which hydrate cannot be."""

    def scatter(values: Array) -> float:
        negative = values[free.to_numpy() & (values < 0)]
        return max(1.4826 * float(-np.median(negative)) if negative.size else 0.0, _LEAST_SD)

    weights = np.array([np.isfinite(values) / scatter(values) ** 2 for values in readings])
    total = weights.sum(axis=0)
    mean = np.nansum(weights * readings, axis=0) / np.where(total > 0, total, np.nan)
    return mean, scatter(mean)
