"""Settings that say how to read a file, where recognition needs help."""

import difflib
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from clathra.formats.vocabulary import SHEET, KnownQuantity, table_kinds

HeaderName = Literal[
    "shot", "channel", "cdp", "offset", "source_x", "source_y", "group_x", "group_y", "cdp_x",
    "cdp_y", "inline", "crossline", "delay", "source_depth", "group_elevation", "water_depth",
]  # fmt: skip
SampleFormat = Literal[
    "ibm32", "ieee32", "ieee64", "int8", "int16", "int24", "int32", "int64",
    "uint8", "uint16", "uint24", "uint32", "uint64",
]  # fmt: skip


class _Reading(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Column(_Reading):
    """Which column holds a quantity, and in what unit. A bare name stands for ``column``."""

    column: str | None = Field(
        None, description="Its name in the file, `NAME:2` for the second so named, or its number."
    )
    unit: str | None = Field(None, description="Its unit, in place of what the file says.")
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where a number such as 1,234 leaves it open."
    )
    use: bool = Field(True, description="Whether to read it at all. A bare `false` sets this.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if isinstance(value, bool):
            return {"use": value}
        return {"column": value} if isinstance(value, str | int) else value


def _check_key(key: str, known: Collection[str], what: str) -> None:
    if key not in known:
        near = difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.5)
        advice = f"Use {near[0]} if you meant that, or another" if near else "Use one"
        raise ValueError(f"{key} is not {what}. {advice} of: {', '.join(known)}")


def _check_unit(quantity: KnownQuantity, column: Column) -> None:
    if column.unit is not None and quantity.unit(column.unit) is None:
        raise ValueError(
            f"{column.unit} is not a unit of {quantity.key} that Clathra knows. "
            f"Use one of: {', '.join(quantity.unit_names)}"
        )


def _check_columns(columns: dict[str, Column], kind: str = "logs") -> dict[str, Column]:
    table = table_kinds()[kind]
    for key, column in columns.items():
        if key in table.quantities:
            _check_unit(table.quantities[key], column)
        elif table.others is None:
            owner = [table.owner.key] if table.owner else []
            _check_key(key, [*table.quantities, *owner, SHEET], f"a quantity of {kind}")
    return columns


def _check_tables(tables: dict[str, dict[str, Column]]) -> dict[str, dict[str, Column]]:
    for kind, columns in tables.items():
        _check_key(kind, [name for name in table_kinds() if name != "logs"], "a kind of table")
        _check_columns(columns, kind)
    return tables


Curves = Annotated[
    dict[str, Column],
    AfterValidator(_check_columns),
    Field(description="By quantity, the curves and units that recognition needs help with."),
]
# For each kind of table (``chlorinity``, say), the quantities whose recognition needs help.
TableColumns = Annotated[
    dict[str, dict[str, Column]],
    AfterValidator(_check_tables),
    Field(description="Per table, the columns and units that recognition needs help with."),
]


class HeaderWord(_Reading):
    """Where a value stands in the trace header. A bare number stands for ``byte``."""

    byte: int = Field(ge=1, le=239, description="Its first byte, counted from 1.")
    type: Literal["int16", "int32", "ieee32", "ibm32"] | None = Field(
        None, description="By default, the integer that the standard has at that byte."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_byte(cls, value: Any) -> Any:
        return {"byte": value} if isinstance(value, int) else value

    @model_validator(mode="after")
    def _check_end(self) -> Self:
        if self.byte > 237 and self.type != "int16":
            raise ValueError("four bytes from there pass the header's end. Set type: int16")
        return self


class SegyReading(_Reading):
    """Overrides for SEG-Y headers that are empty or wrong, and the choice of a line from 3-D."""

    sample_interval_ms: float | None = Field(
        None, gt=0, le=1000, description="In place of the interval in the headers."
    )
    samples: int | None = Field(None, ge=1, description="Per trace, in place of the headers'.")
    sample_format: SampleFormat | None = Field(
        None, description="In place of the format code in the binary header."
    )
    byte_order: Literal["big", "little"] | None = Field(None, description="Found if absent.")
    delay_ms: float | None = Field(
        None, description="Time of every trace's first sample, in place of the headers'."
    )
    drop_incomplete_trace: bool = Field(
        False, description="Read a file that was cut short, without its last, partial trace."
    )
    header_bytes: dict[HeaderName, HeaderWord] = Field(
        {}, description="Values that are not at their standard bytes, such as `{cdp_x: 73}`."
    )
    coordinate_scalar: int | None = Field(
        None, description="In place of bytes 71-72: -100 divides by 100, and 10 multiplies by 10."
    )
    coordinate_unit: Literal["m", "ft", "degrees", "arcseconds", "dms"] | None = Field(
        None, description="In place of the headers'. Angles are projected to the project's `crs`."
    )
    length_unit: Literal["m", "ft"] | None = Field(
        None, description="Of offsets, depths and coordinates, in place of the binary header's."
    )
    domain: Literal["time"] | None = Field(
        None, description="Read the samples as time, although the headers speak of depth."
    )
    sensor: Literal["pressure", "vertical", "inline", "crossline"] | None = Field(
        None, description="Which traces to read, of several kinds. By default, pressure."
    )
    trace_weighting: bool | None = Field(
        None, description="Whether to apply bytes 169-170. By default, to integer samples only."
    )
    inline: int | None = Field(None, description="Take this inline from a 3-D stack.")
    crossline: int | None = Field(None, description="Take this crossline from a 3-D stack.")

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if self.inline is not None and self.crossline is not None:
            raise ValueError("an inline and a crossline meet in one trace. Keep one of the two")
        return self
