"""Writing a line's viewer: its data, its style and its scripts in one file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd
import xarray as xr

from clathra.report.review import layers
from clathra.report.review.marks import Mark, candidate_marks, listed, pick_marks
from clathra.report.sections import zone_times
from clathra.seismic.horizons.given import STATUSES, lay_out_picks

_PAGE = Path(__file__).parent / "page"
_SCRIPTS = ("line.js", "view.js", "section.js", "picks.js", "overlay.js", "controls.js")


def write_viewer(
    path: str | Path,
    name: str,
    sections: Mapping[str, xr.DataArray],
    horizons: pd.DataFrame,
    frequency_hz: float,
    *,
    candidates: pd.DataFrame | None = None,
    picks: pd.DataFrame | None = None,
    wells: Sequence[Mark] = (),
    crossings: Sequence[Mark] = (),
) -> None:
    """Write the page, a tile at a time.

    ``sections`` are the ``stack``, ``impedance`` and ``saturation``. ``picks`` is the table that
    the user has already given: the page starts from it, so that saving again loses none of it.
    """
    stack = sections["stack"]
    given = lay_out_picks(picks, stack)
    record = stack["twt_s"].to_numpy()[[0, -1]]
    line = {
        "name": name,
        **{key: listed(horizons[key], 0) for key in ("trace", "cdp", "x_m", "y_m")},
        "base_twt_s": listed(horizons["stability_base_twt_s"]),
        "confidence": listed(horizons["bsr_confidence"], 2),
        "steps": np.flatnonzero(horizons["seafloor_step"]).tolist(),
        "record_s": record.tolist(),
        "zone_s": listed(zone_times(horizons) or record),
        "period_s": 1 / max(frequency_hz, 1.0),
        "tile": layers.TILE,
        "layers": layers.describe_layers(sections, horizons),
        "statuses": STATUSES,
        "picks": (ours := pick_marks(horizons, given)),
        "others": {key: listed(each.twt_s) for key, each in given.items() if key not in ours},
        "candidates": [] if candidates is None else candidate_marks(candidates, horizons),
        "wells": wells,
        "crossings": crossings,
    }
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.from_string((_PAGE / "viewer.html").read_text("utf-8")).stream(
        line=line,
        is_cut=layers.is_cut(stack),
        tiles=layers.packed_tiles(sections, horizons),
        style=(_PAGE / "viewer.css").read_text("utf-8"),
        script="\n".join((_PAGE / file).read_text("utf-8") for file in _SCRIPTS),
    ).dump(str(path), "utf-8")
