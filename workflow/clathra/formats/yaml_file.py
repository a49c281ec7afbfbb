"""The settings file."""

from pathlib import Path
from typing import Any

import yaml

from clathra.errors import InputError


class _Loader(yaml.SafeLoader):
    """Keeps every key as it was typed: a well named 007 or NO is not a number or a truth value."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep=True) for key, value in node.value}


def read_yaml(path: str | Path) -> dict[str, Any]:
    """A YAML mapping whose keys are all text."""
    try:
        content = yaml.load(Path(path).read_bytes(), _Loader)
    except yaml.YAMLError as error:
        raise InputError(f"This is not valid YAML: {error}", "Mend that line.", path) from error
    if not isinstance(content, dict | None):
        raise InputError("The file holds no settings", "Write them as `key: value`.", path)
    return content or {}
