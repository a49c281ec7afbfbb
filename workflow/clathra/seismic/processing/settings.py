"""Settings of the steps from shots to stack."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from clathra.physics.settings import Settings

Hertz = Annotated[float, Field(ge=0)]
Degrees = Annotated[float, Field(ge=0, le=60)]


class Step(Settings):
    """A step of the flow. ``false`` switches it off; ``true``, or any of its settings, on."""

    enabled: bool = Field(True, description="Whether to apply it. A bare `false` sets this.")

    @model_validator(mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        return {"enabled": value} if isinstance(value, bool) else value


class ChosenStep(Settings):
    """A step that is applied where the data call for it, unless it is switched on or off."""

    enabled: bool | None = Field(
        None, description="A bare `true` or `false` sets this. Unset, the data decide."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        if isinstance(value, dict) and value:
            return {"enabled": True, **value}
        return {"enabled": value} if isinstance(value, bool) else value


class Geometry(Settings):
    """The layout of a towed streamer. Whatever is given here replaces the trace headers."""

    shot_interval_m: float | None = Field(None, gt=0, description="Distance between shots.")
    group_interval_m: float | None = Field(None, gt=0, description="Distance between channels.")
    near_offset_m: float | None = Field(
        None, ge=0, description="From the source to the nearest channel."
    )
    near_channel: Literal["first", "last"] = Field(
        "first", description="Which trace of a shot is the nearest, for `near_offset_m`."
    )
    channels: int | None = Field(
        None, ge=1, description="Traces per shot, where the headers do not tell shots apart."
    )
    cdp_interval_m: float | None = Field(
        None,
        gt=0,
        description="Shots: bin midpoints anew at this width. A stack or gathers: their spacing.",
    )
    start_m: tuple[float, float] | None = Field(
        None, description="Easting and northing of the first shot, or a stack's first trace."
    )
    azimuth_deg: float | None = Field(
        None, ge=0, le=360, description="The line's heading from grid north, for `start_m`."
    )

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        for given, needed in (
            ("near_offset_m", "group_interval_m"),
            ("start_m", "azimuth_deg"),
            ("azimuth_deg", "start_m"),
        ):
            if getattr(self, given) is not None and getattr(self, needed) is None:
                raise ValueError(f"{given} is of no use alone. Set {needed} too")
        return self


class Gathers(Settings):
    """What has been done to a line of `kind: gathers`."""

    moveout_removed: bool | None = Field(
        None, description="Whether they are flat already; detected if unset."
    )
    conditioned: bool | None = Field(
        None,
        description="Whether they are clean, with spreading undone. If unset, they are taken to "
        "be when they are flat, migrated, or muted above the seafloor.",
    )
    migrated: bool = Field(False, description="Whether they are, so that dip has no moveout.")

    @property
    def known(self) -> bool:
        """Whether a line has been recognised as gathers."""
        return self.moveout_removed is not None


class Editing(Step):
    """Leaving out traces that are noisy, weak or of reversed polarity."""

    threshold: float = Field(
        3.0, gt=1, description="A trace this many times louder or fainter than its neighbours goes."
    )
    channels: list[int] = Field([], description="Channel numbers to leave out of every shot.")
    shots: list[int] = Field([], description="Shot numbers to leave out.")


class Swell(Step):
    """Scaling down bursts of low-frequency noise."""

    below_hz: float = Field(16.0, ge=4, le=60, description="Higher frequencies are left alone.")
    threshold: float = Field(
        3.0, gt=1, description="A burst is this many times louder than the neighbouring traces."
    )


class Mute(Step):
    """Zeroing the direct wave and all before it."""

    length_ms: float | None = Field(
        None,
        ge=0,
        description="Time muted after the direct wave's arrival. By default 400 ms, or less "
        "where the seafloor reflection follows sooner.",
    )


class Divergence(Step):
    """Undoing the spreading of the wavefront."""

    time_power: float | None = Field(
        None,
        ge=0,
        le=4,
        description="Scale by this power of time, in place of spherical spreading in layers. "
        "0.5 suits a 2-D synthetic.",
    )


class Designature(ChosenStep):
    """Removing an air gun's bubble, and shaping the wavelet to a compact one of zero phase."""


class Deghosting(ChosenStep):
    """Removing the sea surface's reflections above the source and the streamer."""

    source_depth_m: float | None = Field(
        None, ge=0, le=50, description="By default from the headers or a notch. 0 for no ghost."
    )
    streamer_depth_m: float | None = Field(
        None, ge=0, le=50, description="By default from the headers or a notch. 0 for no ghost."
    )


class Deconvolution(Step):
    """Wiener prediction-error filtering."""

    method: Literal["predictive", "spiking"] = Field(
        "predictive", description="Remove what repeats after `gap_ms`, or compress the wavelet."
    )
    gap_ms: float = Field(24.0, gt=0, description="Shortest lag of the predictive operator.")
    length_ms: float = Field(
        120.0, gt=0, le=1000, description="Longest lag. Keep it below the BSR's lag."
    )
    white_noise: float = Field(
        0.001, ge=1e-5, le=1, description="Fraction added to the autocorrelation at zero lag."
    )
    design: Literal["line", "trace"] = Field(
        "line", description="One operator for the line keeps relative amplitude; one a trace not."
    )

    @model_validator(mode="after")
    def _check_lags(self) -> Self:
        if self.method == "predictive" and self.gap_ms >= self.length_ms:
            raise ValueError("gap_ms leaves no lags to predict from. Make length_ms the longer")
        return self


class Bandpass(Step):
    """A zero-phase trapezoid filter."""

    corners_hz: tuple[Hertz, Hertz, Hertz, Hertz] | None = Field(
        None, description="Four rising corners. By default, wide enough to pass all the signal."
    )

    @model_validator(mode="after")
    def _check_corners(self) -> Self:
        if self.corners_hz is not None:
            low_stop, low_pass, high_pass, high_stop = self.corners_hz
            if not low_stop <= low_pass < high_pass <= high_stop:
                raise ValueError("corners_hz must rise. Write them like [10, 20, 80, 100]")
        return self


class Multiples(Step):
    """Subtracting water-bottom multiples, where the first of them can be found."""

    minimum_correlation: float = Field(
        0.5, gt=0, lt=1, description="How well the first multiple must match its prediction."
    )


class VelocityAnalysis(Step):
    """Semblance picking. Switched off, the compaction trend alone gives the velocities."""

    spacing_m: float | None = Field(
        None,
        ge=10,
        description="Distance between analyses. By default 100 m, or up to 250 m for a short "
        "streamer or a low fold.",
    )
    minimum_semblance: float = Field(0.1, gt=0, lt=1, description="Weaker peaks are not picked.")
    seafloor_velocity_m_s: float = Field(
        1550.0, ge=1400, le=5000, description="The trend's interval velocity just under the seabed."
    )
    gradient_m_s_per_s: float = Field(
        700.0, ge=0, le=3000, description="The trend's rise per second of two-way time."
    )


class Migration(Step):
    """Post-stack time migration."""

    velocity_m_s: float | None = Field(
        None, ge=1000, le=7000, description="One velocity, in place of the stacking velocities."
    )


class PrestackMigration(ChosenStep):
    """Kirchhoff time migration of ranges of offset, which keeps amplitude against angle."""

    dip_deg: float = Field(
        25.0, ge=10, le=45, description="Dips up to this are migrated in full. Cost rises with it."
    )


class Angles(Step):
    """Angle stacks, and the intercept and gradient of amplitude against angle."""

    edges_deg: list[Degrees] | None = Field(
        None,
        min_length=2,
        max_length=31,
        description="Rising edges of the angle ranges. By default, four ranges over the angles "
        "that the streamer reaches, up to 32 degrees.",
    )

    @model_validator(mode="after")
    def _check_edges(self) -> Self:
        if self.edges_deg is not None and self.edges_deg != sorted(set(self.edges_deg)):
            raise ValueError("edges_deg must rise. Write them like [0, 10, 20, 30]")
        return self


class Processing(Settings):
    """The flow from shots to stack, in order. Of these, a stack takes only `migration`."""

    water_velocity_m_s: float = Field(
        1500.0, ge=1400, le=1600, description="Expected; velocity analysis refines it."
    )
    seafloor_twt_s: float | None = Field(
        None, gt=0, description="Roughly, where the seafloor is not found from the near traces."
    )
    gathers: Gathers = Field(Gathers(), description="Only for `kind: gathers`.")
    mute: Mute = Field(Mute(), description="Direct-wave mute.")
    divergence: Divergence = Field(Divergence(), description="Spherical divergence.")
    swell: Swell = Field(Swell(), description="Swell-noise removal.")
    designature: Designature = Field(
        Designature(), description="Designature; on where a bubble is measured."
    )
    deghosting: Deghosting = Field(Deghosting(), description="Deghosting; on with designature.")
    deconvolution: Deconvolution = Field(
        Deconvolution(enabled=False), description="Deconvolution; off unless asked for."
    )
    bandpass: Bandpass = Field(Bandpass(), description="Trapezoid filter.")
    editing: Editing = Field(Editing(), description="Trace editing. Dead traces always go.")
    multiples: Multiples = Field(Multiples(), description="Water-bottom multiple attenuation.")
    velocity_analysis: VelocityAnalysis = Field(
        VelocityAnalysis(), description="Used where the line has no `velocities` table."
    )
    velocity_table_error: float = Field(
        0.005, gt=0, le=0.2, description="Relative standard deviation of a `velocities` table."
    )
    stretch_limit: float = Field(
        0.3, gt=0, le=10, description="Samples that NMO stretches by more than this are muted."
    )
    prestack_migration: PrestackMigration = Field(
        PrestackMigration(),
        description="Prestack time migration; on where beds dip over 8 degrees.",
    )
    angles: Angles = Field(Angles(), description="Angle stacks and AVO.")
    migration: Migration = Field(
        Migration(enabled=False), description="Post-stack time migration; off unless asked for."
    )
    chunk_mb: float = Field(
        2000.0, gt=0, description="Megabytes of shots per job. It never changes the result."
    )

    @model_validator(mode="after")
    def _check_migrations(self) -> Self:
        if self.prestack_migration.enabled and (self.migration.enabled or self.gathers.migrated):
            raise ValueError("prestack_migration would migrate the line twice. Keep one migration")
        return self


class ProcessingSettings(Settings):
    """Settings of the steps from shots to stack."""

    geometry: Geometry = Field(Geometry(), description="Only where the headers lack it.")
    processing: Processing = Field(Processing(), description="The steps from shots to stack.")
