"""Whether a line's dips call for migration, and where migration puts what was measured on it."""

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Conditioner
from clathra.seismic.processing.seafloor import slope
from clathra.seismic.velocities.velocity_analysis import Analysis

_STEEP = 8.0  # degrees
_JUMP = 0.6  # the sine of a slope that no seafloor keeps up for 200 m
_MUCH = 0.15  # of the line
_MARGIN = 50.0  # m
_SETTING = "@.processing.prestack_migration"


def calls_for_migration(conditioner: Conditioner, picks: pd.DataFrame, water: float) -> bool:
    """Whether to migrate: as set, or else if the seafloor or most beds dip steeply for long."""
    settings, layout = conditioner.settings, conditioner.layout
    chosen = settings.prestack_migration.enabled
    if chosen and settings.gathers.moveout_removed:
        cause = "Gathers whose moveout has been removed cannot be migrated before stack"
        raise InputError(cause, f"Remove {_SETTING}, and set @.processing.migration.")
    if chosen is not None or settings.migration.enabled or settings.gathers.conditioned:
        return bool(chosen)
    sines = [np.abs(slope(conditioner.seafloor_twt, layout.bin_width_m)) * water / 2]
    if sines[0].max() > _JUMP:
        text = (
            "The seafloor's time on the near traces jumps, as where noise hides it and a bright "
            "bed is taken for it. Velocities there are wrong, and the line is not migrated."
        )
        note("warning", text, "@.processing.seafloor_twt_s", weight="high")
        return False
    kept = picks[picks["kept"].astype(bool)]
    if len(kept):
        sine = kept["slope_s_m"].abs() * kept["vrms_m_s"] / 2
        sines.append(sine.groupby(kept["cdp"]).median().to_numpy())
    dip = np.degrees(np.arcsin(min(max(np.quantile(each, 1 - _MUCH) for each in sines), 1)))
    text = f"The steepest {_MUCH:.0%} of the line dips at {dip:.0f} degrees or more"
    if dip < _STEEP:
        note("choice", f"{text}, and it is not migrated.", _SETTING)
        return False
    if len(layout.bins) * layout.bin_width_m < np.median(conditioner.seafloor_twt) * water:
        text += ", but it is too short to migrate: twice the water depth is needed."
        note("warning", text, _SETTING)
        return False
    note("choice", f"{text}, so it is migrated before stack.", _SETTING)
    return True


def _seafloor_rays(conditioner: Conditioner, water: float) -> tuple[Array, Array]:
    """For each bin: the bin where its ray meets the seafloor, and the cosine of the dip there."""
    seafloor, width = conditioner.seafloor_twt, conditioner.layout.bin_width_m
    sine = np.clip(slope(seafloor, width) * water / 2, -0.7, 0.7)
    return np.arange(seafloor.size) - sine * seafloor * water / 2 / width, np.sqrt(1 - sine**2)


def migrated_seafloor(conditioner: Conditioner, water: float) -> Array:
    """The seafloor's vertical time under each bin. Beyond the last ray it runs on straight."""
    place, cosine = _seafloor_rays(conditioner, water)
    order, bins = np.argsort(place), np.arange(place.size)
    rise = (slope(conditioner.seafloor_twt, 1.0, 8) / cosine)[order]
    place, twt = place[order], (conditioner.seafloor_twt * cosine)[order]
    beyond = rise[0] * np.minimum(bins - place[0], 0) + rise[-1] * np.maximum(bins - place[-1], 0)
    return np.maximum(np.interp(bins, place, twt) + beyond, twt.min() / 2)


def lit_bins(conditioner: Conditioner, water: float) -> np.ndarray:
    """The bins whose seafloor is illuminated. At the line's deep end, rays leave the line."""
    place, margin = _seafloor_rays(conditioner, water)[0], _MARGIN / conditioner.layout.bin_width_m
    bins = np.arange(place.size)
    return (bins > place.min() - margin) & (bins < place.max() + margin)


def migrate_analysis(analysis: Analysis, conditioner: Conditioner, water: float) -> Analysis:
    """Each analysis at the CDP and times where migration puts its seafloor and the beds along it.

    One that leaves the line is dropped, unless all do. A user's table stays as it is.
    """
    if "seafloor_twt_s" not in analysis.velocities:
        return analysis
    cdps = conditioner.layout.bins["cdp"].to_numpy()
    place, cosines = _seafloor_rays(conditioner, water)
    sites = analysis.velocities.groupby("cdp")[["seafloor_twt_s", "vrms_m_s"]].first()
    index = np.searchsorted(cdps, sites.index)
    sites["cosine"], sites["bin"] = cosines[index], np.rint(place[index]).astype(int)
    inside = sites["bin"].between(0, cdps.size - 1)
    sites = sites[inside] if inside.any() else sites.assign(bin=sites["bin"].clip(0, cdps.size - 1))
    sites = sites.drop_duplicates("bin")
    sites["to_cdp"] = cdps[sites["bin"]]
    scan = analysis.scan
    if scan is not None and scan.attrs["cdp"] in sites.index:
        seafloor, _, cosine, _, cdp = sites.loc[scan.attrs["cdp"]]
        twt = _vertical(scan["twt_s"].to_numpy(), seafloor, cosine)
        scan = scan.assign_coords(twt_s=twt).assign_attrs(cdp=int(cdp))
    else:
        scan = None
    velocities = _moved(analysis.velocities, sites)
    velocities["seafloor_twt_s"] *= sites.set_index("to_cdp")["cosine"][
        velocities["cdp"]
    ].to_numpy()
    return Analysis(velocities, _moved(analysis.picks, sites), scan)


def _vertical(twt: Array, seafloor: Array, cosine: Array) -> Array:
    """Convert normal-incidence times to vertical times, under a dipping seafloor."""
    return np.minimum(twt, seafloor) * cosine + np.maximum(twt - seafloor, 0) / cosine


def _moved(table: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    table = table[table["cdp"].isin(sites.index)]
    seafloor, water, cosine, _, cdp = sites.loc[table["cdp"]].to_numpy().T
    twt, excess = table["twt_s"].to_numpy(), table["vrms_m_s"].to_numpy() ** 2 - water**2
    vertical = _vertical(twt, seafloor, cosine)
    # What the sediment adds to the mean square follows its share of the time.
    growth = np.divide(twt, vertical * cosine, out=np.ones_like(twt), where=twt > seafloor)
    moved = table.assign(
        cdp=cdp.astype(int), twt_s=vertical, vrms_m_s=np.sqrt(water**2 + excess * growth)
    )
    return moved.sort_values(["cdp", "twt_s"], ignore_index=True)
