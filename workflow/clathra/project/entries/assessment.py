"""The ``assessment`` section."""

from pydantic import Field

from clathra.assessment.settings import AssessmentSettings
from clathra.formats.settings import TableColumns
from clathra.project.entries.files import InputFile


class AssessmentEntry(AssessmentSettings):
    """The area to assess, and how."""

    outline: InputFile | None = Field(None, description="Table of x_m, y_m vertices, or GeoJSON.")
    columns: TableColumns = {}
