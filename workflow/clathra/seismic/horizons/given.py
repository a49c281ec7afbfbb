"""A user's own picks, laid over the traces of a line."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import InputError, note
from clathra.physics.constants import Array

SETTING = "@.horizons"


class Given(NamedTuple):
    """One horizon. Where ``stated`` its time holds, and a missing time means there is none."""

    twt_s: Array
    stated: np.ndarray


def lay_out_picks(table: pd.DataFrame | None, section: xr.DataArray) -> dict[str, Given]:
    """Each ``NAME_twt_s`` column of a table with ``trace`` or ``cdp``, by name.

    Times are linear between rows. An empty BSR cell says that there is no BSR there; in any other
    column it is passed over. Nothing is stated beyond the first and last rows.
    """
    if table is None:
        return {}
    key = "trace" if "trace" in table and table["trace"].notna().any() else "cdp"
    if key not in table or table[key].isna().any():
        raise InputError(f"A row of the horizons table has no {key}", "Give one in every row.")
    along = section[key].to_numpy()
    if not table[key].between(along.min(), along.max()).any() and not (
        table[key].min() < along.min() < table[key].max()
    ):
        cause = f"No row of the horizons table lies on the line, whose {key} runs from"
        raise InputError(f"{cause} {along.min()} to {along.max()}", "Check which line it is for.")
    names = [str(c).removesuffix("_twt_s") for c in table if str(c).endswith("_twt_s")]
    end = float(section["twt_s"][-1])
    picks = {}
    for name in (name for name in names if name != "stability_base"):
        rows = table.groupby(key)[f"{name}_twt_s"]
        if (rows.nunique() > 1).any():
            cause = f"The horizons table has two {name} times at {key} {rows.nunique().idxmax():g}"
            raise InputError(cause, "Keep one.")
        times = rows.first() if name == "bsr" else rows.first().dropna()
        if ((times <= 0) | (times > end)).any():
            worst = times.max() if times.max() > end else times.min()
            cause = (
                f"The horizons table has {name} at {worst:g} s, but the record ends at {end:g} s"
            )
            raise InputError(cause, "Give two-way times in seconds, and leave the rest empty.")
        if len(times):
            picks[name] = _between_rows(times, along)
            count = picks[name].stated.sum()
            text = f"The horizons table sets {name} on {count} of {len(along)} traces."
            empty = " Its empty cells mean that there is no BSR." if times.isna().any() else ""
            note("input", text + empty, SETTING)
    return picks


def _between_rows(times: pd.Series, along: Array) -> Given:
    places = times.index.to_numpy(float)
    stated = (along >= places[0]) & (along <= places[-1])
    twt = np.interp(along, places, times.fillna(0.0))
    empty = np.interp(along, places, times.isna().astype(float)) > 0
    return Given(np.where(stated & ~empty, twt, np.nan), stated)
