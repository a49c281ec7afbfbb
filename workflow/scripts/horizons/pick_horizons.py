from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.formats.segy_writing import write_section
from clathra.formats.tables import read_table
from clathra.physics.settings import Site
from clathra.project.job import job
from clathra.project.steps.sections import open_section
from clathra.seismic.horizons.crossings import sure_picks
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.processing.settings import Processing

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    sonics = (
        read_result(csv, only=("depth_mbsf", "vp_m_s")) for csv in inputs.get("well_logs", [])
    )
    wells = zip(params.wells, inputs.get("well_summaries", []), sonics, strict=True)
    picks = [read_table(path, "horizons", params.line["columns"]) for path in inputs.picks]
    spacings = [read_json(path)["cdp_interval_m"] for path in inputs.processing]
    result = interpret(
        open_section(inputs.stack),
        Site(**params.line["site"]),
        Picking(**params.line["picking"]),
        stacking=read_result(inputs.stacking),
        picks=picks[0] if picks else None,
        wells=[WellTie.of(name, read_json(json), logs) for name, json, logs in wells],
        other_lines=[read_json(path) for path in inputs.get("other_lines", [])],
        processing=Processing(**params.processing),
        trace_spacing_m=spacings[0] if spacings else params.trace_spacing_m,
        crossing_lines=[read_result(path) for path in inputs.get("crossing_lines", [])],
    )
    write_json(result.summary, outputs.summary)
    if outputs.get("sure_picks"):  # a first look keeps no more
        write_table(sure_picks(result.horizons), outputs.sure_picks)
    else:
        write_section(
            result.stack, outputs.stack, "Stack; a rise in impedance is a peak", params.crs
        )
        write_section(result.velocity, outputs.velocity, "Interval velocity in m/s", params.crs)
        write_table(result.wavelet, outputs.wavelet)
        write_table(result.horizons, outputs.horizons)
        write_table(result.candidates, outputs.candidates)
