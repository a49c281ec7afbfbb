"""What a well says of the column: the hydrate that reflections could show, and the lean rest."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.earth.well import DEPTH_STEP, Well, resample
from clathra.physics.constants import Array
from clathra.physics.totals import CONCENTRATED_SATURATION, NORMAL_P10

LEAN_INTERVAL = (0.2, 1.0)  # the part of the stability zone that lean hydrate fills
_RICH = 0.12  # the saturation, over 10 m, from which hydrate is not lean
_SMOOTHING_M = 10.0
_LEAST_LEAN_SHARE = 0.2  # of that part, which must be logged and not rich to measure it
_SPREADS = (0.4, 0.6)  # shares of the zone that a layer may fill, and that lean hydrate does
_LAYER_TOP = 0.65  # of the zone; a layer's hydrate lies mostly below this
_SCALE_ERRORS = ("saturation_exponent", "porosity", "rock_model")
_BASE_SHARE = 0.85  # of the zone; a layer has hydrate below this
# Veins can look like twice as much hydrate in pores, and a chimney has veins.
_HIDDEN_VEINS_SD = 0.45
_LEAST_SD = 0.15  # m
_LEAST_LEAN_SD = 0.008  # of the saturation
_SUREST = 0.99


class Logged(NamedTuple):
    """A well's evidence. Columns are in m, and count only the depths that it logged."""

    name: str
    place: Array  # x and y in m; NaN if unknown
    column: float
    column_sd: float
    chance: float  # that what it reads is hydrate at all
    rich: float
    rich_sd: float
    play: str  # that the rich part looks like
    concentrated: bool  # whether any of it is as rich as a sand's
    at_base: bool  # whether it has hydrate just above the base, or did not log there
    coverage: dict[str, float]  # the share of each play's depths that it logged
    lean_saturation: float  # NaN where it cannot be measured
    lean_sd: float
    lean_pores: float  # m: the logged pore volume that lean hydrate may fill
    scale_error: float  # relative; the wells have it in common


def logged_evidence(well: Well) -> Logged | None:
    """None for a well that logs no saturation in a stability zone."""
    total = well.summary.get("hydrate_column_m")
    if not total or well.base <= 0:
        return None
    depth = np.arange(DEPTH_STEP / 2, max(well.base, 1.0), DEPTH_STEP)
    sh, porosity = (resample(well.saturation, name, depth) for name in ("sh", "porosity"))
    known = np.isfinite(sh * porosity)
    if not known.any():
        return None
    sh, pores = np.where(known, sh, 0), np.where(known, porosity, 0) * DEPTH_STEP
    column = float(total["p50"])
    sh *= min(
        column / float(sh @ pores + 1e-9), 1
    )  # the profile is a mean, and the column a median

    cells = round(_SMOOTHING_M / DEPTH_STEP)
    smooth = pd.Series(sh).rolling(cells, 1, center=True).mean()
    near_rich = smooth.rolling(cells, 1, center=True).max().to_numpy() > _RICH
    lean_depths = depth > LEAN_INTERVAL[0] * well.base
    measured = lean_depths & known & ~near_rich
    lean, lean_sd, lean_pores = np.nan, np.nan, float(pores[lean_depths].sum())
    if measured.sum() > _LEAST_LEAN_SHARE * lean_depths.sum():
        # A low percentile passes over the faint top of a layer, which is part of that layer. But
        # faint hydrate that is spread through most of the zone is all lean, however uneven.
        faint = (smooth.to_numpy() * ~near_rich)[known]
        spread = faint.mean() ** 2 / (np.mean(faint**2) + 1e-12) * known.mean() ** 0.5
        even = np.interp(spread, _SPREADS, (0, 1)) * (faint @ pores[known]) / lean_pores
        lean = min(max(float(np.percentile(smooth[measured], 35)), even), column / lean_pores)
        allowed = max((total["p10"] - total["p50"]) / NORMAL_P10, 3 * (total["mean"] - column))
        allowed = np.sqrt(max(allowed**2 - well.column_error(*_SCALE_ERRORS) ** 2, 0))
        lean_sd = np.hypot(allowed / lean_pores, _LEAST_LEAN_SD) * np.sqrt(
            lean_depths.sum() / measured.sum()
        )
    lower = float(known[depth > _LAYER_TOP * well.base].mean())
    rich = max(column - np.nan_to_num(lean) * lean_pores, 0)
    column_sd, scale_sd = (
        (total["p10"] - total["p90"]) / (2 * NORMAL_P10),
        well.column_error(*_SCALE_ERRORS),
    )
    # An unsure baseline lets lean hydrate hide in a dry well, but not rich hydrate.
    unsure = np.hypot(min(np.sqrt(max(column_sd**2 - scale_sd**2, 0)), 0.4 * rich), _LEAST_SD)
    play, deepest = _likest_play(sh, pores, near_rich), depth > _BASE_SHARE * well.base
    fractured = np.nan_to_num(resample(well.saturation, "fracture_probability", depth))
    in_pores = 1 - (fractured * sh) @ pores / (sh @ pores + 1e-9)
    scale_error = np.hypot(
        scale_sd / (column + 1e-9), (play == "chimney") * in_pores * _HIDDEN_VEINS_SD
    )
    return Logged(
        name=well.name,
        place=np.array([well.summary.get("x_m"), well.summary.get("y_m")], float),
        column=column,
        column_sd=column_sd,
        chance=float(np.clip(well.summary.get("hydrate_probability", 1), 0.5, _SUREST)),
        rich=rich,
        rich_sd=float(np.hypot(unsure, 0.3 * (column - rich))),
        play=play,
        concentrated=bool((sh * (sh > CONCENTRATED_SATURATION)) @ pores > _LEAST_SD),
        at_base=bool(known[deepest].mean() < 0.8 or sh[deepest] @ pores[deepest] > 2 * _LEAST_SD),
        coverage={"layer": lower, "sand": float(known.mean()), "chimney": float(known.mean())},
        lean_saturation=lean,
        lean_sd=lean_sd,
        lean_pores=lean_pores,
        scale_error=min(float(scale_error), 0.5),
    )


def _likest_play(sh: Array, pores: Array, near_rich: np.ndarray) -> str:
    """A chimney is rich through most of the zone, and a sand's hydrate is concentrated."""
    if near_rich[pores > 0].mean() > 0.6:
        return "chimney"
    return "sand" if sh**2 @ pores > 0.4 * (sh @ pores) else "layer"
