from clathra.project.plans import cubes as cubes_plan, inversion as inversion_plan
from clathra.project.plans.inputs import of_wells, well_names


wildcard_constraints:
    cube="[^/]+",
    tile="[0-9]+",
    tiles="[0-9]+",


rule index_cube:
    """Scan a cube's headers for its grid, and for the place of each trace in its files."""
    input:
        segy=project.files("cubes.{cube}", "segy", "angle_stacks"),
    output:
        grid="results/cubes/{cube}/index.nc",
        notes="results/notes/cubes/{cube}/index_cube.json",
    log:
        "results/logs/cubes/{cube}/index_cube.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 500, 0.25),
        runtime=cubes_plan.sized(project, 5, 0.002),
    params:
        cube=project.settings("cubes.{cube}", "segy", "angle_stacks", "reading"),
        crs=project.settings("crs"),
    script:
        "../scripts/cubes/index_cube.py"


rule read_surfaces:
    """Lay the user's own horizons, if there are any, over a cube's grid."""
    input:
        grid="results/cubes/{cube}/index.nc",
        horizons=project.files("cubes.{cube}.horizons"),
    output:
        given="results/cubes/{cube}/given.nc",
        notes="results/notes/cubes/{cube}/read_surfaces.json",
    log:
        "results/logs/cubes/{cube}/read_surfaces.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=30),
        runtime=scaled(5, per_input_mb=0.1),
    params:
        cube=project.settings("cubes.{cube}", "horizons", "columns"),
        crs=project.settings("crs"),
    script:
        "../scripts/cubes/read_surfaces.py"


rule pick_tile:
    """Pick the seafloor and the BSR along one tile's inlines and crosslines."""
    input:
        segy=project.files("cubes.{cube}.segy"),
        grid="results/cubes/{cube}/index.nc",
        given=cubes_plan.given_surfaces(project),
        well_logs=of_wells(project, "logs.csv"),
        well_summaries=of_wells(project, "summary.json"),
    output:
        picks="results/cubes/{cube}/tiles/picks_{tile}_of_{tiles}.nc",
    log:
        "results/logs/cubes/{cube}/pick_tile_{tile}_of_{tiles}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 600, 0.03),
        runtime=cubes_plan.tile_minutes(project, 0.05),
    params:
        cube=project.settings("cubes.{cube}", "segy", "reading", "picking", "site"),
        wells=well_names(project),
    script:
        "../scripts/cubes/pick_tile.py"


rule join_picks:
    """Pool the tiles' picks into surfaces, lay them on every trace, and convert them to depth."""
    input:
        files=project.files("cubes.{cube}", "segy", "velocities"),
        grid="results/cubes/{cube}/index.nc",
        given=cubes_plan.given_surfaces(project),
        tiles=cubes_plan.tiles(project, "picks"),
        well_logs=of_wells(project, "logs.csv"),
        well_summaries=of_wells(project, "summary.json"),
    output:
        horizons="results/cubes/{cube}/horizons.nc",
        summary="results/cubes/{cube}/horizons.json",
        notes="results/notes/cubes/{cube}/join_picks.json",
    log:
        "results/logs/cubes/{cube}/join_picks.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 600, 0.2),
        runtime=cubes_plan.sized(project, 5, 0.003),
    params:
        cube=project.settings(
            "cubes.{cube}", "segy", "reading", "velocities", "columns", "picking", "site"
        ),
        wells=well_names(project),
        crs=project.settings("crs"),
    script:
        "../scripts/cubes/join_picks.py"


rule tie_cube:
    """Tie the wells where they stand, and find the wavelet and scale of the whole cube."""
    input:
        files=cubes_plan.own_files(project, tied=False),
        wells=inversion_plan.well_files(project),
    output:
        scale="results/cubes/{cube}/scale.nc",
        rock="results/cubes/{cube}/rock.csv",
        summary="results/cubes/{cube}/ties.json",
        notes="results/notes/cubes/{cube}/tie_cube.json",
    log:
        "results/logs/cubes/{cube}/tie_cube.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 700, 0.1),
        runtime=scaled(10),
    params:
        cube=cubes_plan.own_entry(project, tied=False),
        settings=project.settings("cubes.{cube}", "tie", "site", "true_amplitude"),
        wells=inversion_plan.well_entries(project),
    script:
        "../scripts/cubes/tie_cube.py"


rule estimate_tile:
    """Estimate the hydrate along one tile's inlines and crosslines, with the fitted survey."""
    input:
        files=cubes_plan.own_files(project),
        wells=inversion_plan.well_files(project),
        fitted=cubes_plan.fitted_survey,
    output:
        columns="results/cubes/{cube}/tiles/columns_{tile}_of_{tiles}.nc",
    log:
        "results/logs/cubes/{cube}/estimate_tile_{tile}_of_{tiles}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 800, 0.06),
        runtime=cubes_plan.tile_minutes(project, 0.1),
    params:
        cube=cubes_plan.own_entry(project),
        wells=inversion_plan.well_entries(project),
    script:
        "../scripts/cubes/estimate_tile.py"


rule join_columns:
    """Weave the tiles' inlines and crosslines into maps of the hydrate column."""
    input:
        horizons=cubes_plan.of_interpreted(project, "horizons.nc"),
        tiles=cubes_plan.tiles(project, "columns"),
    output:
        bins="results/cubes/{cube}/bins.nc",
        columns="results/cubes/{cube}/columns.nc",
    log:
        "results/logs/cubes/{cube}/join_columns.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 600, 0.15),
        runtime=cubes_plan.sized(project, 5, 0.001),
    script:
        "../scripts/cubes/join_columns.py"


rule write_saturation:
    """Write a cube of hydrate saturation, a line at a time."""
    input:
        grid=cubes_plan.of_interpreted(project, "index.nc"),
        horizons=cubes_plan.of_interpreted(project, "horizons.nc"),
        columns="results/cubes/{cube}/columns.nc",
        tiles=cubes_plan.tiles(project, "columns"),
    output:
        sh="results/cubes/{cube}/saturation.sgy",
    log:
        "results/logs/cubes/{cube}/write_saturation.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 600, 0.15),
        runtime=cubes_plan.sized(project, 5, 0.003),
    params:
        crs=project.settings("crs"),
    script:
        "../scripts/cubes/write_saturation.py"


rule draw_cube:
    """Draw a cube's maps, and sections through its wells."""
    input:
        files=cubes_plan.own_files(project),
        columns="results/cubes/{cube}/columns.nc",
        saturation="results/cubes/{cube}/saturation.sgy",
        well_summaries=of_wells(project, "summary.json"),
        notes=expand(
            "results/notes/cubes/{{cube}}/{step}.json",
            step=["index_cube", "join_picks", "tie_cube"],
        ),
        given_notes=cubes_plan.given_surfaces(project, "results/notes/cubes/{}/read_surfaces.json"),
    output:
        chapter=report(
            directory("results/report/cubes/{cube}"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Cubes",
            subcategory="{cube}",
        ),
    log:
        "results/logs/cubes/{cube}/draw_cube.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 700, 0.08),
        runtime=scaled(10),
    params:
        cube=cubes_plan.own_entry(project),
        wells=well_names(project),
    script:
        "../scripts/cubes/draw_cube.py"


rule write_cube_viewer:
    """Write the page on which a user steps through a cube's inlines and crosslines."""
    input:
        files=cubes_plan.own_files(project),
        columns="results/cubes/{cube}/columns.nc",
        saturation="results/cubes/{cube}/saturation.sgy",
        well_summaries=of_wells(project, "summary.json"),
    output:
        page="results/review/{cube}.html",
    log:
        "results/logs/cubes/{cube}/write_cube_viewer.log",
    wildcard_constraints:
        cube=cubes_plan.pattern(project.config.cubes),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cubes_plan.sized(project, 700, 0.08),
        runtime=scaled(10),
    params:
        cube=cubes_plan.own_entry(project),
        wells=well_names(project),
    script:
        "../scripts/cubes/write_cube_viewer.py"


rule demo_cube:
    """Record a small cube over the known earth."""
    output:
        segy="results/demo/cube.sgy",
    log:
        "results/logs/demo/cube.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(5),
    params:
        settings=project.settings("demo"),
    script:
        "../scripts/cubes/demo_cube.py"
