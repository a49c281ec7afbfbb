from clathra.project.plans import processing as processing_plan
from clathra.project.running.snakemake_internals import core_limit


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
        mem_mb=scaled(1000, per_input_mb=0.5),
        runtime=scaled(5, per_input_mb=0.02),
    params:
        crs=project.settings("crs"),
        line=project.settings("lines.{line}", "reading", "columns", "geometry"),
        processing=project.settings("lines.{line}.processing", "velocity_table_error", "migration"),
    script:
        "../scripts/processing/take_stack.py"


rule process_line:
    """For a line of one chunk, do the work of the next three rules."""
    input:
        segy=project.files("lines.{line}.segy"),
        velocities=project.files("lines.{line}.velocities"),
    output:
        stack="results/lines/{line}/processed.sgy",
        angles="results/lines/{line}/angles.nc",
        summary="results/lines/{line}/processing.json",
        planned="results/lines/{line}/processing/planned.json",
        examples="results/lines/{line}/processing/examples.nc",
        velocities="results/lines/{line}/stacking_velocities.csv",
        picks="results/lines/{line}/velocity_picks.csv",
        notes="results/notes/lines/{line}/design_line.json",
        no_more_notes="results/notes/lines/{line}/join_chunks.json",
    log:
        "results/logs/lines/{line}/process_line.log",
    wildcard_constraints:
        line=processing_plan.lines_to_stack(project, whole=True),
    conda:
        ENVIRONMENT
    threads: processing_plan.threads(project, core_limit(workflow))
    resources:
        mem_mb=scaled(1000, per_input_mb=0.05),
        runtime=scaled(25, per_input_mb=0.02),
    params:
        crs=project.settings("crs"),
        line=project.settings("lines.{line}", "kind", "reading", "columns", "geometry"),
        processing=project.settings("lines.{line}.processing", *processing_plan.FLOW),
    script:
        "../scripts/processing/process_line.py"


rule design_line:
    """Sample a line for its geometry, seafloor, band, wavelet, velocities and multiples."""
    input:
        segy=project.files("lines.{line}.segy"),
        velocities=project.files("lines.{line}.velocities"),
    output:
        design="results/lines/{line}/processing/design.nc",
        planned="results/lines/{line}/processing/planned.json",
        examples="results/lines/{line}/processing/examples.nc",
        velocities="results/lines/{line}/stacking_velocities.csv",
        picks="results/lines/{line}/velocity_picks.csv",
        notes="results/notes/lines/{line}/design_line.json",
    log:
        "results/logs/lines/{line}/design_line.log",
    wildcard_constraints:
        line=processing_plan.lines_to_stack(project, whole=False),
    conda:
        ENVIRONMENT
    threads: processing_plan.threads(project, core_limit(workflow))
    resources:
        mem_mb=scaled(1000, per_input_mb=0.05),
        runtime=scaled(10, per_input_mb=0.002),
    params:
        crs=project.settings("crs"),
        line=project.settings("lines.{line}", "kind", "reading", "columns", "geometry"),
        processing=project.settings("lines.{line}.processing", *processing_plan.FLOW),
    script:
        "../scripts/processing/design_line.py"


rule stack_chunk:
    """Clean, correct for moveout and stack one run of a line's CDPs."""
    input:
        segy=project.files("lines.{line}.segy"),
        design="results/lines/{line}/processing/design.nc",
    output:
        chunk=temp("results/lines/{line}/processing/chunk_{chunk}_of_{chunks}.nc"),
    log:
        "results/logs/lines/{line}/stack_chunk_{chunk}_of_{chunks}.log",
    wildcard_constraints:
        line=processing_plan.lines_to_stack(project, whole=False),
        chunk="[0-9]+",
        chunks="[0-9]+",
    conda:
        ENVIRONMENT
    threads: processing_plan.threads(project, core_limit(workflow))
    resources:
        mem_mb=scaled(1000, per_input_mb=0.05),
        runtime=scaled(15, per_input_mb=0.001),
    params:
        reading=project.settings("lines.{line}.reading"),
        processing=project.settings("lines.{line}.processing", *processing_plan.FLOW),
    script:
        "../scripts/processing/stack_chunk.py"


rule join_chunks:
    """Join a line's chunks, and migrate the stack if asked."""
    input:
        chunks=processing_plan.chunks(project),
        planned="results/lines/{line}/processing/planned.json",
        velocities="results/lines/{line}/stacking_velocities.csv",
    output:
        stack="results/lines/{line}/processed.sgy",
        angles="results/lines/{line}/angles.nc",
        summary="results/lines/{line}/processing.json",
        notes="results/notes/lines/{line}/join_chunks.json",
    log:
        "results/logs/lines/{line}/join_chunks.log",
    wildcard_constraints:
        line=processing_plan.lines_to_stack(project, whole=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000, per_input_mb=0.05),
        runtime=scaled(15, per_input_mb=0.02),
    params:
        crs=project.settings("crs"),
        processing=project.settings("lines.{line}.processing", "migration"),
    script:
        "../scripts/processing/join_chunks.py"


rule draw_shots:
    """Show a shot before and after, semblance with picks, velocities and amplitude with angle."""
    input:
        summary="results/lines/{line}/processing.json",
        examples="results/lines/{line}/processing/examples.nc",
        velocities="results/lines/{line}/stacking_velocities.csv",
        picks="results/lines/{line}/velocity_picks.csv",
        angles="results/lines/{line}/angles.nc",
        notes=[
            "results/notes/lines/{line}/design_line.json",
            "results/notes/lines/{line}/join_chunks.json",
        ],
    output:
        chapter=report(
            directory("results/report/lines/{line}/processing"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Lines",
            subcategory="{line}",
        ),
    log:
        "results/logs/lines/{line}/draw_shots.log",
    wildcard_constraints:
        line=processing_plan.lines_of_kind(project, "shots", "gathers"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(10),
    script:
        "../scripts/processing/draw_shots.py"


rule describe_stack:
    """Report how a line that was supplied as a stack was read."""
    input:
        notes="results/notes/lines/{line}/take_stack.json",
    output:
        chapter=directory("results/report/lines/{line}/processing"),
    log:
        "results/logs/lines/{line}/describe_stack.log",
    wildcard_constraints:
        line=processing_plan.lines_of_kind(project, "stack"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    script:
        "../scripts/processing/describe_stack.py"
