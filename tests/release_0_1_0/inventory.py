"""What a release offers, as data: the names that programs use, and what its result files hold.

promised.json was made by these functions, with release 0.1.0 installed and its demo run.
"""

import importlib
import inspect
import json

import pandas as pd
import xarray as xr

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def call_of(name):
    """How a dotted name is called: its positional, keyword and required arguments."""
    module, _, attribute = name.rpartition(".")
    item = getattr(importlib.import_module(module), attribute)
    if not (inspect.isfunction(item) or inspect.isclass(item)):
        return {"positional": [], "keywords": [], "required": []}
    arguments = inspect.signature(item).parameters.values()
    named = [each for each in arguments if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "positional": [each.name for each in named if each.kind in _POSITIONAL],
        "keywords": [each.name for each in named if each.kind not in _POSITIONAL],
        "required": [each.name for each in named if each.default is each.empty],
    }


def fields_of(file):
    """A result's columns, keys or variables."""
    if file.suffix == ".csv" and file.read_text("utf-8").strip():
        return list(pd.read_csv(file, nrows=0))
    if file.suffix == ".json":
        return list(json.loads(file.read_text("utf-8")))
    if file.suffix == ".nc":
        with xr.open_dataset(file, engine="h5netcdf", decode_timedelta=False) as dataset:
            return list(dataset.variables)
    return []


def results_of(results):
    """Each result file with its fields, but for logs and what jobs only pass to each other."""
    files = {path.relative_to(results): path for path in sorted(results.rglob("*"))}
    return {
        str(name): fields_of(path)
        for name, path in files.items()
        if path.is_file()
        and not {"logs", "processing"} & set(name.parts[:-1])
        and name.name[0] != "."
    }


def settings_of(schema, definitions=None, prefix=""):
    """The dotted path of every setting in a JSON schema. A name of the user's is ``*``."""
    definitions = definitions or schema["$defs"]
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    found = set()
    for key, inner in schema.get("properties", {}).items():
        found |= {prefix + key} | settings_of(inner, definitions, f"{prefix}{key}.")
    for inner in schema.get("anyOf", []) + schema.get("oneOf", []):
        found |= settings_of(inner, definitions, prefix)
    for key in ("additionalProperties", "items"):
        if isinstance(schema.get(key), dict):
            found |= settings_of(schema[key], definitions, f"{prefix}*.")
    return found
