from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.formats.segy_writing import write_sections
from clathra.physics.settings import Site
from clathra.project.job import job
from clathra.project.steps.inversion_inputs import (
    measured,
    read_contents,
    read_line,
    read_wells,
    rows_of,
)
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

SECTIONS = {
    "impedance": "Acoustic impedance in kg/m2/s",
    "background": "Background impedance in kg/m2/s, with the hydrate and gas",
    "sh": "Hydrate saturation",
    "sh_low": "Hydrate saturation, low case",
    "sh_high": "Hydrate saturation, high case",
}

with job(snakemake):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    shots = read_json(inputs.processing[0]) if inputs.processing else {}
    name = snakemake.wildcards.line.partition("@")[0]
    contents = read_contents(inputs, name)
    result = invert_line(
        read_line(inputs),
        read_wells(params.wells),
        InversionSettings(**params.settings),
        Site(**params.site),
        read_result(inputs.stacking),
        measured(shots, "seafloor_reflectivity"),
        contents,
        params.true_amplitude,
    )
    files = {outputs[n]: (result.sections[n], text) for n, text in SECTIONS.items()}
    write_sections(files, params.crs)
    write_table(contents.columns, outputs.columns)
    compared = read_result(inputs.well_columns, text=("line", "well"))
    write_table(rows_of(compared, name), outputs.well_columns)
    write_table(result.ties, outputs.ties)
    write_table(result.host.table, outputs.rock)
    write_json(result.summary, outputs.summary)
