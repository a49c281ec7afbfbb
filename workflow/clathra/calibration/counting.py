"""A detector's count rates in a hole: natural gamma, and counting noise."""

from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from clathra.calibration.settings import CountRateSettings, Detector
from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.physics.statistics import MAD_TO_SD

_NOMINAL_TIME_S = 1.0
_LONGEST_TIME_S = 600.0  # no sonde dwells longer on one sample
_OUTLIER_SD = 4.0
_FEWEST_SAMPLES = 20
_LONGEST_FILTER_M = 0.2
_STILL_GROWING = 1.2


class Counts(NamedTuple):
    """log10 of a net count rate, and its standard deviation if counted for 1 s; NaN for none."""

    level: Array
    sd: Array


def net_counts(
    log: pd.DataFrame, detector: str, pit_background: float | None, settings: CountRateSettings
) -> Counts:
    """Subtract natural gamma. Poisson noise gives ``sd = sqrt(gross) / (net ln 10)``."""
    gross = log[f"{detector}_cps"].to_numpy(dtype=float)
    net = gross - _background(log, detector, pit_background, settings)
    gross, net = np.where(net > 0, [gross, net], np.nan)
    return Counts(np.log10(net), np.sqrt(gross) / (net * np.log(10)))


def count_time(depth: Array, density: Array, sd: Array) -> float:
    """The counting time in s that explains the scatter of a density, whose ``sd`` is for 1 s.

    Compensation has removed a rough hole from it, and second differences remove the geology. A
    filtered log is smooth between neighbours, so their lag doubles for as long as the scatter
    grows, up to 0.2 m.
    """
    lag, scatter = 1, _scatter(density, sd, 1)
    while np.isfinite(scatter) and 2 * lag * np.median(np.abs(np.diff(depth))) <= _LONGEST_FILTER_M:
        wider = _scatter(density, sd, 2 * lag)
        if not wider > _STILL_GROWING * scatter:
            break
        lag, scatter = 2 * lag, wider
    if scatter**2 > 1 / _LONGEST_TIME_S:
        text = f"The density scatters as if each sample were counted for {scatter**-2:.3g} s."
        note("choice", text, "@.count_time_s")
        return scatter**-2
    text = (
        "The log is too short or too smooth to show its counting noise: the uncertainty is that "
        f"of counting each sample for {_NOMINAL_TIME_S:g} s."
    )
    note("warning", text, "@.count_time_s")
    return _NOMINAL_TIME_S


def _scatter(density: Array, sd: Array, lag: int) -> float:
    """Scatter over that of 1 s of counting, with bed boundaries left out as outliers."""
    if len(density) < 2 * lag + _FEWEST_SAMPLES:
        return np.nan

    def weighted(values: Array, middle: int) -> Array:
        return values[: -2 * lag] + middle * values[lag:-lag] + values[2 * lag :]

    ratio = np.abs(weighted(density, -2)) / np.sqrt(weighted(sd**2, 4))
    ratio = ratio[np.isfinite(ratio)]
    if len(ratio) < _FEWEST_SAMPLES:
        return np.nan
    kept = ratio[ratio <= _OUTLIER_SD * MAD_TO_SD * np.median(ratio)]
    return float(np.sqrt(np.mean(kept**2)))


def _background(
    log: pd.DataFrame, detector: str, in_pits: float | None, settings: CountRateSettings
) -> Array:
    rate = settings.background_cps.get(cast(Detector, detector))
    if rate is None:
        rate = in_pits or 0.0
        source = f"{rate:.3g} cps, the pits' mean" if in_pits else "nil, as the tool gives none"
        text = f"Natural gamma at {detector.upper()} is taken as {source}."
        note("choice", text, "@.background_cps")
    if settings.background_gamma_ray_api is None:
        return np.full(len(log), rate)
    if "gamma_ray_api" not in log or log.gamma_ray_api.isna().all():
        raise InputError(
            "The background is to follow the gamma-ray log, but the well has none",
            "Name the curve in @.curves.gamma_ray, or remove @.background_gamma_ray_api.",
        )
    logged = log.dropna(subset="gamma_ray_api").sort_values("depth_m")
    gamma_ray = np.interp(log.depth_m, logged.depth_m, logged.gamma_ray_api)
    return rate * gamma_ray / settings.background_gamma_ray_api
