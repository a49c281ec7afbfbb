"""From impedance to sections of hydrate saturation, with low and high cases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.rock import MOST_HYDRATE
from clathra.physics.statistics import MAD_TO_SD
from clathra.physics.totals import CONCENTRATED_SATURATION, NORMAL_P10
from clathra.seismic.inversion.accumulation import Accumulation
from clathra.seismic.inversion.columns import saturation_of, tabulate_columns
from clathra.seismic.inversion.expectation import Expectation
from clathra.seismic.inversion.samples import Samples

_BRIGHT_BED = 4.0  # standard deviations of the beds
_BRIGHT_DEPTHS = (0.15, 0.9)  # of the zone; nearer its ends lie the seafloor's lobes and the BSR's
_VAGUEST = 3.0  # a relative error; beyond it there is no layer to scale
_NOTABLE_SHARE, _NOTABLE_COLUMN = 0.25, 0.3  # of the mean column, and in m


@dataclass(frozen=True)
class Conversion:
    """Saturation on a tile, from its ``layers`` of hydrate and gas and from the stack's detail.

    ``detail`` is the inverted log impedance less the background with its layers. Beds and hydrate
    share it by their variances, so beds outside the layer do not read as hydrate. It has no zero
    frequency, and so adds nothing to the column.
    """

    zone: Samples
    found: Accumulation
    layers: tuple[Array, Array]
    detail: Array
    expected: Expectation
    amplitude_error: float

    @cached_property
    def _layer(self) -> Array:
        return self.layers[0][self.zone.inside]

    @cached_property
    def _detail(self) -> Array:
        return self.detail[self.zone.inside]

    @cached_property
    def _share(self) -> Array:
        ragged = (self.expected.raggedness * self._layer) ** 2
        return ragged / (ragged + self.found.bedding_sd**2 + 1e-12)

    @cached_property
    def _excess(self) -> Array:
        return self._layer + self._share * self._detail

    @cached_property
    def _hard(self) -> Array:
        """The excess of beds that are harder than the fitted layer, in the middle of the zone."""
        top, bottom = _BRIGHT_DEPTHS
        middle = (self.zone.depth_share > top) & (self.zone.depth_share < bottom)
        return np.asarray(self._detail * (middle & (self._detail > self._layer)))

    def _saturation(self, excess: Array) -> Array:
        return np.clip(saturation_of(self.zone, excess, self.expected), 0, MOST_HYDRATE)

    @cached_property
    def columns(self) -> pd.DataFrame:
        table = tabulate_columns(
            self.zone, self.found, self.layers, self.expected, self.amplitude_error
        )
        sh = self._saturation(self._excess)
        rich = self.zone.column(sh * (sh >= CONCENTRATED_SATURATION))
        return table.assign(concentrated_column_m=np.minimum(rich, table["hydrate_column_m"]))

    def beds(self, traces: np.ndarray) -> pd.DataFrame:
        """The ``detail`` of each sample of some of the line's traces, and ``column_m`` if hard."""
        zone = self.zone
        metres = zone.metres(saturation_of(zone, self._hard, self.expected))
        samples = pd.DataFrame({"detail": self._detail, "column_m": metres})
        return samples[np.isin(zone.trace + zone.tile.part.start, traces)]

    def sections(self, bright: float) -> dict[str, Array]:
        """``sh``, ``sh_low``, and ``sh_high``, which includes beds harder than ``bright``."""
        zone, layer, excess, table = self.zone, self._layer, self._excess, self.columns
        error = np.sqrt((table.filter(regex="^error_|^noise_sd") ** 2).sum(axis=1))
        relative = np.nan_to_num(error / (table["hydrate_column_m"] + 1e-9)).clip(max=_VAGUEST)
        # The layer's size errs by a factor, and its detail by an amount.
        factor = np.exp(NORMAL_P10 * np.sqrt(np.log1p(relative**2)))[zone.trace]
        unresolved = NORMAL_P10 * np.sqrt(self._share) * self.found.bedding_sd
        high = excess + np.hypot(layer * (factor - 1), unresolved)
        cases = {
            "sh": excess,
            "sh_low": excess - np.hypot(layer * (1 - 1 / factor), unresolved),
            "sh_high": np.maximum(high, self._hard * (self._hard > bright)),
        }
        tile = zone.tile
        above = tile.twt < np.nan_to_num(np.fmin(tile.base, tile.column("bsr_twt_s")))[:, None]
        return {name: zone.section(self._saturation(each)) * above for name, each in cases.items()}


def judge_bright_beds(beds: pd.DataFrame, traces: int, column: pd.Series) -> float:
    """The excess that is far beyond most beds', with a warning if such beds would add much.

    ``beds`` is what ``Conversion.beds`` gives for so many traces, and ``column`` the line's.
    """
    detail = beds["detail"].to_numpy()
    bright = _BRIGHT_BED * MAD_TO_SD * float(np.median(np.abs(detail))) if detail.size else 0.0
    added = beds["column_m"][detail > bright].sum() / max(traces, 1)
    if added > max(_NOTABLE_COLUMN, _NOTABLE_SHARE * column.mean()):
        text = (
            "Hard beds lie in the stability zone, apart from the layer at its base. If they hold "
            f"hydrate, they add {added:.1f} m to the line's mean column. They are in the "
            "high case of the saturation section, and not in the totals."
        )
        note("warning", text)
    return bright
