"""Settings of the volume estimate."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from clathra.physics.settings import Settings

_FORMS = (
    {"value"},
    {"p90", "p10"},
    {"p90", "p50", "p10"},
    {"mean", "sd"},
    {"minimum", "maximum"},
    {"minimum", "mode", "maximum"},
)
InputName = Literal[
    "extent",
    "background",
    "rock_model",
    "saturation_exponent",
    "porosity",
    "amplitude",
    "time_to_depth",
    "stability_base",
    "noise",
    "volume_ratio",
    "cage_occupancy",
    "simple.thickness_m",
    "simple.porosity",
    "simple.saturation",
    "fujii.rock_volume_m3",
    "fujii.net_to_gross",
    "fujii.porosity",
    "fujii.saturation",
]


class Distribution(Settings):
    """An uncertain number. A bare number stands for ``value``."""

    value: float | None = Field(None, ge=0, description="Known exactly.")
    p90: float | None = Field(None, gt=0, description="Low case; lognormal, or logit-normal.")
    p50: float | None = Field(None, gt=0, description="Optional with `p90` and `p10`.")
    p10: float | None = Field(None, gt=0, description="High case.")
    mean: float | None = Field(None, ge=0, description="Of a normal, cut at the physical bounds.")
    sd: float | None = Field(None, gt=0, description="Its standard deviation.")
    minimum: float | None = Field(None, ge=0, description="Uniform, or triangular with `mode`.")
    mode: float | None = Field(None, ge=0, description="The most likely value.")
    maximum: float | None = Field(None, ge=0, description="The largest value.")

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        return {"value": given} if isinstance(given, int | float | str) else given

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = self.model_dump(exclude_none=True)
        if set(given) not in _FORMS:
            raise ValueError(
                "this is no distribution. Give a number, {p90, p10} with an optional p50, "
                "{mean, sd}, or {minimum, maximum} with an optional mode"
            )
        rising = list(given.values())
        ordered = len(rising) == 1 or (rising == sorted(rising) and rising[0] < rising[-1])
        if "sd" not in given and not ordered:
            order = " < ".join(given)
            raise ValueError(f"the values are out of order. Give {order}: P90 is the low case")
        return self


def _fraction(given: Distribution) -> Distribution:
    if max(given.model_dump(exclude_none=True).values()) > 1 or given.p10 == 1:
        raise ValueError("a fraction must stay below 1. Divide a percentage by 100")
    return given


Fraction = Annotated[Distribution, AfterValidator(_fraction)]


class SimpleFactors(Settings):
    """Area x thickness x porosity x saturation. A factor left out comes from the survey."""

    thickness_m: Distribution | None = Field(None, description="Of the hydrate-bearing zone.")
    porosity: Fraction | None = Field(None, description="Mean over that thickness.")
    saturation: Fraction | None = Field(None, description="Mean over that thickness's pores.")


class FujiiFactors(Settings):
    """Rock volume x net-to-gross x porosity x saturation. One left out comes from the survey."""

    rock_volume_m3: Distribution | None = Field(None, description="Gross rock volume.")
    net_to_gross: Fraction | None = Field(None, description="The share of it that holds hydrate.")
    porosity: Fraction | None = Field(None, description="Mean over the net rock.")
    saturation: Fraction | None = Field(None, description="Mean over the net rock's pores.")


class Correlation(Settings):
    """A correlation between the normal scores of two uncertain inputs."""

    between: tuple[InputName, InputName] = Field(description="The two inputs.")
    coefficient: float = Field(gt=-1, lt=1, description="Their correlation coefficient.")

    @model_validator(mode="after")
    def _check_pair(self) -> Self:
        if self.between[0] == self.between[1]:
            raise ValueError("an input is named twice. Name two different inputs")
        return self


class AssessmentSettings(Settings):
    """Settings of the volume estimate."""

    area_km2: float | None = Field(
        None,
        gt=0,
        description="An area with no outline, taken to be like the lines, or else the wells.",
    )
    buffer_m: float = Field(
        1000, gt=0, description="With no outline or area, assess the ground this near the data."
    )
    cell_m: float | None = Field(
        None, gt=0, description="The maps' cell size; by default, for about 3,000 cells."
    )
    realisations: int = Field(1200, ge=80, le=10_000, description="Simulated maps.")
    draws: int = Field(100_000, ge=1000, le=2_000_000, description="Monte Carlo draws.")
    least_column_m: float = Field(
        0.25, gt=0, description="The hydrate column from which the chance of hydrate counts."
    )
    net_saturation: float = Field(
        0.03, ge=0, lt=1, description="The saturation from which a well's rock counts as net."
    )
    lateral_variability: float = Field(
        0.5,
        ge=0,
        description="Standard deviation of the hydrate column from place to place over its mean, "
        "before the survey is seen. It counts as much as two wells, and keeps the maps uncertain "
        "away from lines that look even.",
    )
    simple: SimpleFactors = Field(SimpleFactors(), description="Factors of the simple product.")
    fujii: FujiiFactors = Field(FujiiFactors(), description="Factors of Fujii's product.")
    volume_ratio: Distribution | None = Field(
        None, description="Gas per volume of fully occupied hydrate; 172.3 at 0 C and 1 atm."
    )
    cage_occupancy: Fraction = Field(
        Distribution(minimum=0.92, mode=0.96, maximum=1.0),
        description="The share of cages that hold gas. Set 1 with a volume ratio of 164.",
    )
    correlations: list[Correlation] = Field([], description="Between uncertain inputs.")
