"""Settings that have the right type and range, yet cannot be what was meant."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from clathra.project.checks.positions import degrees_as_metres
from clathra.project.config import Config

Mistake = tuple[str, str]  # its cause and its mend
# Seawater as a mass fraction. The freshest lake with hydrate, Baikal, has 0.1 psu.
_SALINITY_AS_FRACTION = (0.005, 0.07)
_SHALLOWEST_SEA_M = 11.0  # no sea is deeper than this many kilometres
# The endings of keys, with their size in the unit of their kind that has size 1.
_UNITS = (
    {"m": 1, "meters": 1, "metres": 1, "mbsf": 1, "km": 1e3, "cm": 0.01, "mm": 1e-3, "ft": 0.3048}
    | {"feet": 0.3048, "fbsf": 0.3048, "in": 0.0254, "inches": 0.0254, "fathoms": 1.8288},
    {"km2": 1, "m2": 1e-6, "ha": 0.01, "acres": 0.00404686, "mi2": 2.58999},
    {"m3": 1, "km3": 1e9, "ft3": 0.0283168},
    {"s": 1, "sec": 1, "ms": 1e-3, "us": 1e-6, "min": 60},
    {"m_s": 1, "km_s": 1e3, "ft_s": 0.3048},
    {"g_cm3": 1, "g_cc": 1, "kg_m3": 1e-3},
    {"c_per_km": 1, "k_per_km": 1, "c_km": 1, "mk_per_m": 1, "c_per_m": 1e3, "k_per_m": 1e3}
    | {"c_m": 1e3, "c_per_100m": 10, "f_per_100ft": 18.2269},
    {"psu": 1, "ppt": 1, "ppm": 1e-3, "percent": 10, "pct": 10},
    {"hz": 1, "khz": 1e3},
    {"deg": 1, "rad": 57.2958},
    {"mpa": 1, "pa": 1e-6, "kpa": 1e-3, "gpa": 1e3, "bar": 0.1, "psi": 0.00689476},
    {"mb": 1, "gb": 1e3},
)
_TO_CELSIUS = {"f": "subtract 32 and divide by 1.8", "k": "subtract 273.15"}


def unmeant(config: Config, given: dict[str, Any]) -> Iterator[Mistake]:
    """The mistakes of a config that is valid in form. ``given`` is as it was typed."""
    yield from _words_as_numbers(config, given, "")
    yield from degrees_as_metres(config)
    sites = {"site": config.site}
    for section in ("wells", "lines", "cubes"):
        entries = getattr(config, section).items()
        own = {n: e.site for n, e in entries if e.site.salinity_psu != config.site.salinity_psu}
        sites |= {f"{section}.{name}.site": site for name, site in own.items()}
    for key, site in sites.items():
        if _SALINITY_AS_FRACTION[0] <= (psu := site.salinity_psu or 0) <= _SALINITY_AS_FRACTION[1]:
            cause = f"{key}.salinity_psu is {psu:g}, which looks like a mass fraction"
            yield cause, f"Write {psu * 1000:g}, in parts per thousand; or 0 for fresh water."
    for name, well in config.wells.items():
        if 0 < (depth := well.water_depth_m or 0) < _SHALLOWEST_SEA_M and depth % 1:
            cause = f"wells.{name}.water_depth_m is {depth:g}, which looks like kilometres"
            yield cause, f"Write {depth * 1000:g}; or, for water so shallow, whole metres."


def _words_as_numbers(settings: Any, given: Any, key: str) -> Iterator[Mistake]:
    """Python counts yes as 1 and no as 0, and so would a setting that takes a number."""
    if isinstance(given, bool):
        values = settings if isinstance(settings, list | tuple) else [settings]
        if isinstance(settings, BaseModel):  # a bare value that stands for one of its fields
            values = [getattr(settings, name) for name in settings.model_fields_set]
        if any(type(value) in (int, float) for value in values):
            yield f"{key} cannot be {'yes or true' if given else 'no or false'}", "Give a number."
    elif isinstance(given, dict) and isinstance(settings, BaseModel | dict):
        for name, value in dict(settings).items():
            yield from _words_as_numbers(value, given.get(name), f"{key}.{name}" if key else name)
    elif isinstance(given, list) and isinstance(settings, list | tuple):
        for value, typed in zip(settings, given, strict=False):
            yield from _words_as_numbers(value, typed, key)


def in_another_unit(typed: str, known: list[str]) -> tuple[str, str] | None:
    """The key that ``typed`` is but for its unit, and how to convert the value to it."""
    for gap in re.finditer("_", typed := typed.lower()):
        stem, unit = typed[: gap.end()], typed[gap.end() :]
        for key in (key for key in known if key.startswith(stem)):
            wanted = key.removeprefix(stem)
            sizes = next((each for each in _UNITS if {unit, wanted} <= each.keys()), None)
            if wanted == "c" and unit in _TO_CELSIUS:
                return key, _TO_CELSIUS[unit]
            if sizes and sizes[unit] != sizes[wanted]:
                return key, f"multiply it by {sizes[unit] / sizes[wanted]:g}"
    return None


def unit_of(key: str) -> str:
    """The unit in which a key ends, if any."""
    endings = [unit for each in (*_UNITS, ("c", *_TO_CELSIUS)) for unit in each]
    return max((unit for unit in endings if key.lower().endswith(f"_{unit}")), key=len, default="")
