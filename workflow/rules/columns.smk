from clathra.project.plans import columns as columns_plan, cubes as cubes_plan
from clathra.project.plans import inversion as inversion_plan


rule estimate_columns:
    """Estimate the hydrate under every trace from the reflections, travel times and wells."""
    input:
        lines=columns_plan.line_inputs(project),
        cubes=cubes_plan.all_files(project),
        wells=inversion_plan.well_files(project),
    output:
        **{name: f"results/assessment{{scenario}}/{name}.csv" for name in columns_plan.TABLES},
        profiles="results/assessment{scenario}/profiles.nc",
        fitted=temp("results/assessment{scenario}/fitted.pickle"),
        summary="results/assessment{scenario}/columns.json",
        notes="results/notes/assessment{scenario}/estimate_columns.json",
    log:
        "results/logs/assessment{scenario}/estimate_columns.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1200, per_input_mb=0.5),
        runtime=scaled(10, per_input_mb=0.02),
    params:
        lines=columns_plan.line_entries(project),
        cubes=cubes_plan.entries(project),
        wells=inversion_plan.well_entries(project),
        assumptions=project.settings("assessment.assumptions"),
        seed=project.settings("seed"),
    script:
        "../scripts/columns/estimate_columns.py"


rule draw_columns:
    """Draw the hydrate along the lines, and each well predicted without itself."""
    input:
        **{name: f"results/assessment/{name}.csv" for name in columns_plan.TABLES},
        summary="results/assessment/columns.json",
        notes="results/notes/assessment/estimate_columns.json",
    output:
        chapter=report(
            directory("results/report/columns"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Assessment",
        ),
    log:
        "results/logs/assessment/draw_columns.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=10),
        runtime=scaled(5),
    script:
        "../scripts/columns/draw_columns.py"
