from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.formats.segy_writing import write_sections
from clathra.physics.settings import Site
from clathra.project.inversion_inputs import read_line, read_wells
from clathra.project.job import job
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

SECTIONS = {
    "impedance": "Acoustic impedance in kg/m2/s",
    "background": "Background impedance in kg/m2/s, with the layers at the BSR",
    "sh": "Hydrate saturation from impedance",
    "sh_low": "Hydrate saturation from impedance, low case",
    "sh_high": "Hydrate saturation from impedance, high case",
}

with job(snakemake):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    shots = read_json(inputs.processing[0]) if inputs.processing else {}
    multiple = shots.get("seafloor_reflectivity"), shots.get("seafloor_reflectivity_sd")
    result = invert_line(
        read_line(inputs),
        read_wells(params.wells),
        InversionSettings(**params.settings),
        Site(**params.site),
        read_result(inputs.stacking),
        (multiple[0], multiple[1]) if multiple[0] and multiple[1] else None,
    )
    write_sections({outputs[n]: (result.sections[n], text) for n, text in SECTIONS.items()})
    write_table(result.columns, outputs.columns)
    write_table(result.well_columns, outputs.well_columns)
    write_table(result.ties, outputs.ties)
    write_table(result.host.table, outputs.rock)
    write_json(result.summary, outputs.summary)
