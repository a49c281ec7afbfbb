"""Settings of the volume estimate."""

from pydantic import Field

from clathra.physics.settings import Settings


class AssessmentSettings(Settings):
    """Settings of the volume estimate."""

    area_km2: float | None = Field(None, gt=0, description="A bare area, with no outline.")
