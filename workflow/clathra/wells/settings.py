"""Settings of a well's interpretation."""

from pydantic import Field

from clathra.physics.settings import Settings


class WellSettings(Settings):
    """Settings of a well's interpretation."""

    water_depth_m: float | None = Field(None, gt=0, le=11000, description="Absent on land.")
    seafloor_log_depth_m: float = Field(0, description="The depth reading at the seafloor.")
    bsr_mbsf: float | None = Field(None, gt=0, description="Depth of the BSR at the well.")
