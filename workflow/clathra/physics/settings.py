"""The base of every stage's settings, and the site conditions that stages share."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from clathra.errors import InputError, note

DEFAULT_SALINITY_PSU = 35.0


class Settings(BaseModel):
    """Immutable settings that refuse unknown keys and numbers that are not finite."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Site(Settings):
    """Temperature and salinity, which set the stability zone and the pore water.

    Parameters
    ----------
    seafloor_temperature_c : float
        In C. Marine data need it.
    geothermal_gradient_c_per_km : float, optional
        It may be left out where a BSR gives it.
    salinity_psu : float, optional
        Of the pore water; 35 if absent.

    Examples
    --------
    >>> site = clathra.Site(seafloor_temperature_c=0.3, geothermal_gradient_c_per_km=100)
    """

    seafloor_temperature_c: float | None = Field(
        None, ge=-2.5, le=35, description="Bottom-water temperature. Needed for marine data."
    )
    geothermal_gradient_c_per_km: float | None = Field(
        None, ge=1, le=1000, description="Optional where a BSR gives it."
    )
    salinity_psu: float | None = Field(
        None,
        ge=0,
        le=70,
        description="Pore-water salinity; 35 if absent. A chloride baseline takes precedence.",
    )

    def salinity(self) -> float:
        """The salinity to use. Falling back on seawater is reported."""
        if self.salinity_psu is not None:
            return self.salinity_psu
        text = f"No salinity is given: pore water is taken as {DEFAULT_SALINITY_PSU:g} psu."
        note("choice", text, "@.site.salinity_psu")
        return DEFAULT_SALINITY_PSU

    def seafloor_temperature(self) -> float:
        """The seafloor temperature, which has no default."""
        if self.seafloor_temperature_c is None:
            raise InputError(
                "The stability zone needs the temperature at the seafloor",
                "Set site.seafloor_temperature_c.",
            )
        return self.seafloor_temperature_c


def listed(value: Any) -> Any:
    """Let a setting that takes a list be given as its only item."""
    return value if isinstance(value, list | tuple) else [value]
