"""Elastic earths from an interpreted well or line."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import InputError, note
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.observation import each_trace
from clathra.modelling.sediment import Sediment, cell_means
from clathra.physics.constants import SEAWATER_DENSITY, SEAWATER_VELOCITY, Array
from clathra.physics.statistics import binned_means
from clathra.physics.water import WARMEST_WATER_C, hydrostatic_pressure

_LAYERS_A_WAVELENGTH = 8
_MOST_VS_TO_VP = 0.65
_BELOW_BASE_S, _WITHOUT_BASE_S = 0.2, 0.3


def earth_from_well(
    logs: pd.DataFrame,
    saturation: pd.DataFrame,
    rock: pd.DataFrame,
    summary: dict[str, Any],
    frequency_hz: float,
) -> LayeredEarth:
    """Backus averages over an eighth of a wavelength, with a contact at the base of stability.

    The well's rock model, with its hydrate and gas, gives density and Vs; and Vp too, wherever
    there is no sonic log.
    """
    depth, floor = rock["depth_mbsf"].to_numpy(), summary["water_depth_m"]
    conditions = {
        name: np.interp(depth, *saturation[["depth_mbsf", name]].dropna().to_numpy().T)
        for name in ("temperature_c", "salinity_psu")
    }
    conditions["temperature_c"] = np.minimum(conditions["temperature_c"], WARMEST_WATER_C)
    host = rock.assign(**conditions, pressure_pa=hydrostatic_pressure(floor + depth))
    sediment = Sediment.at(host, depth)
    hydrate, gas = (np.nan_to_num(_at_depths(saturation, name, depth)) for name in ("sh", "sg"))
    filled, gassy = sediment.with_hydrate(hydrate), sediment.with_gas(gas.clip(0, 1), "uniform")
    density = np.where(gas > hydrate, gassy.density, filled.density)
    logged = _at_depths(logs, "vp_m_s", depth)
    vp = np.where(np.isfinite(logged), logged, np.where(gas > hydrate, gassy.vp, filled.vp))
    shear = np.minimum(filled.shear, density * (_MOST_VS_TO_VP * vp) ** 2)

    thickness = SEAWATER_VELOCITY / frequency_hz / _LAYERS_A_WAVELENGTH
    base = summary.get("stability_base_with_logs_mbsf") or summary["stability_base_mbsf"]
    thickness = base / round(base / thickness) if base > thickness else thickness
    edges = np.arange(0, depth[-1] + thickness, thickness)
    mass, compliance, shear_compliance = (
        cell_means(depth, values, edges) for values in (density, 1 / (density * vp**2), 1 / shear)
    )
    text = (
        f"The well is blocked into {len(mass)} layers of {thickness:.1f} m. Vp is logged over "
        f"{np.isfinite(logged).mean():.0%} of them; the rest, Vs and density are the rock model's."
    )
    note("choice", text, "@.frequency_hz")
    return LayeredEarth.flat(
        np.append(0, floor + edges[:-1]),
        np.append(SEAWATER_VELOCITY, (mass * compliance) ** -0.5),
        np.append(0, (mass * shear_compliance) ** -0.5),
        np.append(SEAWATER_DENSITY, mass),
    )


def earth_from_line(
    impedance: xr.DataArray,
    saturation: xr.DataArray,
    host: pd.DataFrame,
    horizons: pd.DataFrame,
    frequency_hz: float,
) -> LayeredEarth:
    """Slices of a line's impedance that follow its seafloor and its base of stability.

    The host with the line's hydrate gives density and Vs, and impedance over density gives Vp.
    Depths follow from that Vp, so that reflections keep their times. x is distance along the line.
    """
    picks = horizons.interpolate(limit_direction="both")
    if picks["water_depth_m"].isna().any():
        raise InputError("The line has no seafloor", "Give its picks in the line's `horizons`.")
    floor_s, floor_m = picks["seafloor_twt_s"].to_numpy(), picks["water_depth_m"].to_numpy()
    zone_s = (horizons["bsr_twt_s"].fillna(picks["stability_base_twt_s"]) - floor_s).to_numpy()
    slice_s = 2 / (frequency_hz * _LAYERS_A_WAVELENGTH)
    zone_s = np.maximum(np.nan_to_num(zone_s, nan=_WITHOUT_BASE_S), slice_s)[:, np.newaxis]
    above = zone_s * np.linspace(0, 1, math.ceil(np.median(zone_s) / slice_s) + 1)
    lags = np.hstack([above, zone_s + np.arange(slice_s, _BELOW_BASE_S + 2 * slice_s, slice_s)])

    def sliced(section: xr.DataArray) -> Array:
        rows = zip(each_trace(section), floor_s[:, np.newaxis] + lags, strict=True)
        return np.array([cell_means(section["twt_s"].to_numpy(), *row) for row in rows])

    depth = host["depth_mbsf"].to_numpy()
    host_lag = 2 * np.cumsum(np.gradient(depth) / Sediment.at(host, depth).with_hydrate().vp)
    middles = np.interp((lags[:, 1:] + lags[:, :-1]) / 2, host_lag, depth)
    filled = Sediment.at(host, middles).with_hydrate(sliced(saturation))
    vp = sliced(impedance) / filled.density
    bases = np.cumsum(vp * np.diff(lags) / 2, axis=1)

    def under(water: float, values: Array) -> Array:
        return np.insert(values, 0, water, axis=1)

    x_m, kept = np.unique(picks["distance_m"].to_numpy(), return_index=True)
    layers = (
        under(0, floor_m[:, np.newaxis] + under(0, bases[:, :-1])),
        under(float(np.median(2 * floor_m / floor_s)), vp),
        under(0, np.minimum(filled.vs, _MOST_VS_TO_VP * vp)),
        under(SEAWATER_DENSITY, np.asarray(filled.density)),
    )
    text = f"The line's impedance is cut into {vp.shape[1]} layers, to 0.2 s under the base."
    note("choice", text, "@.frequency_hz")
    return LayeredEarth(x_m, *(values[kept] for values in layers))


def _at_depths(table: pd.DataFrame, name: str, depth: Array) -> Array:
    """A curve's mean around each of some even depths; NaN where it has no sample."""
    known = table.reindex(columns=["depth_mbsf", name]).dropna().to_numpy(float)
    edges = np.append(depth, 2 * depth[-1] - depth[-2]) - (depth[1] - depth[0]) / 2
    return binned_means(known[:, 0], known[:, 1], edges)
