"""How far the logs of hydrate-free rock depart from their laws, as fitted to real holes.

A log's excess over its law has three parts: an offset and a few slopes that hold for the whole
well; a slow drift with depth; and variation from bed to bed. The last two change from cell to cell
by random steps. The steps are larger where density or gamma ray change. A few are far larger: at
the top of a new unit, or in an outlier bed such as cement or chert. A whole hole may drift less or
more than usual.

``wet_rock.csv`` holds the sizes, which ``benchmarks/wells_wet_rock.py`` fits to holes with no
hydrate.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.wells.blocked_logs import BlockedLogs
from clathra.wells.profiles import robust_sd
from clathra.wells.regression import CELL
from clathra.wells.switching import Process

CONSTANTS = Path(__file__).with_name("wet_rock.csv")
TERMS = ("level", "depth", "porosity", "detail", "clay")
USUAL, OUTLIER_BED, OUTLIER_SONIC, NEW_UNIT = range(4)  # the kinds of step
Constants = Mapping[str, float]
Terms = Mapping[str, Mapping[str, float]]  # by log, and by the names in TERMS

# The largest factor on a log's variance in a noisy interval. Barren holes seldom exceed it. Without
# a limit, the variation that hydrate itself causes would let any reading pass for wet rock.
_MOST_VARIABILITY = {"resistivity": 25.0, "vp": 80.0}
_LEAST_VARIABILITY = 0.25  # no barren hole is smoother
_LARGEST_STEPS = (0.08, 0.3)  # standard deviations in ln Vp and ln resistivity, for the same reason
_DRIFT_LENGTH = 250.0  # m: the holes are too short to measure it
_GAIN_SD = 0.3  # of the other logs' response to hydrate, relative to the first's
_LIKE_REFERENCE = 0.35  # the factor on the whole-well errors where there is a barren hole nearby
_DRIFT_FACTORS = (0.3, 1.0, 2.5)  # of uniform, usual and varied holes; their chances are fitted
_PRIOR_CELLS = 10  # a log's variability is drawn towards 1 with the weight of so many cells


@cache
def fitted_constants() -> dict[str, float]:
    """The constants that are shipped."""
    return dict(pd.read_csv(CONSTANTS, index_col="name")["value"])


def wet_process(
    blocked: BlockedLogs, constants: Constants, references: Sequence[Terms] = ()
) -> Process:
    """The wet rock's state-space model: hydrate's gain, the whole-well terms, drifts and beds."""

    def of_logs(name: str) -> Array:
        return np.array([constants[f"{_family(log)}_{name}"] for log in blocked.logs])

    cells, count = blocked.excess.shape
    scale, gamma = blocked.scale, blocked.gamma_change[:, None]
    bed = np.sqrt(
        (scale * of_logs("bed_sd")) ** 2
        + (of_logs("bed_per_porosity") * blocked.porosity_change) ** 2
        + (of_logs("bed_per_scatter") * blocked.porosity_scatter) ** 2
        + (of_logs("bed_per_doubt") * blocked.porosity_error) ** 2
        + (scale * of_logs("bed_per_gamma") * gamma) ** 2
    )
    drift = np.sqrt(
        (scale * of_logs("drift_sd")) ** 2
        + (of_logs("drift_per_porosity") * blocked.porosity_change) ** 2
        + (of_logs("drift_per_doubt") * blocked.porosity_error) ** 2
        + (scale * of_logs("drift_per_gamma") * gamma) ** 2
    )
    sonic = np.array([log == "vp" for log in blocked.logs])
    into_unit = np.hypot(drift * constants["unit_factor"], scale * of_logs("unit_sd"))
    into_unit[blocked.unit_chance == 1] = 1.0  # at a user's zone, as large as steps may be
    sizes = {
        USUAL: (drift, bed),
        OUTLIER_BED: (drift, bed * constants["odd_bed_factor"]),
        OUTLIER_SONIC: (drift, bed * np.where(sonic, constants["odd_sonic_factor"], 1.0)),
        NEW_UNIT: (into_unit, bed),
    }
    steps = np.zeros((cells, len(sizes), 2 * count, 2 * count))
    for kind, (of_drift, of_bed) in sizes.items():
        steps[:, kind, :count, :count] = _covariance(of_drift, constants["drift_correlation"])
        steps[:, kind, count:, count:] = _covariance(of_bed, constants["bed_correlation"])
    largest = np.outer(np.ones(len(sizes)), np.tile(scale * np.where(sonic, *_LARGEST_STEPS), 2))
    largest[OUTLIER_SONIC, count:][sonic] = 1.0
    unit = np.nan_to_num(blocked.unit_chance.clip(1e-12, 0.9), nan=constants["unit_chance"])
    odd = np.array([constants["odd_bed_chance"], constants["odd_sonic_chance"]])
    chances = np.column_stack([np.outer(1 - unit, [1 - odd.sum(), *odd]), unit])
    lengths = np.repeat([_DRIFT_LENGTH, constants["bed_length_m"]], count)
    memory = np.exp(-CELL / lengths)
    power = np.repeat([0.5, 1.0], count)
    most_variability = np.array([_MOST_VARIABILITY[_family(log)] for log in blocked.logs])
    variability = np.minimum(_variability(blocked, bed), most_variability / 2)

    fixed, mean, covariance = _whole_well(blocked, constants, references)
    # The drift has wandered since the seafloor, by all kinds of step.
    usual = np.einsum("im,imab->ab", chances, steps) / cells / (1 - np.outer(memory, memory))
    factor = np.tile(variability, 2) ** (power / 2)
    start = np.zeros((mean.size + 2 * count,) * 2)
    start[: mean.size, : mean.size] = covariance
    start[mean.size :, mean.size :] = usual * np.outer(factor, factor)
    moving = np.broadcast_to(np.eye(count), (cells, count, count))
    return Process(
        blocked.excess,
        np.dstack([fixed, moving * blocked.adjustability[..., None], moving]),
        np.r_[mean, np.zeros(2 * count)],
        start,
        memory,
        steps,
        largest**2,
        np.log(chances),
        np.tile(np.arange(count), 2),
        power,
        (constants["noise_share"] * bed) ** 2,
        variability,
        most_variability,
        constants["adaptation"],
        constants["reversion"],
    )


def drift_classes(process: Process, constants: Constants) -> list[tuple[float, Process]]:
    """Uniform, usual and varied holes: the log prior of each, and the process with its drift."""
    chances = np.array([constants["uniform_chance"], 0.0, constants["varied_chance"]])
    chances[1] = 1 - chances.sum()
    classes = []
    for chance, factor in zip(chances, _DRIFT_FACTORS, strict=True):
        of_steps = np.repeat([factor, 1.0], process.readings.shape[1])
        steps = process.steps * np.outer(of_steps, of_steps)
        classes.append((float(np.log(chance)), process._replace(steps=steps)))
    return classes


def whole_well_design(blocked: BlockedLogs, features: Array) -> Array:
    """The design of the whole-well terms on (row, log, term), for samples' or cells' features."""
    count, own = len(blocked.logs), len(TERMS)
    guessed = own + np.flatnonzero(blocked.features[..., own:].any(axis=(0, 1)))
    design = np.zeros((len(features), count, 1 + count * own + guessed.size))
    for log, scale in enumerate(blocked.scale):
        design[:, log, 1 + log * own : 1 + (log + 1) * own] = scale * features[:, log, :own]
        design[:, log, 1 + count * own :] = scale * features[:, log, guessed]
    return design


def _whole_well(
    blocked: BlockedLogs, constants: Constants, references: Sequence[Terms]
) -> tuple[Array, Array, Array]:
    """The design of the terms that hold for the whole well, and their prior."""
    design = whole_well_design(blocked, blocked.cell_features)
    mean, spread = np.zeros(design.shape[2]), np.ones(design.shape[2])
    spread[0] = _GAIN_SD
    for row, log in enumerate(blocked.logs):
        at = slice(1 + row * len(TERMS), 1 + (row + 1) * len(TERMS))
        spread[at] = [constants[f"{_family(log)}_{term}_sd"] for term in TERMS]
        if known := [[terms[log][t] for t in TERMS] for terms in references if log in terms]:
            like = np.array(known)
            like[:, 0] += like[:, 1:] @ blocked.centre[row]
            mean[at] = like.mean(axis=0)
            spread[at] = np.hypot(_LIKE_REFERENCE * spread[at], like.std(axis=0))
        elif log == _family(log):
            mean[at] = [constants[f"{log}_{term}"] for term in TERMS]
            of_hole = [
                constants[f"{log}_level_by_{term}"] for term in ("depth", "porosity", "clay")
            ]
            mean[at.start] += blocked.centre[row, [0, 1, 3]] @ of_hole
    return design, mean, np.diag(spread**2)


def _variability(blocked: BlockedLogs, bed: Array) -> Array:
    """The variance of each log's steps from cell to cell, relative to the predicted one."""
    found = np.ones(len(blocked.logs))
    for log in range(found.size):
        step = np.diff(blocked.excess[:, log]) / bed[1:, log]
        causes = np.diff(blocked.cell_features[:, log, 2:5], axis=0) / bed[1:, log, None]
        known = np.isfinite(step)
        if (count := known.sum()) < _PRIOR_CELLS:
            continue
        usual = known & (np.abs(step) <= 3 * robust_sd(step))
        fit = np.linalg.lstsq(causes[usual], step[usual], rcond=1e-3)[0]
        found[log] = max(robust_sd(step - causes @ fit) ** 2 / 2, _LEAST_VARIABILITY) ** (
            count / (count + _PRIOR_CELLS)
        )
    return found


def _family(log: str) -> str:
    """NMR and permittivity borrow resistivity's constants, in proportion to their response."""
    return "vp" if log == "vp" else "resistivity"


def _covariance(sd: Array, correlation: float) -> Array:
    alike = correlation + (1 - correlation) * np.eye(sd.shape[1])
    return sd[:, :, None] * sd[:, None] * alike
