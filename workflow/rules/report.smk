from clathra.project.plans import assessment as assessment_plan, report as report_plan
from clathra.project.plans.inputs import of_wells, well_names
from clathra.project.running.reruns import workflow_digest


rule record_provenance:
    """Record the inputs' checksums, the resolved settings, the versions and the seed."""
    input:
        files=project.all_files(),
    output:
        provenance="results/provenance.json",
    log:
        "results/logs/record_provenance.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(400),
        runtime=scaled(5, per_input_mb=0.001),
    params:
        settings=project.settings(""),
        code=workflow_digest(workflow),
    script:
        "../scripts/report/record_provenance.py"


rule draw_validation:
    """Set the demo's results beside its known earth."""
    input:
        summary="results/assessment/summary.json",
        lines=assessment_plan.if_lines(project, "results/assessment/line_columns.csv"),
        saturations=of_wells(project, "saturation.csv"),
        cubes=report_plan.demo_cubes(project),
    output:
        chapter=report(
            directory("results/report/validation"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Validation",
        ),
    log:
        "results/logs/draw_validation.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(5),
    params:
        wells=well_names(project),
        demo=project.settings("demo"),
    script:
        "../scripts/report/draw_validation.py"


rule write_report:
    """Bind the answer and every chapter into one page."""
    input:
        summary=assessment_plan.targets(project)[:1],
        chapters=report_plan.chapters(project),
        viewers=report_plan.viewers(project),
        provenance="results/provenance.json",
    output:
        page=report("results/report.html", caption="../report/page.rst", category="Report"),
        answer="results/answer.txt",
    log:
        "results/logs/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(5),
    params:
        missing=report_plan.missing(project),
    script:
        "../scripts/report/write_report.py"


rule report:
    input:
        report_plan.TARGETS,
