from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.project.steps.sections import open_section
from clathra.report.inversion.chapter import inversion_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    kinds = ("impedance", "background", "sh", "sh_low", "sh_high")
    sections = {name: open_section(inputs[name]) for name in kinds}
    names = ("horizons", "columns", "well_columns", "ties")
    tables = {name: read_result(inputs[name], text=("well", "play")) for name in names}
    if inputs.velocity_sh:
        sections["velocity_sh"] = open_section(inputs.velocity_sh[0])
        tables["velocity_columns"] = read_result(inputs.velocity_columns[0])
    chapter = inversion_chapter(
        snakemake.wildcards.line, read_json(inputs.summary), sections, tables
    )
    chapter.save(snakemake.output.chapter, [inputs.notes, *inputs.velocity_notes])
