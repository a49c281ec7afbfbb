"""Reflection coefficients against angle, measured from a modelled streamer gather.

The gather is split into plane waves, which takes out the spreading. So is the *unit* reflection
of each interface: what the streamer would record if its coefficient were 1, with the ghosts and
the transmission losses above it. The coefficient is the least-squares ratio of the two, once the
other events that flat layers predict (multiples, conversions, other primaries) are subtracted.
The interface's own theoretical primary plays no part.
"""

import numpy as np
import pandas as pd
from scipy import fft

from clathra.errors import note
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.geometry import WIDEST_ANGLE_DEG
from clathra.modelling.grid import StaggeredGrid
from clathra.modelling.layered import PlaneWaves, layered_reflection, primaries
from clathra.modelling.rays import Path, main_interfaces, reflection_path
from clathra.modelling.shot import Shot
from clathra.modelling.stencil import felt_wavenumber, grid_wavenumber
from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex, aki_richards, shuey, zoeppritz

_THEORIES = {"r_zoeppritz": zoeppritz, "r_shuey": shuey, "r_aki_richards": aki_richards}
_COLUMNS = (
    "interface",
    "angle_deg",
    "r_modelled",
    *_THEORIES,
    "interference",
    "offset_m",
    "depth_m",
)
_ANGLES_DEG = np.arange(0.0, 46.0)
_BAND_LEVEL = 0.01
_TAPER_ZONES, _CLEAR_ZONES = 2.5, 2.5  # Fresnel zones at normal incidence
_TAPER_PERIODS = 2.0
_FEWEST_CHANNELS = 8


def measure_avo(
    earth: LayeredEarth, grid: StaggeredGrid, shot: Shot, pressure: Array
) -> pd.DataFrame:
    """A row for each main interface and each whole degree of incidence that the streamer covers.

    The earth is flat, and ``shot`` holds only the streamer's receivers, whose traces are given.
    """
    frequency = shot.signature.frequency_hz
    offsets, channels = np.unique(np.abs(shot.receiver_x_m - shot.source_x_m), return_index=True)
    if len(offsets) < _FEWEST_CHANNELS:
        note("warning", "The streamer is too short to measure AVO.", "@.surveys.streamer")
        return pd.DataFrame(columns=list(_COLUMNS))
    shot = shot._replace(receiver_x_m=shot.source_x_m + offsets)
    waves = PlaneWaves(earth, shot, shot.signature.highest_hz(_BAND_LEVEL / 10))
    response = waves.with_sea_multiples(layered_reflection(earth, waves.omega, waves.slowness))
    chosen, parts = main_interfaces(earth, frequency), []
    for number, (way, own) in enumerate(primaries(earth, waves.omega, waves.slowness), start=1):
        if number not in chosen:
            continue
        path, upper = reflection_path(earth, number), earth.medium(number - 1)
        angle = _covered_angles(path, float(upper.vp), offsets, shot)
        if WIDEST_ANGLE_DEG not in angle:
            _note_short_range(number, angle, path, float(upper.vp))
        slowness = np.sin(np.radians(angle)) / upper.vp
        gathers = np.stack(
            [pressure[channels], waves.traces(response - way * own), waves.traces(way)]
        )
        zone = float(path.fresnel_m(0.0, frequency))
        omega, (recorded, others, unit) = _plane_waves(gathers, offsets, zone, shot, slowness)
        recorded = recorded * np.exp(-1j * _grid_lag(path, grid, omega, slowness))
        total, interference = (
            np.sum(unit.conj() * part, axis=1).real / np.sum(np.abs(unit) ** 2, axis=1)
            for part in (recorded, others)
        )
        theories = {
            name: theory(upper, earth.medium(number), np.radians(angle))
            for name, theory in _THEORIES.items()
        }
        values = (number, angle, total - interference, *theories.values(), interference)
        values += (path.offset_m(slowness), earth.top_m[0, number])
        parts.append(pd.DataFrame(dict(zip(_COLUMNS, values, strict=True))))
    return pd.concat(parts, ignore_index=True)


def _covered_angles(path: Path, velocity: float, offsets: Array, shot: Shot) -> Array:
    """The angles whose rays emerge clear of the ends of the streamer and of the record."""
    slowness = np.sin(np.radians(_ANGLES_DEG)) / velocity
    slowness = slowness[slowness * path.velocity_m_s.max() < 1]
    frequency = shot.signature.frequency_hz
    offset, zone = path.offset_m(slowness), path.fresnel_m(0.0, frequency)
    clear = min(_CLEAR_ZONES * zone, np.ptp(offsets) / 2)
    inside = (offset >= offsets[0] - zone) & (offset <= offsets[-1] - clear)
    in_time = path.time_s(slowness) < shot.time_s[-1] - (_TAPER_PERIODS + 1) / frequency
    return _ANGLES_DEG[: len(slowness)][inside & in_time]


def _note_short_range(number: int, angle: Array, path: Path, velocity: float) -> None:
    covered = f"from {angle[0]:g} to {angle[-1]:g} degrees only" if len(angle) else "at no angle"
    widest = np.degrees(np.arcsin(velocity / path.velocity_m_s.max()))
    text = f"AVO at interface {number} is measured {covered}: "
    if widest < WIDEST_ANGLE_DEG + 1:
        note("warning", text + f"a faster layer above lets no ray in at more than {widest:.0f}.")
    else:
        note("warning", text + "the streamer or the record ends too soon.", "@.surveys.streamer")


def _plane_waves(
    gathers: Array, offsets: Array, zone_m: float, shot: Shot, slowness: Array
) -> tuple[Array, Complex]:
    """Angular frequencies, and the tapered gathers' slant stacks as (gather, slowness, frequency).

    Flat layers answer alike to either side of the source, so the stack is a cosine transform.
    """
    time_s, signature = shot.time_s, shot.signature
    late = _fade(time_s[-1] - time_s, _TAPER_PERIODS / signature.frequency_hz)
    far = _fade(offsets[-1] - offsets, min(_TAPER_ZONES * zone_m, float(np.ptp(offsets)) / 2))
    count = fft.next_fast_len(len(time_s), real=True)
    omega = 2 * np.pi * fft.rfftfreq(count, time_s[1] - time_s[0])
    omega = omega[omega < 2 * np.pi * signature.highest_hz(_BAND_LEVEL)]
    spectra = fft.rfft(gathers * late, count)[..., : len(omega)].conj()
    spectra *= (far * np.gradient(offsets))[:, np.newaxis]
    stacks = np.zeros((len(gathers), len(slowness), len(omega)), complex)
    for index, p in enumerate(slowness):
        stacks[:, index] = np.sum(spectra * np.cos(p * np.outer(offsets, omega)), axis=1)
    return omega, stacks


def _fade(room: Array, length: float) -> Array:
    return np.sin(np.pi / 2 * np.minimum(room / length, 1)) ** 2


def _grid_lag(path: Path, grid: StaggeredGrid, omega: Array, slowness: Array) -> Array:
    """The phase (slowness, frequency) that the grid's dispersion adds along a path."""
    cell, step = grid.spacing_m, grid.step_s
    felt = omega if grid.correct_time_dispersion else 2 / step * np.sin(omega * step / 2)
    along = np.outer(slowness, omega) * cell
    felt_along, lag = felt_wavenumber(along, grid.order), np.zeros(along.shape)
    for thickness, velocity in zip(*path, strict=True):
        true = np.sqrt(np.maximum((omega * cell / velocity) ** 2 - along**2, 0))
        down = np.sqrt(np.maximum((felt * cell / velocity) ** 2 - felt_along**2, 0))
        lag += (grid_wavenumber(down, grid.order) - true) * thickness / cell
    return lag
