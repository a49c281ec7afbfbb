"""What the combined estimate of a well assumes before it sees the logs."""

from typing import Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings


class WellAssumptions(Settings):
    """The priors of a well's combined estimate. Each is a judgement, and the report lists them."""

    lean_chance: float = Field(
        0.52,
        ge=0.001,
        le=0.99,
        description="That a hole with no stated BSR has methane for a lean zone, and no more. "
        "Logs can seldom exclude such a zone, so this largely sets P10 where they show nothing.",
    )
    rich_chance: float = Field(
        0.23,
        ge=0.001,
        le=0.99,
        description="That it has methane for rich zones, beds or fractures.",
    )
    barren_chance_with_bsr: float = Field(
        0.03,
        ge=0.001,
        le=0.9,
        description="That a hole with a stated BSR has too little methane. A BSR is free gas at "
        "the base of stability, so the water there is saturated.",
    )
    rich_chance_with_bsr: float = Field(
        0.45, ge=0.001, le=0.99, description="That a hole with a stated BSR is rich."
    )
    lean_saturation: float = Field(
        0.05,
        ge=0.01,
        le=0.1,
        description="The median saturation within a lean zone, within a factor of 2. Blake Ridge "
        "holds 0.04-0.10, and the flanks of Hydrate Ridge 0.01-0.05.",
    )
    lean_thickness_m: float = Field(
        200,
        ge=20,
        le=5000,
        description="The mean thickness of a lean zone that the base does not cut short. With a "
        "stated BSR it is four times this, since the zone then mostly reaches the base.",
    )
    rich_zones: float = Field(
        0.7,
        ge=0.01,
        le=5,
        description="How many thick zones richer than 0.1 begin in a rich hole, on average.",
    )
    bed_clusters: float = Field(
        0.8, ge=0.01, le=5, description="How many clusters of rich beds begin in such a hole."
    )
    undersaturated_share: float = Field(
        0.25,
        ge=0,
        le=0.8,
        description="The upper share of the stability zone that loses methane to the sea. A lean "
        "zone is the less likely the higher it reaches into this. At Blake Ridge and Hydrate "
        "Ridge they begin at about 0.4.",
    )
    exponent: float = Field(
        2.05,
        ge=1.2,
        le=5,
        description="The median of Archie's n for hydrate in pores, unless `archie.n` is given. "
        "Values near 2 are usual in drilled sands and muds.",
    )
    exponent_error: float = Field(0.1, ge=0.01, le=0.3, description="Its relative error.")
    velocity_gain: float = Field(
        0.9,
        ge=0.3,
        le=2,
        description="Hydrate's effect on ln velocity, over STPBE's. Hydrate that floats in the "
        "pores gives about 0.6, and hydrate that bears load about 1.1.",
    )
    velocity_gain_error: float = Field(0.22, ge=0.01, le=0.5, description="Its relative error.")
    bed_error: float = Field(
        0.07,
        ge=0,
        le=0.5,
        description="The column's relative error from beds that the logs blur, since saturation "
        "is not linear in their readings.",
    )
    vein_share: float = Field(
        0.6,
        ge=0.01,
        le=0.99,
        description="That fractures are short veins, which current flows around, and not long "
        "sheets.",
    )
    vein_exponent: float = Field(
        5.5,
        ge=2.5,
        le=15,
        description="The median of Archie's n among veins, within a factor of 1.6. It grows with "
        "their dip and length, so resistivity says little of their volume.",
    )
    vein_velocity_gain: float = Field(
        0.83,
        ge=0.3,
        le=2,
        description="The effect of veins on ln velocity, over that of upright sheets, within a "
        "factor of 1.4. The bounds of Reuss and Voigt are about 0.45 and 1.2.",
    )
    separation_odds: float = Field(
        20,
        ge=1,
        le=1000,
        description="The factor on the odds of fractures where propagation curves separate.",
    )
    pores_in_sand_chance: float = Field(
        0.9,
        ge=0.01,
        le=0.99,
        description="That a sand within fractured mud holds its hydrate in pores all the same.",
    )
    richest_mud_saturation: float = Field(
        0.4,
        ge=0.1,
        le=1,
        description="The most that the pores of a thick mud or ooze readily hold. Fine pores "
        "inhibit hydrate, so a mud that reads higher over 30 m is more likely fractured.",
    )
    chimney_odds: float = Field(
        20,
        ge=1,
        le=1000,
        description="The factor on the odds of fractures where clay-rich mud would hold a column "
        "of 30 m in its pores. That takes a flow of free gas, which opens fractures.",
    )
    cemented_porosity: float = Field(
        0.42,
        ge=0,
        le=0.6,
        description="The porosity of loose sand. Rock that is tighter than this, and far tighter "
        "than the hole's trend, is more likely cemented than hydrate-bearing.",
    )
    core_scatter: float = Field(
        0.3,
        ge=0.02,
        le=2,
        description="The relative scatter of a core's saturation about that of the 2 m around it.",
    )
    sulfate_depth_m: float = Field(
        50,
        gt=0,
        description="Where sulfate reaches this deep, the odds of methane below it are halved. At "
        "hydrate sites it runs out higher up (Borowski and others, 1999).",
    )
    conflict_odds: float = Field(
        30,
        gt=1,
        description="Cores and logs conflict when they are this much likelier apart than together.",
    )

    @model_validator(mode="after")
    def _check_chances(self) -> Self:
        for pair in (
            ("lean_chance", "rich_chance"),
            ("barren_chance_with_bsr", "rich_chance_with_bsr"),
        ):
            if sum(getattr(self, name) for name in pair) >= 1:
                raise ValueError(f"{' and '.join(pair)} add up to 1 or more. Lower one of them")
        return self
