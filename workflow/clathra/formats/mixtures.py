"""Refusing a table that holds several wells or lines, whether or not a column names them."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats.cells import is_missing, is_number
from clathra.formats.recognition import Found, Given, sources
from clathra.formats.settings import Column
from clathra.formats.sheet import Sheet
from clathra.formats.vocabulary import Quantity, spelling

_NOUNS = {"hole": "well", "line": "line"}
_LABEL_WORDS = r"(?:id|name|no|nr|num|number|code|label|identifier|명|이름|번호|名|号)*"
_LIKE_A_NAME = re.compile(r"(?=.*\d)(?=.*[^\W\d_])[\w ./#*-]{2,30}")  # UB-1, 995B, L2
_HOLE_LETTER = re.compile(r"(?:^|(?<=\d)|(?<=\d[ -])|(?<=^[Hh]ole ))[A-Z]\*?$")
_SHORTEST_RUN = 3  # rows
_MOST_IN_RUNS = 0.8  # of the rows; a table with fewer in order is merely unsorted


def check_one(
    sheet: Sheet, owner: Quantity, found: Mapping[str, Found], given: Given, section: str
) -> None:
    """Refuse the rows of several of ``owner``, a hole or a line. Holes of one site may mix."""
    if not given.get(owner.key, Column()).use:
        return
    noun = _NOUNS[owner.key]
    mend = (
        f"Keep only this {noun}'s rows; or, if they all belong, set {section}.{owner.key}: false."
    )
    named = _naming_columns(sheet, owner, given)
    for index in named:
        if len(names := _names(sheet, index, owner)) > 1:
            raise _mixture(sheet, index, names, noun, mend)
    # Where the table names its one well, a depth that starts again is another series of samples.
    if any(_names(sheet, index, owner) for index in named):
        return
    unused = set(range(len(sheet.columns))) - {each.source.index for each in found.values()}
    for axis, values in _axes(found):
        for index in () if sheet.is_log_file else sorted(unused):
            if _names_rivals(sheet, index, owner, values):
                raise _mixture(sheet, index, _names(sheet, index, owner), noun, mend)
        repeated = pd.DataFrame({key: each.values for key, each in found.items()}).duplicated()
        _check_restarts(sheet, pd.Series(values)[~repeated].dropna(), axis, noun, mend)


def _naming_columns(sheet: Sheet, owner: Quantity, given: Given) -> list[int]:
    """Those headed like ``Hole``, ``Hole ID`` or ``Name of well``, or the one that is set."""
    if given.get(owner.key, Column()).column:
        return [source.index for source in sources(sheet, owner, given, "")]
    words = "|".join(map(re.escape, owner.ranks))
    heading = re.compile(rf"(?:{_LABEL_WORDS}of)?(?:{words})+{_LABEL_WORDS}")
    bare = (spelling(re.sub(r"[(\[].*", "", column.name[:60])) for column in sheet.columns)
    return [
        index
        for index, name in enumerate(bare)
        if heading.fullmatch(name) and not _is_measured(sheet, index)
    ]


def _is_measured(sheet: Sheet, index: int) -> bool:
    """A curve HOLE may be a diameter, and a column Line may count the rows."""
    cells = sheet.columns[index].cells
    return len(set(cells)) > max(len(cells) / 2, 3) and all(map(is_number, cells[:50]))


def _names(sheet: Sheet, index: int, owner: Quantity) -> list[str]:
    """One name for each well or line in a column."""
    column = sheet.columns[index]
    names = sorted(name for name in set(column.cells) if not is_missing(name))
    of_holes = owner.key == "hole" and not re.search("(?i)well|uwi", column.name)
    sites = [_HOLE_LETTER.sub("", name) if of_holes else name for name in names]
    return names if len(set(map(spelling, sites))) > 1 else names[:1]


def _names_rivals(sheet: Sheet, index: int, owner: Quantity, values: np.ndarray) -> bool:
    """Whether a column under any heading has a few names, which each span much the same range.

    Cores and sections follow one another instead, and rocks and methods have no digits.
    """
    cells = sheet.columns[index].cells
    labels = set(cells) - {""}
    if not 1 < len(labels) <= len(cells) / 2 or any(map(is_number, labels)):
        return False
    if not all(map(_LIKE_A_NAME.fullmatch, labels)) or len(_names(sheet, index, owner)) < 2:
        return False
    spans = pd.Series(values).groupby(np.array(cells)).agg(["min", "max"]).dropna()
    lengths = spans["max"] - spans["min"]
    spans = spans.loc[lengths.drop("", errors="ignore").nlargest(2).index]
    shared = spans["max"].min() - spans["min"].max()
    return len(spans) == 2 and shared > 0.25 * (np.nanmax(values) - np.nanmin(values))


def _mixture(sheet: Sheet, index: int, names: list[str], noun: str, mend: str) -> InputError:
    cause = f"It mixes several {noun}s: {sheet.heading(index)} holds {', '.join(names[:6])}"
    return InputError(cause, mend, sheet.path)


def _axes(found: Mapping[str, Found]) -> Iterator[tuple[str, np.ndarray]]:
    """What should run one way through the rows of one well or line."""
    if "depth" in found:
        yield "depth", found["depth"].values
    elif "velocity" in found:
        if "cdp" not in found:
            yield "time", found["twt"].values
    elif key := next((key for key in ("trace", "cdp") if key in found), None):
        for horizon in found.values():
            if horizon.source.quantity.column.endswith("_twt_s"):
                picked = np.isfinite(horizon.values)
                yield key, np.where(picked, found[key].values, np.nan)


def _check_restarts(sheet: Sheet, places: pd.Series, axis: str, noun: str, mend: str) -> None:
    """Runs that cover the same range are of several wells. A short one is a repeat section."""
    steps = places.diff()
    against = steps * np.sign(np.sign(steps).sum()) < 0
    runs = places.groupby(against.cumsum()).agg(["min", "max", "size", lambda run: run.index[0]])
    runs.columns = ["low", "high", "rows", "first"]
    runs = runs[runs["rows"] >= _SHORTEST_RUN]
    if len(runs) < 2 or runs["rows"].sum() < _MOST_IN_RUNS * len(places):
        return
    length = runs["high"] - runs["low"]
    longest = runs.loc[length.idxmax()]
    shared = runs["high"].clip(upper=longest["high"]) - runs["low"].clip(lower=longest["low"])
    shared = shared.drop(length.idxmax())
    rows = ", ".join(sheet.place(int(row)) for row in runs["first"].iloc[1:6])
    if shared.max() > 0.2 * length.max():
        cause = f"The {axis} starts again on {rows}, so it seems that it mixes several {noun}s"
        raise InputError(cause, mend, sheet.path)
    if shared.max() > 0:
        text = f"the {axis} goes back on {rows}; the rows are taken to be of one {noun}"
        note("warning", f"{sheet.label}: {text}.")
