"""Settings of the well tie."""

from typing import Literal, Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings


class TieSettings(Settings):
    """Tying wells to the line, and bringing the stack to reflection coefficients."""

    max_distance_m: float = Field(
        200,
        ge=0,
        description="A well this near is on the line. One farther off is placed by its seafloor, "
        "and sets neither the wavelet nor the amplitude scale.",
    )
    max_shift_ms: float | None = Field(
        None,
        ge=0,
        le=200,
        description="The largest shift in time that any part of a synthetic may take. By default "
        "its top may move by 20 ms, and by 15 % of the time above the sonic log if there are no "
        "checkshots.",
    )
    max_stretch: float = Field(
        0.04, ge=0, le=0.1, description="The most by which a synthetic is stretched or squeezed."
    )
    minimum_correlation: float = Field(
        0.5,
        gt=0,
        lt=1,
        description="A tie that correlates less, or no better than chance, draws a warning and "
        "does not help to set the amplitude scale.",
    )
    window_mbsf: tuple[float, float] | None = Field(
        None, description="Tie only between these depths. By default, wherever there are logs."
    )
    wavelet: Literal["auto", "stack", "well"] = Field(
        "auto",
        description="`stack` keeps the zero-phase wavelet of the stack; `well` fits one at the "
        "best tie; `auto` fits one where the seafloor gave none.",
    )
    seafloor_reflectivity: float | None = Field(
        None,
        gt=0,
        lt=1,
        description="The seafloor's reflection coefficient, which alone then sets the amplitude "
        "scale. By default the scale comes from ties, the seafloor's multiple and the rock model.",
    )
    seafloor_scale_error: float = Field(
        0.12,
        gt=0,
        le=1,
        description="Relative error of carrying the seafloor's amplitude scale down to the base: "
        "from absorption, the processor's gain, and beds within the seafloor's wavelet.",
    )
    well_scale_error: float = Field(
        0.13,
        gt=0,
        le=1,
        description="Relative error of the amplitude scale at a perfect tie. The stack is a mean "
        "over angles and has lost high frequencies, and a log samples little rock.",
    )

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.window_mbsf is not None and self.window_mbsf[0] >= self.window_mbsf[1]:
            raise ValueError("window_mbsf must rise. Write the shallower depth first")
        return self
