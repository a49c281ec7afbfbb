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
from clathra.project.config import Config, input_files

_DEMO_FOLDER = "results/demo/"


def validate(given: dict[str, Any], source: str) -> Config:
    """The settings as a ``Config``, or an ``InputError`` on their first mistake."""
    try:
        config = Config.model_validate(given)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the spelling is the cause.
        details = sorted(error.errors(), key=lambda d: d["type"] != "extra_forbidden")
        raise InputError(*_explain(details[0], given), source) from None
    for key, path in input_files(config):
        if config.demo is None or not path.startswith(_DEMO_FOLDER):
            _check_file(key, Path(path), source)
    return config


def _check_file(key: str, path: Path, source: str) -> None:
    if path.is_file():
        if not os.access(path, os.R_OK):
            raise InputError(f"{key}: {path} cannot be read", "Change its permissions.", source)
        return
    if path.is_dir():
        raise InputError(f"{key}: {path} is a folder", "Name the files in it.", source)
    beside = [item.name for item in path.parent.glob("*")]
    near = difflib.get_close_matches(path.name, beside, n=1)
    mend = f"Did you mean {path.parent / near[0]}?" if near else "Correct the path."
    cause = f"{key}: there is no file {path} (paths start at the project's folder, {Path.cwd()})"
    raise InputError(cause, mend, source)


def _explain(detail: ErrorDetails, given: dict[str, Any]) -> tuple[str, str]:
    path = _typed_path(detail, given)
    key = ".".join(path)
    if detail["type"] == "extra_forbidden":
        known = _known_keys(Config, path[:-1])
        if near := difflib.get_close_matches(path[-1].lower(), known, n=1, cutoff=0.5):
            return f"{key} is not a setting", f"Did you mean {near[0]}?"
        return f"{key} is not a setting", f"Remove it, or use one of: {', '.join(known)}."
    if detail["type"] == "missing":
        return f"{key} is missing", "Add it; docs/settings.md says what it holds."
    if detail["type"] in ("value_error", "assertion_error"):
        cause, _, mend = detail["msg"].partition(", ")[2].partition(". ")
        return (f"{key}: {cause}" if key else cause), f"{mend.rstrip('.') or 'Change it'}."
    wanted = detail["msg"].replace("Input should", "It should")
    if detail["type"] in ("model_type", "dict_type"):
        wanted = "It should hold `key: value` settings, indented under it"
    shown = "empty" if detail["input"] is None else repr(detail["input"])[:80]
    return f"{key} cannot be {shown}", f"{wanted}."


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
