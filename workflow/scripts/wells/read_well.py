from typing import TYPE_CHECKING

from clathra.formats.logs import read_logs, read_t2_bins
from clathra.formats.results import write_table
from clathra.project.job import job
from clathra.wells.measured import check_datum, with_nmr

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    reading = snakemake.params.reading
    measured = read_logs(list(snakemake.input.logs), reading["curves"])
    check_datum(measured["depth_m"], measured.attrs["datum"], **snakemake.params.datum)
    for path in snakemake.input.t2_bins:
        measured = with_nmr(measured, read_t2_bins(path, reading["nmr_t2_bins"]["unit"]))
    write_table(measured, snakemake.output.measured)
