from clathra.project.plans import horizons as horizons_plan
from clathra.project.plans.inputs import of_shots, of_wells, processed, well_names


rule look_for_bsr:
    """Find a line's BSR on its own, to guide the other lines."""
    input:
        stack=processed(project, "processed.sgy"),
        stacking=processed(project, "stacking_velocities.csv"),
        processing=of_shots(project, "processing.json"),
        picks=project.files("lines.{line}.horizons"),
    output:
        summary="results/lines/{line}/first_look.json",
        sure_picks="results/lines/{line}/first_look.csv",
    log:
        "results/logs/lines/{line}/look_for_bsr.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000, per_input_mb=1),
        runtime=scaled(5, per_input_mb=0.05),
    params:
        line=project.settings("lines.{line}", "picking", "site", "columns"),
        processing=project.settings(
            "lines.{line}.processing", "water_velocity_m_s", "velocity_analysis"
        ),
        trace_spacing_m=project.settings("lines.{line}.geometry.cdp_interval_m"),
        wells=[],
    script:
        "../scripts/horizons/pick_horizons.py"


rule pick_horizons:
    """Make the stack zero phase, pick the seafloor and the BSR, and convert them to depth."""
    input:
        stack=processed(project, "processed.sgy"),
        stacking=processed(project, "stacking_velocities.csv"),
        processing=of_shots(project, "processing.json"),
        other_lines=horizons_plan.other_bsrs(project),
        crossing_lines=horizons_plan.other_picks(project),
        picks=project.files("lines.{line}.horizons"),
        well_logs=of_wells(project, "logs.csv"),
        well_summaries=of_wells(project, "summary.json"),
    output:
        stack="results/lines/{line}/stack.sgy",
        wavelet="results/lines/{line}/wavelet.csv",
        velocity="results/lines/{line}/velocity.sgy",
        horizons="results/lines/{line}/horizons.csv",
        candidates="results/lines/{line}/bsr_candidates.csv",
        summary="results/lines/{line}/horizons.json",
        notes="results/notes/lines/{line}/pick_horizons.json",
    log:
        "results/logs/lines/{line}/pick_horizons.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000, per_input_mb=1),
        runtime=scaled(5, per_input_mb=0.05),
    params:
        line=project.settings("lines.{line}", "picking", "site", "columns"),
        processing=project.settings(
            "lines.{line}.processing", "water_velocity_m_s", "velocity_analysis"
        ),
        trace_spacing_m=project.settings("lines.{line}.geometry.cdp_interval_m"),
        wells=well_names(project),
        crs=project.settings("crs"),
    script:
        "../scripts/horizons/pick_horizons.py"


rule draw_horizons:
    """Draw a line's stack with its horizons, its attributes and its stability zone."""
    input:
        stack="results/lines/{line}/stack.sgy",
        wavelet="results/lines/{line}/wavelet.csv",
        horizons="results/lines/{line}/horizons.csv",
        candidates="results/lines/{line}/bsr_candidates.csv",
        summary="results/lines/{line}/horizons.json",
        notes="results/notes/lines/{line}/pick_horizons.json",
    output:
        chapter=report(
            directory("results/report/lines/{line}/horizons"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Lines",
            subcategory="{line}",
        ),
    log:
        "results/logs/lines/{line}/draw_horizons.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=0.5),
        runtime=scaled(5, per_input_mb=0.01),
    script:
        "../scripts/horizons/draw_horizons.py"
