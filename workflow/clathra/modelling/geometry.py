"""Where the shots and the receivers are, and how long they record."""

import math

import numpy as np
import pandas as pd

from clathra.earth.wavelet import Wavelet
from clathra.errors import InputError, note
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.rays import main_interfaces, reflection_path
from clathra.modelling.settings import ModelSettings
from clathra.physics.constants import KILO, SEAWATER_VELOCITY, Array, Values

WIDEST_ANGLE_DEG = 30.0
_FRESNEL_ZONES = 4.0  # of streamer beyond the ray of the widest angle
_GRAZING_SINE = math.sin(math.radians(80))
_CABLE_OFFSET_M = 50.0
_PERIODS_AFTER = 5.0
_INTERVALS_MS = (8, 4, 2, 1, 0.5, 0.25, 0.1, 0.05, 0.02, 0.01)
_MOST_SAMPLES = 32_767  # of a SEG-Y trace


def tow_depths(
    earth: LayeredEarth, settings: ModelSettings, frequency_hz: float
) -> tuple[float, float]:
    """Depths of the source and of the streamer."""
    usual = _rounded(min(SEAWATER_VELOCITY / frequency_hz / 10, earth.top_m[:, 1].min() / 4))
    streamer = settings.surveys.streamer
    return settings.source.depth_m or usual, (streamer and streamer.depth_m) or usual


def lay_out(earth: LayeredEarth, settings: ModelSettings, frequency_hz: float) -> pd.DataFrame:
    """A row for each trace: ``survey``, ``shot``, ``channel``, and the positions of both ends."""
    shots = settings.source.x_m or [float(np.mean(earth.x_m[[0, -1]]))]
    if not earth.is_flat and not earth.x_m[0] <= min(shots) <= max(shots) <= earth.x_m[-1]:
        mend = f"Keep @.source.x_m from {earth.x_m[0]:.0f} to {earth.x_m[-1]:.0f} m along it."
        raise InputError("A shot lies beyond the ends of the line", mend)
    source_depth, tow_depth = tow_depths(earth, settings, frequency_hz)
    reach = max(_reach_m(earth.at(x_m), frequency_hz) for x_m in shots)
    quarter, parts = _rounded(SEAWATER_VELOCITY / frequency_hz / 4), []
    for name in settings.surveys.names():
        cable = getattr(settings.surveys, name)
        spacing = cable.spacing_m or quarter
        for number, x_m in enumerate(shots, start=1):
            if name == "vcs":
                place, first = _given(cable.x_m, shots[0] + _CABLE_OFFSET_M), cable.first_depth_m
                depth = _row(first or spacing, earth.seafloor_m(place)[0], spacing, cable.channels)
                along = np.full(len(depth), place)
            elif name == "obc":
                first = _given(cable.first_x_m, shots[0])
                along = _row(first, max(shots) + reach + spacing, spacing, cable.channels)
                depth = earth.seafloor_m(along)
            else:
                first = _given(cable.first_offset_m, spacing)
                along = x_m + _row(first, reach + spacing, spacing, cable.channels)
                depth = np.full(len(along), tow_depth)
            ends: dict[str, Values] = {"source_x_m": x_m, "source_depth_m": source_depth}
            ends |= {"receiver_x_m": along, "receiver_depth_m": depth}
            channel = np.arange(len(along)) + 1
            parts.append(pd.DataFrame({"survey": name, "shot": number, "channel": channel, **ends}))
        if cable.channels is None or cable.spacing_m is None:
            text = f"The {name} survey has {len(along)} receivers, {spacing:g} m apart."
            note("choice", text, f"@.surveys.{name}")
    if settings.source.depth_m is None:
        note("choice", f"The source is {source_depth:g} m deep.", "@.source.depth_m")
    traces = pd.concat(parts, ignore_index=True)
    _check_in_water(earth, traces)
    return traces


def trace_headers(earth: LayeredEarth, traces: pd.DataFrame) -> pd.DataFrame:
    """Rows of ``lay_out`` as SEG-Y headers. A midpoint's bin is half a receiver spacing wide."""
    source, receiver = traces["source_x_m"], traces["receiver_x_m"]
    middle, spacing = (source + receiver) / 2, receiver.diff().abs().median()
    bins = (middle - middle.min()) / (spacing / 2) if spacing > 0 else 0 * middle
    return traces[["shot", "channel", "source_x_m", "source_depth_m"]].assign(
        cdp=bins.round() + 1,
        cdp_x_m=middle,
        group_x_m=receiver,
        offset_m=receiver - source,
        group_elevation_m=-traces["receiver_depth_m"],
        water_depth_m=earth.seafloor_m(source.to_numpy()),
    )


def record_times(
    earth: LayeredEarth, traces: pd.DataFrame, settings: ModelSettings, signature: Wavelet
) -> Array:
    """The traces' times, from the middle of the wavelet."""
    longest_ms = KILO / (2 * signature.highest_hz())
    usual_ms = next((ms for ms in _INTERVALS_MS if ms <= longest_ms * 0.6), _INTERVALS_MS[-1])
    interval_ms = settings.sample_interval_ms or usual_ms
    if interval_ms > (allowed_ms := KILO / (2 * signature.highest_hz(0.01))):
        mend = f"Set @.sample_interval_ms to {allowed_ms:.2g} or less, or remove it."
        raise InputError(f"Samples {interval_ms:g} ms apart would lose part of the wavelet", mend)
    record_s = settings.record_s
    if record_s is None:
        last = max(_last_primary_s(earth, shot) for _, shot in traces.groupby("shot"))
        record_s = last + _PERIODS_AFTER / signature.frequency_hz
        note("choice", f"The record lasts {record_s:.2f} s, past the last primary.", "@.record_s")
    samples = math.ceil(round(record_s * KILO / interval_ms, 6)) + 1
    if not 2 <= samples <= _MOST_SAMPLES:
        mend = "Shorten @.record_s, or raise @.sample_interval_ms."
        raise InputError(f"A SEG-Y trace cannot hold {samples:,} samples", mend)
    return np.arange(samples) * interval_ms / KILO


def _reach_m(column: LayeredEarth, frequency_hz: float) -> float:
    """The offset needed to record the widest wanted angle at each main interface."""
    offsets = []
    for interface in main_interfaces(column, frequency_hz):
        path = reflection_path(column, interface)
        wanted = math.sin(math.radians(WIDEST_ANGLE_DEG)) / column.vp_m_s[0, interface - 1]
        slowness = min(wanted, _GRAZING_SINE / path.velocity_m_s.max())
        # Near grazing the zone grows without bound, but the ray's angle hardly changes across it.
        zone = min(path.fresnel_m(slowness, frequency_hz), 2 * path.fresnel_m(0.0, frequency_hz))
        offsets.append(path.offset_m(slowness) + _FRESNEL_ZONES * zone)
    return float(max(offsets))


def _last_primary_s(earth: LayeredEarth, shot: pd.DataFrame) -> float:
    source = shot["source_x_m"].iloc[0]
    far = (shot["receiver_x_m"] - source).to_numpy()
    far = far[[np.abs(far).argmax()]]
    columns = [earth.at(source + share * far) for share in (0.0, 0.5, 1.0)]
    last = earth.top_m.shape[1] - 1
    paths = [reflection_path(column, n) for column in columns for n in {1, min(2, last), last}]
    return float(max(path.arrival_s(far)[0] for path in paths))


def _check_in_water(earth: LayeredEarth, traces: pd.DataFrame) -> None:
    if (traces["source_depth_m"] >= earth.seafloor_m(traces["source_x_m"].to_numpy())).any():
        raise InputError("The source is not above the seafloor", "Lessen @.source.depth_m.")
    floor = earth.seafloor_m(traces["receiver_x_m"].to_numpy())
    for name in traces.loc[traces["receiver_depth_m"] > floor + 1e-6, "survey"]:
        mend = f"Keep @.surveys.{name} in the water, which is as little as {floor.min():g} m deep."
        raise InputError(f"The {name} survey has receivers under the seafloor", mend)


def _row(first: float, last: float, spacing: float, count: int | None) -> Array:
    return first + spacing * np.arange(count or max(int((last - first) / spacing + 1e-9) + 1, 1))


def _given(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


def _rounded(length_m: float) -> float:
    return float(f"{length_m:.2g}")
