"""Everything that is decided once for a line, so that its chunks can be stacked apart."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from clathra.errors import InputError, logger, note
from clathra.physics.constants import KILO, Array
from clathra.seismic.migration.dips import calls_for_migration, migrate_analysis
from clathra.seismic.processing.absorption import Absorption, measure_absorption
from clathra.seismic.processing.conditioning import Conditioner, Gather, Reader
from clathra.seismic.processing.filters import choose_band
from clathra.seismic.processing.gathers import without_offsets
from clathra.seismic.processing.geometry import LineLayout
from clathra.seismic.processing.multiples import WaterBottom, measure_water_bottom
from clathra.seismic.processing.noise import find_reversed_channels
from clathra.seismic.processing.sampling import shift
from clathra.seismic.processing.seafloor import find_seafloor, seafloor_windows
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.signature import BEFORE, Signature, design_signature
from clathra.seismic.velocities.dix import complete_table
from clathra.seismic.velocities.velocity_analysis import (
    REPORTED_PICKS,
    Analysis,
    analyse_velocities,
)

_SAMPLED_SHOTS = 9
_FIRST_BREAK = 0.15  # of the peak
_RISE_CYCLES, _LATEST_CYCLES = 0.15, 0.65  # from the first break to the arrival: usual, and at most
_ROUGH_ANALYSES = 4
_WIDEST_ANGLE = 32.0  # degrees, to which two terms describe amplitude against angle
_ANGLE_RANGES = 4
_MANY = 0.25  # of the CDPs; fewer are just the end of the line


@dataclass(frozen=True)
class Design:
    """How a line is to be stacked."""

    conditioner: Conditioner
    velocities: pd.DataFrame
    water_velocity: float  # m/s, as the seafloor's moveout gives it
    water_bottom: WaterBottom | None
    angle_edges_deg: Array  # empty for no angle stacks
    migrates: bool = False  # before stack
    # What is only reported, and is not stored for the chunks.
    signature: Signature | None = None
    absorption: Absorption | None = None


def design_line(
    layout: LineLayout,
    read: Reader,
    twt: Array,
    settings: Processing,
    given_velocities: pd.DataFrame | None = None,
    threads: int = 1,
) -> tuple[Design, Analysis]:
    """Sample a line for its seafloor, band, bad channels, wavelet, velocities and multiples.

    The settings of a line of gathers must come from ``gathers.recognise``.
    """
    _check_edits(layout, settings)
    flat = settings.gathers.moveout_removed
    seafloor = find_seafloor(without_offsets(layout) if flat else layout, read, twt, settings)
    period, interval = 1 / seafloor.frequency_hz, float(twt[1] - twt[0])
    corners = choose_band(seafloor.sample, interval, seafloor.frequency_hz, settings.bandpass)
    conditioner = Conditioner(layout, twt, settings, seafloor.twt, corners)
    shots = _sample_shots(layout)
    if settings.editing.enabled and not flat:
        backwards = _survey_channels(conditioner, read, shots, period)
        conditioner = replace(conditioner, left_out_channels=tuple(backwards))
    conditioner, signature = design_signature(conditioner, read, shots, seafloor.frequency_hz)
    period = 1 / signature.frequency_hz
    if settings.deconvolution.enabled and settings.deconvolution.design == "line":
        conditioner = replace(conditioner, operator=conditioner.design_operator(read, shots))
    elif settings.deconvolution.enabled:
        text = "A deconvolution operator for each trace does not keep relative amplitude."
        note("warning", text, "@.processing.deconvolution.design")
    if conditioner.shaping is not None and settings.multiples.enabled:
        conditioner = _on_time(conditioner, read, signature)
    if given_velocities is None:
        analysis = analyse_velocities(conditioner, read, signature.frequency_hz, threads)
    else:
        cdps, error = layout.bins["cdp"].to_numpy(), settings.velocity_table_error
        table = complete_table(given_velocities, cdps, float(twt[-1]), error)
        analysis = Analysis(table, pd.DataFrame(columns=list(REPORTED_PICKS)), None)
    water = _water_velocity(analysis.velocities)
    bottom = None
    if settings.multiples.enabled:
        bottom = measure_water_bottom(conditioner, read, analysis.velocities, period, water)
    _check_stretch(layout, seafloor.twt * water, settings.stretch_limit)
    edges = _angle_edges(layout, float(np.median(seafloor.twt)) * water, settings)
    absorption = None
    if not settings.gathers.conditioned:  # a contractor may have undone it, or filtered by time
        absorption = measure_absorption(conditioner, read, analysis.velocities, period)
    migrates = calls_for_migration(conditioner, analysis.picks, water)
    design = Design(
        conditioner, analysis.velocities, water, bottom, edges, migrates, signature, absorption
    )
    return design, migrate_analysis(analysis, conditioner, water) if migrates else analysis


def _on_time(conditioner: Conditioner, read: Reader, signature: Signature) -> Conditioner:
    """Shift the shaped wavelet's peak to the true arrival, as measured from the first multiple."""
    layout, settings, frequency_hz = (
        conditioner.layout,
        conditioner.settings,
        signature.frequency_hz,
    )
    if conditioner.shaping is None or 2 * conditioner.seafloor_twt.min() > conditioner.twt[-1]:
        return conditioner
    spacing = len(layout.bins) * layout.bin_width_m / _ROUGH_ANALYSES
    rough = settings.velocity_analysis.model_copy(update={"spacing_m": spacing})
    trial = replace(conditioner, settings=settings.model_copy(update={"velocity_analysis": rough}))
    with _unreported():
        table = analyse_velocities(trial, read, frequency_hz).velocities
        bottom = measure_water_bottom(trial, read, table, 1 / frequency_hz, _water_velocity(table))
    if bottom is None:
        return conditioner
    delay, witness = bottom.delay_s, "multiple"
    if signature.bubble_period_s is not None:
        # A ringing multiple also matches a cycle early. An air gun's arrival cannot follow its
        # first break by most of a cycle.
        size = np.abs(signature.before)
        lead = BEFORE - conditioner.interval * np.argmax(size > _FIRST_BREAK * size.max())
        if (lead - delay) * frequency_hz > _LATEST_CYCLES:
            delay, witness = lead - _RISE_CYCLES / frequency_hz, "first break"
    text = f"The {witness} shows the wavelet to be {delay * KILO:z.0f} ms late"
    note("choice", f"{text}, and the traces are moved by that.", "@.processing.designature")
    shaping = shift(conditioner.shaping[None], np.array([-delay / conditioner.interval]))
    seafloor = conditioner.seafloor_twt - delay
    return replace(conditioner, shaping=shaping[0], seafloor_twt=seafloor)


@contextmanager
def _unreported() -> Iterator[None]:
    """Suppress the notes of a trial run, since the real run makes them again."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    logger.addFilter(drop)
    try:
        yield
    finally:
        logger.removeFilter(drop)


def _water_velocity(velocities: pd.DataFrame) -> float:
    return float(velocities.groupby("cdp")["vrms_m_s"].first().median())


def _check_edits(layout: LineLayout, settings: Processing) -> None:
    for column, listed in (
        ("channel", settings.editing.channels),
        ("shot", settings.editing.shots),
    ):
        numbers = layout.traces[column]
        if absent := sorted(set(listed) - set(numbers.unique())):
            cause = f"There is no {column} {absent[0]} among {numbers.min()} to {numbers.max()}"
            raise InputError(cause, f"Correct @.processing.editing.{column}s.")


def _sample_shots(layout: LineLayout) -> list[np.ndarray]:
    record = layout.traces["record"].to_numpy()
    chosen = np.unique(((np.arange(_SAMPLED_SHOTS) + 0.5) / _SAMPLED_SHOTS * record.max()).round())
    return [np.flatnonzero(record == number) for number in chosen]


def _survey_channels(
    conditioner: Conditioner, read: Reader, shots: list[np.ndarray], period: float
) -> list[int]:
    """Report the channels that editing mostly drops, and return those of reversed polarity."""
    water, half = conditioner.settings.water_velocity_m_s, round(2 * period / conditioner.interval)
    gathers: list[Gather] = [conditioner.clean(read, numbers) for numbers in shots]
    kept = pd.concat([gather.headers for gather in gathers])
    recorded = conditioner.layout.traces["channel"].iloc[np.concatenate(shots)].value_counts()
    share = kept["channel"].value_counts().reindex(recorded.index, fill_value=0) / recorded
    if bad := sorted(share.index[(share < 0.5) & (recorded > 1)]):
        text = f"Dead, noisy or weak in most shots, and left out there: {_name_channels(bad)}."
        note("choice", text, "@.processing.editing")
    cuts = [
        seafloor_windows(gather, conditioner.twt, conditioner.seafloor_twt, water, half)
        for gather in gathers
    ]
    if backwards := find_reversed_channels(np.concatenate(cuts), kept) if len(kept) else []:
        text = f"Of reversed polarity, and left out: {_name_channels(backwards)}."
        note("choice", text, "@.processing.editing")
    return backwards


def _name_channels(channels: list[int]) -> str:
    return f"channel{'s' * (len(channels) > 1)} {', '.join(map(str, channels))}"


def _check_stretch(layout: LineLayout, path_m: Array, limit: float) -> None:
    """Warn of CDPs where the stretch mute takes the seafloor; ``path_m`` is down to it and back."""
    nearest = layout.traces.groupby("bin")["offset_m"].min()
    lost = np.hypot(1, nearest / path_m[nearest.index]) > 1 + limit
    if lost.any():
        text = (
            f"{lost.sum():,} of {len(layout.bins):,} CDPs have no offset short enough to image the "
            "seafloor: their stack is zero there, and starts deeper."
        )
        note("warning" if lost.mean() > _MANY else "input", text, "@.processing.stretch_limit")


def _angle_edges(layout: LineLayout, path_m: float, settings: Processing) -> Array:
    if not settings.angles.enabled:
        return np.zeros(0)
    if settings.angles.edges_deg is not None:
        return np.array(settings.angles.edges_deg)
    # Rays bend towards the horizontal in sediment, so it sees wider angles than the seafloor.
    reached = 1.15 * np.degrees(np.arctan(layout.traces["offset_m"].max() / path_m))
    step = np.clip(np.ceil(reached / _ANGLE_RANGES), 1, _WIDEST_ANGLE / _ANGLE_RANGES)
    text = f"Angle stacks are {step:g} degrees wide, up to {step * _ANGLE_RANGES:g}."
    note("choice", text, "@.processing.angles.edges_deg")
    return step * np.arange(_ANGLE_RANGES + 1)
