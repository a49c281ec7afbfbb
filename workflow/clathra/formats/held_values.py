"""Stretches where a log repeats one reading: the tool stood still, or an export filled a gap."""

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.formats.conversion import ColumnSource

# These are rightly constant: in a gauge hole, with an arm at full reach, or in a straight well.
_MAY_BE_CONSTANT = ("caliper", "differential_caliper", "density_correction", "tvd", "inclination")
_LEAST_M, _LEAST_SAMPLES = 5.0, 10
_USUALLY_CHANGING = 0.5  # share of steps; a blocked or coarsely rounded curve has fewer
_ROUGH = 0.05  # share of steps at which a measured curve turns; a modelled one hardly does


def without_held(values: pd.Series, source: ColumnSource) -> pd.Series:
    """A curve on rising depth, with a reading that is held for metres kept only where it began."""
    known = values.dropna()
    if source.quantity.key in _MAY_BE_CONSTANT or len(known) < _LEAST_SAMPLES:
        return values
    depth, readings = known.index.to_numpy(), known.to_numpy()
    starts = np.flatnonzero(np.diff(readings, prepend=np.nan) != 0)
    ends = np.append(starts[1:], len(readings)) - 1
    held = (ends - starts + 1 >= _LEAST_SAMPLES) & (depth[ends] - depth[starts] >= _LEAST_M)
    changes = np.sign(np.diff(readings[starts]))
    other_steps = len(readings) - 1 - (ends - starts)[held].sum()
    other_changes = len(changes) - held.sum()
    if not held.any() or other_changes < max(_USUALLY_CHANGING * other_steps, _LEAST_SAMPLES):
        return values
    rough = np.mean(changes[1:] != changes[:-1]) > _ROUGH
    values = values.copy()
    for start, end in zip(starts[held], ends[held], strict=True):
        # A curve that stays at its highest, and comes down again, is at the end of its scale.
        clipped = readings[start] == readings.max() and start > 0 and end < len(readings) - 1
        verdict = "Check that it is measured there."
        if rough and not clipped:
            repeats = slice(start, end) if start == 0 else slice(start + 1, end + 1)
            values.loc[depth[repeats]] = np.nan
            verdict = "That is no measurement, and is left out."
        text = f"{source.heading} holds one reading from {depth[start]:.1f} to {depth[end]:.1f} m"
        note("warning", f"{source.sheet.label}: {text}. {verdict}", source.setting, weight="medium")
    return values
