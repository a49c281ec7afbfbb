"""What the estimate of hydrate along lines assumes before it sees the survey."""

from pydantic import Field

from clathra.physics.settings import Settings


class Assumptions(Settings):
    """The priors of the hydrate column. Each is a judgement, and the report lists them all."""

    layer_chance: float = Field(
        0.4, ge=0.05, le=0.9, description="That 4 km of line has a hydrate layer at the base."
    )
    sand_chance: float = Field(
        0.35, ge=0.05, le=0.9, description="That 4 km of line has hydrate in sands."
    )
    chimney_chance: float = Field(
        0.3, ge=0.05, le=0.9, description="That 4 km of line crosses a chimney with hydrate."
    )
    gas_chance: float = Field(
        0.45, ge=0.05, le=0.9, description="That 4 km of line with no layer has gas under the base."
    )
    odds_of_another_play: float = Field(
        0.75,
        gt=0,
        le=2,
        description="The factor on the odds of each play of a survey after the first. The same "
        "sediment and supply of methane tend to give hydrate in one way.",
    )
    aimed_chance: float = Field(
        0.7,
        ge=0,
        le=0.95,
        description="That a well was aimed at rich hydrate, and would have found it if the survey "
        "has any. Set it to 0 for wells that were drilled for another purpose.",
    )
    unaimed_campaign_chance: float = Field(
        0.1,
        ge=0.001,
        le=0.999,
        description="That no well of the survey was placed with more knowledge than its lines "
        "give. So many dry wells cannot rule out hydrate that lies away from them all.",
    )
    unseen_chance: float = Field(
        0.4,
        ge=0.001,
        le=0.9,
        description="That a layer lies over the BSR which is too gradual to show in the "
        "reflections, or is unlike any candidate.",
    )
    unseen_column_m: float = Field(
        6.0,
        gt=0,
        le=50,
        description="The median column of such a layer where it lies, within a factor of 2.2.",
    )
    faint_sand_share: float = Field(
        0.15,
        gt=0,
        le=1,
        description="The share of a survey with sands that also has sands too thin or too faint "
        "to make bright beds.",
    )
    lean_chance: float = Field(
        0.45,
        ge=0.001,
        le=0.999,
        description="That lean hydrate, which reflects nothing, is spread through the zone over a "
        "BSR. Many holes through one have found some, as at Blake Ridge and off Cascadia.",
    )
    lean_chance_without_bsr: float = Field(
        0.22, ge=0.001, le=0.999, description="The same where no line has a BSR."
    )
    odds_without_bsr: float = Field(
        0.55,
        gt=0,
        le=1,
        description="The factor on the odds of sands and of chimneys where no line has a BSR, so "
        "that nothing shows methane to be at hand.",
    )
    layer_odds_without_bsr: float = Field(
        0.08, gt=0, le=1, description="The same for a layer, whose own base usually makes a BSR."
    )
    lean_saturation: float = Field(
        0.03,
        gt=0,
        le=0.1,
        description="The median saturation of lean hydrate, within a factor of 2. Drilled muds "
        "hold 0.01 to 0.06, as at Blake Ridge and Hydrate Ridge.",
    )
    trace_chance: float = Field(
        0.6,
        ge=0,
        le=1,
        description="That the mud between chimneys holds a trace of hydrate, where it has no lean "
        "hydrate. The methane that feeds chimneys rises through that mud too.",
    )
    trace_saturation: float = Field(
        0.014,
        gt=0,
        le=0.05,
        description="The median saturation of such a trace, within a factor of 2. Logs hardly "
        "show so little.",
    )
    lean_variability: float = Field(
        0.33,
        gt=0,
        le=2,
        description="How much lean hydrate varies from place to place, relative. It is known "
        "within a factor of 1.5.",
    )
    quality_factor: float = Field(
        130,
        ge=20,
        le=10_000,
        description="The sediment's Q, within a factor of 1.7. Processing may refine it.",
    )
    response_error: float = Field(
        0.2,
        ge=0,
        le=1,
        description="The relative error of hydrate's effect on velocity. Published rock models "
        "differ by about this much.",
    )
    model_error: float = Field(
        0.2,
        gt=0,
        le=2,
        description="The relative error of a play's amount that comes from ways in which the real "
        "earth is unlike all the candidates. A well in the play reduces it.",
    )
    vein_error: float = Field(
        0.15,
        ge=0,
        le=2,
        description="How far the column that one hole logs in a chimney strays from that of the "
        "ground around it, relative. Veins are uneven. The log's own doubt between pores and veins "
        "is added.",
    )
    correlation_of_errors: float = Field(
        0.8,
        ge=0,
        le=1,
        description="How alike the errors of the reflections' columns are all over a survey. They "
        "share a wavelet, an amplitude scale and a rock.",
    )
    correlation_of_bins: float = Field(
        0.55,
        ge=0,
        le=0.95,
        description="How alike two doubtful places on the lines are, in holding a play or not.",
    )
    correlation_of_beds: float = Field(
        0.25,
        ge=0,
        le=0.95,
        description="The same for two bright beds. It is lower, since a survey with hydrate in "
        "sands has wet sands too.",
    )
    sediment_variability: float = Field(
        0.007,
        gt=0,
        le=0.2,
        description="How much the mean velocity of the zone varies over 1.5 km without hydrate, "
        "relative. The data may scale it by 0.25 to 3.",
    )
    heat_flow_variability: float = Field(
        0.02,
        gt=0,
        le=0.5,
        description="How much the BSR's depth varies over 1.5 km with heat flow alone, relative. "
        "The data may scale it by 0.25 to 3.",
    )
    travel_time_weight: float = Field(
        0.8,
        gt=0,
        le=1,
        description="The power to which the travel times' likelihood is raised, since their real "
        "errors are not normal.",
    )
    misleading_times_chance: float = Field(
        0.15,
        ge=0.001,
        le=0.999,
        description="That the changes in travel time have other causes than those allowed for, "
        "and say nothing of hydrate. Wells that contradict the times raise it.",
    )
    candidates: int = Field(
        500, ge=200, le=20_000, description="Candidate earths to learn from. More take longer."
    )
