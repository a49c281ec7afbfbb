"""An entry under ``cubes``."""

from typing import Literal, Self

from pydantic import Field, model_validator

from clathra.formats.settings import SegyReading, TableColumns
from clathra.physics.settings import Settings, Site
from clathra.project.entries.files import InputFile, InputFiles
from clathra.seismic.horizons.settings import HorizonSettings
from clathra.seismic.ties.settings import TieSettings


class AngleStack(Settings):
    """A partial stack, numbered, timed and scaled as the full one."""

    segy: InputFiles = Field(description="Its SEG-Y files.")
    angle_deg: float = Field(ge=0, le=60, description="Its mean angle of incidence.")


class CubeEntry(HorizonSettings):
    """A 3-D stack in time: its files, and the settings of each step from there to saturation."""

    segy: InputFiles = Field(description="SEG-Y files, which together make one cube, in any order.")
    angle_stacks: list[AngleStack] = Field([], description="Two or more partial stacks, for AVO.")
    velocities: InputFile | None = Field(
        None, description="Stacking (RMS) velocities: a table, or a SEG-Y cube in m/s."
    )
    horizons: InputFiles | dict[Literal["seafloor", "bsr"], InputFile] | None = Field(
        None,
        description="Tables or grids of picks, which override ours. Name a file that holds one "
        "horizon as `{seafloor: FILE, bsr: FILE}`.",
    )
    true_amplitude: bool | None = Field(
        None, description="False for a stack that has had automatic gain; detected if unset."
    )
    reading: SegyReading = Field(SegyReading(), description="Overrides for the files' headers.")
    tie: TieSettings = Field(TieSettings(), description="Well ties and the amplitude scale.")
    tile_mb: float = Field(
        250, gt=0, description="The SEG-Y that one job takes. It does not change the results."
    )
    site: Site = Field(Site(), description="Overrides the project's `site`, key by key.")
    columns: TableColumns = {}

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.reading.inline is not None or self.reading.crossline is not None:
            raise ValueError("reading chooses one line of the cube. List that under lines")
        angles = [each.angle_deg for each in self.angle_stacks]
        if len(angles) == 1 or len(set(angles)) < len(angles):
            raise ValueError(
                "AVO needs angle_stacks of different angles. Give two or more, or none"
            )
        return self
