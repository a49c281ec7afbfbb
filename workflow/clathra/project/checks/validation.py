"""Checking settings before any job starts, and saying what is wrong in a user's terms."""

import difflib
import os
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from clathra.errors import InputError
from clathra.project.checks.meanings import Mistake, in_another_unit, unit_of, unmeant
from clathra.project.checks.positions import place
from clathra.project.checks.respelling import respell
from clathra.project.config import Config, input_files

_DEMO_FOLDER = "results/demo/"
_MOST_SHOWN = 10


class ConfigError(InputError):
    """All the mistakes of a config. Its cause and mend are those of the first."""

    def __init__(self, mistakes: list[Mistake], source: str) -> None:
        super().__init__(*mistakes[0], source)
        self.mistakes = [InputError(*mistake, source) for mistake in mistakes]

    def describe(self, section: str = "") -> str:
        """A message for each of the first mistakes, and a count of the rest."""
        messages = [mistake.describe(section) for mistake in self.mistakes[:_MOST_SHOWN]]
        rest = len(self.mistakes) - _MOST_SHOWN
        return "\n\n".join(messages + [f"And {rest} more."] * (rest > 0))


def validate(given: dict[str, Any], source: str) -> Config:
    """The settings as a ``Config``, or an ``InputError`` on their mistakes."""
    given = respell(given)
    mistakes: list[Mistake] = []
    paths: list[tuple[str, str, str]] = []
    try:
        config = Config.model_validate(given, context=paths)
        files, has_demo = list(input_files(config)), config.demo is not None
        mistakes += unmeant(config, given)
    except ValidationError as error:
        mistakes = [each for detail in _causes(error, given) for each in _explain(detail, given)]
        checked = {(field, typed): path for field, typed, path in paths}
        typed = ((key, checked.get((key.split(".")[-1], text))) for key, text in _texts(given))
        files, has_demo = [(key, path) for key, path in typed if path], "demo" in given
    for key, path in files:
        if not (has_demo and path.startswith(_DEMO_FOLDER)):
            mistakes += _file_mistakes(key, Path(path))
    if mistakes:
        raise ConfigError(list(dict.fromkeys(mistakes)), source)
    try:
        return place(config)
    except InputError as error:
        raise ConfigError([(error.cause, error.mend)], source) from None


def _texts(given: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(given, dict):
        for name, value in given.items():
            yield from _texts(value, f"{key}.{name}" if key else str(name))
    elif isinstance(given, list):
        for value in given:
            yield from _texts(value, key)
    elif isinstance(given, str):
        yield key, given


def _file_mistakes(key: str, path: Path) -> Iterator[Mistake]:
    if path.is_dir():
        yield f"{key}: {path} is a folder", "Name the files in it."
    elif not path.is_file():
        beside = [item.name for item in path.parent.glob("*")]
        near = difflib.get_close_matches(path.name, beside, n=1)
        mend = f"Did you mean {path.parent / near[0]}?" if near else "Correct the path."
        start = f"paths start at the project's folder, {Path.cwd()}"
        yield f"{key}: there is no file {path} ({start})", mend
    elif not os.access(path, os.R_OK):
        yield f"{key}: {path} cannot be read", "Change its permissions."


def _causes(error: ValidationError, given: dict[str, Any]) -> Iterator[ErrorDetails]:
    """One error for each place, without those that only follow from another."""
    details = sorted(error.errors(), key=lambda d: d["type"] != "extra_forbidden")
    shared = {(d["loc"], d["msg"]) for d in details if d["loc"][:1] == ("site",)}
    explained: set[tuple[str, ...]] = set()
    for detail in details:
        path = _typed_path(detail, given)
        if tuple(path) in explained or (detail["loc"][2:], detail["msg"]) in shared:
            continue
        explained |= {tuple(path[:end]) for end in range(len(path) + 1)}  # a union's other branches
        if detail["type"] == "extra_forbidden" and (meant := _nearest_key(path)):
            explained.add((*path[:-1], meant))  # a misspelt key also shows as a missing one
        yield detail


def _nearest_key(path: list[str]) -> str | None:
    known = _known_keys(Config, path[:-1])
    if converted := in_another_unit(path[-1], known):
        return converted[0]
    return next(iter(difflib.get_close_matches(path[-1].lower(), known, n=1, cutoff=0.5)), None)


def _mend_for_key(path: list[str]) -> str:
    known, meant = _known_keys(Config, path[:-1]), _nearest_key(path)
    if meant is None:
        return f"Remove it, or use one of: {', '.join(known)}."
    if converted := in_another_unit(path[-1], known):
        return f"Write {meant}, and convert the value: {converted[1]}."
    if "" not in (units := {unit_of(path[-1]), unit_of(meant)}) and len(units) == 2:
        return f"Did you mean {meant}? If its unit is another, convert the value too."
    return f"Did you mean {meant}?"


def _explain(detail: ErrorDetails, given: dict[str, Any]) -> Iterator[Mistake]:
    path = _typed_path(detail, given)
    key = ".".join(path)
    if detail["type"] == "extra_forbidden":
        yield f"{key} is not a setting", _mend_for_key(path)
    elif detail["type"] == "missing":
        yield f"{key} is missing", "Add it; docs/settings.md says what it holds."
    elif detail["type"] in ("value_error", "assertion_error"):
        for line in detail["msg"].partition(", ")[2].split("\n"):
            cause, _, mend = line.partition(". ")
            yield (f"{key}: {cause}" if key else cause), f"{mend.rstrip('.') or 'Change it'}."
    else:
        wanted = detail["msg"].replace("Input should", "It should")
        if detail["type"] in ("model_type", "dict_type"):
            wanted = "It should hold `key: value` settings, indented under it"
        if detail["type"] == "float_parsing":
            wanted = "It should be a number such as 2034.5, with no comma or unit"
        shown = "empty" if detail["input"] is None else repr(detail["input"])[:80]
        yield f"{key} cannot be {shown}", f"{wanted}."


def _typed_path(detail: ErrorDetails, given: Any) -> list[str]:
    """The error's place as the user typed it, without the names of a union's branches."""
    path = []
    for step in detail["loc"]:
        in_list = isinstance(given, list) and isinstance(step, int) and step < len(given)
        if in_list or (isinstance(given, dict) and step in given):
            given = given[step]
            path.append(str(step))
        elif step == "site" or (step == detail["loc"][-1] and detail["type"] == "missing"):
            path.append(str(step))
    return path


def _known_keys(model: type[BaseModel], path: list[str]) -> list[str]:
    for index, step in enumerate(path):
        if step in model.model_fields:
            inner = _models_in(model.model_fields[step].annotation)
            return [key for each in inner for key in _known_keys(each, path[index + 1 :])]
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)
