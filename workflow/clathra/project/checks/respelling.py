"""Letting a config's fixed words, and its mentions of its own items, be typed in any case."""

import copy
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from clathra.project.config import REFERENCES, Config


def respell(given: dict[str, Any]) -> dict[str, Any]:
    """The settings with ``kind: Shots`` as ``shots``, and ``well: ub-1`` as that well's name."""
    given = copy.deepcopy(given)
    for section, key, target in REFERENCES:
        for entry in _mapping(given.get(section)).values():
            if key in _mapping(entry):
                entry[key] = _as_among(entry[key], _mapping(given.get(target)))
    for model in _mapping(given.get("models")).values():
        surveys = _mapping(model).get("surveys")
        if isinstance(surveys, str | list):
            names = [surveys] if isinstance(surveys, str) else surveys
            model["surveys"] = [_folded(name) for name in names]
    try:
        Config.model_validate(given)
    except ValidationError as error:
        for detail in error.errors():
            if detail["type"] == "literal_error":
                words = re.findall(r"'([^']*)'", detail["ctx"]["expected"])
                _respell_at(given, detail["loc"], words)
    return given


def _respell_at(given: Any, steps: tuple[int | str, ...], words: list[str]) -> None:
    """Steps that name a union's branch, or a list given as its one item, lead nowhere."""
    for step in steps:
        if step in (range(len(given)) if isinstance(given, list) else _mapping(given)):
            given[step] = _as_among(given[step], words)
            given = given[step]


def _as_among(word: Any, known: Iterable[str]) -> Any:
    """Names cannot differ only in case, so there is at most one to choose."""
    same = [each for each in known if _folded(each) == _folded(word)]
    return same[0] if len(same) == 1 else word


def _folded(word: Any) -> Any:
    return unicodedata.normalize("NFKC", word).casefold() if isinstance(word, str) else word


def _mapping(value: Any) -> dict[Any, Any]:
    return value if isinstance(value, dict) else {}
