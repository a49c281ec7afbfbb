from typing import TYPE_CHECKING

import pandas as pd

from clathra.calibration.pits import calibrate_tool, correct_readings, net_readings
from clathra.calibration.presets import preset_calibration
from clathra.calibration.settings import PitSettings
from clathra.errors import about
from clathra.formats.results import write_json, write_table
from clathra.formats.tables import read_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake), about(str(snakemake.input.pits)):
    tool, settings = snakemake.params.tool, PitSettings(**snakemake.params.settings)
    if tool["preset"]:
        calibration = preset_calibration(tool["preset"])
        readings = pd.DataFrame(columns=["density_kg_m3", "fluid", "standoff_m", "casing"])
    else:
        pits = net_readings(read_table(snakemake.input.pits[0], "pits", tool["columns"]), settings)
        calibration = calibrate_tool(pits, settings)
        readings = correct_readings(pits, calibration, settings)
    write_json(calibration.model_dump(), snakemake.output.calibration)
    write_table(readings, snakemake.output.readings)
