"""Settings of a density tool, of a set of plugs, and of the holes that use them."""

from typing import Annotated, Literal

from pydantic import Field

from clathra.physics.settings import Settings

Detector = Literal["lsd", "msd", "ssd"]
Pair = Literal["lsd_ssd", "lsd_msd", "msd_ssd"]
Preset = Literal["kim2009_air"]


class PitSettings(Settings):
    """How test-pit readings become a calibration."""

    casings: list[str] | None = Field(
        None, min_length=1, description="The casing types whose readings are used; all if absent."
    )
    chart: Literal["auto", "straight", "curved"] = Field(
        "auto",
        description="Straight conversions and ribs, as published, or curved ones; `auto` curves "
        "them where the pits show it.",
    )
    tolerance_percent: float = Field(
        1.5, gt=0, le=20, description="The valid range ends where the pits correct worse than this."
    )
    max_sensitivity: float = Field(
        3.0,
        gt=0,
        le=100,
        description="The valid range ends where 1 % of counts moves density by this many percent.",
    )


class PlugSettings(Settings):
    """How plug velocities become stress ratios."""

    epsilon_form: Literal["vti", "hti"] = Field(
        "vti",
        description="The epsilon that gives fracture weakness, DHSR and stress: `vti` as "
        "published, or `hti`, for which the formula was derived. Both are reported.",
    )


class _Hole(Settings):
    water_table_m: float | None = Field(
        None, description="Log depth above which the hole holds air; full of water if absent."
    )


class CountRateSettings(_Hole):
    """How a hole's count rates become density."""

    detector_pair: Pair | None = Field(
        None, description="The detectors that give density; if absent, the widest pair logged."
    )
    count_time_s: float | None = Field(
        None,
        gt=0,
        description="Counting time of one sample: its depth step over the logging speed. "
        "Found from the scatter of the count rates if absent.",
    )
    background_cps: dict[Detector, Annotated[float, Field(ge=0)]] = Field(
        {}, description="Natural gamma at each detector in this hole; the pits' mean if absent."
    )
    background_gamma_ray_api: float | None = Field(
        None,
        gt=0,
        description="The gamma-ray reading at which that background holds. If given, the "
        "background follows the gamma-ray log.",
    )


class StressSettings(_Hole):
    """How a density log becomes stress."""

    overburden_density_g_cm3: float | None = Field(
        None,
        ge=1,
        le=4,
        description="Mean density above the density log; that of its top 5 m if absent.",
    )


class BoreholeSettings(CountRateSettings, StressSettings):
    """What calibration needs to know of a hole."""
