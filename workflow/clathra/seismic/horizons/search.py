"""The window in which a BSR is looked for, and the notes on what was found."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.stability import stability_base
from clathra.seismic.horizons.bsr import Bsr, find_bsr
from clathra.seismic.horizons.conditioning import Conditioned
from clathra.seismic.horizons.crossings import SURE, find_crossings
from clathra.seismic.horizons.depth import DepthModel
from clathra.seismic.horizons.given import Given
from clathra.seismic.horizons.nearby import nearby_base
from clathra.seismic.horizons.panel import Search
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.stability_zone import ExpectedGeotherm
from clathra.seismic.horizons.tracking import running_median, smooth

_SMOOTHING_M = 300.0  # of the expected base
_BED_LIKE = 0.3  # a pick that cuts beds and fades by less than this draws a warning
_SHALLOWEST_PERIODS = 2.0  # below the seafloor
_LATEST_BUBBLE_S, _STEADY_S = 0.17, 0.002  # a bubble's lag at most, and its scatter
_CLEAR_OF_MULTIPLE = 1.5  # periods by which the search ends before the first multiple
_MULTIPLE_TRACES = 5  # in the median of the seafloor that times the multiple
_BUBBLE_SHARE = 0.9  # a bubble pulse is picked on more of the line than this
_WINDOW = "@.picking.bsr_window_s"


def search_for_bsr(
    line: Conditioned,
    twt: Array,
    spacing_m: float,
    model: DepthModel,
    geotherm: ExpectedGeotherm,
    given: Given | None,
    settings: Picking,
    places: Array,
    others: Sequence[pd.DataFrame],
) -> Bsr:
    """The automatic BSR picks, overridden by the user's. Positions are in samples.

    ``places`` are the traces' coordinates, and ``others`` the horizons of lines that may guide.
    """
    step, count = twt[1] - twt[0], len(line.traces)
    stated = np.full(count, np.nan) if given is None else (given.twt_s - twt[0]) / step
    bsr = Bsr(np.full(count, np.nan), np.zeros(count), None, 0.0)
    if not settings.bsr:
        note("input", "The search for a BSR is switched off.", "@.picking.bsr")
    elif np.isnan(line.phase.angle_deg) or np.isnan(line.seafloor).any():
        note("choice", "No BSR is looked for, since the stack's polarity is unknown.", "@.horizons")
    elif given is None or not given.stated.all():
        search = where_to_look(line, twt, spacing_m, model, geotherm, stated, settings)
        if search is not None:
            seafloor_s = twt[0] + line.seafloor * step
            crossings = find_crossings(places, seafloor_s, step, spacing_m, others)
            # The user's own window or picks on this line outrank what other lines suggest.
            if settings.bsr_window_s is None and np.isnan(stated).all():
                base_under = partial(_expected_base, model, geotherm, settings)
                nearby = nearby_base(places, seafloor_s, others, base_under, settings)
                search = search._replace(nearby=nearby and nearby._replace(lag=nearby.lag / step))
            bsr = find_bsr(
                line.traces, search, spacing_m, line.period, line.wavelet, settings, crossings
            )
            _report(bsr, search, step)
    if given is None:
        return bsr
    return bsr._replace(
        position=np.where(given.stated, stated, bsr.position),
        confidence=np.where(given.stated, np.isfinite(stated), bsr.confidence),
    )


def where_to_look(
    line: Conditioned,
    twt: Array,
    spacing_m: float,
    model: DepthModel,
    geotherm: ExpectedGeotherm,
    stated: Array,
    settings: Picking,
) -> Search | None:
    """The times to search, or None. ``stated`` are the user's picks in samples, or NaN."""
    step = twt[1] - twt[0]
    seafloor_s = twt[0] + line.seafloor * step
    known = geotherm.seafloor_c is not None and geotherm.gradient is not None
    assumed = settings.assumptions
    base = _expected_base(model, geotherm, settings, seafloor_s)
    # The line's mean velocity, so that its noise does not bend the curve that a BSR should follow.
    times = np.full(len(base), np.median(model.lag(np.maximum(base, 1.0))))
    lag = (
        smooth(base, _SMOOTHING_M / spacing_m).clip(0)
        * times[0]
        / np.median(model.depth(times))
        / step
    )
    tolerance = (
        np.hypot(geotherm.gradient_error, assumed.base_time_error)
        if known
        else assumed.unknown_base_error
    )
    sample_m = float(np.median(model.depth(times)) / times[0] * step)
    factor = assumed.search_factor if known else assumed.search_factor_unknown
    if settings.bsr_window_s is not None:
        earliest, latest = (np.full(len(lag), time / step) for time in settings.bsr_window_s)
        middle = np.sqrt(np.maximum(earliest, line.period) * latest)
        lag = lag * middle / np.median(lag) if lag.min() > 0 else middle
        return Search(line.seafloor, lag, earliest, latest, assumed.unknown_base_error, sample_m)
    ratio = (stated - line.seafloor)[lag > 0] / lag[lag > 0]
    if np.isfinite(ratio).any():
        lag, tolerance, factor = (
            lag * np.nanmedian(ratio),
            assumed.base_time_error,
            assumed.search_factor_picked,
        )
    earliest = np.maximum(lag / factor, _SHALLOWEST_PERIODS * line.period)
    # The first sea-surface multiple has a BSR's polarity, cuts beds and follows the seafloor.
    latest = np.minimum(
        lag * factor,
        running_median(seafloor_s, _MULTIPLE_TRACES) / step - _CLEAR_OF_MULTIPLE * line.period,
    )
    latest = np.minimum(latest, len(twt) - line.period - line.seafloor)
    if not base.any():
        text = "No BSR is looked for: the water is too shallow or too warm for methane hydrate."
        note("choice", text, _WINDOW)
    elif np.mean(line.seafloor + lag > len(twt) - line.period) > 0.5:  # on most traces
        note("warning", "The record ends above the expected base of stability.", _WINDOW)
    elif (latest <= earliest).all():
        note("choice", "No BSR is looked for: it would merge with the seafloor's wavelet.", _WINDOW)
    return (
        Search(line.seafloor, lag, earliest, latest, tolerance, sample_m)
        if (latest > earliest).any()
        else None
    )


def _expected_base(
    model: DepthModel, geotherm: ExpectedGeotherm, settings: Picking, seafloor_s: Array
) -> Array:
    """The depth of the base in m, with nominal values for what the site does not state."""
    assumed = settings.assumptions
    temperature = assumed.nominal_seafloor_c if geotherm.seafloor_c is None else geotherm.seafloor_c
    gradient = geotherm.gradient or assumed.nominal_gradient_c_per_km / KILO
    water_depth = model.water_velocity * seafloor_s / 2
    return stability_base(water_depth, temperature, gradient, geotherm.salinity_psu)


def _report(bsr: Bsr, search: Search, step: float) -> None:
    picked = np.isfinite(bsr.position)
    if picked.any():
        lags = (bsr.position - search.seafloor)[picked] * step
        lag = np.median(lags)
        text = f"A BSR is picked on {picked.sum()} of {len(picked)} traces, {lag:.3f} s down."
        note("choice", text, "@.horizons")
        if picked.mean() > _BUBBLE_SHARE and lag < _LATEST_BUBBLE_S and lags.std() < _STEADY_S:
            text = (
                "The BSR keeps so exact a time below the seafloor that it could be a bubble pulse."
            )
            note("warning", text, "@.processing.deconvolution")
        if bsr.probability < SURE:
            text = f"The BSR is doubtful: its probability is {bsr.probability:.2f}. Check it."
            note("warning", text, "@.horizons", weight="high")
        elif (
            bsr.evidence is not None
            and max(bsr.evidence.cross_cutting, bsr.evidence.fading) < _BED_LIKE
        ):
            text = (
                "The BSR neither cuts across beds nor fades, so it could be a soft bed: check it."
            )
            note("warning", text, "@.horizons")
        return
    open_ = search.latest > search.earliest
    first, last = search.earliest[open_].min() * step, search.latest[open_].max() * step
    text = f"No BSR is found from {first:.2f} to {last:.2f} s below the seafloor."
    best = (
        f" The best candidate has a probability of {bsr.probability:.2f}." if bsr.evidence else ""
    )
    note("choice", text + best, "@.picking.minimum_confidence")
