"""From an earth and its settings to shots that are ready to simulate, each with its grid."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from clathra.earth.wavelet import Wavelet
from clathra.errors import InputError, note
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.geometry import lay_out, record_times, tow_depths
from clathra.modelling.grid import StaggeredGrid, check_step
from clathra.modelling.points import RADIUS
from clathra.modelling.rays import reflection_path
from clathra.modelling.settings import GridSettings, ModelSettings
from clathra.modelling.shot import Shot, memory_bytes, steps_per_pass
from clathra.modelling.signature import behind_ghosts
from clathra.modelling.stencil import courant_limit, points_per_wavelength
from clathra.physics.constants import KILO, MEGA, Array

# P waves: the lag in radians over the whole record, where the spectrum has fallen to this level.
_P_LAG, _P_LEVEL = 0.5, 0.05
_P_POINTS = (5.0, 20.0)  # a wavelength: what interfaces need, and the most that is worth the time
# S waves go a short way, and are weak at the receivers.
_S_ERROR, _S_LEVEL = 0.01, 0.3
_MOST_REFINEMENT_FOR_S = 2.0
_TOLERATED = 1.15  # times the spacing wanted, before a warning
_STEP_SHARE = 0.9
_BOUNDARY_CELLS = {"cpml": 20, "sponge": 150}
_WAVELENGTHS_BELOW, _DEPTH_PER_OFFSET = 2.0, 0.08
_LEAST_COSINE = 0.45  # of an echo's incidence on a side


class Experiment(NamedTuple):
    """An earth, the rows of ``geometry.lay_out``, and a shot and a grid for each shot in them."""

    earth: LayeredEarth
    traces: pd.DataFrame
    shots: list[Shot]
    grids: list[StaggeredGrid]

    def of_survey(self, survey: str, shot: int) -> tuple[Shot, NDArray[np.bool_]]:
        """A shot (from 1) with one survey's receivers alone, and a mask that picks them."""
        chosen = (self.traces.loc[self.traces["shot"] == shot, "survey"] == survey).to_numpy()
        whole = self.shots[shot - 1]
        along, down = whole.receiver_x_m[chosen], whole.receiver_depth_m[chosen]
        return whole._replace(receiver_x_m=along, receiver_depth_m=down), chosen

    def summary(self) -> dict[str, Any]:
        """The scheme, and the size of the largest shot."""
        sizes = [
            memory_bytes(self.earth, *pair) for pair in zip(self.grids, self.shots, strict=True)
        ]
        grid, shot = self.grids[np.argmax(sizes)], self.shots[np.argmax(sizes)]
        scheme = ("spacing_m", "step_s", "order", "boundary", "boundary_cells", "mirrored")
        return {
            "frequency_hz": shot.signature.frequency_hz,
            **{name: getattr(grid, name) for name in (*scheme, "rows", "columns")},
            "steps": math.prod(steps_per_pass(grid, shot)),
            "record_s": shot.time_s[-1],
            "shots": len(self.shots),
            "memory_mb": max(sizes) / MEGA,
        }


def choose_signature(
    earth: LayeredEarth, settings: ModelSettings, extracted: Wavelet | None = None
) -> Wavelet:
    """The source's wavelet. ``extracted`` is a line's, which the streamer is to record."""
    if extracted is None:
        return Wavelet.named(settings.wavelet, settings.frequency_hz)
    delays_s = (
        2 * np.array(tow_depths(earth, settings, extracted.frequency_hz)) / earth.vp_m_s[0, 0]
    )
    return behind_ghosts(extracted, delays_s)


def plan_experiment(earth: LayeredEarth, settings: ModelSettings, signature: Wavelet) -> Experiment:
    """Choose whatever the settings leave open, and refuse what cannot be simulated."""
    traces = lay_out(earth, settings, signature.frequency_hz)
    time_s = record_times(earth, traces, settings, signature)
    scheme, fastest = settings.grid, float(earth.vp_m_s.max())
    spacing = _spacing_m(earth, scheme, signature, float(time_s[-1]))
    step = scheme.step_s or _STEP_SHARE * courant_limit(scheme.order) * spacing / fastest
    if scheme.step_s is None:
        note("choice", f"The time step is {step * KILO:.3g} ms.", "@.grid.step_s")
    if scheme.depth_m is not None and scheme.depth_m < earth.top_m.max() + RADIUS * spacing:
        mend = f"Set @.grid.depth_m well below {earth.top_m.max():.0f}, or remove it."
        raise InputError("The model ends before its last layer has begun", mend)
    shots: list[Shot] = []
    grids = []
    for _, rows in traces.groupby("shot"):
        x_m, depth_m = rows[["source_x_m", "source_depth_m"]].iloc[0]
        along, down = rows["receiver_x_m"].to_numpy(), rows["receiver_depth_m"].to_numpy()
        snapshots = () if shots else _snapshot_times(earth.at(x_m), settings, float(time_s[-1]))
        shots.append(Shot(signature, x_m, depth_m, along, down, time_s, snapshots))
        left, right, bottom = _extent_m(earth, shots[-1], 2 * RADIUS * spacing)
        grid = StaggeredGrid(
            spacing,
            step,
            left,
            right,
            scheme.depth_m or bottom,
            order=scheme.order,
            boundary=scheme.boundary,
            boundary_cells=scheme.boundary_cells or _BOUNDARY_CELLS[scheme.boundary],
            mirrored=earth.is_flat,
            correct_time_dispersion=scheme.correct_time_dispersion,
        )
        check_step(grid, fastest)
        grids.append(grid)
    return Experiment(earth, traces, shots, grids)


def _spacing_m(
    earth: LayeredEarth, scheme: GridSettings, signature: Wavelet, record_s: float
) -> float:
    p_hz, order, floor = signature.highest_hz(_P_LEVEL), scheme.order, earth.top_m[:, 1].min()
    p_points = points_per_wavelength(_P_LAG / (2 * np.pi * p_hz * record_s), order)
    water, slowest = earth.vp_m_s[:, 0].min(), earth.vp_m_s.min()
    for_p = min(water / max(p_points, _P_POINTS[0]), slowest / _P_POINTS[0]) / p_hz
    shear = earth.vs_m_s.min(where=earth.vs_m_s > 0, initial=np.inf)
    for_s = shear / signature.highest_hz(_S_LEVEL) / points_per_wavelength(_S_ERROR, order)
    shallow = floor / (order // 2 + RADIUS)
    spacing = scheme.spacing_m
    if spacing is None:
        spacing = min(for_p, max(for_s, for_p / _MOST_REFINEMENT_FOR_S))
        spacing = min(max(spacing, slowest / p_hz / _P_POINTS[1]), shallow)
        # The seafloor is most exact midway between two rows of pressure.
        spacing = float(floor / (math.ceil(floor / spacing - 0.5) + 0.5))
        note("choice", f"The grid's cells are {spacing:.3g} m wide.", "@.grid.spacing_m")
    elif spacing > shallow:
        mend = f"Set @.grid.spacing_m to less than {shallow:.3g}, or remove it."
        raise InputError(f"The {floor:g} m of water are too few cells deep", mend)
    for wanted, waves in ((for_p, "P waves"), (for_s, f"S waves as slow as {shear:.0f} m/s")):
        if spacing > _TOLERATED * wanted:
            text = (
                f"The grid is dispersive for {waves}, which will ring and arrive late: its cells "
                f"are {spacing:.3g} m wide, and at order {order} they should be {wanted:.2g} m."
            )
            note("warning", text, "@.grid.spacing_m")
    return spacing


def _extent_m(earth: LayeredEarth, shot: Shot, margin_m: float) -> tuple[float, float, float]:
    """The grid's left, right and bottom. Edges absorb grazing waves poorly, so they are far."""
    source, offsets = shot.source_x_m, shot.receiver_x_m - shot.source_x_m
    offsets = np.abs(offsets) if earth.is_flat else offsets
    detour = _LEAST_COSINE * earth.vp_m_s[:, 0].max() * shot.time_s[-1]
    behind, ahead = (
        max(max(far, 0) + margin_m, (detour + far) / 2) for far in (-offsets.min(), offsets.max())
    )
    below = _WAVELENGTHS_BELOW * earth.vp_m_s[:, -1].max() / shot.signature.frequency_hz
    bottom = earth.top_m.max() + max(below, margin_m, _DEPTH_PER_OFFSET * np.abs(offsets).max())
    return source if earth.is_flat else source - behind, source + ahead, bottom


def _snapshot_times(
    column: LayeredEarth, settings: ModelSettings, record_s: float
) -> tuple[float, ...]:
    """Times at which the wave is in the water, among the layers (four), and returning."""
    if settings.snapshots_s is not None:
        if max(settings.snapshots_s, default=0) > record_s:
            mend = f"Keep @.snapshots_s within {record_s:.2f} s, or lengthen @.record_s."
            raise InputError("A snapshot lies after the end of the record", mend)
        return tuple(settings.snapshots_s)
    floor, last = (reflection_path(column, n).time_s(0.0) / 2 for n in (1, len(column.top_m.T) - 1))
    inside = max(last - floor, floor / 10)
    times: Array = np.array([0.6 * floor, *(floor + inside * np.array([0.5, 1.0, 1.5, 2.2]))])
    return tuple(float(t) for t in (*times, max(2 * floor, floor + 3 * inside)) if t <= record_s)
