"""From impedance to sections of hydrate saturation, with low and high cases."""

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.rock import MOST_HYDRATE
from clathra.physics.statistics import MAD_TO_SD
from clathra.physics.totals import CONCENTRATED_SATURATION, NORMAL_P10
from clathra.seismic.inversion.accumulation import Accumulation
from clathra.seismic.inversion.columns import saturation_of, tabulate_columns
from clathra.seismic.inversion.expectation import Expectation
from clathra.seismic.inversion.host import Host
from clathra.seismic.inversion.line import Line
from clathra.seismic.inversion.samples import Samples

_BRIGHT_BED = 4.0  # standard deviations of the beds
_BRIGHT_DEPTHS = (0.15, 0.9)  # of the zone; nearer its ends lie the seafloor's lobes and the BSR's
_VAGUEST = 3.0  # a relative error; beyond it there is no layer to scale
_NOTABLE_SHARE, _NOTABLE_COLUMN = 0.25, 0.3  # of the mean column, and in m


def convert_impedance(
    line: Line,
    host: Host,
    found: Accumulation,
    detail: Array,
    expected: Expectation,
    amplitude_error: float,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Sections of ``sh``, ``sh_low`` and ``sh_high``, and the table of columns.

    ``detail`` is the inverted log impedance less the background with its layers. Beds and hydrate
    share it by their variances, so beds outside the layer do not read as hydrate. It has no zero
    frequency, and so adds nothing to the column.
    """
    zone = Samples(line, host, line.zone() > 0)
    table = tabulate_columns(zone, found, expected, amplitude_error)
    column = table["hydrate_column_m"]
    error = np.sqrt((table.filter(regex="^error_|^noise_sd") ** 2).sum(axis=1))
    relative = np.nan_to_num(error / (column + 1e-9)).clip(max=_VAGUEST)[zone.trace]
    layer, detail = found.hydrate[zone.inside], detail[zone.inside]
    ragged = (expected.raggedness * layer) ** 2
    share = ragged / (ragged + found.bedding_sd**2 + 1e-12)
    excess = layer + share * detail
    # The layer's size errs by a factor, and its detail by an amount.
    factor = np.exp(NORMAL_P10 * np.sqrt(np.log1p(relative**2)))
    unresolved = NORMAL_P10 * np.sqrt(share) * found.bedding_sd
    bright = _bright_beds(zone, detail, layer)
    _report_bright_beds(zone.column(saturation_of(zone, bright, expected)), column)
    cases = {
        "sh": excess,
        "sh_low": excess - np.hypot(layer * (1 - 1 / factor), unresolved),
        "sh_high": np.maximum(excess + np.hypot(layer * (factor - 1), unresolved), bright),
    }
    cases = {
        name: np.clip(saturation_of(zone, values, expected), 0, MOST_HYDRATE)
        for name, values in cases.items()
    }
    rich = zone.column(cases["sh"] * (cases["sh"] >= CONCENTRATED_SATURATION))
    above_base = line.twt < np.nan_to_num(np.fmin(line.base, line.column("bsr_twt_s")))[:, None]
    sections = {name: line.section(zone.section(sh) * above_base) for name, sh in cases.items()}
    return xr.Dataset(sections), table.assign(concentrated_column_m=np.minimum(rich, column))


def _bright_beds(zone: Samples, detail: Array, layer: Array) -> Array:
    """The excess of beds that are far harder than the rest, and than the fitted layer."""
    if not detail.any():
        return detail
    hard = detail > np.maximum(_BRIGHT_BED * MAD_TO_SD * np.median(np.abs(detail)), layer)
    top, bottom = _BRIGHT_DEPTHS
    return np.asarray(detail * (hard & (zone.depth_share > top) & (zone.depth_share < bottom)))


def _report_bright_beds(bright: Array, column: pd.Series) -> None:
    if bright.mean() > max(_NOTABLE_COLUMN, _NOTABLE_SHARE * column.mean()):
        text = (
            "Hard beds lie in the stability zone, apart from the layer at its base. If they hold "
            f"hydrate, they add {bright.mean():.1f} m to the line's mean column. They are in the "
            "high case of the saturation section, and not in the totals."
        )
        note("warning", text)
