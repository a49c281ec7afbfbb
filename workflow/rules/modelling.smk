from clathra.project.plans import modelling as modelling_plan
from clathra.project.plans.inputs import of_shots, of_wells


rule build_model:
    """Build an elastic earth, and choose the geometry and the grid for it."""
    input:
        well=modelling_plan.origin(project, "well"),
        line=modelling_plan.origin(project, "line"),
        wavelet=modelling_plan.extracted_wavelet(project),
    output:
        model="results/models/{model}/model.nc",
        summary="results/models/{model}/summary.json",
        notes="results/notes/models/{model}/build_model.json",
    log:
        "results/logs/models/{model}/build_model.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(700, per_input_mb=4),
        runtime=scaled(5),
    params:
        settings=modelling_plan.settings(project),
    script:
        "../scripts/modelling/build_model.py"


rule simulate_shot:
    """Simulate one shot, and record every survey from it."""
    input:
        model="results/models/{model}/model.nc",
        summary="results/models/{model}/summary.json",
    output:
        record="results/models/{model}/shots/{shot}.nc",
    log:
        "results/logs/models/{model}/simulate_shot_{shot}.log",
    wildcard_constraints:
        shot=r"\d+",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=modelling_plan.shot_memory,
        runtime=modelling_plan.shot_runtime,
    params:
        settings=modelling_plan.settings(project),
    script:
        "../scripts/modelling/simulate_shot.py"


rule write_survey:
    """Gather one survey's traces from every shot, as SEG-Y."""
    input:
        model="results/models/{model}/model.nc",
        records=modelling_plan.shots(project),
    output:
        pressure="results/models/{model}/{survey}.sgy",
        vx="results/models/{model}/{survey}_vx.sgy",
        vz="results/models/{model}/{survey}_vz.sgy",
    log:
        "results/logs/models/{model}/write_{survey}.log",
    wildcard_constraints:
        survey="streamer|obc|vcs",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(5, per_input_mb=0.01),
    params:
        settings=modelling_plan.settings(project),
    script:
        "../scripts/modelling/write_survey.py"


rule measure_avo:
    """Measure each interface's reflection coefficient against angle."""
    input:
        model="results/models/{model}/model.nc",
        record="results/models/{model}/shots/1.nc",
    output:
        avo="results/models/{model}/avo.csv",
        notes="results/notes/models/{model}/measure_avo.json",
    log:
        "results/logs/models/{model}/measure_avo.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000, per_input_mb=30),
        runtime=scaled(10, per_input_mb=0.1),
    params:
        settings=modelling_plan.settings(project),
    script:
        "../scripts/modelling/measure_avo.py"


rule draw_model:
    """Draw a model's layers, gathers, snapshots and AVO."""
    input:
        model="results/models/{model}/model.nc",
        record="results/models/{model}/shots/1.nc",
        avo=modelling_plan.if_measured(project, "results/models/{model}/avo.csv"),
        notes="results/notes/models/{model}/build_model.json",
        avo_notes=modelling_plan.if_measured(
            project, "results/notes/models/{model}/measure_avo.json"
        ),
    output:
        chapter=report(
            directory("results/report/models/{model}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Modelling",
            subcategory="{model}",
        ),
    log:
        "results/logs/models/{model}/draw_model.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(700, per_input_mb=4),
        runtime=scaled(5),
    params:
        settings=modelling_plan.settings(project),
    script:
        "../scripts/modelling/draw_model.py"


rule compare_line:
    """Compare synthetics with a line at its wells and chosen CMPs, and rank the scenarios."""
    input:
        stack="results/lines/{line}/stack.sgy",
        horizons="results/lines/{line}/horizons.csv",
        picking="results/lines/{line}/horizons.json",
        host="results/lines/{line}/rock.csv",
        inversion="results/lines/{line}/inversion.json",
        ties="results/lines/{line}/ties.csv",
        columns="results/lines/{line}/columns.csv",
        angles=of_shots(project, "angles.nc"),
        wells=of_wells(project, "rock.csv", "saturation.csv", "summary.json"),
    output:
        table="results/lines/{line}/comparison.csv",
        places="results/lines/{line}/comparison.json",
        notes="results/notes/lines/{line}/compare_line.json",
    log:
        "results/logs/lines/{line}/compare_line.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1200, per_input_mb=1),
        runtime=scaled(10),
    params:
        settings=modelling_plan.comparison_settings(project),
    script:
        "../scripts/modelling/compare_line.py"


rule draw_comparison:
    """Draw observed beside synthetic traces, and the misfit over both saturations."""
    input:
        table="results/lines/{line}/comparison.csv",
        places="results/lines/{line}/comparison.json",
        notes="results/notes/lines/{line}/compare_line.json",
    output:
        chapter=report(
            directory("results/report/lines/{line}/comparison"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Modelling",
            subcategory="{line}",
        ),
    log:
        "results/logs/lines/{line}/draw_comparison.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(700),
        runtime=scaled(5),
    script:
        "../scripts/modelling/draw_comparison.py"
