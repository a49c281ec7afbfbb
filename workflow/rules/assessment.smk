from clathra.assessment.settings import AssessmentSettings
from clathra.project.plans import assessment as assessment_plan, cubes as cubes_plan
from clathra.project.plans.inputs import of_wells, well_names


rule assess:
    """Map the hydrate, total it by three routes, and find what the total is sensitive to."""
    input:
        summaries=of_wells(project, "summary.json"),
        saturations=of_wells(project, "saturation.csv"),
        lines=assessment_plan.if_lines(project, "results/assessment{scenario}/line_columns.csv"),
        plays=assessment_plan.if_lines(
            project,
            "results/assessment{scenario}/play_factors.csv",
            "results/assessment{scenario}/cross_validation.csv",
        ),
        cubes=cubes_plan.bins(project),
        outline=project.files("assessment.outline"),
    output:
        **{name: f"results/assessment{{scenario}}/{name}.csv" for name in assessment_plan.TABLES},
        summary="results/assessment{scenario}/summary.json",
        maps=directory("results/assessment{scenario}/maps"),
        notes="results/notes/assessment{scenario}/assess.json",
    log:
        "results/logs/assessment{scenario}/assess.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(2000, per_input_mb=10),
        runtime=scaled(10, per_input_mb=0.1),
    params:
        wells=well_names(project),
        cubes=cubes_plan.names(project),
        project=project.settings("", "seed", "crs"),
        columns=project.settings("assessment.columns"),
        settings=project.settings("assessment", AssessmentSettings),
    script:
        "../scripts/assessment/assess.py"


rule compare_scenarios:
    """Set the scenarios' totals side by side."""
    input:
        summaries=assessment_plan.scenario_summaries(project),
    output:
        table="results/assessment/scenarios.csv",
    log:
        "results/logs/assessment/compare_scenarios.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(400),
        runtime=scaled(5),
    params:
        scenarios=list(project.config.scenarios),
    script:
        "../scripts/assessment/compare_scenarios.py"


rule draw_assessment:
    """Draw the volumes, the maps and what to measure next."""
    input:
        **{name: f"results/assessment/{name}.csv" for name in assessment_plan.TABLES},
        summary="results/assessment/summary.json",
        maps="results/assessment/maps",
        lines=assessment_plan.if_lines(project, "results/assessment/line_columns.csv"),
        well_columns=assessment_plan.if_lines(project, "results/assessment/well_columns.csv"),
        scenarios=["results/assessment/scenarios.csv"] if project.config.scenarios else [],
        notes="results/notes/assessment/assess.json",
    output:
        chapter=report(
            directory("results/report/assessment"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Assessment",
        ),
    log:
        "results/logs/assessment/draw_assessment.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=10),
        runtime=scaled(5),
    script:
        "../scripts/assessment/draw_assessment.py"
