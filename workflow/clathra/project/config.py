"""The whole of config.yaml."""

import difflib
from collections.abc import Iterator
from typing import Any, Self

import pyproj
from pydantic import BaseModel, Field, field_validator, model_validator

from clathra.demo.settings import DemoSettings
from clathra.modelling.settings import ComparisonSettings
from clathra.physics.settings import Settings, Site
from clathra.project.entries.assessment import AssessmentEntry
from clathra.project.entries.calibration import DensityToolEntry, PlugsEntry
from clathra.project.entries.cubes import CubeEntry
from clathra.project.entries.files import InputPath, Name
from clathra.project.entries.lines import LineEntry
from clathra.project.entries.models import ModelEntry
from clathra.project.entries.wells import WellEntry

_NAMED_SECTIONS = ("wells", "lines", "cubes", "density_tools", "plugs", "models", "scenarios")
REFERENCES = (
    ("wells", "density_tool", "density_tools"),
    ("wells", "plugs", "plugs"),
    ("models", "well", "wells"),
    ("models", "line", "lines"),
    ("models", "wavelet_line", "lines"),
)


class Config(Settings):
    """A project. Every section is optional: the workflow runs what the inputs allow."""

    name: str = Field("Clathra project", description="The report's title.")
    seed: int = Field(1, ge=0, description="Seeds every random draw.")
    crs: str | None = Field(
        None,
        description="The projected CRS of all coordinates, in metres. If absent, the UTM zone of "
        "any positions that are given in degrees.",
    )
    site: Site = Field(Site(), description="Conditions shared by all wells, lines and cubes.")
    wells: dict[Name, WellEntry] = Field({}, description="Wells, by name.")
    lines: dict[Name, LineEntry] = Field({}, description="Seismic lines, by name.")
    cubes: dict[Name, CubeEntry] = Field({}, description="3-D stacks, by name.")
    density_tools: dict[Name, DensityToolEntry] = Field({}, description="Density tools, by name.")
    plugs: dict[Name, PlugsEntry] = Field({}, description="Sets of core plugs, by name.")
    models: dict[Name, ModelEntry] = Field({}, description="Elastic models, by name.")
    comparison: ComparisonSettings = Field(
        ComparisonSettings(), description="Synthetics against the survey."
    )
    assessment: AssessmentEntry = Field(AssessmentEntry(), description="The volume estimate.")
    scenarios: dict[Name, dict[str, Any]] = Field(
        {}, description="Other settings over the same inputs, each laid over this file."
    )
    demo: DemoSettings | None = Field(None, description="Generate the demo's input files.")

    @model_validator(mode="before")
    @classmethod
    def _inherit_site(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = {key: value for key, value in given.items() if value is not None}
        site = given.get("site", {})
        for section in ("wells", "lines", "cubes"):
            if isinstance(site, dict) and isinstance(given.get(section), dict):
                given[section] = {
                    name: overlay({"site": site}, entry) if isinstance(entry, dict) else entry
                    for name, entry in given[section].items()
                }
        return given

    @field_validator("crs")
    @classmethod
    def _check_crs(cls, crs: str | None) -> str | None:
        if crs is None:
            return None
        try:
            system = pyproj.CRS.from_user_input(crs)
        except pyproj.exceptions.CRSError:
            raise ValueError(f"{crs} is no known CRS. Give a code such as EPSG:32652") from None
        if not system.is_projected or system.axis_info[0].unit_conversion_factor != 1:
            raise ValueError(f"{system.name} is not projected in metres. Use the survey's UTM zone")
        return system.to_string()

    @model_validator(mode="after")
    def _check_across_sections(self) -> Self:
        if mistakes := [*self._wrong_names(), *self._lacking_conditions()]:
            raise ValueError("\n".join(mistakes))
        return self

    def _wrong_names(self) -> Iterator[str]:
        for section in _NAMED_SECTIONS:
            folded = [name.casefold() for name in getattr(self, section)]
            if twice := [name for name in folded if folded.count(name) > 1]:
                yield (
                    f"{section}: two names differ only in case ({twice[0]}), and would share a "
                    "folder on macOS. Rename one"
                )
        for name in self.cubes:
            if name.casefold() in map(str.casefold, self.lines):
                yield f"cubes.{name}: a line has this name, and would share its viewer. Rename one"
        for section, key, target in REFERENCES:
            for name, entry in getattr(self, section).items():
                wanted = getattr(entry, key)
                if wanted is not None and wanted not in getattr(self, target):
                    near = difflib.get_close_matches(wanted, getattr(self, target), n=1)
                    mend = f"Add it there, or correct the name{f' to {near[0]}' if near else ''}"
                    yield f"{section}.{name}.{key}: there is no {wanted} under {target}. {mend}"
        for name in sorted(self.comparison.cmps.keys() - self.lines.keys()):
            yield f"comparison.cmps: there is no {name} under lines. Correct the name"

    def _lacking_conditions(self) -> Iterator[str]:
        marine = {name: well for name, well in self.wells.items() if well.water_depth_m is not None}
        if lacking := [n for n, well in marine.items() if well.site.seafloor_temperature_c is None]:
            yield (
                f"wells.{lacking[0]}: the stability zone and the pore water's resistivity need a "
                "temperature. Set site.seafloor_temperature_c"
            )
        for name, model in self.models.items():
            if model.well in self.wells and model.well not in marine:
                yield (
                    f"models.{name}.well: a marine survey needs a water depth. "
                    f"Set wells.{model.well}.water_depth_m"
                )


def overlay(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` laid over it, key by key at every depth."""
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = overlay(base[key], value) if both else value
    return merged


def input_files(settings: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Every input file that some settings name, as (key, path)."""
    if isinstance(settings, InputPath):
        yield key, str(settings)
    elif isinstance(settings, BaseModel | dict):
        for name, value in dict(settings).items():
            yield from input_files(value, f"{key}.{name}" if key else name)
    elif isinstance(settings, list | tuple):
        for value in settings:
            yield from input_files(value, key)
