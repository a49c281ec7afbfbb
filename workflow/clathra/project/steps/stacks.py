"""Reading a line that is already stacked."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import xarray as xr

from clathra.formats.settings import SegyReading
from clathra.formats.tables import read_table
from clathra.project.steps.sections import open_section
from clathra.seismic.processing.geometry import place_stack
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.velocities.dix import complete_table


def take_stack(
    files: Mapping[str, Sequence[str]],
    line: Mapping[str, Any],
    settings: Processing,
    crs: str | None,
) -> tuple[xr.DataArray, pd.DataFrame]:
    """The stack, migrated if asked, and its velocities, from the files ``segy`` and ``velocities``.

    ``line`` holds the line's settings, as in the config.
    """
    stack = open_section(list(files["segy"]), SegyReading(**line["reading"]), crs)
    geometry = Geometry(**line["geometry"])
    stack, given = place_stack(stack, geometry), None
    for path in files["velocities"]:
        given = read_table(path, "velocities", line["columns"])
    velocities = complete_table(
        given, stack["cdp"].values, float(stack["twt_s"][-1]), settings.velocity_table_error
    )
    if settings.migration.enabled:
        from clathra.seismic.migration.poststack import migrate  # SciPy is slow to import

        stack = migrate(stack, velocities, settings.migration, geometry.cdp_interval_m)
    return stack, velocities
