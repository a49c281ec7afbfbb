"""The quantities that tables hold, with their names and units, from the data in ``names/``."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

FOOT = 0.3048  # m
SHEET = "sheet"  # the key, among a table's columns, that picks a sheet of a workbook
_FOLDER = Path(__file__).parent / "names"
_INVERTED = ("slowness", "conductivity")
_SIGNS = str.maketrans({"μ": "u", "ω": "ohm"})


def spelling(text: str) -> str:
    """A name or a unit without what does not count: case, spaces and punctuation."""
    folded = unicodedata.normalize("NFKC", text).casefold().translate(_SIGNS)
    return re.sub(r"[^\w%‰°]|_", "", folded)


@dataclass(frozen=True)
class Unit:
    """A unit by its usual spelling."""

    name: str
    dimension: str
    factor: float

    def to_si(self, values: Any) -> Any:
        """Values in SI; a slowness becomes a velocity, and a conductivity a resistivity."""
        return 1 / (values * self.factor) if self.dimension in _INVERTED else values * self.factor


@dataclass(frozen=True)
class KnownQuantity:
    """Something that a column can hold; ``names/quantities.toml`` explains the fields."""

    key: str
    column: str
    names: dict[str, list[str]]
    stand_ins: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()
    median: tuple[float, float] = (0, 0)
    limits: tuple[float, float] = (0, 0)
    follows: str = ""
    minor: bool = False
    whole: bool = False
    downward: bool = False
    runs_out: bool = False

    @cached_property
    def ranks(self) -> dict[str, tuple[int, str]]:
        """For the spelling of each name: its rank, lowest best, and the dimension it implies."""
        named = [(name, dimension) for dimension, names in self.names.items() for name in names]
        named += [(name, named[0][1]) for name in self.stand_ins]
        ranked = [(spelling(name), (rank, kind)) for rank, (name, kind) in enumerate(named)]
        return dict(reversed(ranked))

    @property
    def is_text(self) -> bool:
        """Whether it is words and not numbers."""
        return "text" in self.names

    @property
    def unit_names(self) -> list[str]:
        """The usual spellings of its units."""
        dimensions = (*self.names, *self.also)
        return list(dict.fromkeys(u.name for each in dimensions for u in _units(each).values()))

    def unit(self, text: str, first: str = "") -> Unit | None:
        """The unit so spelt, if this quantity can have it; dimension ``first`` is tried first."""
        found = (_units(each).get(spelling(text)) for each in (first, *self.names, *self.also))
        return next(filter(None, found), None)


@dataclass(frozen=True)
class TableKind:
    """What a kind of table holds; ``names/tables.toml`` explains the fields."""

    quantities: dict[str, KnownQuantity]
    filled: list[str]
    needed: list[str]
    one_of: list[str]
    others: KnownQuantity | None
    owner: KnownQuantity | None = None
    instead: tuple[str, ...] = ()
    strict: bool = False


@cache
def _data(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8"))


@cache
def _units(dimension: str) -> dict[str, Unit]:
    return {
        spelling(text): Unit(name, dimension, factor)
        for name, (factor, *others) in _data("units").get(dimension, {}).items()
        for text in (name, *others)
    }


def is_unit(text: str) -> bool:
    """Whether this spells a unit of any quantity."""
    return any(spelling(text) in _units(dimension) for dimension in _data("units"))


def _fields(entry: str) -> dict[str, Any]:
    fields = dict(_data("quantities")[entry])
    fields = {**_fields(fields.pop("like")), **fields} if "like" in fields else fields
    further = fields.pop("further_names", [])
    return fields | {"names": {key: names + further for key, names in fields["names"].items()}}


@cache
def quantity(reference: str) -> KnownQuantity:
    """A quantity, by ``KEY`` or ``KEY=ENTRY``."""
    key, _, entry = reference.partition("=")
    return KnownQuantity(key, **_fields(entry or key))


@cache
def table_kinds() -> dict[str, TableKind]:
    """The kinds of table, ``logs`` among them."""
    kinds = {}
    for name, entry in _data("tables").items():
        groups = [
            [quantity(reference) for reference in entry.get(group, [])]
            for group in ("filled", "needed", "one_of", "instead", "optional")
        ]
        filled, needed, one_of, instead, _ = ([each.key for each in group] for group in groups)
        others = quantity(entry["others"]) if "others" in entry else None
        quantities = {each.key: each for group in groups for each in group}
        owner = quantity(entry["owner"]) if "owner" in entry else None
        strict = entry.get("strict", False)
        kinds[name] = TableKind(
            quantities, filled, needed, one_of, others, owner, tuple(instead), strict
        )
    return kinds


Quantity = KnownQuantity  # its name in release 0.1.0
