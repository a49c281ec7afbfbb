from clathra.project.plans import columns as columns_plan, inversion as inversion_plan
from clathra.project.plans.inputs import of_shots, processed
from clathra.seismic.inversion.settings import InversionSettings


rule invert_line:
    """Tie the wells to a line, invert it for impedance, and write its saturation sections."""
    input:
        **inversion_plan.line_files(),
        stacking=processed(project, "stacking_velocities.csv"),
        processing=of_shots(project, "processing.json"),
        wells=inversion_plan.well_files(project),
        columns=columns_plan.of_scenario("line_columns.csv"),
        well_columns=columns_plan.of_scenario("well_columns.csv"),
        profiles=columns_plan.of_scenario("profiles.nc"),
    output:
        impedance="results/lines/{line}/impedance.sgy",
        background="results/lines/{line}/background.sgy",
        sh="results/lines/{line}/saturation.sgy",
        sh_low="results/lines/{line}/saturation_low.sgy",
        sh_high="results/lines/{line}/saturation_high.sgy",
        columns="results/lines/{line}/columns.csv",
        well_columns="results/lines/{line}/well_columns.csv",
        ties="results/lines/{line}/ties.csv",
        rock="results/lines/{line}/rock.csv",
        summary="results/lines/{line}/inversion.json",
        notes="results/notes/lines/{line}/invert_line.json",
    log:
        "results/logs/lines/{line}/invert_line.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1200, per_input_mb=0.5),
        runtime=scaled(5, per_input_mb=0.02),
    params:
        settings=project.settings("lines.{line}", InversionSettings),
        site=project.settings("lines.{line}.site"),
        wells=inversion_plan.well_entries(project),
        true_amplitude=lambda wildcards: columns_plan.true_amplitude(project, wildcards.line),
        crs=project.settings("crs"),
    script:
        "../scripts/inversion/invert_line.py"


rule convert_velocity:
    """Convert a line's measured interval velocities to hydrate saturation."""
    input:
        **inversion_plan.line_files(),
        stacking=processed(project, "stacking_velocities.csv"),
        rock="results/lines/{line}/rock.csv",
        summary="results/lines/{line}/inversion.json",
    output:
        sh="results/lines/{line}/saturation_velocity.sgy",
        sh_low="results/lines/{line}/saturation_velocity_low.sgy",
        sh_high="results/lines/{line}/saturation_velocity_high.sgy",
        columns="results/lines/{line}/velocity_columns.csv",
        notes="results/notes/lines/{line}/convert_velocity.json",
    log:
        "results/logs/lines/{line}/convert_velocity.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=0.5),
        runtime=scaled(5, per_input_mb=0.01),
    params:
        crs=project.settings("crs"),
    script:
        "../scripts/inversion/convert_velocity.py"


rule draw_inversion:
    """Draw a line's well ties, impedance, saturation and hydrate column."""
    input:
        impedance="results/lines/{line}/impedance.sgy",
        background="results/lines/{line}/background.sgy",
        sh="results/lines/{line}/saturation.sgy",
        sh_low="results/lines/{line}/saturation_low.sgy",
        sh_high="results/lines/{line}/saturation_high.sgy",
        horizons="results/lines/{line}/horizons.csv",
        columns="results/lines/{line}/columns.csv",
        well_columns="results/lines/{line}/well_columns.csv",
        ties="results/lines/{line}/ties.csv",
        summary="results/lines/{line}/inversion.json",
        notes="results/notes/lines/{line}/invert_line.json",
        velocity_sh=inversion_plan.from_velocity(
            project, "results/lines/{line}/saturation_velocity.sgy"
        ),
        velocity_columns=inversion_plan.from_velocity(
            project, "results/lines/{line}/velocity_columns.csv"
        ),
        velocity_notes=inversion_plan.from_velocity(
            project, "results/notes/lines/{line}/convert_velocity.json"
        ),
    output:
        chapter=report(
            directory("results/report/lines/{line}/inversion"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Lines",
            subcategory="{line}",
        ),
    log:
        "results/logs/lines/{line}/draw_inversion.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=0.2),
        runtime=scaled(5, per_input_mb=0.01),
    script:
        "../scripts/inversion/draw_inversion.py"
