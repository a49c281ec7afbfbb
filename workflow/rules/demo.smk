from clathra.demo.settings import LINES as DEMO_LINES, WELLS as DEMO_WELLS


rule demo_line:
    """Shoot one line over the known earth."""
    output:
        segy="results/demo/{name}.sgy",
    log:
        "results/logs/demo/{name}.log",
    wildcard_constraints:
        name="|".join(DEMO_LINES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1200),
        runtime=scaled(5),
    params:
        settings=project.settings("demo"),
    script:
        "../scripts/demo/line.py"


rule demo_well:
    """Log and core one hole in the known earth."""
    output:
        logs="results/demo/{name}.las",
        chlorinity="results/demo/{name}_chlorinity.csv",
        core_porosity="results/demo/{name}_core_porosity.csv",
        pressure_cores="results/demo/{name}_pressure_cores.csv",
    log:
        "results/logs/demo/{name}.log",
    wildcard_constraints:
        name="|".join(DEMO_WELLS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    params:
        settings=project.settings("demo"),
    script:
        "../scripts/demo/well.py"
