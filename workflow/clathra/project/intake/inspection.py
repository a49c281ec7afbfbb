"""``clathra inspect``: how one file is read, for a person or as JSON."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from clathra.errors import InputError, locate, logger
from clathra.formats.description import describe
from clathra.formats.settings import Curves, SegyReading, TableColumns
from clathra.formats.yaml_file import parse_yaml

_OPTION = "--settings"
_NESTED = ("frames", "grid", "headers", "recognised", "warnings", "notes")


class _Settings(BaseModel):
    model_config = ConfigDict(extra="forbid")

    reading: SegyReading = SegyReading()
    curves: Curves = {}
    columns: TableColumns = {}


@contextmanager
def kept_notes() -> Iterator[list[dict[str, str]]]:
    """The notes made inside this block, each once; they are not printed."""
    notes: list[dict[str, str]] = []

    def keep(record: logging.LogRecord) -> bool:
        if (made := getattr(record, "note", None)) and made not in notes:
            notes.append(made)
        return False

    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addFilter(keep)
    try:
        yield notes
    finally:
        logger.removeFilter(keep)
        logger.setLevel(level)


def inspect_file(path: Path, settings: str = "", kind: str | None = None) -> dict[str, Any]:
    """A file's description with its warnings and notes. ``settings`` is YAML, as in a config."""
    try:
        given = _Settings.model_validate(parse_yaml(settings, _OPTION))
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))}: {first['msg'].removeprefix('Value error, ')}"
        raise InputError(cause, "It takes reading, curves and columns.", _OPTION) from None
    with kept_notes() as notes:
        description = describe(path, dict(given), kind)

    def worded(warnings: bool) -> list[str]:
        chosen = [each for each in notes if (each["kind"] == "warning") == warnings]
        return [
            locate(each["text"] + (f" [{each['setting']}]" if each["setting"] else ""), "")
            for each in chosen
        ]

    return {"file": str(path), **description, "warnings": worded(True), "notes": worded(False)}


def as_json(content: dict[str, Any]) -> str:
    """Strict JSON in ASCII, which any terminal and pipe can carry."""
    return json.dumps({"format_version": 1, **content}, indent=1, allow_nan=False)


def as_text(description: dict[str, Any]) -> str:
    """The description as aligned lines."""
    facts = [
        [key, ", ".join(value) if isinstance(value, list) else _shown(value)]
        for key, value in description.items()
        if key not in _NESTED
    ]
    blocks = [_aligned(facts)]
    if grid := description.get("grid"):
        blocks.append(_aligned([["grid", ""], *([key, _listed(grid[key])] for key in grid)]))
    for key in ("headers", "recognised"):
        if rows := description.get(key):
            fields = list(max(rows.values(), key=len))
            body = [[name, *(_shown(row.get(f)) for f in fields)] for name, row in rows.items()]
            blocks.append(_aligned([[key, *fields], *body]))
    for name, frame in description.get("frames", {}).items():
        title = f"frame {name}, {frame['rows']:,} rows by {frame['index'].lower() or 'number'}"
        blocks.append(_shown(f"{title}: {', '.join(frame['channels'])}"))
    remarks = [f"warning: {text}" for text in description["warnings"]]
    remarks += [f"note: {text}" for text in description["notes"]]
    return "\n\n".join([*blocks, "\n".join(remarks)]).rstrip()


def _listed(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {each}" for key, each in value.items())
    if isinstance(value, list):
        return "; ".join(", ".join(map(_shown, point)) for point in value)
    return _shown(value)


def _shown(value: Any) -> str:
    text = "-" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)
    return "".join(sign if sign.isprintable() else "?" for sign in text)


def _aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
