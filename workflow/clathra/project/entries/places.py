"""Where a well is: on the project's map, or on the globe."""

from typing import Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings


class Place(Settings):
    """A position. Once a project is validated, one given in degrees has its metres too."""

    x_m: float | None = Field(None, description="Easting, in the project's CRS.")
    y_m: float | None = Field(None, description="Northing, in the project's CRS.")
    longitude_deg: float | None = Field(
        None, ge=-180, le=360, description="East, in WGS 84; in place of `x_m` and `y_m`."
    )
    latitude_deg: float | None = Field(None, ge=-90, le=90, description="North, in WGS 84.")

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        for pair in (("x_m", "y_m"), ("longitude_deg", "latitude_deg")):
            for given, other in (pair, pair[::-1]):
                if getattr(self, given) is not None and getattr(self, other) is None:
                    raise ValueError(f"{given} is half a position. Set {other} too, or neither")
        return self
