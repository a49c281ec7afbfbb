"""An entry under ``lines``."""

from typing import Literal

from pydantic import Field

from clathra.formats.settings import SegyReading, TableColumns
from clathra.physics.settings import Site
from clathra.project.entries.files import InputFile, InputFiles
from clathra.seismic.horizons.settings import HorizonSettings
from clathra.seismic.inversion.settings import InversionSettings
from clathra.seismic.processing.settings import ProcessingSettings


class LineEntry(ProcessingSettings, HorizonSettings, InversionSettings):
    """A seismic line: its files, and the settings of each step from shots to saturation."""

    segy: InputFiles = Field(description="SEG-Y or SU files, in order along the line.")
    kind: Literal["shots", "stack"] = Field(description="What the files hold.")
    reading: SegyReading = Field(SegyReading(), description="Overrides for the files' headers.")
    velocities: InputFile | None = Field(None, description="Table of stacking velocities.")
    horizons: InputFile | None = Field(None, description="Table of picks, which override ours.")
    site: Site = Field(Site(), description="Overrides the project's `site`, key by key.")
    columns: TableColumns = {}
