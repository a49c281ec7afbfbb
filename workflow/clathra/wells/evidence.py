"""The logs' saturations under every hypothesis, merged by generalised least squares."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.wells.baselines import Anomaly
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, curve, running_mean
from clathra.wells.responses import Hypotheses, implied_saturations

# The relative scatter of each log's response to hydrate, from bed to bed.
_BED_ERRORS = {"resistivity": 0.05, "vp": 0.15, "vs": 0.8, "nmr": 0.06, "permittivity": 0.1}
_FRACTURE_BED_ERROR = 0.15  # of resistivity, since dips vary
_SMALL = 0.02  # errors are proportional to saturation, but not below this saturation
# The sonic tool's resolution in m, and Vp's error for each unit of finer detail in resistivity.
_SONIC_LENGTH, _VP_PER_RESISTIVITY = 1.2, 0.2
HOST_COLUMNS = (
    "depth_mbsf",
    "clay_fraction",
    "density_porosity",
    "lightness",
    "grain_density_kg_m3",
    "water_density_kg_m3",
    "water_bulk_pa",
    "wet_resistivity_ohm_m",
    "cementation",
)
# One log's reading is clipped to this range, and its response has at least this slope.
_READING_RANGE, _LEAST_SLOPE = (-1.0, 1.2), 0.01


class FractureEvidence(NamedTuple):
    """The evidence on fractures that does not come from the logs' anomalies.

    ``chance`` is the probability of hydrate. ``separated`` marks where the propagation resistivity
    curves separate. ``opening`` is the excess of density porosity over its trend, which open
    fractures would cause. It has two errors: the scatter from bed to bed, and the error of the
    trend.
    """

    chance: Array
    separated: Mask
    opening: Array
    opening_sd: Array
    opening_trend_sd: Array
    has_gamma_ray: Mask  # without it, mud is only assumed


class Merged(NamedTuple):
    """The logs' joint saturation on (hypothesis, depth), unclipped, and NaN where none reads.

    ``misfit`` is the chi-square of their disagreement. ``gains`` are saturation per unit of each
    log's anomaly.
    """

    saturation: Array
    noise_variance: Array
    bed_variance: Array
    misfit: Array
    gains: dict[str, Array]


def evidence_table(
    host: Host, anomalies: Mapping[str, Anomaly], clues: FractureEvidence
) -> pd.DataFrame:
    """The host and each log's anomaly and errors, in one table that can be averaged by rows."""
    columns = {name: curve(host.table, name) for name in HOST_COLUMNS} | clues._asdict()
    for name, anomaly in anomalies.items():
        size = np.abs(running_mean(host.depth, anomaly.value, _SONIC_LENGTH))
        columns |= {
            name: anomaly.value,
            f"{name}_noise": anomaly.noise,
            f"{name}_porosity": anomaly.from_porosity,
            f"{name}_baseline": anomaly.baseline_sd,
            f"{name}_size": size,
            f"{name}_blur": np.zeros(size.shape),
        }
    if "vp" in anomalies and "resistivity" in anomalies:
        # Resistivity shows where beds are too thin for the sonic tool.
        sharp = anomalies["resistivity"]
        detail = (sharp.value - running_mean(host.depth, sharp.value, _SONIC_LENGTH)) ** 2
        noise = sharp.noise**2 + sharp.from_porosity**2
        beyond_noise = np.fmax(running_mean(host.depth, detail, _SONIC_LENGTH) - noise, 0.0)
        columns["vp_blur"] = _VP_PER_RESISTIVITY * np.sqrt(beyond_noise)
    return pd.DataFrame(columns)


def logs_in(table: pd.DataFrame) -> list[str]:
    """The logs that an evidence table holds."""
    return [name for name in _BED_ERRORS if name in table]


def averaged(table: pd.DataFrame, groups: np.ndarray) -> pd.DataFrame:
    """Average evidence over lengths of hole. Resolution error vanishes, and noise halves."""
    means = table.groupby(groups).mean()
    for name in logs_in(means):
        means[[f"{name}_noise", f"{name}_porosity"]] /= 2
        means[f"{name}_blur"] = 0.0
    return means


def merge_logs(table: pd.DataFrame, choices: Hypotheses, consolidation: float) -> Merged:
    """Generalised least squares of the logs' saturations, which share porosity's error."""
    anomalies = {name: curve(table, name) for name in logs_in(table)}
    readings = implied_saturations(Host(table), anomalies, choices, consolidation)
    in_fractures = np.arange(len(choices.pores) + len(choices.fractures)) >= len(choices.pores)
    shape = (len(readings), in_fractures.size, len(table))
    value, has_reading, shared, noise, baseline, bed, per_unit = np.zeros(
        (7, *shape), dtype=np.float32
    )
    for row, (name, reading) in enumerate(readings.items()):
        known = np.isfinite(anomalies[name])
        part = {
            key: np.nan_to_num(curve(table, f"{name}_{key}")).astype(np.float32)
            for key in ("noise", "porosity", "baseline", "size", "blur")
        }
        bed_error = np.full((in_fractures.size, 1), _BED_ERRORS[name], dtype=np.float32)
        if name == "resistivity":
            bed_error[in_fractures] = _FRACTURE_BED_ERROR
        per_unit[row] = inverse_slope = np.where(
            known, 1 / np.maximum(reading.slope, _LEAST_SLOPE), 1.0
        )
        value[row] = np.where(known, np.clip(reading.saturation, *_READING_RANGE), 0.0)
        shared[row] = part["porosity"] * inverse_slope
        noise[row] = (part["noise"] * inverse_slope) ** 2
        bed[row] = ((bed_error * part["size"]) ** 2 + part["blur"] ** 2) * inverse_slope**2
        baseline[row], has_reading[row] = (part["baseline"] * inverse_slope) ** 2 + 1e-12, known

    # An error in proportion to each log's own reading would favour whichever reads lower.
    size = np.maximum(value, _SMALL)
    precision = has_reading * size**2 / (noise + baseline + bed)
    usual = np.exp((precision * np.log(size)).sum(axis=0) / (precision.sum(axis=0) + 1e-12))
    bed *= np.clip(usual / size, 1 / 3, 3) ** 2
    weight = has_reading / (noise + baseline + bed)

    def solve(vector: Array | float) -> Array:
        """The inverse covariance times a vector (Sherman and Morrison)."""
        common = (weight * shared * vector).sum(axis=0) / (1 + (weight * shared**2).sum(axis=0))
        return weight * (vector - shared * common)

    # A negative share would extrapolate beyond both logs, which trusts the error model too far.
    shares = np.maximum(solve(1.0), 0.01 * weight)
    total = shares.sum(axis=0)
    shares /= np.where(total > 0, total, np.nan)
    saturation = (shares * value).sum(axis=0)
    misfit = np.nan_to_num(((value - saturation) * solve(value - saturation)).sum(axis=0))
    return Merged(
        saturation,
        (shares**2 * noise).sum(axis=0) + (shares * shared).sum(axis=0) ** 2,
        (shares**2 * bed).sum(axis=0),
        misfit,
        dict(zip(readings, shares * per_unit, strict=True)),
    )


Clues = FractureEvidence  # its name in release 0.1.0
