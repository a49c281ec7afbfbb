"""Interpreting a well together with its core tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from clathra.formats.tables import read_table
from clathra.physics.settings import Site
from clathra.wells.interpretation import Interpretation, interpret_well
from clathra.wells.settings import WellSettings

CORE_TABLES = ("chlorinity", "pressure_cores", "sulfate")


def interpret_with_cores(
    logs: pd.DataFrame,
    files: Mapping[str, Sequence[str]],
    well: Mapping[str, Any],
    settings: WellSettings,
    references: Sequence[Mapping[str, Any]],
    seed: int,
) -> Interpretation:
    """Interpret a well, and put the position of its hydrate in the summary.

    ``files`` lists the core tables by kind. ``well`` holds its site, columns, x_m and y_m.
    """
    cores = {
        kind: read_table(path, kind, well["columns"])
        for kind in CORE_TABLES
        for path in files[kind]
    }
    site = Site(**well["site"])
    result = interpret_well(logs, settings, site, seed=seed, references=references, **cores)
    place = {
        key: None if well[key] is None else well[key] + result.summary["offset_m"][way]
        for key, way in (("x_m", "east"), ("y_m", "north"))
    }
    return result._replace(summary=place | result.summary)
