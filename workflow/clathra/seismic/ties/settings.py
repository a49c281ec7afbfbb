"""Settings of the well tie."""

from typing import Literal, Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings

_ASSUMPTIONS = (
    *("datum_error_ms", "unlogged_error", "sonic_drift", "max_stretch", "minimum_correlation"),
    *("well_scale_error", "seafloor_scale_error", "seafloor_mud_depth_m"),
    *("seafloor_porosity_error", "bed_reflectivity", "bed_scale_error"),
)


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
        "its top may move by `datum_error_ms`, and also by `unlogged_error` if there are no "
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
    datum_error_ms: float = Field(
        20, ge=0, le=200, description="How far the datums of a well and the seismic may differ."
    )
    unlogged_error: float = Field(
        0.15,
        ge=0,
        le=0.5,
        description="The largest relative error of the time above a sonic log, which only the "
        "rock model gives.",
    )
    sonic_drift: float = Field(
        0.02,
        gt=0,
        le=0.1,
        description="Standard deviation of the stretch between sonic and seismic times, from "
        "dispersion and from damage to the hole.",
    )
    seafloor_mud_depth_m: float = Field(
        3,
        gt=0,
        le=50,
        description="The rock model at this depth gives the seafloor's reflection coefficient. A "
        "wavelet averages the top few metres.",
    )
    seafloor_porosity_error: float = Field(
        0.04,
        gt=0,
        le=0.2,
        description="Standard deviation of the porosity there, if a density log starts at the "
        "seafloor. It is twice this if the log starts 100 m down, or if there is none.",
    )
    bed_reflectivity: float = Field(
        0.02,
        gt=0,
        le=0.2,
        description="RMS reflection coefficient of ordinary beds. It sets the amplitude scale only "
        "where neither the seafloor nor a well can.",
    )
    bed_scale_error: float = Field(
        0.5,
        gt=0,
        le=2,
        description="Standard deviation of the logarithm of a scale from the strength of the beds "
        "in a well that does not tie. It is twice this for a scale from `bed_reflectivity`.",
    )

    @property
    def assumptions(self) -> dict[str, float]:
        """The values that are judgements, and that move the amplitude scale."""
        return {name: getattr(self, name) for name in _ASSUMPTIONS}

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.window_mbsf is not None and self.window_mbsf[0] >= self.window_mbsf[1]:
            raise ValueError("window_mbsf must rise. Write the shallower depth first")
        return self
