"""Write report.html, and its answer as plain text."""

from pathlib import Path
from typing import TYPE_CHECKING

from clathra.formats.results import read_json
from clathra.project.job import job
from clathra.report.answer import answer_text
from clathra.report.page.render import render_page

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    given, page = snakemake.input, Path(snakemake.output.page)
    summary = read_json(given.summary[0]) if given.summary else None
    provenance = read_json(given.provenance)
    missing = snakemake.params.missing
    html = render_page(summary, given.chapters, provenance, missing, page.parent, given.viewers)
    page.write_text(html, "utf-8")
    answer = answer_text(summary, given.chapters, provenance["settings"])
    Path(snakemake.output.answer).write_text(answer, "utf-8")
