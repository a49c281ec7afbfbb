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
    gas_under_layer_chance: float = Field(
        0.9,
        ge=0,
        le=1,
        description="The same where it has a layer.",
    )
    odds_of_another_play: float = Field(
        0.75,
        gt=0,
        le=2,
        description="The factor on the odds of each play of a survey after the first. The same "
        "sediment and supply of methane tend to give hydrate in one way.",
    )
    surest_play_chance: float = Field(
        0.95,
        ge=0.5,
        le=0.999,
        description="The highest chance that reflections alone can give to a play.",
    )
    surest_bed_chance: float = Field(
        0.9,
        ge=0.5,
        le=0.999,
        description="The same for a bright bed, since carbonate and wet sand can be as bright.",
    )
    faint_chance: float = Field(
        0.35,
        gt=0,
        le=1,
        description="A bin's chance of a play is lowered where it is less than this. A regression "
        "on few earths overstates small chances, and they add up over a long line.",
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
        description="The median column of such a layer where it lies.",
    )
    unseen_spread: float = Field(
        0.8,
        gt=0,
        le=2,
        description="The standard deviation of that column's logarithm.",
    )
    unseen_variability: float = Field(
        0.4,
        gt=0,
        le=2,
        description="How much such a layer varies from place to place where it lies, relative.",
    )
    unseen_least_cover: float = Field(
        0.05,
        gt=0,
        le=1,
        description="The least share of its ground that such a layer covers. All greater shares "
        "are as likely.",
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
        description="The median saturation of lean hydrate. Drilled muds hold "
        " 0.01 to 0.06, as at Blake Ridge and Hydrate Ridge.",
    )
    lean_spread: float = Field(
        0.7,
        gt=0,
        le=2,
        description="The standard deviation of that saturation's logarithm.",
    )
    trace_chance: float = Field(
        0.6,
        ge=0,
        le=1,
        description="In a survey with chimneys, this takes the place of `lean_chance`. The methane "
        "that feeds them rises through the mud between them too, and often leaves a trace.",
    )
    trace_saturation: float = Field(
        0.014,
        gt=0,
        le=0.05,
        description="The median saturation of such a trace. Logs hardly show so little.",
    )
    trace_spread: float = Field(
        0.9,
        gt=0,
        le=2,
        description="The standard deviation of that saturation's logarithm.",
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
    vein_doubt: float = Field(
        2.0,
        ge=0,
        le=5,
        description="The factor on that doubt. A chimney on the lines makes veins likelier than "
        "the log alone did.",
    )
    vein_bias: float = Field(
        3.0,
        ge=0,
        le=5,
        description="The logarithm of how much too high a hole in a chimney reads, over that "
        "doubt, if it was read as hydrate in pores. It is fitted to holes in the test "
        "earths.",
    )
    well_likeness: float = Field(
        0.92,
        ge=0,
        le=0.99,
        description="How alike a well on a line and its bin are. A well may miss what its bin "
        "shows, or find more.",
    )
    well_reach: float = Field(
        0.55,
        gt=0,
        le=2,
        description="The share of a play's correlation length over which a well corrects the "
        "lines.",
    )
    charged_bed_reach_m: float = Field(
        900.0,
        gt=0,
        le=10_000,
        description="The distance over which a well's hydrate speaks for a bright bed at the same "
        "depth.",
    )
    barren_bed_reach_m: float = Field(
        350.0,
        gt=0,
        le=10_000,
        description="The same for a well that finds none. It is less, since the well may be past "
        "the bed's end.",
    )
    bed_to_bed_reach_m: float = Field(
        1200.0,
        gt=0,
        le=10_000,
        description="The same from a drilled bed to one at the same depth on another line.",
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
    heat_with_layer: float = Field(
        1.0,
        ge=0,
        le=5,
        description="How far heat flow may move the BSR in the pattern of the layer, over the "
        "layer's own pull-up. Rising fluids bring both heat and methane.",
    )
    relief_error: float = Field(
        0.15,
        ge=0,
        le=1,
        description="The share of the seafloor's relief that the base of stability may fail to "
        "follow.",
    )
    line_velocity_error: float = Field(
        0.002,
        ge=0,
        le=0.1,
        description="How the bias of moveout velocities differs from line to line, relative. "
        "Raise it for lines that were shot or processed differently.",
    )
    gas_delay_error: float = Field(
        0.15,
        ge=0,
        le=1,
        description="The share of the free gas's delay that may leak into the moveout velocity "
        "above it.",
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
    blunder_odds: float = Field(
        0.1,
        gt=0,
        le=1,
        description="The odds that the travel times at one place are wrong, as by a bad pick or a "
        "fast bed.",
    )
    candidates: int = Field(
        500, ge=200, le=20_000, description="Candidate earths to learn from. More take longer."
    )
