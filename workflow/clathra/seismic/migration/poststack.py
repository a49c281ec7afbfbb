"""Post-stack time migration: Stolt's (1978) method at several velocities, blended by ``Vrms``.

A flat reflection passes unchanged at any velocity, so its amplitude is kept exactly.
"""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

from clathra.earth.sections import section_like, traces_of
from clathra.earth.tiles import Tiled
from clathra.errors import InputError, logger, note
from clathra.physics.constants import Array
from clathra.seismic.processing.settings import Migration
from clathra.seismic.velocities.velocity_field import VelocityField

_VELOCITY_STEP, _MOST_VELOCITIES = 0.015, 32
_DIPS = (35.0, 45.0)  # degrees: migrated in full, and not at all
_TILE = 1500  # traces that are migrated at once, besides those that feed them
_NEGLIGIBLE = 1e-6  # share of the power that lies above the highest frequency migrated
# Weights of Lagrange's polynomial through six frequencies, on (tap, fraction of a step).
_TAPS = np.arange(-2, 4)
_LAGRANGE = np.linalg.solve(
    np.vander(_TAPS).T, np.vander(np.linspace(0, 1, 2049), _TAPS.size).T
).astype(np.float32)


def migrate(
    stack: xr.DataArray,
    velocities: pd.DataFrame,
    migration: Migration,
    spacing_m: float | None = None,
) -> xr.DataArray:
    """A stack on (trace, twt_s), migrated. The spacing is by default that of its coordinates."""
    if migration.velocity_m_s is not None:
        velocities = pd.DataFrame(
            {"cdp": [0], "twt_s": [0.0], "vrms_m_s": [migration.velocity_m_s]}
        )
    if velocities.empty:
        mend = "Give @.velocities, or set @.processing.migration.velocity_m_s."
        raise InputError("Migrating a stack needs velocities", mend)
    spacing = spacing_m or _spacing(stack)
    twt, traces = stack["twt_s"].to_numpy(), traces_of(stack)
    cdps = stack["cdp"].to_numpy()
    seafloor = None
    if "seafloor_twt_s" in velocities:
        knots = velocities.groupby("cdp")["seafloor_twt_s"].first()
        seafloor = np.interp(cdps, knots.index, knots)
    field = VelocityField(velocities, cdps, seafloor)
    reach = twt[-1] * velocities["vrms_m_s"].max() / 2 * np.sin(np.radians(_DIPS[1]))
    margin = min(int(reach / spacing) + 1, 2 * len(traces))

    def image(part: slice) -> Array:
        tile = np.arange(part.start, part.stop)
        velocity = np.array([field.at(index, twt, "vrms_m_s") for index in tile], np.float32)
        # Beyond the line's ends, the end traces are repeated: an edge would diffract.
        fed = traces[
            np.clip(np.arange(tile[0] - margin, tile[-1] + margin + 1), 0, len(traces) - 1)
        ]
        migrated = _migrate_tile(fed, margin, twt, spacing, velocity)
        logger.info("Migrated %d of %d traces", part.stop, len(traces))
        return np.where(traces[part] == 0, 0, migrated).astype(traces.dtype)

    text = (
        f"Time migration takes traces as {spacing:.4g} m apart, and dips to {_DIPS[0]:g} degrees."
    )
    note("choice", text, "@.processing.migration")
    return section_like(stack, Tiled(image, len(traces), _TILE))


def _spacing(stack: xr.DataArray) -> float:
    steps = np.hypot(np.diff(stack["x_m"]), np.diff(stack["y_m"]))
    if not (steps.size and np.isfinite(steps).all() and steps.any()):
        cause = "Migration needs the distance between traces, and the headers hold no coordinates"
        raise InputError(cause, "Set @.geometry.cdp_interval_m.")
    return float(steps[steps <= 3 * np.median(steps[steps > 0])].mean())


def _migrate_tile(traces: Array, margin: int, twt: Array, spacing: float, velocity: Array) -> Array:
    interval = twt[1] - twt[0]
    samples = 2 * fft.next_fast_len(twt.size + round(max(twt[0], 0) / interval), real=True)
    frequency = fft.rfftfreq(samples, interval)
    power = np.sum(
        np.abs(fft.rfft(traces[:: -(-len(traces) // 200)], samples)) ** 2, axis=0, dtype=float
    )
    band = np.searchsorted(np.cumsum(power), (1 - _NEGLIGIBLE) * power.sum()) + 2 * _TAPS.size
    frequency = frequency[:band]
    # With time counted from the trace's middle the spectrum is smooth, and can be interpolated.
    middle = (twt[0] + twt[-1]) / 2
    centring = np.exp(2j * np.pi * frequency * (middle - twt[0])).astype(np.complex64)
    spectra = np.concatenate(
        [fft.rfft(part, samples)[:, :band] * centring for part in np.array_split(traces, 16)]
    )
    spectra = fft.fft(spectra, fft.next_fast_len(len(traces)), axis=0, overwrite_x=True)
    wavenumber = np.abs(fft.fftfreq(len(spectra), spacing))
    low, high = np.log([velocity.min(), velocity.max()])
    logarithms = np.linspace(
        low, high, min(int(np.ceil((high - low) / _VELOCITY_STEP)) + 1, _MOST_VELOCITIES)
    )
    place = np.interp(np.log(velocity), logarithms, np.arange(logarithms.size)).astype(np.float32)
    image = np.zeros(velocity.shape, np.float32)
    for number, speed in enumerate(np.exp(logarithms)):
        moved = np.empty_like(spectra)
        for rows in np.array_split(np.arange(len(spectra)), -(-len(spectra) // 64)):
            moved[rows] = _stolt(
                spectra[rows], frequency, speed * wavenumber[rows] / 2, middle, twt[0]
            )
        moved = fft.ifft(moved, axis=0, overwrite_x=True)[margin : margin + len(image)]
        image += (
            np.maximum(1 - np.abs(place - number), 0) * fft.irfft(moved, samples)[:, : twt.size]
        )
    return image


def _stolt(
    spectra: np.ndarray, frequency: Array, cutoff: Array, middle: float, start: float
) -> np.ndarray:
    """``M(k, f) = (f / g) D(k, g)`` with ``g^2 = f^2 + (V k / 2)^2``; ``cutoff`` is ``V k / 2``."""
    source = np.hypot(frequency, cutoff[:, None])
    cosine = np.divide(frequency, source, out=np.ones_like(source), where=source > 0)
    full, none = np.cos(np.radians(_DIPS))
    weight = cosine * np.clip((cosine - none) / (full - none), 0, 1)
    position = source / frequency[1]
    rows, columns = np.nonzero((weight > 0) & (position < frequency.size - _TAPS[-1] - 1))
    position, source = position[rows, columns], source[rows, columns]
    whole = position.astype(int)
    fraction = np.rint((position - whole) * (_LAGRANGE.shape[1] - 1)).astype(int)
    padded = np.pad(spectra, ((0, 0), (-_TAPS[0], 0)))
    first = rows * padded.shape[1] + whole
    value = sum(row[fraction] * padded.take(first + tap) for tap, row in enumerate(_LAGRANGE))
    phase = (2 * np.pi * ((frequency[columns] * start - source * middle) % 1)).astype(np.float32)
    moved = np.zeros_like(spectra)
    moved[rows, columns] = value * weight[rows, columns] * (np.cos(phase) + 1j * np.sin(phase))
    return moved
