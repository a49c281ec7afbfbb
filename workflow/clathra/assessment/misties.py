"""How far lines disagree where they cross."""

from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from clathra.assessment.region import line_tracks
from clathra.errors import note
from clathra.physics.constants import KILO

_COMPARED = {
    "seafloor_twt_s": ("seafloor_mistie_ms", KILO),
    "bsr_twt_s": ("bsr_mistie_ms", KILO),
    "hydrate_column_m": ("hydrate_column_mistie_m", 1.0),
}
_TOLERATED_MS = 8.0
_TOLERATED_SHARE, _TOLERATED_M = 0.6, 1.0  # of the columns' 95th percentile; and the least in m


def find_misties(lines: pd.DataFrame) -> pd.DataFrame:
    """A row for each crossing: the first line's nearest trace less the second's."""
    tracks, traces = line_tracks(lines), dict(iter(lines.groupby("line")))
    rows = []
    for pair in combinations(tracks, 2):
        crossing = shapely.get_coordinates(shapely.intersection(*(tracks[name] for name in pair)))
        # Lines that run together meet at many points; the middle one stands for them.
        for x, y in crossing if len(crossing) <= 3 else [crossing[len(crossing) // 2]]:
            first, second = (_nearest(traces[name], x, y) for name in pair)
            gaps = [(first[key] - second[key]) * unit for key, (_, unit) in _COMPARED.items()]
            rows.append((*pair, x, y, *gaps))
    names = [name for name, _ in _COMPARED.values()]
    table = pd.DataFrame(rows, columns=["line", "crossing_line", "x_m", "y_m", *names])
    worst = table[names[:2]].abs().max(axis=1)
    if (large := worst > _TOLERATED_MS).any():
        at = table.loc[worst.idxmax()]
        text = (
            f"Picks differ by more than {_TOLERATED_MS:g} ms at {large.sum()} of {len(table)} "
            f"crossings, most of all between {at['line']} and {at['crossing_line']} "
            f"({worst.max():.0f} ms). Check the lines' positions, delays and picks."
        )
        note("warning", text)
    _report_columns(table, float(lines["hydrate_column_m"].quantile(0.95)))
    return table


def _report_columns(table: pd.DataFrame, rich: float) -> None:
    gap = table["hydrate_column_mistie_m"].abs()
    if (large := gap > max(_TOLERATED_SHARE * rich, _TOLERATED_M)).any():
        at = table.loc[gap.idxmax()]
        text = (
            f"Hydrate columns differ widely at {large.sum()} of {len(table)} crossings, most "
            f"between {at['line']} and {at['crossing_line']} ({gap.max():.1f} m, where rich ground "
            f"has {rich:.1f} m). One of them may have a missed or a false BSR: check their picks."
        )
        note("warning", text)


def _nearest(line: pd.DataFrame, x: float, y: float) -> pd.Series:
    return line.loc[np.hypot(line["x_m"] - x, line["y_m"] - y).idxmin()]
