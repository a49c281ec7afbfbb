"""Entries under ``density_tools`` and ``plugs``."""

from pydantic import Field

from clathra.formats.settings import TableColumns
from clathra.physics.settings import Settings
from clathra.project.entries.files import InputFile


class DensityToolEntry(Settings):
    """A gamma-gamma sonde and its test-pit readings."""

    calibration: InputFile | None = Field(None, description="Table of test-pit readings.")
    columns: TableColumns = {}


class PlugsEntry(Settings):
    """A set of oriented core plugs."""

    table: InputFile = Field(description="Table of plug velocities and densities.")
    columns: TableColumns = {}
