from typing import TYPE_CHECKING

from clathra.formats.netcdf import write_dataset
from clathra.formats.results import write_json, write_table
from clathra.formats.segy import open_segy
from clathra.formats.settings import SegyReading
from clathra.formats.tables import read_table
from clathra.project.job import job
from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.design_dataset import design_to_dataset
from clathra.seismic.processing.gathers import lay_out_gathers, recognise
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.summary import describe, examples

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    line, settings = snakemake.params.line, Processing(**snakemake.params.processing)
    shots = open_segy(
        list(snakemake.input.segy), SegyReading(**line["reading"]), snakemake.params.crs
    )
    given = None
    for path in snakemake.input.velocities:
        given = read_table(path, "velocities", line["columns"])
    if line["kind"] == "gathers":
        layout = lay_out_gathers(shots.headers, Geometry(**line["geometry"]))
        settings = recognise(layout, shots.read, shots.twt_s, settings)
    else:
        layout = lay_out(shots.headers, Geometry(**line["geometry"]))
    design, analysis = design_line(
        layout, shots.read, shots.twt_s, settings, given, snakemake.threads
    )
    write_json(describe(design), snakemake.output.planned)
    write_dataset(design_to_dataset(design), snakemake.output.design)
    write_dataset(examples(design, shots.read, analysis.scan), snakemake.output.examples)
    write_table(analysis.velocities, snakemake.output.velocities)
    write_table(analysis.picks, snakemake.output.picks)
