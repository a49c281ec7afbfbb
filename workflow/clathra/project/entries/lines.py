"""An entry under ``lines``."""

from typing import Literal, Self

from pydantic import Field, model_validator

from clathra.formats.settings import SegyReading, TableColumns
from clathra.physics.settings import Site
from clathra.project.entries.files import InputFile, InputFiles
from clathra.seismic.horizons.settings import HorizonSettings
from clathra.seismic.inversion.settings import InversionSettings
from clathra.seismic.processing.settings import ProcessingSettings

_PLACING = ("cdp_interval_m", "start_m", "azimuth_deg")
_ALLOWED: dict[str, dict[str, tuple[str, ...]]] = {
    "stack": {"geometry": _PLACING, "processing": ("velocity_table_error", "migration")},
    "gathers": {"geometry": _PLACING},
}


class LineEntry(ProcessingSettings, HorizonSettings, InversionSettings):
    """A seismic line: its files, and the settings of each step from shots to saturation."""

    segy: InputFiles = Field(description="SEG-Y or SU files, in order along the line.")
    kind: Literal["shots", "gathers", "stack"] = Field(
        description="What the files hold. `gathers` are sorted by CMP, and may be migrated."
    )
    true_amplitude: bool | None = Field(
        None, description="False for a stack that has had automatic gain; detected if unset."
    )
    reading: SegyReading = Field(SegyReading(), description="Overrides for the files' headers.")
    velocities: InputFile | None = Field(None, description="Table of stacking velocities.")
    horizons: InputFile | None = Field(None, description="Table of picks, which override ours.")
    site: Site = Field(Site(), description="Overrides the project's `site`, key by key.")
    columns: TableColumns = {}

    @property
    def known_true_amplitude(self) -> bool | None:
        """As declared. Shots that Clathra stacks itself have had no gain."""
        return True if self.true_amplitude is None and self.kind == "shots" else self.true_amplitude

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        spacing = "shot_interval_m" if self.kind == "shots" else "cdp_interval_m"
        if self.geometry.start_m is not None and getattr(self.geometry, spacing) is None:
            raise ValueError(f"geometry.start_m is of no use alone. Set geometry.{spacing} too")
        for section, allowed in _ALLOWED.get(self.kind, {}).items():
            for name in getattr(self, section).model_dump(exclude_defaults=True):
                if name not in allowed:
                    what = "a stack" if self.kind == "stack" else self.kind
                    raise ValueError(f"{section}.{name} acts on shots, not on {what}. Remove it")
        if self.kind == "shots" and self.processing.gathers.model_dump(exclude_defaults=True):
            raise ValueError("processing.gathers says nothing of shots. Set kind: gathers")
        return self
