"""Write provenance.json."""

from typing import TYPE_CHECKING

from clathra.formats.results import write_json
from clathra.project.job import job
from clathra.project.provenance import provenance

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    record = provenance(snakemake.input.files, snakemake.params.settings, snakemake.params.code)
    write_json(record, snakemake.output.provenance)
