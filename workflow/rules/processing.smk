from clathra.project.plans import processing as processing_plan


rule take_stack:
    """Read a line that is already stacked, and migrate it if asked."""
    input:
        segy=project.files("lines.{line}.segy"),
        velocities=project.files("lines.{line}.velocities"),
    output:
        stack="results/lines/{line}/processed.sgy",
        velocities="results/lines/{line}/stacking_velocities.csv",
        notes="results/notes/lines/{line}/take_stack.json",
    log:
        "results/logs/lines/{line}/take_stack.log",
    wildcard_constraints:
        line=processing_plan.lines_of_kind(project, "stack"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000, per_input_mb=0.1),
        runtime=scaled(5, per_input_mb=0.02),
    params:
        line=project.settings("lines.{line}", "reading", "columns", "geometry"),
        processing=project.settings(
            "lines.{line}.processing", "velocity_table_error", "migration"
        ),
    script:
        "../scripts/processing/take_stack.py"
