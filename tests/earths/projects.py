"""A survey as the files that a user would bring, with the truth beside them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from clathra.formats.segy_writing import write_gathers, write_section
from tests.earths.shapes import CENTRE_M, CRS, HALF_WIDTHS_M
from tests.earths.survey import random_survey
from tests.earths.wells import LOG_UNITS, STEP_M
from tests.running import write_config


def write_survey(
    folder,
    seed,
    play,
    shots=False,
    lines=5,
    wells=2,
    automatic_gain=False,
    sulfate=False,
    **changes,
):
    """Write a project, ``truth.json`` and ``truth.csv``, and return what ``truth.json`` holds.

    Automatic gain is not declared in the config. ``changes`` go to ``random_survey``.
    """
    survey = random_survey(seed, play, lines, wells, **changes)
    return write_project(folder, survey, shots, automatic_gain, sulfate)


def write_project(folder, survey, shots=False, automatic_gain=False, sulfate=False):
    """As ``write_survey``, for a survey that is already drawn."""
    folder = Path(folder)
    (folder / "resources").mkdir(parents=True, exist_ok=True)
    holes = {name: survey.well(name) for name in survey.sites}
    corners = CENTRE_M + HALF_WIDTHS_M * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    pd.DataFrame(corners, columns=["x_m", "y_m"]).to_csv(
        folder / "resources/block.csv", index=False
    )
    config = {
        "name": f"{survey.earth.play} {survey.seed}",
        "crs": CRS,
        "site": survey.site,
        "wells": {name: _write_well(folder, name, well, sulfate) for name, well in holes.items()},
        "lines": {n: _write_line(folder, n, survey, shots, automatic_gain) for n in survey.tracks},
        "assessment": {"outline": "resources/block.csv"},
    }
    write_config(folder, config)
    along_lines = pd.concat(survey.truth(name, shots) for name in survey.tracks)
    along_lines.round(5).to_csv(folder / "truth.csv", index=False)
    truth = _totals(survey, holes) | {"shots": shots, "automatic_gain": automatic_gain}
    (folder / "truth.json").write_text(json.dumps(truth, indent=2))
    return truth


def _totals(survey, holes):
    earth, by_play = survey.earth, survey.earth.gas_by_play()
    return {
        "seed": survey.seed,
        "play": earth.play,
        "gas_in_place_m3": sum(by_play.values()),
        "gas_by_play_m3": by_play,
        "area_km2": float(4e-6 * HALF_WIDTHS_M.prod()),
        "wells": {
            name: {
                "x_m": well.x_m,
                "y_m": well.y_m,
                "hydrate_column_m": well.column_m,
                "logged_column_m": well.logged_column_m,
            }
            for name, well in holes.items()
        },
        "rock_law": earth.rock.law,
        "sediment": earth.basin.sediment,
        "water_depth_m": earth.basin.water_depth_m,
        "geothermal_gradient_c_per_km": earth.basin.gradient_c_per_km,
        "frequency_hz": survey.acquisition.frequency_hz,
    }


def _write_line(folder, name, survey, shots, automatic_gain):
    path = f"resources/{name}.sgy"
    if shots:
        headers, traces, twt = survey.shots(name)
        write_gathers(folder / path, headers, [traces], twt, "Synthetic shot gathers", CRS)
    else:
        write_section(survey.stack(name, automatic_gain), folder / path, "Synthetic stack", CRS)
    return {"segy": path, "kind": "shots" if shots else "stack"}


def _write_well(folder, name, well, sulfate):
    entry = {"logs": f"resources/{name}.las", "x_m": well.x_m, "y_m": well.y_m}
    write_las(well.logs, name, folder / entry["logs"])
    tables = {"chlorinity": well.chlorinity, "sulfate": well.sulfate if sulfate else None}
    for kind, table in tables.items():
        if table is not None:
            entry[kind] = f"resources/{name}_{kind}.csv"
            table.to_csv(folder / entry[kind], index=False)
    return entry | {"water_depth_m": well.water_depth_m}


def write_las(logs, name, path):
    top, bottom = logs["DEPT"].iloc[[0, -1]]
    header = [
        *("~Version", "VERS. 2.0 :", "WRAP. NO :", "~Well"),
        *(f"STRT.m {top:.4f} :", f"STOP.m {bottom:.4f} :", f"STEP.m {STEP_M} :"),
        *("NULL. -999.25 :", f"WELL. {name} :", "~Curve"),
        *(f"{curve}.{LOG_UNITS[curve]} :" for curve in logs),
        "~ASCII",
    ]
    np.savetxt(path, logs.to_numpy(), "%10.4f", header="\n".join(header), comments="")
