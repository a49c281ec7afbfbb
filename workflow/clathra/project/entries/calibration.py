"""Entries under ``density_tools`` and ``plugs``."""

from typing import Self

from pydantic import Field, model_validator

from clathra.calibration.settings import PitSettings, PlugSettings, Preset
from clathra.formats.settings import TableColumns
from clathra.project.entries.files import InputFile


class DensityToolEntry(PitSettings):
    """A gamma-gamma sonde: its test-pit readings, or a published calibration."""

    calibration: InputFile | None = Field(
        None,
        description="Table of test-pit readings: density, fluid, standoff and count rates; "
        "casing, backgrounds.",
    )
    preset: Preset | None = Field(
        None, description="A published calibration in place of the table, for that sonde only."
    )
    columns: TableColumns = {}

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.calibration is None) == (self.preset is None):
            raise ValueError(
                "a tool takes its relations from one source. Set either calibration (a table of "
                "test-pit readings) or preset"
            )
        fitting = [k for k, v in PitSettings() if getattr(self, k) != v]
        if self.preset is not None and fitting:
            raise ValueError(f"{fitting[0]} shapes a fit, and a preset is not fitted. Remove it")
        return self


class PlugsEntry(PlugSettings):
    """A set of oriented core plugs."""

    table: InputFile = Field(
        description="Table: sample, angle to the symmetry axis, density, Vp, Vs; Vsh."
    )
    columns: TableColumns = {}
