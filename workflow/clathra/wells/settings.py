"""Settings of a well's interpretation."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from clathra.physics.settings import Settings
from clathra.wells.assumptions import WellAssumptions


def _downwards(interval: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= interval[0] < interval[1]:
        raise ValueError("an interval runs down from its top. Give [top, base], both at least 0")
    return interval


Interval = Annotated[tuple[float, float], AfterValidator(_downwards)]
GrainDensity = Annotated[float, Field(ge=1.8, le=3.5)]


class FormationFactor(Settings):
    """The constants of ``R0 = a Rw / porosity ** m``."""

    a: float | None = Field(None, ge=0.2, le=10, description="Tortuosity factor; fitted if absent.")
    m: float | None = Field(None, ge=0.5, le=5, description="Cementation exponent; likewise.")


class Archie(FormationFactor):
    """Archie's constants. Whichever is absent is fitted."""

    n: float | None = Field(
        None,
        ge=1.1,
        le=8,
        description="Saturation exponent. If absent, `sh_archie` takes it from cores or uses 2, "
        "and the combined estimate weighs a range of values.",
    )


class Zone(Settings):
    """A depth range with constants of its own."""

    top_mbsf: float = Field(ge=0, description="The zone's top.")
    base_mbsf: float = Field(gt=0, description="The zone's base.")
    grain_density_g_cm3: GrainDensity | None = Field(
        None, description="In place of the well's; opal lowers it."
    )
    archie: FormationFactor = Field(FormationFactor(), description="In place of the well's.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        _downwards((self.top_mbsf, self.base_mbsf))
        return self


class GammaRay(Settings):
    """The two readings that turn gamma ray into a clay fraction."""

    sand_api: float | None = Field(
        None, ge=0, description="Clean sand; if absent, 25 or the log's lowest readings."
    )
    mud_api: float | None = Field(
        None, gt=0, description="Mud; if absent, the log's 90th percentile, and at least 60."
    )
    mud_clay_fraction: float = Field(0.6, gt=0, le=1, description="Clay's share of mud's grains.")


class Fractures(Settings):
    """What is known of hydrate-filled fractures, from images or cores."""

    dip_deg: float | None = Field(
        None,
        ge=0,
        le=90,
        description="Their dip. If absent, the combined estimate weighs dips of 45-90, and the "
        "single fracture methods take 80.",
    )
    probability: float = Field(
        0.15,
        ge=0,
        le=1,
        description="Chance that hydrate in mud fills fractures, before the logs are seen. "
        "0 rules fractures out, and 1 rules pore filling out.",
    )


class ShalySand(Settings):
    """Clay's conduction in the three shaly-sand methods. The combined estimate uses none of it."""

    shale_resistivity_ohm_m: float = Field(5, gt=0, description="Simandoux's Rsh.")
    clay_resistivity_ohm_m: float = Field(5, gt=0, description="Lee and Collett's Rcl.")
    cation_exchange_meq_g: float = Field(
        0.15, ge=0, le=2, description="Of the clay, for Waxman and Smits."
    )


class LogSettings(Settings):
    """How a well's curves are put on depth and corrected."""

    water_depth_m: float | None = Field(None, gt=0, le=11000, description="Absent on land.")
    seafloor_log_depth_m: float = Field(0, description="The depth reading at the seafloor.")
    bit_size_in: float | None = Field(
        None, ge=1, le=40, description="Optional: washouts are judged against the caliper's trend."
    )
    mend_density: bool = Field(True, description="Replace density where the hole is bad.")
    grain_density_g_cm3: GrainDensity | None = Field(
        None, description="If absent, that of `core_porosity`, or else 2.68."
    )
    gamma_ray: GammaRay = Field(GammaRay(), description="The scale of the clay fraction.")
    zones: dict[str, Zone] = Field(
        {}, description="Depth ranges, by name, with their own grain density, a and m."
    )

    @model_validator(mode="after")
    def _check_zones(self) -> Self:
        ordered = sorted(self.zones.items(), key=lambda item: item[1].top_mbsf)
        for (upper, above), (lower, below) in pairwise(ordered):
            if below.top_mbsf < above.base_mbsf:
                raise ValueError(f"zones {upper} and {lower} overlap. Give each its own depths")
        return self


class WellSettings(LogSettings):
    """Settings of a well's interpretation."""

    bsr_mbsf: float | None = Field(None, gt=0, description="Depth of the BSR at the well.")
    stability_base_sd_m: float | None = Field(
        None,
        gt=0,
        description="Standard deviation of the base of stability; if absent, 3 % of a BSR's "
        "depth, or what 10 % in the gradient gives.",
    )
    hydrate_free_mbsf: list[Interval] | None = Field(
        None,
        description="[top, base] pairs known to hold no hydrate. The single methods are calibrated "
        "on them, or on those found if this is absent. An empty list says that there are none.",
    )
    barren: bool = Field(
        False,
        description="A reference hole, known to hold no hydrate. It counts none, and the other "
        "wells of the project take their baselines to be like its own.",
    )
    archie: Archie = Field(Archie(), description="Whichever is absent is fitted.")
    water_resistivity: Literal["pss78", "arps"] = Field(
        "pss78",
        description="How Rw follows temperature: seawater's own law, or Arps's from the seafloor.",
    )
    fractures: Fractures = Field(Fractures(), description="What is known of fractures.")
    shaly_sand: ShalySand = Field(ShalySand(), description="Clay's conduction.")
    assumptions: WellAssumptions = Field(
        WellAssumptions(), description="What the combined estimate assumes."
    )
    core_gas_temperature_c: float = Field(
        20, ge=-5, le=50, description="At which pressure cores' gas volumes hold, at 1 atm."
    )
