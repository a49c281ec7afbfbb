"""What a file's traces make up, as their headers tell: a stack, a volume, shots or CMP gathers."""

import numpy as np
import pandas as pd

_LEAST_FOLD = 4  # of a file that holds one gather


def holds_gathers(headers: pd.DataFrame) -> bool:
    """Whether traces at several offsets share a shot or a midpoint, as in no stack."""
    headers = headers.assign(offset_m=_offsets(headers))
    if headers["offset_m"].nunique() < 2:
        return False
    cdps = headers["cdp"].nunique()
    if 1 < cdps <= len(headers) / 2:
        return len(headers[["cdp", "offset_m"]].drop_duplicates()) >= 2 * cdps
    # A stack may keep the offset of each midpoint's first trace, but over a short range only.
    offsets = headers.groupby("shot")["offset_m"].nunique()
    return bool(offsets.median() >= 12 and len(offsets) > 1) or _is_one_gather(headers)


def _is_one_gather(headers: pd.DataFrame) -> bool:
    """A stack may keep a distance or a count where the offset belongs, but its traces move on."""
    offsets = headers["offset_m"]
    if offsets.nunique() < max(_LEAST_FOLD, len(headers) / 4):
        return False
    source, group, cdp = (_points(headers, name) for name in ("source", "group", "cdp"))
    if _extent(source) == 0 < _extent(group):
        return True
    if (moved := np.fmax(_extent((source + group) / 2), _extent(cdp))) > 0:
        return bool(moved < 0.1 * np.ptp(offsets) and headers["cdp"].nunique() == 1)
    counts = np.ptp(offsets) < len(headers)
    return headers["cdp"].nunique() == 1 and not counts


def is_sorted_by_cmp(headers: pd.DataFrame) -> bool:
    """Whether gathers are of midpoints, one after another, and not of shots."""
    ensembles = (headers["cdp"].diff() != 0).sum()
    if not headers["cdp"].any() or ensembles > min(headers["cdp"].nunique(), len(headers) / 2):
        return False
    # Some recorders copy the shot's number to the CDP's bytes.
    source = "source_x_m" if headers["source_x_m"].nunique() > 1 else "shot"
    fixed = headers.groupby("cdp")[[source, "source_y_m"]].nunique().max(axis=None) == 1
    return not (fixed and headers[source].nunique() > 1)


def is_volume(headers: pd.DataFrame) -> bool:
    """Whether inline and crossline numbers fill an area, and do not just follow a path."""
    inlines, crosslines = headers["inline"].nunique(), headers["crossline"].nunique()
    cells = len(headers[["inline", "crossline"]].drop_duplicates())
    return bool(min(inlines, crosslines) > 1 and cells > 1.2 * (inlines + crosslines))


def _offsets(headers: pd.DataFrame) -> pd.Series:
    """As stated, or else from the positions of source and group."""
    if headers["offset_m"].any():
        return headers["offset_m"]
    apart = np.hypot(*(_points(headers, "source") - _points(headers, "group")).T)
    return pd.Series(np.nan_to_num(apart).round(), headers.index)


def _points(headers: pd.DataFrame, name: str) -> np.ndarray:
    return headers.reindex(columns=[f"{name}_x_m", f"{name}_y_m"]).to_numpy(float)


def _extent(points: np.ndarray) -> float:
    """How far some points spread; NaN if none is known."""
    known = points[np.isfinite(points).all(axis=1)]
    return float(np.hypot(*np.ptp(known, axis=0))) if len(known) else np.nan
