"""Opening a cube's results for its chapter and its viewer."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clathra.earth.cube import AXES, directions
from clathra.formats.netcdf import read_dataset
from clathra.formats.results import read_json
from clathra.project.steps.cubes import Entry, open_cube


def read_results(entry: Entry, inputs: Any, wells: Sequence[str]) -> tuple[Any, ...]:
    """The fields of a ``CubeResults``, from the inputs columns, saturation and well_summaries."""
    index = read_dataset(entry["files"]["index"])
    present = (index["file"] >= 0).transpose(AXES[directions(index)[0]], ...)
    order = present.copy(data=np.cumsum(present.to_numpy()).reshape(present.shape) - 1)
    written = {
        "file": present - 1,
        "file_trace": order,
        "shift": 0.0 * order,
        "gain": present * 1.0,
    }
    columns = read_dataset(inputs.columns)["hydrate_column_m"]
    return (
        entry["name"],
        open_cube(entry, index),
        open_cube(
            {"segy": inputs.saturation, "reading": {}}, index.assign(written).transpose(*AXES, ...)
        ),
        read_dataset(entry["files"]["horizons"]).assign(hydrate_column_m=columns),
        read_json(entry["files"]["picking"]),
        dict(zip(wells, map(read_json, inputs.well_summaries), strict=True)),
    )
