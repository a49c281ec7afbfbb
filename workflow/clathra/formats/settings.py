"""Settings that say how to read a file, where recognition needs help."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator


class _Reading(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Column(_Reading):
    """Which column holds a quantity, and in what unit. A bare name stands for ``column``."""

    column: str | None = Field(None, description="The column's name or mnemonic in the file.")
    unit: str | None = Field(None, description="Its unit, in place of what the file says.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str | int) else value


# For each kind of table (``chlorinity``, say), the quantities whose recognition needs help.
TableColumns = Annotated[
    dict[str, dict[str, Column]],
    Field(description="Per table, the columns and units that recognition needs help with."),
]


class SegyReading(_Reading):
    """Overrides for SEG-Y headers that are empty or wrong."""

    sample_interval_ms: float | None = Field(
        None, gt=0, description="In place of the interval in the headers."
    )
