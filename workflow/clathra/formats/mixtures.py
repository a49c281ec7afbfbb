"""Refusing a table that holds several wells or lines, whether or not a column names them."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats.cells import is_missing, is_number
from clathra.formats.headings import match_heading
from clathra.formats.recognition import Found, Given, sources
from clathra.formats.settings import Column
from clathra.formats.sheet import RawColumn, Sheet
from clathra.formats.vocabulary import KnownQuantity, quantity, spelling

_NOUNS = {"hole": "well", "line": "line"}
_LABEL_WORDS = r"(?:id|name|no|nr|num|number|code|label|identifier|명|이름|번호|名|号)*"
_LIKE_A_NAME = re.compile(r"(?=.*\d)(?=.*[^\W\d_])[\w ./#*-]{2,30}")  # UB-1, 995B, L2
_HOLE_LETTER = re.compile(r"(?:^|(?<=\d)|(?<=\d[ -])|(?<=^[Hh]ole ))[A-Z]\*?$")
_DRILLING_SAMPLE = re.compile(r"(?:\d+-)?([A-Z]?\d{3,4})[A-Z]-\d+[A-Z]\b")  # 311-U1325B-4H-2
_ONE_SITE_DEG = 0.01
_SHORTEST_RUN = 3  # rows
_MOST_IN_RUNS = 0.8  # of the rows; a table with fewer in order is merely unsorted
_LONGEST_REPEAT = 0.2  # of a log: the repeat section that ends a logging run


def check_one(
    sheet: Sheet, owner: KnownQuantity, found: Mapping[str, Found], given: Given, section: str
) -> None:
    """Refuse the rows of several of ``owner``, a hole or a line. Holes of one site may mix."""
    if not given.get(owner.key, Column()).use:
        return
    setting = f"{section}.{owner.key}"
    if evidence := next(_evidence(sheet, owner, found, given, section), None):
        noun = _NOUNS[owner.key]
        mend = f"Keep only this {noun}'s rows; or, if they all belong, set {setting}: false."
        raise InputError(f"It mixes several {noun}s: {evidence}", mend, sheet.path)


def _evidence(
    sheet: Sheet, owner: KnownQuantity, found: Mapping[str, Found], given: Given, section: str
) -> Iterator[str]:
    """Each sign of a mixture, the plainest first. Weaker signs are only warned of."""
    named = _naming_columns(sheet, owner, given)
    for index in named:
        if len(names := _names(sheet.columns[index], owner)) > 1:
            yield _holding(sheet, index, names)
    yield from _subheadings(sheet, owner)
    taken = {*named, *(each.source.index for each in found.values())}
    others = [] if sheet.is_log_file else sorted(set(range(len(sheet.columns))) - taken)
    for index in others if owner.key == "hole" else ():
        if len(sites := _sites(sheet.columns[index])) > 1:
            yield _holding(sheet, index, sites)
    # Where a table names its one well, a depth that starts again is another series of samples.
    is_named = any(_names(sheet.columns[index], owner) for index in named)
    is_log = section == "@.curves"  # whose runs and passes overlap
    for axis, values in _axes(found):
        repeated = pd.DataFrame({key: each.values for key, each in found.items()}).duplicated()
        places = pd.Series(values)[~repeated].dropna()
        steps = places.diff()
        restarts = steps * np.sign(np.sign(steps).sum()) < 0
        for index in others:
            column = sheet.columns[index]
            parts_runs = not (is_named or is_log) and _changes_with(column.cells, restarts)
            if parts_runs or _names_rivals(sheet, column, owner, places):
                yield _holding(sheet, index, sorted(set(column.cells) - {""}))
        if not is_named:
            yield from _restarts(sheet, places, restarts, axis, is_log)


def _holding(sheet: Sheet, index: int, names: list[str]) -> str:
    return f"{sheet.heading(index)} holds {', '.join(names[:6])}"


def _naming_columns(sheet: Sheet, owner: KnownQuantity, given: Given) -> list[int]:
    """Those headed like ``Hole``, ``Hole ID`` or ``Name of well``, or the one that is set."""
    if given.get(owner.key, Column()).column:
        return [source.index for source in sources(sheet, owner, given, "")]
    words = "|".join(map(re.escape, owner.ranks))
    heading = re.compile(rf"(?:{_LABEL_WORDS}of|leg|exp|drill)?(?:{words})+{_LABEL_WORDS}")
    return [
        index
        for index, column in enumerate(sheet.columns)
        if heading.fullmatch(spelling(re.sub(r"[(\[].*", "", column.name[:60])))
        and not _is_measured(column.cells)
    ]


def _is_measured(cells: Sequence[str]) -> bool:
    """A curve HOLE may be a diameter, and a column Line may count the rows."""
    return len(set(cells)) > max(len(cells) / 2, 3) and all(map(is_number, cells[:50]))


def _names(column: RawColumn, owner: KnownQuantity) -> list[str]:
    """One name for each well or line in a column."""
    names = sorted(name for name in set(column.cells) if not is_missing(name))
    of_holes = owner.key == "hole" and not re.search("(?i)well|uwi", column.name)
    sites = [_HOLE_LETTER.sub("", name) if of_holes else name for name in names]
    return names if len(set(map(spelling, sites))) > 1 else names[:1]


def _subheadings(sheet: Sheet, owner: KnownQuantity) -> Iterator[str]:
    """A row such as ``Hole UB-9`` among the data."""
    for line, cells in sheet.asides:
        kind, _, name = " ".join(filter(None, cells)).partition(" ")
        among_data = sheet.lines and line < sheet.lines[-1]
        in_title = any(name in " ".join(title).split() for _, title in sheet.above)
        if (
            among_data
            and not in_title
            and spelling(kind) in owner.ranks
            and re.fullmatch(r"\S*\d\S*", name)
        ):
            yield f"line {line} starts {kind} {name}"


def _sites(column: RawColumn) -> list[str]:
    """The sites in a column of ocean drilling's sample names, or of positions."""
    if any(match_heading(column.name, quantity(key)) for key in ("longitude", "latitude")):
        places = pd.to_numeric(pd.Series(list(set(column.cells))), errors="coerce").dropna()
        few = len(places) <= len(column.cells) / 2
        apart = places.max() - places.min() > _ONE_SITE_DEG
        return [f"{place:g}" for place in sorted(places)] if few and apart else []
    if not any(map(_DRILLING_SAMPLE.match, column.cells[:5])):
        return []
    return sorted({match[1] for cell in column.cells if (match := _DRILLING_SAMPLE.match(cell))})


def _changes_with(cells: Sequence[str], restarts: pd.Series) -> bool:
    """Whether a label changes wherever the depth starts again, and nowhere else."""
    if not 0 < restarts.sum() < len(restarts) / 2:
        return False
    labels = pd.Series(list(cells))[restarts.index]
    return bool((labels.ne(labels.shift()) == restarts).iloc[1:].all())


def _names_rivals(sheet: Sheet, column: RawColumn, owner: KnownQuantity, places: pd.Series) -> bool:
    """Whether a column under any heading has a few names, which each span much the same range.

    Cores and sections follow one another instead, and rocks and methods have no digits.
    """
    labels = set(column.cells) - {""}
    if not 1 < len(labels) <= len(column.cells) / 2 or any(map(is_number, labels)):
        return False
    if not all(map(_LIKE_A_NAME.fullmatch, labels)) or len(_names(column, owner)) < 2:
        return False
    spans = places.groupby(pd.Series(list(column.cells))).agg(["min", "max"])
    spans = spans.drop("", errors="ignore")
    longest = spans.loc[(spans["max"] - spans["min"]).nlargest(2).index]
    shared = longest["max"].min() - longest["min"].max()
    if len(longest) == 2 and shared > 0.25 * (places.max() - places.min()):
        return True
    if not any(label[0].isdigit() for label in labels):
        text = f"{column.name} holds {', '.join(sorted(labels)[:6])}, but all rows are taken"
        note("warning", f"{sheet.label}: {text} to be of one {_NOUNS[owner.key]}.")
    return False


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


def _restarts(
    sheet: Sheet, places: pd.Series, restarts: pd.Series, axis: str, is_log: bool
) -> Iterator[str]:
    """Runs of rows that cover the same range. Those that barely overlap are spliced."""
    runs = places.groupby(restarts.cumsum()).agg(["min", "max", "size"])
    runs.index = places.index[restarts | (np.arange(len(places)) == 0)]
    runs = runs[runs["size"] >= _SHORTEST_RUN]
    if len(runs) < 2 or runs["size"].sum() < _MOST_IN_RUNS * len(places):
        return
    length = runs["max"] - runs["min"]
    longest = runs.loc[length.idxmax()]
    shared = runs["max"].clip(upper=longest["max"]) - runs["min"].clip(lower=longest["min"])
    shared[length.idxmax()] = 0
    rows = ", ".join(sheet.place(int(row)) for row in runs.index[1:6])
    if shared.max() > _LONGEST_REPEAT * length.max() or (not is_log and any(shared > length / 2)):
        yield f"the {axis} starts again on {rows}"
    elif shared.max() > 0:
        note("warning", f"{sheet.label}: the {axis} goes back on {rows}; all rows are used.")
