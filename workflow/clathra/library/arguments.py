"""Checking a function's arguments with the rules, and the messages, of config.yaml."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from clathra.errors import InputError
from clathra.library.result import Result
from clathra.project.checks.validation import validate
from clathra.project.config import Config, input_files

Model = TypeVar("Model", bound=BaseModel)
Kind = TypeVar("Kind", bound=Result)


def as_config(function: str, **sections: Any) -> Config:
    """Validate settings. They may hold paths, NumPy's numbers and a ``Site``."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        cause = f"A setting cannot be a {type(value).__name__}"
        raise InputError(cause, "Give a number, text, list, dict or a file's path.", function)

    return validate(to_jsonable_python(sections, fallback=plain), function)


def settings_for(stage: type[Model], entry: BaseModel) -> Model:
    """The part of a well's, line's or assessment's settings that one stage takes."""
    return stage(**entry.model_dump(mode="json", include=set(stage.model_fields)))


def files_of(entry: BaseModel, *keys: str) -> dict[str, list[str]]:
    """The files that some settings name, as a rule's inputs hold them."""
    return {key: [path for _, path in input_files(getattr(entry, key))] for key in keys}


def by_name(given: Kind | Iterable[Kind], kind: type[Kind], made_by: str) -> dict[str, Kind]:
    """One result or several, which must be of one kind and have different names."""
    given = given.values() if isinstance(given, dict) else given
    several = isinstance(given, Iterable) and not isinstance(given, str)
    items: list[Any] = list(given) if several else [given]  # type: ignore[arg-type]
    named: dict[str, Kind] = {}
    for item in items:
        if not isinstance(item, kind):
            cause = f"This step takes {kind.__name__}, and was given {type(item).__name__}"
            raise InputError(cause, f"Pass what clathra.{made_by} returns.")
        if item.name in named:
            raise InputError(f"Two are named {item.name}", "Read each with a name of its own.")
        named[item.name] = item
    return named


def shared_crs(systems: dict[str, str | None]) -> str | None:
    """The one CRS of some wells and lines, which are the keys."""
    examples = {crs: name for name, crs in systems.items()}
    if len(examples) > 1:
        listed = ", and ".join(f"{name} has {crs or 'no CRS'}" for crs, name in examples.items())
        cause = f"The positions are not on one map: {listed}"
        raise InputError(cause, "Read every well and line with the same crs.")
    return next(iter(examples), None)
