"""A well's curves as read: checked against its datum, and joined by an NMR distribution."""

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.wells.profiles import curve, step_of

_SMALL_SHIFT_M = 10.0  # a shift of the datum up to this draws no warning
_SHALLOWEST_MISTAKE = 300.0  # m: a log may well start this far below a shallow seafloor
_LEAST_RIG_DEPTH = 0.95  # a depth from the rig floor is at least this share of the water depth


def logged_depths(measured: pd.DataFrame) -> pd.Series:
    """The depths at which rock is read. Gamma ray and caliper may also run through the water."""
    in_rock = measured.filter(["density_kg_m3", "resistivity_ohm_m", "vp_m_s"]).notna().any(axis=1)
    return measured["depth_m"][in_rock | (not in_rock.any())]


def check_datum(
    depth: pd.Series, datum: str | None, water_depth_m: float | None, seafloor_log_depth_m: float
) -> None:
    """Refuse depths from the rig floor that would be taken for depths below the seafloor.

    ``datum`` is what the depth's heading names, if anything.
    """
    if water_depth_m is None:
        return
    top, mend = depth.min(), "Set @.seafloor_log_depth_m to the log's reading at the seafloor"
    if seafloor_log_depth_m != 0:
        if datum == "the seafloor":
            text = "The log's depth is headed as below the seafloor, yet it is shifted."
            note("warning", text, "@.seafloor_log_depth_m")
        elif _SMALL_SHIFT_M < seafloor_log_depth_m < _LEAST_RIG_DEPTH * water_depth_m:
            text = (
                f"The seafloor is put at a log depth of {seafloor_log_depth_m:g} m, which is "
                f"neither 0 nor the {water_depth_m:g} m or more that it is below the rig floor."
            )
            note("warning", text, "@.seafloor_log_depth_m")
    elif datum in ("the rig floor", "sea level"):
        raise InputError(f"The log's depth is from {datum}", f"{mend}.")
    elif datum is None and top > max(_LEAST_RIG_DEPTH * water_depth_m, _SHALLOWEST_MISTAKE):
        raise InputError(
            f"The log starts at {top:.0f} m, in {water_depth_m:.0f} m of water, so its depth seems "
            "to be from the rig floor",
            f"{mend}; or, if it is below the seafloor, give its depth the unit mbsf.",
        )


def with_nmr(measured: pd.DataFrame, nmr: pd.DataFrame) -> pd.DataFrame:
    """Add ``nmr_porosity`` from the T2 bins. The depth range is extended to cover them."""
    if "nmr_porosity" in measured:
        note("choice", "NMR porosity is the sum of the T2 bins, not the curve.", "@.nmr_t2_bins")
    beyond = nmr[~nmr["depth_m"].between(measured["depth_m"].min(), measured["depth_m"].max())]
    merged = pd.concat([measured, beyond[["depth_m"]]]).sort_values("depth_m", ignore_index=True)
    nmr = nmr.dropna()
    if len(nmr) < 2:
        raise InputError("The T2 bins have under two complete rows", "Check @.nmr_t2_bins.")
    depth, at = curve(merged, "depth_m"), curve(nmr, "depth_m")
    after = np.searchsorted(at, depth).clip(1, at.size - 1)
    in_gap = at[after] - at[after - 1] > max(3 * step_of(at), 1.0)
    values = np.interp(depth, at, nmr["nmr_porosity"], left=np.nan, right=np.nan)
    return merged.assign(nmr_porosity=np.where(in_gap, np.nan, values))
