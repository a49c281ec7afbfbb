"""What sulfate, chloride and pressure cores say of hydrate's presence and amount."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.wells.assumptions import WellAssumptions
from clathra.wells.occurrence import BED_MODES, LEAN_MODES, states, states_named
from clathra.wells.profiles import curve
from clathra.wells.regression import CELL

_SEAWATER_SULFATE = 28.9  # mM
_DEPLETED = 3.0  # mM: drilling with seawater leaves this much in cores that had none
_BASELINE_SD = 0.005  # in saturation: about 2 mM of chloride
_DEGREES_OF_FREEDOM = 4.0  # of Student's distribution
_NEIGHBOURS = 7  # samples
# The chance that a sample is unlike its cell, having missed or hit a bed, a lens or a vein.
_PATCHY = dict.fromkeys((*LEAN_MODES, "even"), 0.3) | {
    "uneven": 0.5,
    **dict.fromkeys(BED_MODES, 0.6),
    "fractures": 0.8,
}
_OUTLIER_CHANCE = 0.02  # the same chance where there is no hydrate
_OUTLIER_SATURATION = 0.05  # the saturation that such a sample reads
_IN_FRACTURES = 0.35  # the true saturation in fractures, as a share of Archie's
_FRACTURE_SCATTER = 0.6  # relative, of a core among fractures


class SulfateZone(NamedTuple):
    """The ``base`` of the sulfate in mbsf, and the factor on the odds of methane below it."""

    base: float
    methane_odds: float


def sulfate_zone(
    samples: pd.DataFrame, usual_depth: float = WellAssumptions().sulfate_depth_m
) -> SulfateZone:
    """The sediment whose sulfate consumes methane, so that it holds no hydrate.

    It ends just above the first sample in which sulfate is depleted. Any below that is seawater
    from drilling. The deeper sulfate reaches, the less methane rises from below: its odds
    are halved at ``usual_depth`` m.
    """
    samples = samples.dropna(subset=["depth_mbsf", "sulfate_mm"]).sort_values("depth_mbsf")
    depth, sulfate = curve(samples, "depth_mbsf"), curve(samples, "sulfate_mm")
    if not depth.size:
        raise InputError(
            "The sulfate table has no row with a depth and a value", "Check @.sulfate."
        )
    # A lone low value among high ones is a bad sample.
    steady = sulfate.copy()
    steady[1:-1] = np.median([sulfate[:-2], sulfate[1:-1], sulfate[2:]], axis=0)
    depleted = (
        np.minimum(steady, np.where(steady < _SEAWATER_SULFATE / 2, sulfate, np.inf)) <= _DEPLETED
    )
    count = int(np.argmax(depleted)) if depleted.any() else depth.size
    base = float(depth[count - 1]) if count else 0.0
    if depleted.any():
        reach, text = base, f"Sulfate runs out between {base:.0f} and {depth[count]:.0f} mbsf"
    else:
        left = min(float(np.median(sulfate[-3:])) / _SEAWATER_SULFATE, 0.95)
        reach = base / (1 - left)
        text = f"Sulfate is still {sulfate[-1]:.0f} mM in the deepest sample, at {base:.0f} mbsf"
    note("choice", f"{text}. No hydrate is counted above {base:.0f} mbsf.", "@.sulfate")
    return SulfateZone(base, 1 / (1 + (reach / usual_depth) ** 4))


def core_likelihood(cores: pd.DataFrame, cells: int, core_scatter: float) -> Array:
    """The log likelihood of the cores on (cell, state), less that with no hydrate.

    ``core_scatter`` is the relative scatter of a core about the rock that the logs see.
    """
    cell = (curve(cores, "depth_mbsf") // CELL).astype(int)
    inside = (cell >= 0) & (cell < cells)
    found = curve(cores, "saturation")[inside, None]
    error = np.hypot(curve(cores, "saturation_sd")[inside, None], _BASELINE_SD)
    found = np.maximum(found, -error)
    in_fractures = states_named("fractures")
    expected = -np.expm1(-curve(states(), "level")) * np.where(in_fractures, _IN_FRACTURES, 1.0)
    # Neighbouring samples share their baseline's error, so it does not average out. Within that
    # error, and the hydrate that the baseline may hide, each state may shift to their median.
    unseen = np.nan_to_num(curve(cores, "unseen_saturation"))[inside, None]
    nearby = pd.Series(found[:, 0]).rolling(_NEIGHBOURS, center=True, min_periods=1).median()
    lowest = np.maximum(expected - unseen - _BASELINE_SD, 0.0)
    expected = np.clip(nearby.to_numpy()[:, None], lowest, expected + _BASELINE_SD)
    scatter = np.where(in_fractures, _FRACTURE_SCATTER, core_scatter) * expected
    patchy = states()["name"].map(_PATCHY).fillna(_OUTLIER_CHANCE).to_numpy(dtype=float)
    patchy = np.where(expected > error, patchy, _OUTLIER_CHANCE)
    representative = stats.t.pdf(found, _DEGREES_OF_FREEDOM, expected, np.hypot(error, scatter))
    missed = stats.t.pdf(found, _DEGREES_OF_FREEDOM, 0.0, error)
    hit = 2 * stats.t.pdf(found, 2, 0.0, np.hypot(error, 2 * expected + _OUTLIER_SATURATION))
    likelihood = np.log((1 - patchy) * representative + patchy * (missed + hit) / 2)
    total = np.zeros((cells, len(states())))
    np.add.at(total, cell[inside], likelihood - likelihood[:, :1])
    # Samples from one cell share their errors.
    return total / np.sqrt(np.maximum(np.bincount(cell[inside], minlength=cells), 1))[:, None]
