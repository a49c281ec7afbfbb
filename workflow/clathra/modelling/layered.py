"""The exact response of flat layers, with every multiple and conversion.

This is the reflectivity method (Fuchs and Müller, 1971) with a sum over discrete wavenumbers at
complex frequencies (Bouchon and Aki, 1977). Time dependence is ``exp(-i w t)``.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import fft

from clathra.modelling.earth import LayeredEarth
from clathra.modelling.shot import Shot
from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex, scattering

_FLUID_VS = 0.01  # m/s: so slow that a fluid needs no equations of its own
_WRAP_AROUND = 1e-3  # what is left of an arrival one period late
_EVANESCENT_NEPERS = 12.0

_Matrix = tuple[Any, Any, Any, Any]  # 2 x 2, by rows, of arrays that broadcast


def _vertical_slowness(velocity: Array | float, slowness: Array | Complex) -> Complex:
    """``sqrt(1 / v^2 - p^2)``, of a wave that travels or decays downwards."""
    return np.sqrt(1 / velocity**2 - slowness**2 + 0j)


def layered_reflection(earth: LayeredEarth, omega: Complex, slowness: Array | Complex) -> Complex:
    """The pressure that the seafloor and all beneath it return, for a unit plane wave.

    In each layer, the sums and the differences of down- and upgoing P and S amplitudes give
    ``(ux, szz)`` and ``(uz, sxz)``. These are continuous, which carries the matrix of reflection
    coefficients up from the half-space.
    """
    p, tops = slowness, earth.top_m[0]
    pp = ps = sp = ss = np.zeros(np.broadcast(omega, p).shape, complex)
    even, odd, q, eta = _plane_waves(earth, len(tops) - 1, p)
    for layer in range(len(tops) - 2, -1, -1):
        sums = _product(even, (1 + pp, ps, sp, 1 + ss))
        differences = _product(odd, (1 - pp, -ps, -sp, 1 - ss))
        even, odd, q, eta = _plane_waves(earth, layer, p)
        sums, differences = _product(_inverse(even), sums), _product(_inverse(odd), differences)
        up: Any = [s - d for s, d in zip(sums, differences, strict=True)]
        down: Any = [s + d for s, d in zip(sums, differences, strict=True)]
        pp, ps, sp, ss = _product(up, _inverse(down))
        if layer > 0:
            path = 1j * omega * (tops[layer + 1] - tops[layer])
            as_p, as_s = np.exp(path * q), np.exp(path * eta)
            pp, ps, sp, ss = pp * as_p**2, ps * as_p * as_s, sp * as_p * as_s, ss * as_s**2
    return pp


def primaries(
    earth: LayeredEarth, omega: Complex, slowness: Array | Complex
) -> Iterator[tuple[Complex, Complex]]:
    """For each interface, the P wave's two-way propagator from the seafloor, and its coefficient.

    The propagator holds delay and transmission loss. Their product is the primary reflection.
    """
    way, tops = np.ones(np.broadcast(omega, slowness).shape, complex), earth.top_m[0]
    for layer in range(1, len(tops)):
        upper, lower = earth.medium(layer - 1), earth.medium(layer)
        down = scattering(upper, lower, slowness)
        yield way, down.reflection
        if layer + 1 < len(tops):
            delay = 2 * (tops[layer + 1] - tops[layer]) * _vertical_slowness(lower.vp, slowness)
            up = scattering(lower, upper, slowness)
            way = way * np.exp(1j * omega * delay) * down.transmission * up.transmission


class PlaneWaves:
    """A line source over flat layers as plane waves, summed at receivers of one depth in water."""

    def __init__(self, earth: LayeredEarth, shot: Shot, highest_hz: float) -> None:
        water, floor = earth.vp_m_s[0, 0], earth.top_m[0, 1]
        offsets = np.abs(shot.receiver_x_m - shot.source_x_m)
        depths = shot.source_depth_m, float(shot.receiver_depth_m[0])
        self._time_s, interval = shot.time_s, shot.time_s[1] - shot.time_s[0]
        duration = shot.time_s[-1] + np.ptp(shot.signature.time_s)
        self._count = fft.next_fast_len(math.ceil(1.1 * duration / interval), real=True)
        self._damping = -math.log(_WRAP_AROUND) / (self._count * interval)
        omega = 2 * np.pi * fft.rfftfreq(self._count, interval)
        omega = omega[omega <= 2 * np.pi * highest_hz]
        # The source repeats along x, too far away to be heard within the record.
        spacing = 2 * np.pi / (offsets.max() + 1.05 * earth.vp_m_s.max() * duration)
        largest = np.hypot(omega / water, _EVANESCENT_NEPERS / (2 * floor - sum(depths)))
        wavenumber = np.arange(0, largest[-1], spacing)
        self._kept = wavenumber < largest[:, np.newaxis]
        row, column = np.nonzero(self._kept)
        self.omega = omega[row] + 1j * self._damping
        self.slowness = wavenumber[column] / self.omega
        self._cosines = np.cos(np.outer(wavenumber, offsets)) * spacing / np.pi
        self._cosines[0] /= 2

        vertical = self.omega * _vertical_slowness(water, self.slowness)
        spectrum = shot.signature.spectrum(omega + 1j * self._damping)[row]
        self._water = np.exp(2j * vertical * floor)
        source, receiver = (
            np.exp(1j * vertical * (floor - z)) - np.exp(1j * vertical * (floor + z))
            for z in depths
        )
        self._ghosted = spectrum * 0.5j / vertical * source * receiver

    def with_sea_multiples(self, reflection: Complex) -> Complex:
        """A reflection response with its echoes between the sea surface and the earth."""
        return reflection / (1 + reflection * self._water)

    def traces(self, reflection: Complex) -> Array:
        """Pressure (receiver, time) with both ghosts, from a response at the seafloor.

        The response is given at each ``omega`` and ``slowness``. There is no direct wave.
        """
        waves = np.zeros(self._kept.shape, complex)
        waves[self._kept] = reflection * self._ghosted
        spectra = waves.real @ self._cosines - 1j * (waves.imag @ self._cosines)
        traces = fft.irfft(spectra.T, self._count)[:, : len(self._time_s)]
        return traces * np.exp(self._damping * self._time_s) / (self._time_s[1] - self._time_s[0])


def _plane_waves(
    earth: LayeredEarth, layer: int, p: Any
) -> tuple[_Matrix, _Matrix, Complex, Complex]:
    vp, vs, density = (values[0, layer] for values in earth[2:])
    vs = max(vs, _FLUID_VS)
    q, eta = _vertical_slowness(vp, p), _vertical_slowness(vs, p)
    rigid = 2 * density * vs**2 * p
    inertial = density - rigid * p
    return (p, eta, inertial, -rigid * eta), (q, -p, rigid * q, inertial), q, eta


def _product(left: _Matrix, right: _Matrix) -> _Matrix:
    (a, b, c, d), (e, f, g, h) = left, right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def _inverse(matrix: _Matrix) -> _Matrix:
    a, b, c, d = matrix
    scale = 1 / (a * d - b * c)
    return d * scale, -b * scale, -c * scale, a * scale
