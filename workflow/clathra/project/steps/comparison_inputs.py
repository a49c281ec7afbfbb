"""Reading what the comparison of a line takes from the seismic stages and the wells."""

from pathlib import Path
from typing import Any

import numpy as np

from clathra.earth.wavelet import Wavelet
from clathra.formats.netcdf import open_dataset
from clathra.formats.results import read_json, read_result
from clathra.modelling.comparison import TiedWell
from clathra.modelling.observation import Survey
from clathra.project.steps.sections import open_section


def read_survey(inputs: Any) -> Survey:
    """The job's line. Its stack and angle stacks stay on disk until a few traces are wanted."""
    inversion = read_json(inputs.inversion)
    return Survey(
        open_section(inputs.stack),
        read_result(inputs.horizons),
        Wavelet.centred(np.array(inversion["wavelet"]), inversion["sample_interval_s"]),
        read_result(inputs.host),
        inversion["amplitude_scale"],
        inversion["amplitude_error"],
        open_dataset(inputs.angles[0]) if inputs.angles else None,
        read_json(inputs.picking)["phase_deg"] or 0.0,
        read_result(inputs.columns, only=("hydrate_chance", "gas_chance")),
    )


def read_tied_wells(inputs: Any) -> list[TiedWell]:
    """The wells that the inversion tied to the job's line, nearest first."""
    folders = {Path(file).parent.name.partition("@")[0]: Path(file).parent for file in inputs.wells}
    traces, wells = read_result(inputs.ties, text=("well",)), []
    for tie in read_json(inputs.inversion)["ties"]:
        name, folder = tie["well"], folders[tie["well"]]
        wells.append(
            TiedWell(
                name,
                tie["trace"],
                tie["on_line"],
                traces[traces["well"] == name],
                read_result(folder / "rock.csv"),
                read_result(folder / "saturation.csv"),
                read_json(folder / "summary.json")["stability_base_with_logs_mbsf"] or 0.0,
            )
        )
    return wells
