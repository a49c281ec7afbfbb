from clathra.project.plans.cubes import pattern
from clathra.project.plans.inputs import line_names, of_lines, of_wells, well_names


rule write_viewer:
    """Write the page on which a user reviews a line's picks."""
    input:
        stack="results/lines/{line}/stack.sgy",
        impedance="results/lines/{line}/impedance.sgy",
        saturation="results/lines/{line}/saturation.sgy",
        velocity="results/lines/{line}/velocity.sgy",
        horizons="results/lines/{line}/horizons.csv",
        candidates="results/lines/{line}/bsr_candidates.csv",
        summary="results/lines/{line}/horizons.json",
        picks=project.files("lines.{line}.horizons"),
        lines=of_lines(project, "horizons.csv"),
        well_logs=of_wells(project, "saturation.csv"),
        well_summaries=of_wells(project, "summary.json"),
    output:
        page="results/review/{line}.html",
    log:
        "results/logs/lines/{line}/write_viewer.log",
    wildcard_constraints:
        line=pattern(project.config.lines),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=0.05),
        runtime=scaled(5, per_input_mb=0.01),
    params:
        columns=project.settings("lines.{line}.columns"),
        lines=line_names(project),
        wells=well_names(project),
    script:
        "../scripts/review/write_viewer.py"


rule review:
    input:
        report_plan.viewers(project),
