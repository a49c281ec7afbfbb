from typing import TYPE_CHECKING

from clathra.project.job import job
from clathra.report.chapter import Chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    chapter = Chapter("lines", snakemake.wildcards.line)
    chapter.text(
        "This line was supplied as a stack. Impedance and saturation take its amplitudes to be "
        "proportional to reflectivity: they are not, if it was given automatic gain control."
    )
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
