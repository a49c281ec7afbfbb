"""Settings of the tie, the inversion and the saturation sections."""

from typing import Literal

from pydantic import Field

from clathra.physics.settings import Settings
from clathra.seismic.ties.settings import TieSettings as TieSettings


class LayerValues(Settings):
    """A layer of the background, from its horizon down to the next."""

    vp_m_s: float = Field(ge=500, le=8000, description="P-wave velocity.")
    density_g_cm3: float = Field(ge=1, le=3.5, description="Bulk density.")


class BackgroundSettings(Settings):
    """The impedance below the seismic band, without hydrate or gas."""

    layers: dict[str, LayerValues] = Field(
        {},
        description="Values by the horizon at each layer's top: `seafloor`, or the NAME of a "
        "NAME_twt_s column in the line's `horizons`. They replace the wells and the velocities.",
    )
    seismic_velocities: bool = Field(
        True, description="Whether measured interval velocities adjust the background."
    )
    cutoff_hz: float = Field(
        8, ge=1, le=60, description="Smoothing halves the background's detail at this frequency."
    )
    centre_weight: float = Field(
        0.5, ge=0.5, lt=1, description="W of the three-point smoother, ((1-W)/2, W, (1-W)/2)."
    )
    passes: int | None = Field(
        None, ge=0, le=100_000, description="Passes of the smoother, in place of `cutoff_hz`."
    )


class ImpedanceSettings(Settings):
    """Turning the stack into impedance."""

    method: Literal["model_based", "discrete", "exponential"] = Field(
        "model_based", description="A regularised inversion, or one of the two recursions."
    )
    sync_ms: float = Field(
        16,
        ge=0,
        le=10_000,
        description="A recursion restarts from the background this long before each sample; "
        "0 starts it once, in the water above the seafloor.",
    )
    damping: float = Field(
        0.1,
        gt=0,
        le=1,
        description="The wavelet's error for the model-based inversion, as a share of its "
        "strongest frequency's amplitude. More keeps the result nearer the background.",
    )


class AccumulationSettings(Settings):
    """Accepted for projects of release 0.1.0. `assessment.assumptions` has taken their place."""

    bin_m: float = Field(200, ge=5, le=5000, description="Has no effect.")
    thickness_m: float | None = Field(None, gt=0, le=1000, description="Has no effect.")
    hydrate_share: float | None = Field(None, ge=0.05, le=0.95, description="Has no effect.")


class InversionSettings(Settings):
    """Settings of the tie, the inversion and the saturation sections."""

    tie: TieSettings = Field(TieSettings(), description="Well ties and the amplitude scale.")
    background: BackgroundSettings = Field(
        BackgroundSettings(), description="The low-frequency impedance."
    )
    impedance: ImpedanceSettings = Field(ImpedanceSettings(), description="The inversion.")
    accumulation: AccumulationSettings = Field(
        AccumulationSettings(), description="No longer used."
    )
