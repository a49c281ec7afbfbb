"""A user's own picks, laid over the traces of a line."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import InputError, note
from clathra.physics.constants import Array

SETTING = "@.horizons"
STATUSES = ("automatic", "accepted", "drawn", "rejected")


class Given(NamedTuple):
    """One horizon of the user's. Where ``stated``, its time holds; NaN there means it is absent.

    ``status`` is one of ``STATUSES`` for each trace, if the table has such a column. The user has
    then seen the automatic picks, and means them to stand wherever nothing is stated.
    """

    twt_s: Array
    stated: np.ndarray
    status: np.ndarray | None = None


def lay_out_picks(table: pd.DataFrame | None, section: xr.DataArray) -> dict[str, Given]:
    """Each ``NAME_twt_s`` column of a table with ``trace`` or ``cdp``, by name.

    Times are linear between rows. An empty BSR cell says that there is no BSR there; in any other
    column it is passed over. Nothing is stated beyond the first and last rows, nor beside
    a row whose ``NAME_status`` is ``automatic``. A ``rejected`` BSR is as an empty cell.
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
    if any(str(column).endswith("_status") for column in table):
        _check_same_line(table, section)
    names = [str(c).removesuffix("_twt_s") for c in table if str(c).endswith("_twt_s")]
    end = float(section["twt_s"][-1])
    picks = {}
    for name in (name for name in names if name != "stability_base"):
        status = _statuses(table, name, key)
        unused = status.isin(["automatic", "rejected"] if name == "bsr" else ["automatic"])
        grouped = pd.DataFrame(
            {"twt_s": table[f"{name}_twt_s"].mask(unused), "status": status}
        ).groupby(table[key])
        if ((different := grouped["twt_s"].nunique()) > 1).any():
            cause = f"The horizons table has two {name} times at {key} {different.idxmax():g}"
            raise InputError(cause, "Keep one.")
        rows = grouped.first()
        if name != "bsr":
            rows = rows[rows["twt_s"].notna() | (rows["status"] == "automatic")]
        _check_in_record(rows["twt_s"], name, end)
        if (rows["status"] != "automatic").any():
            given = _between_rows(rows, along)
            picks[name] = given if f"{name}_status" in table else given._replace(status=None)
            text = f"The horizons table sets {name} on {given.stated.sum()} of {len(along)} traces."
            if absent := np.sum(given.stated & np.isnan(given.twt_s)):
                text += f" On {absent} of them it says that there is no BSR."
            note("input", text, SETTING)
    return picks


def _statuses(table: pd.DataFrame, name: str, key: str) -> pd.Series:
    """Each row's status. Where it has none, a time counts as drawn, and no time as rejected."""
    timed = table[f"{name}_twt_s"].notna()
    implied = timed.map({True: "drawn", False: "rejected"})
    if f"{name}_status" not in table:
        return implied
    status = table[f"{name}_status"].fillna("").astype(str).str.strip().str.lower()
    status = status.mask(status == "", implied)
    if (unknown := ~status.isin(STATUSES)).any():
        cause = f"The horizons table has the {name}_status {status[unknown].iloc[0]}"
        raise InputError(cause, f"Write one of: {', '.join(STATUSES)}.")
    if (lacking := (status == "drawn") & ~timed).any():
        place = f"{key} {table[key][lacking].iloc[0]:g}"
        cause = f"The horizons table calls {name} drawn at {place}, but gives no time"
        raise InputError(cause, "Give the time, or write rejected or automatic.")
    return status


def _check_same_line(table: pd.DataFrame, section: xr.DataArray) -> None:
    """Refuse a table whose trace and CDP numbers are not those of this line."""
    if "trace" not in table or "cdp" not in table:
        return
    rows = table[["trace", "cdp"]].dropna()
    ours = rows["trace"].map(section["cdp"].to_series())
    if (differs := ours != rows["cdp"]).any():
        trace, cdp = rows[differs].iloc[0]
        cause = f"The horizons table has CDP {cdp:.0f} at trace {trace:.0f}, and the line has not"
        mend = "Check which line it is for. If the line was cut since, remove the column trace."
        raise InputError(cause, mend)


def _check_in_record(times: pd.Series, name: str, end: float) -> None:
    if ((times <= 0) | (times > end)).any():
        worst = times.max() if times.max() > end else times.min()
        cause = f"The horizons table has {name} at {worst:g} s, but the record ends at {end:g} s"
        raise InputError(cause, "Give two-way times in seconds, and leave the rest empty.")


def _between_rows(rows: pd.DataFrame, along: Array) -> Given:
    places, times = rows.index.to_numpy(float), rows["twt_s"]

    def beside(chosen: pd.Series) -> np.ndarray:
        return np.interp(along, places, chosen.astype(float)) > 0

    stated = (along >= places[0]) & (along <= places[-1]) & ~beside(rows["status"] == "automatic")
    twt = np.interp(along, places, times.fillna(0.0))
    status = rows["status"].to_numpy()[np.searchsorted(places, along, side="right") - 1]
    return Given(
        np.where(stated & ~beside(times.isna()), twt, np.nan),
        stated,
        np.where(stated, status, "automatic"),
    )
