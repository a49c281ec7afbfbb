"""The spine-and-ribs chart of one pair of detectors, and how it is read.

``long`` and ``short`` are log10 of net count rates in 1/s. The relations are empirical, so they
keep the units in which they are published and compared: density in g/cm3 and standoff in mm.
Polynomial coefficients start with the constant.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval
from pydantic import BaseModel, ConfigDict

from clathra.physics.constants import Array, Values

_SEARCHED_DENSITIES = (0.8, 3.6)  # g/cm3
_DENSITY_STEP = 0.005  # g/cm3
_SAMPLES_AT_ONCE = 500


class Chart(BaseModel):
    """A spine, and the ribs that leave it as the sonde stands off the wall.

    The spine is ``long0 = spine(short0)``, where ``density = conversion(long0)``. With
    ``shift = short - short0``, the rib of that density is::

        long = long0 + slope(density) shift + bend(density) shift^2

    The bend stops growing at ``widest_shift``, the last that was measured. ``anchor`` is a
    ``short0`` amid the pits, which tells the measured branch of a parabola from the other.
    """

    model_config = ConfigDict(frozen=True)

    conversion: tuple[float, ...]
    spine: tuple[float, ...]
    anchor: float
    slope: tuple[float, ...] = (0.0,)
    bend: tuple[float, ...] = (0.0,)
    widest_shift: float = 0.0

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        """Rising densities and their ``short0``, for as far as both counts fall with density."""
        spine, conversion = Polynomial(self.spine), Polynomial(self.conversion)
        lightest, densest = _SEARCHED_DENSITIES
        reach = np.arange(lightest - densest, densest - lightest, _DENSITY_STEP)
        short = self.anchor + reach / conversion(spine).deriv()(self.anchor)
        density = conversion(spine(short))
        falling = (spine.deriv()(short) > 0) & (conversion.deriv()(spine(short)) < 0)
        kept = falling & (density >= lightest) & (density <= densest)
        return density[kept], short[kept]

    @property
    def terms(self) -> int:
        """How many coefficients shape the ribs."""
        return int(np.count_nonzero(self.spine + self.slope + self.bend))

    def spans(self, density: Array) -> bool:
        """Whether the spine passes through all of these densities without turning back."""
        nodes = self._nodes[0]
        return len(nodes) > 1 and nodes[0] <= density.min() and density.max() <= nodes[-1]

    def uncompensated(self, long: Values) -> Array:
        """The density that the longer detector reads alone."""
        return np.asarray(polyval(long, self.conversion))

    def spine_point(self, density: Values) -> tuple[Array, Array]:
        """``short0`` and ``long0``: the counts with the sonde against the wall."""
        short = np.asarray(np.interp(density, *self._nodes, left=np.nan, right=np.nan))
        return short, np.asarray(polyval(short, self.spine))

    def rib(self, density: Values, short: Values) -> Array:
        """The ``long`` at which the rib of a density passes ``short``."""
        short0, long0 = self.spine_point(density)
        shift = short - short0
        bent = polyval(density, self.bend) * np.clip(shift, 0, self.widest_shift)
        return np.asarray(long0 + (polyval(density, self.slope) + bent) * shift)

    def rib_slope(self, density: Values, short: Values) -> Array:
        """The slope ``d long / d short`` of the rib of a density, where it passes ``short``."""
        step = _DENSITY_STEP / 2
        return (self.rib(density, short + step) - self.rib(density, short - step)) / (2 * step)

    def gradient(self, density: Values, short: Values) -> tuple[Array, Array]:
        """The change of compensated density with ``short`` and with ``long``.

        Both grow without bound as neighbouring ribs close up, and are NaN once they cross.
        """
        step = _DENSITY_STEP / 2
        apart = self.rib(density - step, short) - self.rib(density + step, short)
        by_long = -2 * step / np.where(apart > 0, apart, np.nan)
        return -self.rib_slope(density, short) * by_long, by_long

    def solve(self, short: Array, long: Array) -> tuple[Array, Array]:
        """The lowest density whose rib passes through each point, and the next; NaN for none."""
        densities = self._nodes[0]
        lower, upper = np.full((2, len(short)), np.nan)
        for start in range(0, len(short), _SAMPLES_AT_ONCE):
            block = slice(start, start + _SAMPLES_AT_ONCE)
            above = long[block, None] - self.rib(densities, short[block, None])
            lower[block] = _first_rise(densities, above)
            upper[block] = _first_rise(
                densities, np.where(densities > lower[block, None], -above, np.nan)
            )
        return lower, upper


def _first_rise(nodes: Array, values: Array) -> Array:
    """Where each row first rises through zero, interpolated between nodes; NaN if it never does."""
    rising = (values[:, :-1] < 0) & (values[:, 1:] >= 0)
    rows, first = np.arange(len(values)), rising.argmax(axis=1)
    before, after = values[rows, first], values[rows, first + 1]
    part = before / np.where(rising.any(axis=1), before - after, np.nan)
    return nodes[first] + part * np.diff(nodes)[first]


class StandoffScale(BaseModel):
    """Standoff in mm along a rib: ``x (a + b x)``, where ``x = shift / shift_per_mm(density)``."""

    shift_per_mm: tuple[float, ...]
    stretch: tuple[float, float]
    widest_mm: float
    rms_mm: float = 0.0

    def standoff(self, density: Values, shift: Values) -> Array:
        """Not clipped at zero, so that noise averages out against the wall."""
        rate = polyval(density, self.shift_per_mm)
        linear = shift / np.where(rate > 0, rate, np.nan)
        return np.asarray(linear * polyval(np.clip(linear, 0, self.widest_mm), self.stretch))
