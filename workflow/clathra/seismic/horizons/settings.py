"""Settings of horizon picking."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings

Seconds = Annotated[float, Field(ge=0, le=20)]
HEAT_FLOW_VARIATION, HEAT_FLOW_REACH_M = 0.05, 3000.0


class VelocityErrors(Settings):
    """Relative standard deviations of the velocities that convert time to depth.

    They weigh the sources against each other, and so move the depth of the base.
    """

    trend: float = Field(
        0.07, gt=0, le=0.5, description="Of the compaction trend, which suits no basin exactly."
    )
    sonic: float = Field(
        0.03, gt=0, le=0.5, description="Of a sonic log, since beds change away from the well."
    )
    stacking: float = Field(
        0.02,
        gt=0,
        le=0.5,
        description="Added to the stacking velocities' own error: anisotropy makes moveout faster "
        "than the vertical velocity.",
    )
    given: float = Field(0.03, gt=0, le=0.5, description="Of `sediment_velocity_m_s`.")


class Picking(Settings):
    """Picking the seafloor and the BSR, and converting their times to depth."""

    seafloor_window_s: tuple[Seconds, Seconds] | None = Field(
        None, description="Look for the seafloor only between these two-way times."
    )
    phase_deg: float | None = Field(
        None,
        ge=-180,
        le=360,
        description="Phase of the stack's wavelet, which is removed: 0 leaves the stack as it is, "
        "and 180 reverses its polarity. By default it is measured on the seafloor.",
    )
    bsr: bool = Field(True, description="Whether to look for a BSR.")
    bsr_window_s: tuple[Seconds, Seconds] | None = Field(
        None,
        description="Look for the BSR only between these two-way times below the seafloor, "
        "wherever the computed base of stability lies.",
    )
    minimum_confidence: float = Field(
        0.5, gt=0, lt=1, description="A BSR of lower probability is not picked."
    )
    crossing_lines: bool = Field(
        True,
        description="Whether sure BSR picks on the lines that cross this one guide it. The line "
        "is then picked again whenever another changes.",
    )
    gradient_error: float = Field(
        0.1, gt=0, le=0.5, description="Relative standard deviation of the stated gradient."
    )
    heat_flow_variation: float = Field(
        HEAT_FLOW_VARIATION,
        gt=0,
        le=0.5,
        description="Relative standard deviation of the gradient along a line. It is the error of "
        "the base of stability far from any BSR pick.",
    )
    heat_flow_reach_m: float = Field(
        HEAT_FLOW_REACH_M,
        gt=0,
        description="The distance over which the gradient at the last BSR pick relaxes to the "
        "line's median. Shorten it near faults and vents.",
    )
    velocity_errors: VelocityErrors = Field(
        VelocityErrors(), description="How far each source of time-to-depth is trusted."
    )
    sediment_velocity_m_s: float | None = Field(
        None,
        ge=1400,
        le=5000,
        description="One velocity for time-to-depth below the seafloor, in place of the stacking "
        "velocities, the wells' sonic logs and the compaction trend.",
    )

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        for name in ("seafloor_window_s", "bsr_window_s"):
            window = getattr(self, name)
            if window is not None and window[0] >= window[1]:
                raise ValueError(f"{name} must rise. Write the earlier time first")
        return self


class HorizonSettings(Settings):
    """Settings of horizon picking."""

    picking: Picking = Field(Picking(), description="The seafloor, the BSR and time-to-depth.")
