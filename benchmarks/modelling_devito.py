"""Clathra's scheme written for Devito, as the peer of ``modelling_speed.py``.

Devito gets what helps it most: OpenMP, fields updated in place, no more property arrays than the
earth needs, and the better of its plain and its cache-blocked loops.
"""

import time

import devito
import numpy as np

from clathra.modelling import kernel
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.edges import absorbing_profiles
from clathra.modelling.grid import StaggeredGrid
from clathra.modelling.gridding import gridded_properties
from clathra.modelling.passes import KernelRun
from clathra.modelling.shot import Shot
from clathra.modelling.time_dispersion import true_traces

devito.configuration.update("language", "openmp")
devito.configuration["log-level"] = "WARNING"
_TRIAL_STEPS = 12


class Peer:
    """One shot whose source and receivers lie on nodes. Rows above the sea hold its image."""

    def __init__(
        self, earth: LayeredEarth, grid: StaggeredGrid, shot: Shot, run: KernelRun
    ) -> None:
        self._grid, self._shot, self._signal = grid, shot, run.signal.ravel()
        self._weights, self._ghosts = run.weights, len(run.weights)
        shape = (grid.rows + self._ghosts, grid.columns)
        self._mesh = devito.Grid(shape, extent=tuple(n - 1.0 for n in shape), dtype=np.float32)
        self._fields = [
            devito.TimeFunction(
                name=name, grid=self._mesh, space_order=self._ghosts, save=devito.Buffer(1)
            )
            for name in ("vx", "vz", "sxx", "szz", "sxz")
        ]
        self._source = self._points("source", [shot.source_x_m], [shot.source_depth_m])
        self._source.data[:, 0] = self._signal
        self._receivers = self._points("receivers", shot.receiver_x_m, shot.receiver_depth_m)
        equations = self._equations(self._properties(earth), self._tapers(earth))
        self._operators = [
            devito.Operator(equations, opt=("advanced", {"blockinner": blocked}))
            for blocked in (False, True)
        ]

    def run(self, threads: int) -> tuple[float, np.ndarray]:
        """Seconds to the finished pressure gather, with compilation and tuning left out."""
        choices = [(self._operators[0], {})] + [
            (self._operators[1], sizes)
            for sizes in ({"x0_blk0_size": 16, "y0_blk0_size": min(1024, self._grid.columns)},)
            if "x0_blk0_size" in map(str, self._operators[1].parameters)
        ]
        trials = [
            min(self._seconds(*choice, threads, _TRIAL_STEPS) for _ in range(2))
            for choice in choices
        ]
        seconds = self._seconds(*choices[int(np.argmin(trials))], threads, len(self._signal))
        shot, step_s = self._shot, self._grid.step_s
        sample_s = (np.arange(len(self._signal)) + 1) * step_s
        time_s = shot.time_s - shot.signature.time_s[0]
        samples = -np.array(self._receivers.data)
        return seconds, true_traces(samples, sample_s, time_s, shot.signature.highest_hz(), None)

    def _seconds(self, operator: devito.Operator, sizes: dict, threads: int, steps: int) -> float:
        for field in self._fields:
            field.data_with_halo[:] = 0
        counts = {p.name: threads for p in operator.parameters if p.name.startswith("nthreads")}
        start = time.perf_counter()
        operator.apply(time_M=steps - 1, **counts, **sizes)
        return time.perf_counter() - start

    def _points(self, name: str, x_m: list, depth_m: list) -> devito.SparseTimeFunction:
        grid = self._grid
        places = np.column_stack([depth_m, np.asarray(x_m) - grid.x_m[0]]) / grid.spacing_m
        return devito.SparseTimeFunction(
            name=name,
            grid=self._mesh,
            npoint=len(places),
            nt=len(self._signal),
            coordinates=places + [self._ghosts, 0],
        )

    def _array(self, name: str, values: np.ndarray, axes: tuple[int, ...]) -> devito.Function:
        if 0 in axes:
            values = np.concatenate([values[: self._ghosts], values])
        dimensions = tuple(self._mesh.dimensions[axis] for axis in axes)
        function = devito.Function(
            name=name, grid=self._mesh, dimensions=dimensions, shape=values.shape, space_order=0
        )
        function.data[:] = values
        return function

    def _properties(self, earth: LayeredEarth) -> list[devito.Function]:
        gridded, made = gridded_properties(earth, self._grid), []
        for index in range(kernel.PROPERTIES):
            values = gridded[:, index, 0] if earth.is_flat else gridded[:, index]
            same = [f for f in made if np.allclose(f.data[self._ghosts :], values, 1e-6, 0)]
            axes = (0,) if earth.is_flat else (0, 1)
            made.append(same[0] if same else self._array(f"earth{index}", values, axes))
        return made

    def _tapers(self, earth: LayeredEarth) -> list:
        """The sponge's factor for each field; 1 on a grid with no absorbing edge to speak of."""
        if self._grid.boundary_cells <= 1:
            return [1] * kernel.FIELDS
        along, down, _ = absorbing_profiles(self._grid, earth.vp_m_s.max(), 1.0)
        places = (kernel.NODES + kernel.TAPER, kernel.BETWEEN + kernel.TAPER)
        x = [self._array(f"along{n}", along[:, n].ravel(), (1,)) for n in places]
        z = [self._array(f"down{n}", down[:, n], (0,)) for n in places]
        return [x[1] * z[0], x[0] * z[1], x[0] * z[0], x[0] * z[0], x[1] * z[1]]

    def _equations(self, properties: list, tapers: list) -> list:
        (z, x), t, top = self._mesh.dimensions, self._mesh.stepping_dim, self._ghosts
        vx, vz, sxx, szz, sxz = self._fields
        bx, bz, c11, c13, c33, c55 = properties

        def slope(field: devito.Function, axis: devito.Dimension, ahead: int) -> object:
            def at(cells: int) -> devito.Function:
                return field._subs(axis, axis + cells * axis.spacing)

            pairs = enumerate(self._weights)
            return sum(float(c) * (at(ahead + k) - at(ahead - k - 1)) for k, c in pairs)

        def advance(index: int, change: object) -> devito.Eq:
            field = self._fields[index]
            return devito.Eq(field.forward, tapers[index] * (field + change))

        xx, zz = slope(vx.forward, x, 0), slope(vz.forward, z, 0)
        return [
            advance(kernel.VX, bx * (slope(sxx, x, 1) + slope(sxz, z, 0))),
            advance(kernel.VZ, bz * (slope(sxz, x, 0) + slope(szz, z, 1))),
            *(devito.Eq(vz[t + 1, top - 1 - k, x], vz[t + 1, top + k, x]) for k in range(top)),
            advance(kernel.SXX, c11 * xx + c13 * zz),
            advance(kernel.SZZ, c13 * xx + c33 * zz),
            advance(kernel.SXZ, c55 * (slope(vx.forward, z, 1) + slope(vz.forward, x, 1))),
            self._source.inject((sxx.forward, szz.forward), expr=self._source),
            *(devito.Eq(szz[t + 1, top - k, x], -szz[t + 1, top + k, x]) for k in range(1, top)),
            self._receivers.interpolate(szz.forward),
        ]
