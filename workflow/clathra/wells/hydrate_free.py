"""Finding the hole that holds neither hydrate nor free gas, to calibrate on."""

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.physics.statistics import MAD_TO_SD
from clathra.wells.baselines import Free, Law, fit_consolidation, good_hole, log_laws
from clathra.wells.chains import presence
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, intervals_of, running_mean, thickness_of, within
from clathra.wells.regression import CELL, cell_means, cell_of, regress
from clathra.wells.settings import WellSettings
from clathra.wells.thermal import Geotherm

_SCALE_SATURATION = 0.015  # what a law's ``scale`` stands for
_LEAST_SD = 0.012  # of apparent saturation, with which 0.02 that persists is found
_GAS_ZONE, _NEAR_BASE = 40.0, 200.0  # m below the base
_THICK_BED, _MARGIN, _LEAST_TOTAL = 15.0, 8.0, 8.0  # m
_WIDEST_BRIDGE = 300.0  # m
_SHALLOW = 0.3  # of the stability zone
_UNANCHORED = 4.0  # times the usual doubt, if all the free hole lies within hydrate
_TURNS = 8
_SETTING = "@.hydrate_free_mbsf"


def hydrate_free(host: Host, settings: WellSettings, geotherm: Geotherm) -> Free:
    """The hole to calibrate on: good hole in the user's intervals, or in those found."""
    depth, good, given = host.depth, good_hole(host), settings.hydrate_free_mbsf
    if given and not within(depth, given).any():
        raise InputError(
            f"No hydrate-free interval meets the log, which spans {depth[0]:g}-{depth[-1]:g} mbsf",
            f"Correct {_SETTING}, which is in depth below the seafloor.",
        )
    if given is None:
        free, doubt = _search(host, settings, geotherm, good)
    else:
        free, doubt = good & within(depth, given), np.zeros(depth.shape)
    if given is None and thickness_of(depth)[free].sum() < _LEAST_TOTAL:
        free[:] = False
    if not free.any():
        text = "The well has no hydrate-free interval in good hole: every constant keeps its prior."
        note("warning", text, _SETTING)
    elif given is None:
        spans = [f"{top:.0f}-{base:.0f}" for top, base in intervals_of(depth, free, 10.0)]
        listed = ", ".join(spans[:8]) + (" and others" if len(spans) > 8 else "")
        note("choice", f"The logs are calibrated on hydrate-free hole in {listed} mbsf.", _SETTING)
    return Free(free, doubt)


def _search(host: Host, settings: WellSettings, geotherm: Geotherm, good: Mask) -> Free:
    """Start from the logs' lower envelope; then classify the hole and fit to it, in turn.

    The laws get no drift here, which could creep up a gradual onset of hydrate.
    """
    depth, below, none = host.depth, host.depth - geotherm.base, np.zeros_like(good)
    may_hold_gas = below > -2 * geotherm.base_sd
    suspension = running_mean(depth, curve(host.table, "vp_m_s") / host.wet(1e6).vp, CELL) < 0.96
    laws = _detectors(host, settings, none)
    possible = good & ~(suspension & may_hold_gas)
    anchors = possible & (_within_priors(depth, laws) | (below > geotherm.base_sd))
    if thickness_of(depth)[anchors].sum() < _LEAST_TOTAL:
        possible = none
    if not laws or not possible.any() or geotherm.base == 0:
        return Free(possible, np.zeros(depth.shape))
    near = below < _NEAR_BASE + 2 * geotherm.base_sd
    if (near & possible).sum() < possible.sum() / 10:
        near[:] = True
    start = possible & near & ~((below > 0) & (below < _GAS_ZONE))
    free = start if start.any() else possible & near
    cell, middle = cell_of(depth), cell_means(depth, depth, ~none)
    deep = _any_in_cell(cell, start & (below > geotherm.base_sd))
    # It takes a stronger reading to pass for hydrate below the base, or near the seafloor, where
    # methane seldom saturates the water.
    sceptical = 1 + 2 * np.clip((middle - geotherm.base) / geotherm.base_sd, 0, 1)
    sceptical += np.clip(2 - 2 * middle / (_SHALLOW * geotherm.base), 0, 1)
    for turn in range(_TURNS):
        if turn in (1, _TURNS // 2):
            laws = _detectors(host, settings, free)
        quantile = 0.2 if turn == 0 else 0.5
        readings = {n: _apparent(depth, law, free, good, quantile) for n, law in laws.items()}
        apparent, spread = _joint(readings, _any_in_cell(cell, free), deep)
        raised = (
            (presence(middle, apparent, sceptical * spread, 2.0) > 0.5) & ~np.isnan(apparent)
        )[cell]
        slowing = -readings.get("vp", np.nan * apparent)
        gas = (presence(middle, slowing, 3 * spread, repeats=2.0) > 0.5)[cell] & may_hold_gas
        if turn and thickness_of(depth)[possible & near & ~raised & ~gas].sum() < _LEAST_TOTAL:
            break
        free = possible & near & ~raised & ~gas
    return _clear_of_hydrate(depth, free | (possible & ~near), raised & (below < 0), geotherm.base)


def _clear_of_hydrate(depth: Array, free: Mask, hydrate: Mask, base: float) -> Free:
    """Keep away from where hydrate too lean to find is likely, as far as the hole allows.

    That is the margin of a thick bed; and all the hole from the hydrate's top to the base, if
    there is free hole on both sides of it, near enough to bridge.
    """
    beds = [bed for bed in intervals_of(depth, hydrate, 2 * CELL) if np.ptp(bed) > _THICK_BED]
    clear = free & ~within(depth, [(bed[0] - _MARGIN, bed[1] + _MARGIN) for bed in beds])
    if clear.sum() > free.sum() / 2:
        free = clear
    length, stable = thickness_of(depth), depth < base
    # The hydrate's top is that of the bed in which it adds up to a thick one.
    added_up = depth[np.cumsum(length * hydrate) > _THICK_BED]
    tops = [top for top, _ in intervals_of(depth, hydrate, 2 * CELL) if (top <= added_up[:1]).any()]
    among = stable & (depth >= max(tops, default=np.inf) - _MARGIN)
    above, beneath = free & stable & ~among, free & ~stable
    anchored = min(length[above].sum(), length[beneath].sum()) >= _LEAST_TOTAL
    if anchored and depth[beneath][0] - depth[above][-1] <= _WIDEST_BRIDGE:
        free = free & ~among
    outside = free & ~(stable & (depth > _SHALLOW * base))
    if length[outside].sum() < _LEAST_TOTAL and length[free].sum() < length[hydrate].sum() / 3:
        text = "The only hole to calibrate on is the leanest of the hydrate, so `sh` may be low."
        note("warning", text, _SETTING)
        return Free(free, _UNANCHORED * stable)
    return Free(free, among.astype(float))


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


def _joint(readings: dict[str, Array], free: Mask, deep: Mask) -> tuple[Array, float]:
    """The logs' weighted mean, and its scatter where neither hydrate nor gas can be the cause.

    Rock that is fast but not resistive is stiffer sediment, so resistivity caps the mean.
    """

    def scatter(values: Array, rows: Mask) -> float:
        found = MAD_TO_SD * float(np.median(np.abs(values[rows]))) if rows.sum() >= 5 else 0.0
        return max(found, _LEAST_SD)

    weights = np.array(
        [np.isfinite(x) / scatter(x, free & (x < 0)) ** 2 for x in readings.values()]
    )
    total = weights.sum(axis=0)
    mean = np.nansum(weights * list(readings.values()), axis=0) / np.where(total > 0, total, np.nan)
    by_resistivity = readings.get("resistivity", np.nan * mean)
    barren = deep & np.isfinite(by_resistivity)
    spread = max(scatter(mean, free & (mean < 0)), scatter(by_resistivity, barren) / len(readings))
    return np.fmin(mean, 2 * by_resistivity + spread / 2), spread


def _any_in_cell(cell: np.ndarray, mask: Mask) -> Mask:
    return np.bincount(cell, mask) > 0
