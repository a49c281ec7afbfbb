"""Settings of elastic models, and of the comparison of synthetics with the survey."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_serializer, model_validator

from clathra.physics.settings import Settings, listed

_SURVEYS = ("streamer", "obc", "vcs")


class Layer(Settings):
    """A flat layer, down to the next one's top."""

    top_m: float = Field(ge=0, le=30_000, description="Depth below the sea surface.")
    vp_m_s: float = Field(ge=200, le=9000, description="P-wave velocity.")
    vs_m_s: float = Field(ge=0, description="S-wave velocity; 0 in a fluid.")
    density_g_cm3: float = Field(ge=0.05, le=6, description="Bulk density.")
    name: str | None = Field(None, description="What the report calls the layer.")

    @model_validator(mode="after")
    def _check_moduli(self) -> Self:
        if self.vs_m_s >= (fastest := self.vp_m_s * math.sqrt(3) / 2):
            raise ValueError(f"no rock has so high a Vs for its Vp. Keep it below {fastest:.0f}")
        if 0 < self.vs_m_s < 10:
            raise ValueError(f"a Vs of {self.vs_m_s:g} looks like km/s. Give it in m/s")
        return self


class Source(Settings):
    """Air-gun shots in the water."""

    x_m: Annotated[list[float], BeforeValidator(listed)] | None = Field(
        None,
        min_length=1,
        description="One position or a list, each a job. 0, or the middle of a line, if absent.",
    )
    depth_m: float | None = Field(None, gt=0, description="A tenth of a wavelength if absent.")


class _Cable(Settings):
    spacing_m: float | None = Field(None, gt=0, description="A quarter of a wavelength if absent.")
    channels: int | None = Field(
        None,
        ge=1,
        le=30_000,
        description="If absent, enough for 30 degrees at each interface, or to span the water.",
    )


class Streamer(_Cable):
    """Receivers that move with the shot, and run towards larger x."""

    first_offset_m: float | None = Field(
        None, description="Negative for a split spread. One spacing if absent."
    )
    depth_m: float | None = Field(None, gt=0, description="A tenth of a wavelength if absent.")


class BottomCable(_Cable):
    """Fixed receivers on the seafloor, which run towards larger x."""

    first_x_m: float | None = Field(None, description="Under the first shot if absent.")


class VerticalCable(_Cable):
    """Fixed receivers, one under another, in the water."""

    x_m: float | None = Field(None, description="50 m from the first shot if absent.")
    first_depth_m: float | None = Field(None, gt=0, description="One spacing if absent.")


class Surveys(Settings):
    """The receivers. A list of names takes each with its default geometry."""

    streamer: Streamer | None = Field(None, description="A towed streamer; it gives avo.csv.")
    obc: BottomCable | None = Field(None, description="An ocean-bottom cable.")
    vcs: VerticalCable | None = Field(None, description="A vertical cable.")

    def names(self) -> list[str]:
        return [name for name in _SURVEYS if getattr(self, name) is not None]

    @model_serializer(mode="wrap")
    def _only_those_present(self, serialize: Any) -> dict[str, Any]:
        """A bare key asks for that survey, so an absent one must not be written as null."""
        return {name: cable for name, cable in serialize(self).items() if cable is not None}


class GridSettings(Settings):
    """The finite-difference scheme."""

    spacing_m: float | None = Field(None, gt=0, description="Chosen from the model if absent.")
    step_s: float | None = Field(None, gt=0, description="90 % of the stable step if absent.")
    order: Literal[2, 4, 6, 8, 10, 12] = Field(8, description="Order in space; 2 in the paper.")
    boundary: Literal["cpml", "sponge"] = Field("cpml", description="What absorbs at the edges.")
    boundary_cells: int | None = Field(
        None, ge=8, le=1000, description="If absent, 20 for the CPML and 150 for the sponge."
    )
    depth_m: float | None = Field(
        None,
        gt=0,
        description="Of the model. If absent, at least two wavelengths below the last top.",
    )
    correct_time_dispersion: bool = Field(
        True, description="Remove the error of the time steps from the traces."
    )


class ModelSettings(Settings):
    """An earth model, and the surveys to shoot over it."""

    layers: list[Layer] | None = Field(
        None, min_length=2, description="Flat layers, from the water down to a half-space."
    )
    frequency_hz: float = Field(25.0, ge=1, le=5000, description="The wavelet's spectral peak.")
    wavelet: Literal["gaussian_derivative", "ricker", "extracted"] = Field(
        "gaussian_derivative",
        description="`extracted` takes a line's wavelet, which then sets the frequency.",
    )
    source: Source = Field(Source(), description="The shots.")
    surveys: Surveys = Field(
        Surveys(streamer=Streamer(), obc=BottomCable(), vcs=VerticalCable()),
        description="A list out of streamer, obc and vcs, or a mapping with their geometry.",
    )
    record_s: float | None = Field(
        None, gt=0, le=60, description="If absent, past the last primary at the farthest receiver."
    )
    sample_interval_ms: float | None = Field(
        None, ge=0.01, le=32, description="If absent, short enough for the wavelet."
    )
    snapshots_s: list[Annotated[float, Field(ge=0)]] | None = Field(
        None, max_length=50, description="Times of wavefield pictures; six if absent."
    )
    grid: GridSettings = Field(GridSettings(), description="The finite-difference scheme.")

    @field_validator("surveys", mode="before")
    @classmethod
    def _take_names(cls, given: Any) -> Any:
        if isinstance(given, str | list):
            names = listed(given)
            if unknown := [name for name in names if name not in _SURVEYS]:
                raise ValueError(f"{unknown[0]} is not a survey. Use {', '.join(_SURVEYS)}")
            given = dict.fromkeys(names)
        if given == {}:
            raise ValueError(f"there is nothing to record. Name some of {', '.join(_SURVEYS)}")
        if isinstance(given, dict):
            return {name: {} if cable is None else cable for name, cable in given.items()}
        return given

    @field_validator("layers")
    @classmethod
    def _check_layers(cls, layers: list[Layer] | None) -> list[Layer] | None:
        if layers and (layers[0].top_m != 0 or layers[0].vs_m_s != 0):
            raise ValueError("the first layer is the sea. Give it top_m: 0 and vs_m_s: 0")
        for upper, lower in zip(layers or [], (layers or [])[1:], strict=False):
            if lower.top_m <= upper.top_m:
                raise ValueError(
                    f"the top at {lower.top_m:g} m is not below the one before it. "
                    "List the layers from the sea down"
                )
        return layers


class ComparisonSettings(Settings):
    """Settings of the comparison of synthetics with the survey."""

    cmps: dict[str, Annotated[list[int], BeforeValidator(listed)]] = Field(
        {},
        description="CDP numbers by line name. For a line not named: its strongest BSR, a typical "
        "one, and a place with none. The wells are compared in any case.",
    )
    width_m: float = Field(
        250.0, ge=0, le=10_000, description="Traces this far across are averaged along the BSR."
    )
