"""A cube's hydrate saturation, from the profiles of its swaths back onto every sample."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.contents import Contents
from clathra.earth.cube import Swath, groups, middles, spacings
from clathra.earth.line import Line, Tile
from clathra.physics.constants import Array
from clathra.physics.rock import MOST_HYDRATE

_HORIZONS = ("seafloor_twt_s", "bsr_twt_s", "stability_base_twt_s", "stability_base_mbsf")


def saturation_lines(
    swaths: Iterator[xr.Dataset], axis: int, horizons: xr.Dataset, columns: xr.Dataset, twt: Array
) -> Iterator[Array]:
    """Each line of one direction on (trace, sample), given the estimated swaths in order.

    A trace has the profile of its bin, scaled to the column that both directions give it.
    """
    spacing, along = spacings(horizons)[1 - axis], middles(groups(horizons, 1 - axis))
    maps = {name: horizons[name].to_numpy() for name in _HORIZONS}
    maps["hydrate_column_m"] = columns["hydrate_column_m"].to_numpy()
    places = np.arange(maps["hydrate_column_m"].shape[1 - axis])
    blank = xr.DataArray(
        np.zeros((places.size, twt.size), "f4"), {"twt_s": twt}, ("trace", "twt_s")
    )
    swath = next(swaths, None)
    for lines in groups(horizons, axis):
        if swath is None:
            yield from (blank.to_numpy() for _ in lines)
            continue
        if swath["line"] < lines.start:  # one that is too short for an estimate takes the next
            swath = next(swaths, swath)
        own = swath["hydrate_column_m"].to_numpy()[: along.size]
        shapes = swath["sh"].to_numpy()[: along.size][own > 0] / own[own > 0, None]
        profiles = xr.Dataset(
            {"sh": (("bin", "level"), shapes)}, {"distance_m": ("bin", spacing * along[own > 0])}
        )
        for number in lines:
            one = Swath(axis, range(number, number + 1))
            table = pd.DataFrame({name: one.of(values)[0] for name, values in maps.items()})
            table["distance_m"] = spacing * places
            tile = Tile(Line(blank, blank, table, {}, np.ones(1)), slice(0, places.size))
            sh = Contents(profiles, table).on(tile, "sh") * tile.column("hydrate_column_m")[:, None]
            base = np.nan_to_num(np.fmin(tile.base, tile.column("bsr_twt_s")))
            above = np.nan_to_num(sh) * (tile.twt < base[:, None])
            yield tile.whole(above.clip(0, MOST_HYDRATE).astype(np.float32))
