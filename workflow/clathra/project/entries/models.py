"""An entry under ``models``."""

from typing import Self

from pydantic import Field, model_validator

from clathra.modelling.settings import ModelSettings


class ModelEntry(ModelSettings):
    """An earth model to shoot synthetic surveys over: give `layers`, `well` or `line`."""

    well: str | None = Field(None, description="Build the model from this well's logs.")
    line: str | None = Field(None, description="Build the model from this interpreted line.")
    wavelet_line: str | None = Field(
        None, description="The line that an `extracted` wavelet comes from; `line` if absent."
    )

    @model_validator(mode="after")
    def _check_origin(self) -> Self:
        if sum(origin is not None for origin in (self.layers, self.well, self.line)) != 1:
            raise ValueError("a model has one origin. Give one of layers, well and line")
        if self.wavelet == "extracted" and not (self.wavelet_line or self.line):
            raise ValueError("an extracted wavelet comes from a line. Name it in wavelet_line")
        if self.wavelet != "extracted" and self.wavelet_line:
            raise ValueError("wavelet_line would not be used. Set wavelet: extracted")
        return self
