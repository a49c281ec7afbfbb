"""Write a line's viewer."""

from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.formats.tables import read_table
from clathra.project.job import job
from clathra.project.steps.sections import open_section
from clathra.report.review.marks import crossing_marks, well_marks
from clathra.report.review.render import write_viewer

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, params, name = snakemake.input, snakemake.params, snakemake.wildcards.line
    horizons = read_result(inputs.horizons)
    logs = (read_result(csv, only=("depth_mbsf", "sh")) for csv in inputs.well_logs)
    wells = zip(params.wells, map(read_json, inputs.well_summaries), logs, strict=True)
    lines = zip(params.lines, inputs.lines, strict=True)
    others = ((line, read_result(csv)) for line, csv in lines if line != name)
    write_viewer(
        snakemake.output.page,
        name,
        {key: open_section(inputs[key]) for key in ("stack", "impedance", "saturation")},
        horizons,
        read_json(inputs.summary)["peak_frequency_hz"],
        candidates=read_result(inputs.candidates),
        picks=read_table(inputs.picks[0], "horizons", params.columns) if inputs.picks else None,
        wells=well_marks(wells, horizons, open_section(inputs.velocity)),
        crossings=crossing_marks(horizons, others),
    )
