from clathra.project.plans import calibration as calibration_plan
from clathra.project.plans import wells as wells_plan
from clathra.wells.settings import LogSettings, WellSettings


rule read_well:
    """Read a well's curves and merge them on one depth axis."""
    input:
        logs=project.files("wells.{well}.logs"),
        t2_bins=project.files("wells.{well}.nmr_t2_bins"),
        deviation=project.files("wells.{well}.deviation"),
    output:
        measured="results/wells/{well}/measured.csv",
        notes="results/notes/wells/{well}/read_well.json",
    log:
        "results/logs/wells/{well}/read_well.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=30),
        runtime=scaled(5),
    params:
        reading=project.settings("wells.{well}", "curves", "nmr_t2_bins", "columns"),
        datum=project.settings("wells.{well}", "water_depth_m", "seafloor_log_depth_m"),
    script:
        "../scripts/wells/read_well.py"


rule condition_logs:
    """Put the curves on depth below the seafloor, flag bad hole, and find clay and porosity."""
    input:
        measured="results/wells/{well}/measured.csv",
        standoff=calibration_plan.well_table(project, "density_tool"),
        core_porosity=project.files("wells.{well}.core_porosity"),
    output:
        logs="results/wells/{well}/logs.csv",
        notes="results/notes/wells/{well}/condition_logs.json",
    log:
        "results/logs/wells/{well}/condition_logs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=20),
        runtime=scaled(5),
    params:
        columns=project.settings("wells.{well}.columns"),
        settings=project.settings("wells.{well}", LogSettings),
    script:
        "../scripts/wells/condition_logs.py"


rule interpret_well:
    """Estimate saturation by every method, combine the logs, and calibrate the rock model."""
    input:
        logs="results/wells/{well}/logs.csv",
        chlorinity=project.files("wells.{well}.chlorinity"),
        pressure_cores=project.files("wells.{well}.pressure_cores"),
        sulfate=project.files("wells.{well}.sulfate"),
        references=wells_plan.references(project),
    output:
        saturation="results/wells/{well}/saturation.csv",
        las="results/wells/{well}/saturation.las",
        cores="results/wells/{well}/cores.csv",
        methods="results/wells/{well}/methods.csv",
        rock="results/wells/{well}/rock.csv",
        summary="results/wells/{well}/summary.json",
        notes="results/notes/wells/{well}/interpret_well.json",
    log:
        "results/logs/wells/{well}/interpret_well.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000, per_input_mb=60),
        runtime=scaled(5, per_input_mb=0.2),
    params:
        seed=project.settings("seed"),
        crs=project.settings("crs"),
        well=project.settings("wells.{well}", "site", "columns", "x_m", "y_m"),
        settings=project.settings("wells.{well}", WellSettings),
    script:
        "../scripts/wells/interpret_well.py"


rule draw_well:
    """Draw a well's logs and, if it is marine, its saturations and calibration."""
    input:
        logs="results/wells/{well}/logs.csv",
        saturation=wells_plan.if_marine(project, "results/wells/{well}/saturation.csv"),
        cores=wells_plan.if_marine(project, "results/wells/{well}/cores.csv"),
        methods=wells_plan.if_marine(project, "results/wells/{well}/methods.csv"),
        rock=wells_plan.if_marine(project, "results/wells/{well}/rock.csv"),
        summary=wells_plan.if_marine(project, "results/wells/{well}/summary.json"),
        notes=[
            "results/notes/wells/{well}/read_well.json",
            "results/notes/wells/{well}/condition_logs.json",
        ],
        marine_notes=wells_plan.if_marine(project, "results/notes/wells/{well}/interpret_well.json"),
    output:
        chapter=report(
            directory("results/report/wells/{well}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Wells",
            subcategory="{well}",
        ),
    log:
        "results/logs/wells/{well}/draw_well.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(700, per_input_mb=15),
        runtime=scaled(5),
    script:
        "../scripts/wells/draw_well.py"
