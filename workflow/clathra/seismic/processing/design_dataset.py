"""A line's design as a dataset, in which it passes from one job to the next."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clathra.seismic.processing.conditioning import Conditioner
from clathra.seismic.processing.design import Design
from clathra.seismic.processing.gathers import for_gathers
from clathra.seismic.processing.geometry import LineLayout
from clathra.seismic.processing.multiples import WaterBottom
from clathra.seismic.processing.settings import Processing

_BOTTOM = ("reflectivity", "reflectivity_sd", "delay_s")


def design_to_dataset(design: Design) -> xr.Dataset:
    """All of a design but its settings. What it lacks is left out."""
    conditioner, bottom = design.conditioner, design.water_bottom
    layout = conditioner.layout
    tables = {"traces": layout.traces, "bins": layout.bins, "velocities": design.velocities}
    variables: dict[str, Any] = {
        f"{name}.{column}": (name, table[column].to_numpy())
        for name, table in tables.items()
        for column in table
    }
    arrays = {
        "twt_s": conditioner.twt,
        "seafloor_twt_s": conditioner.seafloor_twt,
        "corners_hz": conditioner.corners,
        "operator": conditioner.operator,
        "debubble": conditioner.debubble,
        "shaping": conditioner.shaping,
        "ghost_depths_m": conditioner.ghost_depths,
        "left_out_channels": conditioner.left_out_channels,
        "angle_edges_deg": design.angle_edges_deg,
        "wavelet": None if bottom is None else bottom.wavelet,
    }
    for name, values in arrays.items():
        if values is not None and len(values):
            variables[name] = (f"{name}_index", np.asarray(values))
    attributes: dict[str, Any] = {
        "bin_width_m": layout.bin_width_m,
        "group_interval_m": layout.group_interval_m,
        "water_velocity_m_s": design.water_velocity,
        "migrates": int(design.migrates),
        **({} if bottom is None else {name: getattr(bottom, name) for name in _BOTTOM}),
    }
    gathers = conditioner.settings.gathers
    if gathers.known:
        attributes["gathers"] = [int(bool(gathers.moveout_removed)), int(bool(gathers.conditioned))]
    return xr.Dataset(variables, attrs=attributes)


def design_from_dataset(dataset: xr.Dataset, settings: Processing) -> Design:
    """The design that ``design_to_dataset`` stored."""
    arrays, numbers = {str(name): dataset[name].to_numpy() for name in dataset}, dataset.attrs

    def table(name: str) -> pd.DataFrame:
        columns = (key for key in arrays if key.startswith(f"{name}."))
        return pd.DataFrame({key.partition(".")[2]: arrays[key] for key in columns})

    if "gathers" in numbers:
        settings = for_gathers(settings, *map(bool, numbers["gathers"]))
    widths = float(numbers["bin_width_m"]), float(numbers["group_interval_m"])
    conditioner = Conditioner(
        LineLayout(table("traces"), table("bins"), *widths),
        arrays["twt_s"],
        settings,
        arrays["seafloor_twt_s"],
        tuple(arrays.get("corners_hz", ())) or None,
        arrays.get("operator"),
        tuple(arrays.get("left_out_channels", ())),
        arrays.get("debubble"),
        arrays.get("shaping"),
        tuple(arrays.get("ghost_depths_m", ())),
    )
    bottom = None
    if "wavelet" in arrays:
        bottom = WaterBottom(arrays["wavelet"], *(float(numbers[name]) for name in _BOTTOM))
    water, edges = float(numbers["water_velocity_m_s"]), arrays.get("angle_edges_deg", np.zeros(0))
    return Design(
        conditioner, table("velocities"), water, bottom, edges, bool(numbers.get("migrates"))
    )
