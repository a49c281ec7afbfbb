"""What calibration needs to know of a hole."""

from pydantic import Field

from clathra.physics.settings import Settings


class BoreholeSettings(Settings):
    """What calibration needs to know of a hole."""

    water_table_m: float | None = Field(
        None, description="Log depth above which the hole holds air."
    )
