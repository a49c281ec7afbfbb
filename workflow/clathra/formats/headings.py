"""What a column's heading says: which quantity it names, and in what unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from clathra.formats.vocabulary import KnownQuantity, spelling, table_kinds

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NO_UNIT = {"", "unitless", "none", "unknown", "na", "dimensionless", "nounit", "undefined"}
_ABOUT_ERRORS = re.compile(r"(?i)\b(sd|st\.? ?dev|std|err(or)?|sigma|uncertainty|flag)\b|[±σ]")
# Endings that tell a curve's run or state of editing, and leave its quantity as it is.
_VERSION = re.compile(
    r"(?i)[_ :.](\d|r\d|run\d|lwd|mwd|wl|rm|rt|log|main|ed|edit|edited|final|merged?|spliced?|avg)"
    r"(?=$| ?\()"
)
_TWO_LANGUAGES = re.compile(r"([가-힣]+(?: [가-힣]+)*)[ /]+([A-Za-z].*)")  # 심도 Depth (m)
_LONGEST = 120


@dataclass(frozen=True)
class Match:
    """A heading read as a name of a quantity."""

    rank: float  # lowest is best
    dimension: str  # that the name implies
    unit: str  # as the heading spells it


def stated_unit(text: str) -> str:
    """A unit's text without brackets, or nothing if it only says that there is none."""
    return "" if spelling(text) in _NO_UNIT else text.strip("()[]{} ")


def match_heading(heading: str, quantity: KnownQuantity) -> Match | None:
    """Read ``Depth``, ``Depth (m)``, ``depth_m``, ``Depth, m`` and their like."""
    heading = heading[:_LONGEST]
    for name, unit, bracketed in _readings(heading):
        if name in quantity.ranks and (not unit or bracketed or quantity.unit(unit)):
            return Match(*quantity.ranks[name], unit)
    plain = _VERSION.sub("", heading, count=1)
    if plain != heading and (match := match_heading(plain, quantity)):
        return replace(match, rank=int(match.rank) + 0.5)
    if both := _TWO_LANGUAGES.fullmatch(heading):
        korean, english = (match_heading(part, quantity) for part in both.groups())
        return korean and english
    return None


def heading_unit(heading: str, quantity: KnownQuantity) -> str:
    """The unit in the heading of a column that was chosen by hand, whatever its name."""
    units = [(unit, bracketed) for _, unit, bracketed in _readings(heading) if unit]
    known = [unit for unit, _ in units if quantity.unit(unit)]
    return max(known, key=len) if known else next((u for u, bracketed in units if bracketed), "")


def bare_names(heading: str, quantity: KnownQuantity) -> set[str]:
    """The spellings by which a user may name a column: with its unit, or without."""
    readings = _readings(heading)
    return {name for name, unit, sure in readings if not unit or sure or quantity.unit(unit)}


def is_known(heading: str) -> bool:
    """Whether a heading names any quantity of any kind of table."""
    named = (_all_names().get(name) for name, _, _ in _readings(heading))
    return any(match_heading(heading, quantity) for quantity in named if quantity)


@cache
def _all_names() -> dict[str, KnownQuantity]:
    quantities = [each for kind in table_kinds().values() for each in kind.quantities.values()]
    return {name: each for each in quantities for name in each.ranks}


@lru_cache(maxsize=4096)
def _readings(heading: str) -> list[tuple[str, str, bool]]:
    """Each way to part a heading: the name's spelling, the unit, and whether brackets mark it."""
    heading = unicodedata.normalize("NFKC", heading[:_LONGEST])
    readings = [(spelling(heading), "", False)]
    for group in reversed(list(_BRACKETS.finditer(heading))):
        before, after = heading[: group.start()], heading[group.end() :]
        if re.fullmatch(r"\d+", group[1]) and group[0][0] == "[":
            return readings  # one element of an array, such as an image's sector
        if _ABOUT_ERRORS.search(after):
            return readings
        names = (before + after, _BRACKETS.sub("", heading), _BRACKETS.sub("", before))
        readings += [(spelling(name), stated_unit(group[1]), True) for name in names]
    for gap in reversed(list(re.finditer(r"[\s_,./:-]+(?:in\s+(?=\S))?|(?=[%‰])", heading))):
        if unit := stated_unit(heading[gap.end() :]):
            readings.append((spelling(heading[: gap.start()]), unit, False))
    return [reading for reading in readings if reading[0]]
