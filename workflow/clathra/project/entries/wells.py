"""An entry under ``wells``."""

from pydantic import Field

from clathra.calibration.settings import BoreholeSettings
from clathra.formats.settings import Curves, TableColumns
from clathra.physics.settings import Settings, Site
from clathra.project.entries.files import InputFile, InputFiles
from clathra.project.entries.places import Place
from clathra.wells.settings import WellSettings


class T2Bins(Settings):
    """An NMR T2 distribution, whose bins sum to the liquid-filled porosity."""

    table: InputFile = Field(description="Table: log depth, and a column for each bin.")
    unit: str | None = Field(None, description='Of the bins, "%" or v/v, if the table has none.')


class WellEntry(WellSettings, BoreholeSettings, Place):
    """A well: its files, its place, and the settings of the stages that work on it."""

    logs: InputFiles = Field(description="LAS files or tables, merged on one depth axis.")
    curves: Curves = {}
    site: Site = Field(Site(), description="Overrides the project's `site`, key by key.")
    chlorinity: InputFile | None = Field(None, description="Table: depth, chlorinity.")
    sulfate: InputFile | None = Field(
        None, description="Table: depth, sulfate. No hydrate is counted above where it runs out."
    )
    deviation: InputFile | None = Field(
        None, description="Table: measured depth on the log's scale, inclination, azimuth."
    )
    pressure_cores: InputFile | None = Field(
        None, description="Table: depth, core volume, gas volume; porosity, methane fraction."
    )
    core_porosity: InputFile | None = Field(
        None, description="Table: depth, porosity, grain density."
    )
    nmr_t2_bins: T2Bins | None = Field(None, description="NMR porosity, as T2 bins.")
    checkshots: InputFile | None = Field(None, description="Table: log depth, two-way time.")
    density_tool: str | None = Field(None, description="The entry of `density_tools` to apply.")
    plugs: str | None = Field(None, description="The entry of `plugs` that gives stress.")
    columns: TableColumns = {}
