from clathra.calibration.settings import (
    CountRateSettings,
    PitSettings,
    PlugSettings,
    StressSettings,
)
from clathra.project.plans import calibration as calibration_plan


rule calibrate_tool:
    """Fit a density tool's conversions, spines and ribs to its test pits, or take a preset."""
    input:
        pits=project.files("density_tools.{tool}.calibration"),
    output:
        calibration="results/density_tools/{tool}/calibration.json",
        readings="results/density_tools/{tool}/readings.csv",
        notes="results/notes/density_tools/{tool}/calibrate_tool.json",
    log:
        "results/logs/density_tools/{tool}/calibrate_tool.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    params:
        tool=project.settings("density_tools.{tool}", "preset", "columns"),
        settings=project.settings("density_tools.{tool}", PitSettings),
    script:
        "../scripts/calibration/calibrate_tool.py"


rule compensate_density:
    """Turn a well's count rates into density, compensated for standoff."""
    input:
        measured="results/wells/{well}/measured.csv",
        calibration=calibration_plan.tool_of_well(project),
    output:
        standoff="results/wells/{well}/standoff.csv",
        notes="results/notes/wells/{well}/compensate_density.json",
    log:
        "results/logs/wells/{well}/compensate_density.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=20),
        runtime=scaled(5),
    params:
        well=project.settings("wells.{well}", "water_depth_m"),
        settings=project.settings("wells.{well}", CountRateSettings),
    script:
        "../scripts/calibration/compensate_density.py"


rule analyse_plugs:
    """Find the moduli, anisotropy and stress ratios of a set of plugs."""
    input:
        table=project.files("plugs.{plugs}.table"),
    output:
        summary="results/plugs/{plugs}/summary.json",
        plugs="results/plugs/{plugs}/plugs.csv",
        directions="results/plugs/{plugs}/directions.csv",
        velocities="results/plugs/{plugs}/velocities.csv",
        notes="results/notes/plugs/{plugs}/analyse_plugs.json",
    log:
        "results/logs/plugs/{plugs}/analyse_plugs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    params:
        seed=project.settings("seed"),
        columns=project.settings("plugs.{plugs}.columns"),
        settings=project.settings("plugs.{plugs}", PlugSettings),
    script:
        "../scripts/calibration/analyse_plugs.py"


rule compute_stress:
    """Find vertical and horizontal stress with depth, from a density log and plugs."""
    input:
        logs="results/wells/{well}/logs.csv",
        plugs=calibration_plan.plugs_of_well(project),
    output:
        stress="results/wells/{well}/stress.csv",
        notes="results/notes/wells/{well}/compute_stress.json",
    log:
        "results/logs/wells/{well}/compute_stress.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=20),
        runtime=scaled(5),
    params:
        well=project.settings("wells.{well}", "water_depth_m", "seafloor_log_depth_m"),
        settings=project.settings("wells.{well}", StressSettings),
    script:
        "../scripts/calibration/compute_stress.py"


rule draw_density_tool:
    """Draw a density tool's chapter of the report."""
    input:
        calibration="results/density_tools/{tool}/calibration.json",
        readings="results/density_tools/{tool}/readings.csv",
        notes="results/notes/density_tools/{tool}/calibrate_tool.json",
    output:
        chapter=report(
            directory("results/report/density_tools/{tool}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Calibration",
            subcategory="{tool}",
        ),
    log:
        "results/logs/density_tools/{tool}/draw_density_tool.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    script:
        "../scripts/calibration/draw_density_tool.py"


rule draw_plugs:
    """Draw the chapter of a set of plugs."""
    input:
        summary="results/plugs/{plugs}/summary.json",
        plugs="results/plugs/{plugs}/plugs.csv",
        directions="results/plugs/{plugs}/directions.csv",
        velocities="results/plugs/{plugs}/velocities.csv",
        notes="results/notes/plugs/{plugs}/analyse_plugs.json",
    output:
        chapter=report(
            directory("results/report/plugs/{plugs}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Calibration",
            subcategory="{plugs}",
        ),
    log:
        "results/logs/plugs/{plugs}/draw_plugs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    script:
        "../scripts/calibration/draw_plugs.py"


rule draw_borehole:
    """Draw a well's compensated density and its stresses."""
    input:
        standoff=calibration_plan.well_table(project, "density_tool"),
        stress=calibration_plan.well_table(project, "plugs"),
        notes=calibration_plan.well_notes(project),
    output:
        chapter=report(
            directory("results/report/boreholes/{well}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Calibration",
            subcategory="{well}",
        ),
    log:
        "results/logs/wells/{well}/draw_borehole.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=20),
        runtime=scaled(5),
    script:
        "../scripts/calibration/draw_borehole.py"
