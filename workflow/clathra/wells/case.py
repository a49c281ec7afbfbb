"""What a single saturation method is given, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.wells.baselines import ArchieFit
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, within
from clathra.wells.settings import WellSettings

_USUAL_DIP = 80.0  # degrees: of fractures in the single methods, unless it is set


class Case(NamedTuple):
    """A well, the samples that are ``free`` of hydrate, Archie's constants, and the base."""

    host: Host
    free: Mask
    archie: ArchieFit
    exponent: float
    settings: WellSettings
    base: float

    @property
    def dip_deg(self) -> float:
        dip = self.settings.fractures.dip_deg
        return _USUAL_DIP if dip is None else dip

    @property
    def zones(self) -> dict[str, Mask]:
        """The samples of each of the user's zones."""
        given = self.settings.zones.items()
        return {name: within(self.host.depth, [(z.top_mbsf, z.base_mbsf)]) for name, z in given}

    def calibration_rows(self, reading: Array) -> np.ndarray:
        """Up to 400 hydrate-free samples that have a reading, evenly spread."""
        rows = np.flatnonzero(self.free & np.isfinite(reading))
        return rows[:: rows.size // 400 + 1]


class Estimate(NamedTuple):
    """Unclipped saturation, the constants used, and where the method's assumptions fail."""

    saturation: Array
    constants: dict[str, float]
    invalid: Mask | bool = False


class Method(NamedTuple):
    """A way to estimate saturation, and the curve without which it cannot."""

    needs: str
    estimate: Callable[[Case], Estimate]
