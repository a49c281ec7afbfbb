"""The ``assessment`` section."""

from typing import Self

from pydantic import Field, model_validator

from clathra.assessment.settings import AssessmentSettings
from clathra.columns.settings import Assumptions
from clathra.formats.settings import TableColumns
from clathra.project.entries.files import InputFile


class AssessmentEntry(AssessmentSettings):
    """The area to assess, and how."""

    outline: InputFile | None = Field(None, description="Table of x_m, y_m vertices, or GeoJSON.")
    assumptions: Assumptions = Field(
        Assumptions(), description="What the hydrate column along the lines assumes."
    )
    columns: TableColumns = {}

    @model_validator(mode="after")
    def _check_area(self) -> Self:
        if self.outline is not None and self.area_km2 is not None:
            raise ValueError("both outline and area_km2 are given. Keep one of them")
        return self
