"""An entry under ``wells``."""

from pydantic import Field

from clathra.calibration.settings import BoreholeSettings
from clathra.formats.settings import Column, TableColumns
from clathra.physics.settings import Site
from clathra.project.entries.files import InputFile, InputFiles
from clathra.wells.settings import WellSettings


class WellEntry(WellSettings, BoreholeSettings):
    """A well: its files, its place, and the settings of the stages that work on it."""

    logs: InputFiles = Field(description="LAS files or tables, merged on one depth axis.")
    curves: dict[str, Column] = Field({}, description="Only where recognition needs help.")
    x_m: float | None = Field(None, description="Easting, in the project's CRS.")
    y_m: float | None = Field(None, description="Northing, in the project's CRS.")
    site: Site = Field(Site(), description="Overrides the project's `site`, key by key.")
    chlorinity: InputFile | None = Field(None, description="Table: depth, chlorinity.")
    pressure_cores: InputFile | None = Field(
        None, description="Table: depth, core volume, gas volume; porosity, methane fraction."
    )
    core_porosity: InputFile | None = Field(
        None, description="Table: depth, porosity, grain density."
    )
    checkshots: InputFile | None = Field(None, description="Table: log depth, two-way time.")
    density_tool: str | None = Field(None, description="The entry of `density_tools` to apply.")
    plugs: str | None = Field(None, description="The entry of `plugs` that gives stress.")
    columns: TableColumns = {}
