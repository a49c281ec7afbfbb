import pickle
from pathlib import Path
from typing import TYPE_CHECKING

from clathra.columns.estimate import fit_survey
from clathra.columns.settings import Assumptions
from clathra.formats.netcdf import write_dataset
from clathra.formats.results import write_json, write_table
from clathra.project.job import job
from clathra.project.steps.column_inputs import read_survey_line
from clathra.project.steps.cube_columns import TiedCube, only_lines
from clathra.project.steps.inversion_inputs import read_wells

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, "assessment"):
    outputs, params = snakemake.output, snakemake.params
    wells = read_wells(params.wells)
    lines = {entry["name"]: read_survey_line(entry, wells) for entry in params.lines}
    cubes = (TiedCube.read(entry, wells) for entry in params.cubes)
    swaths = {name: line for cube in cubes for name, line in cube.sample(wells).items()}
    result, fitted = fit_survey(
        lines | swaths, wells, Assumptions(**params.assumptions), params.seed
    )
    result, of_cubes = only_lines(result, list(lines))
    Path(outputs.fitted).write_bytes(pickle.dumps(fitted if swaths else None))
    write_table(of_cubes, outputs.cube_lines)
    for name in ("line_columns", "well_columns", "cross_validation", "play_factors"):
        write_table(getattr(result, name), outputs[name])
    write_dataset(result.profiles, outputs.profiles)
    write_json(result.summary, outputs.summary)
