"""A validated project, as the rules see it.

Rules name a well or a line by an *id*: its name, or ``NAME@SCENARIO`` where a scenario changes
its results. Whatever a scenario leaves alone keeps its plain name, and is computed once.
"""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from clathra.errors import InputError
from clathra.project.checks.validation import validate
from clathra.project.config import Config, input_files, overlay
from clathra.project.entries.cubes import CubeEntry
from clathra.project.entries.lines import LineEntry
from clathra.project.entries.wells import WellEntry
from clathra.seismic.processing.settings import ProcessingSettings

Wildcards = Any
Key = str | type[BaseModel]
_PROCESSING_KEYS = (
    "segy",
    "kind",
    "reading",
    "velocities",
    "columns",
    *ProcessingSettings.model_fields,
)
_SCENARIO_SECTIONS = ("site", "wells", "lines", "cubes", "assessment")


class Project:
    """The settings of a project and of its scenarios, with look-ups by wildcard."""

    def __init__(self, given: dict[str, Any], source: str = "config/config.yaml") -> None:
        self.config = validate(given, source)
        self._configs = {"": self.config}
        on_one_map = given | {"crs": self.config.crs}
        for name, changes in self.config.scenarios.items():
            place = f"{source}, scenario {name}"
            if other := [key for key in changes if key not in _SCENARIO_SECTIONS]:
                mend = f"Keep to {', '.join(_SCENARIO_SECTIONS)}."
                raise InputError(f"A scenario cannot change {other[0]}", mend, place)
            self._configs[name] = validate(overlay(on_one_map, changes), place)

    def config_of(self, wildcards: Wildcards) -> Config:
        """The settings of the scenario that a job belongs to."""
        return self._configs[_scenario(wildcards)]

    def well(self, well_id: str) -> WellEntry:
        name, _, scenario = well_id.partition("@")
        return self._configs[scenario].wells[name]

    def line(self, line_id: str) -> LineEntry:
        name, _, scenario = line_id.partition("@")
        return self._configs[scenario].lines[name]

    def cube(self, cube_id: str) -> CubeEntry:
        name, _, scenario = cube_id.partition("@")
        return self._configs[scenario].cubes[name]

    def marine_wells(self, wildcards: Wildcards = None) -> list[str]:
        """Ids of the wells with a water depth, in the job's scenario."""
        scenario = _scenario(wildcards)
        return [
            name if entry == self.config.wells.get(name) else f"{name}@{scenario}"
            for name, entry in self._configs[scenario].wells.items()
            if entry.water_depth_m is not None
        ]

    def lines(self, wildcards: Wildcards = None) -> list[str]:
        """Ids of the lines in the job's scenario. A changed well changes every line."""
        return self._surveys("lines", wildcards)

    def cubes(self, wildcards: Wildcards = None) -> list[str]:
        """Ids of the cubes in the job's scenario, as for lines."""
        return self._surveys("cubes", wildcards)

    def _surveys(self, section: str, wildcards: Wildcards) -> list[str]:
        scenario, base = _scenario(wildcards), getattr(self.config, section)
        same_wells = self.marine_wells(wildcards) == self.marine_wells()
        return [
            name if same_wells and entry == base.get(name) else f"{name}@{scenario}"
            for name, entry in getattr(self._configs[scenario], section).items()
        ]

    def processed_line(self, line_id: str) -> str:
        """The id that holds a line's processing: the plain name unless a scenario changes it."""
        name = line_id.partition("@")[0]
        line, base = self.line(line_id), self.config.lines.get(name)
        same = base is not None and all(
            getattr(line, key) == getattr(base, key) for key in _PROCESSING_KEYS
        )
        return name if same else line_id

    def settings(self, path: str, *keys: Key) -> Callable[[Wildcards], Any]:
        """A rule's param: the settings at a path such as ``wells.{well}.archie``, as plain types.

        ``keys`` narrows them to some names, or to the fields of a settings class, so that a
        change to any other setting does not rerun the rule.
        """
        return lambda wildcards: to_jsonable_python(self._select(wildcards, path, keys))

    def files(self, path: str, *keys: Key) -> Callable[[Wildcards], list[str]]:
        """A rule's input: the files that the settings at a path name, perhaps none."""
        return lambda wildcards: [
            file for _, file in input_files(self._select(wildcards, path, keys))
        ]

    def all_files(self) -> list[str]:
        """Every input file of the project and of its scenarios."""
        return list(dict.fromkeys(file for _, file in input_files(self._configs)))

    def _select(self, wildcards: Wildcards, path: str, keys: tuple[Key, ...]) -> Any:
        found: Any = self.config_of(wildcards)
        for step in filter(None, path.split(".")):
            if step.startswith("{"):
                step = getattr(wildcards, step.strip("{}")).partition("@")[0]
            found = found[step] if isinstance(found, Mapping) else getattr(found, step)
        names = [n for key in keys for n in ([key] if isinstance(key, str) else key.model_fields)]
        return {name: getattr(found, name) for name in names} if names else found


def _scenario(wildcards: Wildcards) -> str:
    values = wildcards.items() if wildcards is not None else ()
    return next((value.partition("@")[2] for _, value in values if "@" in value), "")
