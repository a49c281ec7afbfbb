"""The hole that holds neither hydrate nor free gas, on which the single methods are calibrated."""

from clathra.errors import InputError, note
from clathra.wells.baselines import good_hole
from clathra.wells.detection import Detection
from clathra.wells.host import Host
from clathra.wells.profiles import Mask, intervals_of, running_mean, thickness_of, within
from clathra.wells.settings import WellSettings

_TRACE, _MARGIN, _LEAST_TOTAL = 0.015, 4.0, 8.0  # saturation, m and m
_SETTING = "@.hydrate_free_mbsf"


def check_hydrate_free(host: Host, settings: WellSettings) -> None:
    """Refuse intervals that all miss the log."""
    depth, given = host.depth, settings.hydrate_free_mbsf
    if given and not within(depth, given).any():
        raise InputError(
            f"No hydrate-free interval meets the log, which spans {depth[0]:g}-{depth[-1]:g} mbsf",
            f"Correct {_SETTING}, which is in depth below the seafloor.",
        )


def hydrate_free(host: Host, settings: WellSettings, found: Detection | None) -> Mask:
    """Good hole in the user's intervals, or where no more than a trace of hydrate is expected."""
    depth, free, given = host.depth, good_hole(host), settings.hydrate_free_mbsf
    if given is not None:
        free = free & within(depth, given)
    elif found is not None:
        occupied = (found.level.mean(axis=0) > _TRACE) | (found.gas.mean(axis=0) > 0.5)
        free = free & (running_mean(depth, 1.0 * occupied[found.cells.of_sample], _MARGIN) == 0)
        free = free & (thickness_of(depth)[free].sum() >= _LEAST_TOTAL)
    if not free.any():
        text = (
            "The well has no hydrate-free interval in good hole, so its baselines rest on what is "
            "usual in other holes. Cores, or a hole nearby that is declared `barren`, would help."
        )
        note("warning", text, _SETTING)
    elif given is None:
        spans = [f"{top:.0f}-{base:.0f}" for top, base in intervals_of(depth, free, 10.0)]
        listed = ", ".join(spans[:8]) + (" and others" if len(spans) > 8 else "")
        text = f"The single methods are calibrated on hydrate-free hole in {listed} mbsf."
        note("choice", text, _SETTING)
    return free
