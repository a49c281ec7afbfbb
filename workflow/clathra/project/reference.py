"""The settings page and the JSON Schema, from the settings' models. ``make docs`` writes them."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from clathra.project.config import Config

_INTRODUCTION = """\
# Settings

Every key of `config/config.yaml`. `make docs` generates this page, and `config/schema.json` for
editors, from the models that check the settings.

Paths start at the project's folder. `NAME` is a name of your choice. A key with no default is
optional unless it is marked as needed.
"""
_BOUNDS = {"minimum": ">=", "exclusiveMinimum": ">", "maximum": "<=", "exclusiveMaximum": "<"}
_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}


class _WithShorthands(GenerateJsonSchema):
    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        """What is reshaped before it is checked may also be given as a bare value or a list."""
        bare = {"type": ["string", "number", "boolean", "array"]}
        return {"anyOf": [super().function_before_schema(schema), bare]}

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().model_schema(schema)
        return (
            {key: value for key, value in found.items() if key != "additionalProperties"}
            if "anyOf" in found
            else found
        )


def json_schema() -> str:
    return json.dumps(Config.model_json_schema(schema_generator=_WithShorthands), indent=1) + "\n"


def settings_page() -> str:
    schema = Config.model_json_schema()
    return "\n".join([_INTRODUCTION, *_sections(schema, "", schema["$defs"], {})])


def _sections(
    model: dict[str, Any], path: str, models: dict[str, Any], shown: dict[str, str]
) -> Iterator[str]:
    """A table of one model's keys, and then one for each model inside it that is new."""
    yield f"## `{path}`\n" if path else "## Top level\n"
    if text := model.get("description", "").partition("\n\n")[0]:
        yield " ".join(text.replace("``", "`").split()) + "\n"
    yield "| key | takes | default | meaning |\n|---|---|---|---|"
    inner: dict[str, str] = {}
    for key, field in model["properties"].items():
        takes = _takes(field, f"{path}.{key}".lstrip("."), shown, inner)
        default = "needed" if key in model.get("required", ()) else _default(field.get("default"))
        meaning = field.get("description", "").replace("|", r"\|")
        yield f"| `{key}` | {takes} | {default} | {meaning} |"
    yield ""
    for name, place in inner.items():
        yield from _sections(models[name], place, models, shown)


def _takes(field: dict[str, Any], path: str, shown: dict[str, str], inner: dict[str, str]) -> str:
    """A field's type in words. A model met for the first time is added to both look-ups."""
    if "$ref" in field:
        name = field["$ref"].rpartition("/")[2]
        if name not in shown:
            shown[name] = inner[name] = path
        return f"[section](#{shown[name].replace('.', '').lower()})"
    if "anyOf" in field:
        options = (each for each in field["anyOf"] if each.get("type") != "null")
        return " or ".join(_takes(each, path, shown, inner) for each in options)
    if "enum" in field or "const" in field:
        return ", ".join(f"`{value}`" for value in field.get("enum") or [field["const"]])
    if items := field.get("items") or field.get("prefixItems", [None])[0]:
        return (
            f"{'pair' if 'prefixItems' in field else 'list'} of {_takes(items, path, shown, inner)}"
        )
    if isinstance(values := field.get("additionalProperties"), dict):
        return f"NAME: {_takes(values, f'{path}.NAME', shown, inner)}"
    bounds = ", ".join(f"{sign} {field[key]:g}" for key, sign in _BOUNDS.items() if key in field)
    kind = field.get("type", "object").replace("object", "settings")
    return f"{_WORDS.get(kind, kind)} {bounds}".strip()


def _default(value: Any) -> str:
    return (
        "" if value is None or value == [] or isinstance(value, dict) else f"`{json.dumps(value)}`"
    )


if __name__ == "__main__":
    Path("docs/settings.md").write_text(settings_page(), "utf-8")
    Path("config/schema.json").write_text(json_schema(), "utf-8")
