"""Reading a line of shot or CMP gathers, and designing its processing."""

from collections.abc import Mapping, Sequence
from typing import Any

from clathra.formats.netcdf import write_dataset
from clathra.formats.results import write_json, write_table
from clathra.formats.segy import Segy, open_segy
from clathra.formats.settings import SegyReading
from clathra.formats.tables import read_table
from clathra.seismic.processing.design import Design, design_line
from clathra.seismic.processing.gathers import lay_out_gathers, recognise
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.summary import describe, examples
from clathra.seismic.velocities.velocity_analysis import Analysis


def design_from_files(
    files: Mapping[str, Sequence[str]],
    line: Mapping[str, Any],
    settings: Processing,
    crs: str | None,
    threads: int = 1,
) -> tuple[Segy, Design, Analysis]:
    """Open the files ``segy`` and ``velocities``, and design the processing of their gathers.

    ``line`` holds the line's settings, as in the config.
    """
    shots = open_segy(list(files["segy"]), SegyReading(**line["reading"]), crs)
    given = None
    for path in files["velocities"]:
        given = read_table(path, "velocities", line["columns"])
    if line["kind"] == "gathers":
        layout = lay_out_gathers(shots.headers, Geometry(**line["geometry"]))
        settings = recognise(layout, shots.read, shots.twt_s, settings)
    else:
        layout = lay_out(shots.headers, Geometry(**line["geometry"]))
    return shots, *design_line(layout, shots.read, shots.twt_s, settings, given, threads)


def design_to_files(
    inputs: Mapping[str, Any], outputs: Mapping[str, Any], params: Mapping[str, Any], threads: int
) -> tuple[Segy, Design]:
    """Design a line, and write the files ``planned``, ``examples``, ``velocities``, ``picks``."""
    settings = Processing(**params["processing"])
    shots, design, analysis = design_from_files(
        inputs, params["line"], settings, params["crs"], threads
    )
    write_json(describe(design), outputs["planned"])
    write_dataset(examples(design, shots.read, analysis.scan), outputs["examples"])
    write_table(analysis.velocities, outputs["velocities"])
    write_table(analysis.picks, outputs["picks"])
    return shots, design
