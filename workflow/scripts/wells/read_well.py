from typing import TYPE_CHECKING

from clathra.formats.logs import read_logs, read_t2_bins
from clathra.formats.results import write_table
from clathra.formats.tables import read_table
from clathra.project.job import job
from clathra.wells.deviation import with_survey
from clathra.wells.measured import check_datum, logged_depths, with_nmr

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    reading = snakemake.params.reading
    measured = read_logs(list(snakemake.input.logs), reading["curves"])
    datum, attrs = snakemake.params.datum, measured.attrs
    check_datum(logged_depths(measured), attrs["datum"], **datum)
    for path in snakemake.input.t2_bins:
        measured = with_nmr(measured, read_t2_bins(path, reading["nmr_t2_bins"]["unit"]))
    measured.attrs = attrs
    for path in snakemake.input.deviation:
        survey = read_table(path, "deviation", reading["columns"])
        measured = with_survey(measured, survey, datum["seafloor_log_depth_m"])
    write_table(measured, snakemake.output.measured)
