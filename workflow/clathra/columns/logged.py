"""What a well says of the column: the hydrate that reflections could show, and the lean rest."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.columns.plays import CHIMNEY, LAYER, LEAN_TOP, NAMES, PLAYS, Sign
from clathra.earth.well import DEPTH_STEP, Well, resample
from clathra.physics.constants import Array
from clathra.physics.totals import NORMAL_P10

_RICH = 0.12  # the saturation, over 10 m, from which hydrate is not lean
_SMOOTHING_M = 10.0
_LEAST_LEAN_SHARE = 0.2  # of the lean interval, which must be logged and not rich to measure it
_FLOOR = 35  # the percentile of the faint saturations that passes over the top of a layer
_SCALE_ERRORS = ("saturation_exponent", "porosity", "rock_model", "fabric")
_LEAST_LOGGED = 0.7  # of a play's depths, for a well to show that it is absent
_BED_EDGE_M = 2.0  # over which the logs smear a rich bed
_LEAST_SD = 0.15  # m
_SUREST = 0.99


class Logged(NamedTuple):
    """A well's evidence. Columns are in m, and count only the depths that it logged."""

    name: str
    place: Array  # x and y in m; NaN if unknown
    column: float
    column_sd: float
    chance: float  # that what it reads is hydrate at all
    rich: float  # where the saturation is too high to be lean; the rest may be lean or not
    rich_sd: float
    scale_error: float  # of the logarithm; the wells have it in common
    shows: Array  # by play: 1 if the logs have its sign, 0 if not, and NaN if they miss its depths
    coverage: Array  # by play: the share of its depths that was logged
    saturation: Array  # every ``DEPTH_STEP`` below the seafloor; NaN where it was not logged
    lean: float  # the saturation under all else; NaN where the rich part hides it
    lean_pores: float  # m: the logged pore volume that lean hydrate may fill
    lean_likelihood: Array  # a row of lean saturations, and a row of their log likelihoods
    aimed: bool  # it may have been drilled to find hydrate

    @property
    def signs(self) -> np.ndarray:
        """The plays that the logs point to. A chimney has the signs of the others too."""
        if self.shows[CHIMNEY] == 1:
            return np.arange(self.shows.size) == CHIMNEY
        return np.asarray(self.shows == 1)

    @property
    def play(self) -> str:
        """That which the rich part looks most like: of those with signs, the richest that fits."""
        usual = np.nansum(self.saturation**2) / (np.nansum(self.saturation) + 1e-9)
        least = np.array([play.sign.least_saturation for play in PLAYS.values()])
        return NAMES[int(np.argmax(self.signs * (1 + least * np.sign(usual - least))))]


def logged_evidence(well: Well) -> Logged | None:
    """None for a well that logs no saturation in a stability zone."""
    total = well.summary.get("hydrate_column_m")
    if not total or well.base <= 0:
        return None
    depth = np.arange(DEPTH_STEP / 2, max(well.base, 1.0), DEPTH_STEP)
    sh, porosity = (resample(well.saturation, name, depth) for name in ("sh", "porosity"))
    known, level = np.isfinite(sh * porosity), depth / well.base
    if not known.any():
        return None
    sh, pores = np.where(known, sh, 0), np.where(known, porosity, 0) * DEPTH_STEP
    column = float(total["p50"])
    sh *= min(column / float(sh @ pores + 1e-9), 1)  # the profile is a mean, the column a median

    smooth = _around(sh, _SMOOTHING_M).mean().to_numpy()
    near_rich = _around(smooth, _SMOOTHING_M).max().to_numpy() > _RICH
    measured, lean_pores = (level > LEAN_TOP) & known & ~near_rich, pores[level > LEAN_TOP].sum()
    lean, rich = np.nan, column
    if measured.sum() > _LEAST_LEAN_SHARE * np.sum(level > LEAN_TOP):
        lean = float(np.percentile(smooth[measured], _FLOOR))
        rich = float(np.maximum(sh - lean, 0) @ (pores * near_rich))
    column_sd = (total["p10"] - total["p90"]) / (2 * NORMAL_P10)
    scale_sd = well.column_error(*_SCALE_ERRORS)
    # An unsure baseline lets lean hydrate hide in a dry well, but not rich hydrate.
    unsure = np.hypot(min(np.sqrt(max(column_sd**2 - scale_sd**2, 0)), 0.4 * rich), _LEAST_SD)
    over_lean = np.where(known, sh - np.nan_to_num(lean), np.nan)
    shows = np.array([_shows(play.sign, over_lean, level) for play in PLAYS.values()])
    return Logged(
        name=well.name,
        place=np.array([well.summary.get("x_m"), well.summary.get("y_m")], float),
        column=column,
        column_sd=column_sd,
        chance=float(np.clip(well.summary.get("hydrate_probability", 1), 0.5, _SUREST)),
        rich=rich,
        rich_sd=float(unsure),
        scale_error=min(float(scale_sd / (column + 1e-9)), 0.5),
        shows=shows,
        coverage=np.array([known[level >= play.top].mean() for play in PLAYS.values()]),
        saturation=np.where(known, sh, np.nan),
        lean=lean,
        lean_pores=float(lean_pores),
        lean_likelihood=_lean_likelihood(well, lean, lean_pores, bool(shows[LAYER] == 1)),
        aimed=not well.summary.get("barren"),
    )


def _around(values: Array, metres: float) -> "pd.api.typing.Rolling[pd.Series]":
    return pd.Series(values).rolling(round(metres / DEPTH_STEP), 1, center=True)


def _lean_likelihood(well: Well, lean: float, pores: float, over_layer: bool) -> Array:
    """As the well's interpretation gives it, or else from the interval of its column."""
    total, zone = well.summary["hydrate_column_m"], well.summary.get("lean_zone")
    if zone:
        saturations, logs = (np.array(zone[key], float) for key in ("saturation", "log_likelihood"))
    else:
        saturations = np.linspace(0, _RICH, 25)
        sd = max(total["p10"] - total["p50"], _LEAST_SD) / NORMAL_P10 / (pores + 1e-9)
        logs = np.nan_to_num(-0.5 * ((saturations - lean) / sd) ** 2)
    if over_layer:  # its faint top reads as lean too, but lean hydrate is no more than the floor
        gap = max(saturations[logs.argmax()] - np.nan_to_num(lean), 0)
        logs = np.interp(saturations + gap, saturations, logs)
    return np.array([saturations, logs])


def _shows(sign: Sign, saturation: Array, level: Array) -> float:
    within = (level >= sign.top) & (level <= sign.bottom)
    richest = _around(np.nan_to_num(saturation), 2 * _BED_EDGE_M).max().to_numpy()
    fits = within & (saturation >= sign.least_saturation) & (richest <= sign.most_saturation)
    if fits.mean() >= sign.least_thickness:
        return 1.0
    return 0.0 if np.isfinite(saturation[within]).sum() >= _LEAST_LOGGED * within.sum() else np.nan
