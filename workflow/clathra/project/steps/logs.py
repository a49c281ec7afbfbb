"""Reading all the curves of a well onto one depth axis."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from clathra.formats.logs import read_logs, read_t2_bins
from clathra.formats.tables import read_table
from clathra.wells.deviation import with_survey
from clathra.wells.measured import check_datum, logged_depths, with_nmr


def read_measured(files: Mapping[str, Sequence[str]], well: Mapping[str, Any]) -> pd.DataFrame:
    """The contents of measured.csv, from the files ``logs``, ``t2_bins`` and ``deviation``.

    ``well`` holds the well's settings, as in the config.
    """
    measured = read_logs(list(files["logs"]), well["curves"])
    attrs, seafloor = measured.attrs, well["seafloor_log_depth_m"]
    check_datum(logged_depths(measured), attrs["datum"], well["water_depth_m"], seafloor)
    for path in files["t2_bins"]:
        measured = with_nmr(measured, read_t2_bins(path, well["nmr_t2_bins"]["unit"]))
    measured.attrs = attrs
    for path in files["deviation"]:
        measured = with_survey(measured, read_table(path, "deviation", well["columns"]), seafloor)
    return measured
