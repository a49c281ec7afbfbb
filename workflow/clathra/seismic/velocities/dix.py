"""Interval velocities from stacking velocities, by Dix's relation with a prior.

``Vrms(t)^2 t`` is the integral of ``Vint^2`` over two-way time, so stacking velocities are linear
data on squared interval velocities. A Gaussian prior on those then gives a Gaussian posterior,
which stays near the prior wherever differencing the picks would only amplify their errors.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.physics.constants import Array, Values

_COLUMNS = ("cdp", "twt_s", "vrms_m_s", "vrms_sd_m_s", "vint_m_s", "vint_sd_m_s")
TIME_STEP = 0.02  # s, between the rows of a velocity table
_SLOWEST = 1000.0  # m/s; no interval is slower, even with gas
_TABLE_PRIOR_SD = 0.4  # of an interval velocity, relative to the stacking velocity at its base
_TABLE_PRIOR_CORRELATION = 1.0  # s


@dataclass(frozen=True)
class VelocityLayers:
    """Mean and covariance of squared interval velocity, in layers from time zero down."""

    tops: Array  # s; the last layer has no base
    mean: Array
    covariance: Array

    def shares(self, twt: Array) -> Array:
        """For each time, the share of it spent in each layer: ``Vrms^2 = shares @ Vint^2``."""
        twt = np.maximum(np.atleast_1d(twt), np.finfo(np.float32).eps)[:, None]
        thickness = np.diff(self.tops, append=np.inf)
        return np.minimum(np.maximum(twt - self.tops, 0), thickness) / twt

    def stacking(self, twt: Array) -> tuple[Array, Array]:
        """Stacking velocity at some times, and its standard deviation."""
        return self._mixed(self.shares(twt))

    def interval(self, twt: Array) -> tuple[Array, Array]:
        """Interval velocity at some times, and its standard deviation."""
        layer = np.maximum(np.searchsorted(self.tops, twt) - 1, 0)
        return _root(self.mean[layer], np.diag(self.covariance)[layer])

    def below(self, top: Values, twt: Array) -> tuple[Array, Array]:
        """Root-mean-square velocity from ``top`` down to some later times, and its error."""
        twt, top = np.atleast_1d(twt)[:, None], np.atleast_1d(top)[:, None]
        spent = self.shares(twt[:, 0]) * twt - self.shares(top[:, 0]) * top
        return self._mixed(spent / (twt - top))

    def _mixed(self, shares: Array) -> tuple[Array, Array]:
        return _root(shares @ self.mean, np.sum(shares @ self.covariance * shares, axis=1))

    def given(self, twt: Array, vrms: Array, vrms_sd: Array) -> "VelocityLayers":
        """The posterior after stacking velocities with independent errors."""
        shares = self.shares(twt)
        cross = shares @ self.covariance
        spread = cross @ shares.T + np.diag((2 * vrms * vrms_sd) ** 2)
        gain = np.linalg.solve(spread, cross).T
        mean = self.mean + gain @ (vrms**2 - shares @ self.mean)
        return VelocityLayers(self.tops, mean, self.covariance - gain @ cross)

    def table(self, cdp: int, end_twt: float) -> pd.DataFrame:
        """Rows of a velocity table, every ``TIME_STEP`` from zero to past ``end_twt``."""
        twt = np.arange(np.ceil(end_twt / TIME_STEP) + 1) * TIME_STEP
        values = (cdp, twt, *self.stacking(twt), *self.interval(twt))
        return pd.DataFrame(dict(zip(_COLUMNS, values, strict=True)))


def _root(square: Array, variance: Array) -> tuple[Array, Array]:
    velocity = np.sqrt(np.maximum(square, _SLOWEST**2))
    return velocity, np.sqrt(np.maximum(variance, 0)) / (2 * velocity)


def complete_table(
    given: pd.DataFrame | None, cdps: Array, end_twt: float, relative_error: float
) -> pd.DataFrame:
    """A user's stacking velocities on a regular time axis, with interval velocities and errors.

    The stacking velocities are kept as given, linear between their times and constant beyond.
    A table without ``cdp`` holds for the whole line. No table gives no rows.
    """
    if given is None:
        return pd.DataFrame(columns=list(_COLUMNS))
    given = given.dropna(subset=["twt_s", "vrms_m_s"])
    if given.empty:
        raise InputError("The velocities table has no complete row", "Fill it, or remove it.")
    first, last = int(np.min(cdps)), int(np.max(cdps))
    if "cdp" not in given or given["cdp"].isna().all():
        given = pd.concat([given.assign(cdp=cdp) for cdp in {first, last}])
    elif given["cdp"].isna().any():
        raise InputError("Some rows of the velocities table have no cdp", "Give one in every row.")
    elif given["cdp"].max() < first or given["cdp"].min() > last:
        text = f"No CDP of the velocities table lies on the line, which has CDPs {first} to {last}"
        note("warning", f"{text}: the nearest one is used throughout.", "@.velocities")
    text = f"The velocities table is taken to be good to {relative_error:.1%}."
    note("choice", text, "@.processing.velocity_table_error")
    functions = [
        _complete_function(int(cdp), rows, end_twt, relative_error)
        for cdp, rows in given.groupby("cdp")
    ]
    table = pd.concat(functions, ignore_index=True)
    if (table["vint_m_s"] <= _SLOWEST).any():
        text = "Stacking velocities fall faster with time than any rock allows"
        note("warning", f"{text}: intervals are held at {_SLOWEST:g} m/s.", "@.velocities")
    return table


def _complete_function(
    cdp: int, rows: pd.DataFrame, end_twt: float, relative_error: float
) -> pd.DataFrame:
    knots = rows.groupby("twt_s")["vrms_m_s"].mean()
    twt, vrms = knots.index.to_numpy(float), knots.to_numpy(float)
    # Each knot is the base of a layer; one more, which no knot constrains, lies below them all.
    bases = twt[twt > 0]
    tops = np.append(0.0, bases)
    guess = np.interp(np.append(bases, np.inf), twt, vrms) ** 2
    middles = np.append((tops[:-1] + bases) / 2, tops[-1] + _TABLE_PRIOR_CORRELATION / 2)
    correlation = np.exp(-np.abs(middles[:, None] - middles) / _TABLE_PRIOR_CORRELATION)
    sd = 2 * _TABLE_PRIOR_SD * guess
    prior = VelocityLayers(tops, guess, np.outer(sd, sd) * correlation)
    table = prior.given(twt, vrms, relative_error * vrms).table(cdp, end_twt)
    table["vrms_m_s"] = np.interp(table["twt_s"], twt, vrms)
    table["vrms_sd_m_s"] = np.maximum(table["vrms_sd_m_s"], relative_error * table["vrms_m_s"])
    return table


Layers = VelocityLayers  # its name in release 0.1.0
