rule demo_borehole:
    """Log a cased land borehole, and read its density sonde in test pits."""
    output:
        logs="results/demo/BH-1.las",
        pits="results/demo/pits.csv",
    log:
        "results/logs/demo/BH-1.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    params:
        settings=project.settings("demo"),
    script:
        "../scripts/demo/borehole.py"
