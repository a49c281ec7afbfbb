from typing import TYPE_CHECKING

from clathra.earth.sediment import Sediment
from clathra.formats.results import read_json, read_result, write_table
from clathra.formats.segy_writing import write_sections
from clathra.project.job import job
from clathra.project.steps.inversion_inputs import read_line
from clathra.seismic.inversion.velocities import measured_velocities, saturation_from_velocity

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, outputs = snakemake.input, snakemake.output
    line = read_line(inputs)
    sections, columns = saturation_from_velocity(
        line,
        Sediment(read_result(inputs.rock)),
        measured_velocities(line, read_result(inputs.stacking)),
        read_json(inputs.summary),
    )
    title = "Hydrate saturation from velocity"
    cases = {"sh": title, "sh_low": f"{title}, low case", "sh_high": f"{title}, high case"}
    files = {outputs[name]: (sections[name], text) for name, text in cases.items()}
    write_sections(files, snakemake.params.crs)
    write_table(columns, outputs.columns)
