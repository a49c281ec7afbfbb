"""Settings of horizon picking."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings

Seconds = Annotated[float, Field(ge=0, le=20)]
HEAT_FLOW_VARIATION, HEAT_FLOW_REACH_M = 0.05, 3000.0
UNKNOWN_BASE_ERROR = 0.5
FITTED_BSR_CHANCE = 0.5  # about half of the lines of the fit have a BSR


class VelocityErrors(Settings):
    """Errors of the velocities that convert time to depth, as relative standard deviations.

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
    sonic_reach_s: float = Field(
        0.3,
        gt=0,
        le=5,
        description="The two-way time beyond a sonic log's ends over which its error grows by the "
        "trend's.",
    )


class PickingAssumptions(Settings):
    """What the search for a BSR assumes before it sees the line. Each is a judgement."""

    bsr_chance: float = Field(
        FITTED_BSR_CHANCE,
        ge=0.001,
        le=0.99,
        description="That a few kilometres of line have a BSR. Lower it in a basin where none is "
        "known; every candidate's odds change in proportion to this chance's odds.",
    )
    base_time_error: float = Field(
        0.07,
        gt=0,
        le=0.5,
        description="Relative standard deviation of the expected base's time, from velocity and "
        "the phase boundary. `gradient_error` is added to it.",
    )
    unknown_base_error: float = Field(
        UNKNOWN_BASE_ERROR,
        gt=0,
        le=1,
        description="The whole of that error where the gradient or the temperature is not stated.",
    )
    search_factor: float = Field(
        2.0,
        gt=1,
        le=10,
        description="The search runs from the expected base's time over this factor to that time "
        "times it.",
    )
    search_factor_unknown: float = Field(
        3.0,
        gt=1,
        le=10,
        description="The same where the gradient or the temperature is not stated.",
    )
    search_factor_picked: float = Field(
        1.3, gt=1, le=10, description="The same about the BSR of your own picks."
    )
    nominal_gradient_c_per_km: float = Field(
        55.0,
        ge=5,
        le=500,
        description="Centres the search where no gradient is stated. No depth is computed from it.",
    )
    nominal_seafloor_c: float = Field(
        3.0, ge=-2, le=30, description="The same for the seafloor's temperature."
    )
    rivalry_m: float = Field(
        4000.0,
        gt=0,
        description="Candidates within about this distance compete, since heat flow changes "
        "slowly. Those much further apart can both be the BSR.",
    )
    nearby_base_error: float = Field(
        0.03,
        gt=0,
        le=0.5,
        description="Relative standard deviation of the base's time right beside another line's "
        "sure BSR pick. `heat_flow_variation` is added to it with distance.",
    )
    survey_reach_m: float = Field(
        20_000.0,
        gt=0,
        description="Lines within about this distance share one geothermal regime, so a sure BSR "
        "pick on one says where to expect it on the others.",
    )
    pick_error_periods: float = Field(
        0.125,
        gt=0,
        le=1,
        description="Standard deviation of a BSR's time, in periods. Tuning with the gas under it "
        "moves the trough by about this much.",
    )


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
        description="Whether sure BSR picks on the lines that cross this one, or lie near it, "
        "guide it. The line is then picked again whenever another changes.",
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
    assumptions: PickingAssumptions = Field(
        PickingAssumptions(), description="What the search for a BSR assumes."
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
