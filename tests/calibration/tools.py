"""Synthetic density sondes of three kinds, with random coefficients. Units: g/cm3, mm, 1/s."""

from itertools import product

import numpy as np
import pandas as pd

from clathra.calibration.pits import calibrate_tool, net_readings
from clathra.calibration.settings import CountRateSettings, PitSettings
from clathra.calibration.standoff import compensate_log

PITS = (1.90, 2.18, 2.59, 2.85)
STANDOFFS = (0.0, 2.5, 5.0, 7.5, 10.0, 12.5)
FLUIDS = {"water": 1.0, "air": 0.0}


def published_tool(density, standoff, fluid, long_scale=1.0, short_scale=1.0, shift_scale=1.0):
    """Kim and others' conversions in air and rib slopes; water lowers both count rates."""
    dry = fluid == "air"
    slope = (0.6881 * density + 1.2275) if dry else (0.5901 * density + 0.8209)
    shift = shift_scale * standoff * (0.0064 if dry else 0.004)
    long = (4.5529 - density) / 0.8745 + slope * shift - (0 if dry else 0.1)
    short = (15.1336 - density) / 3.2025 + shift - (0 if dry else 0.03)
    return 10 ** (3 + long_scale * (long - 3)), 10 ** (4 + short_scale * (short - 4))


def straight_tool(seed):
    """The published form, with other spacings of the detectors."""
    scales = np.random.default_rng(seed).uniform(0.8, 1.2, 3)
    return lambda density, standoff, fluid: published_tool(density, standoff, fluid, *scales)


def layered_tool(seed):
    """Each detector averages the gap and the rock, and responds as ``rho exp(-k rho)``."""
    scale = np.random.default_rng(seed).uniform(0.85, 1.15, 4)

    def rates(density, standoff, fluid):
        def rate(gain, attenuation, reach):
            seen = FLUIDS[fluid] + (density - FLUIDS[fluid]) * np.exp(-standoff / reach)
            return gain * seen * np.exp(-attenuation * (seen - 2))

        return rate(600, 3.0 * scale[0], 130 * scale[1]), rate(7000, 1.3 * scale[2], 55 * scale[3])

    return rates


def leaking_tool(seed):
    """Exponential attenuation, plus gamma rays that pass through the gap and miss the rock."""
    scale = np.random.default_rng(seed).uniform(0.8, 1.2, 4)

    def rates(density, standoff, fluid):
        contrast = (density - FLUIDS[fluid]) * standoff
        leak = (0.5 if fluid == "air" else 0.15) * standoff
        long = 900 * np.exp(-2.6 * scale[0] * (density - 2 - 0.005 * contrast))
        short = 12000 * np.exp(-0.75 * scale[1] * (density - 2 - 0.011 * contrast))
        return long + 8 * scale[2] * leak, short + 30 * scale[3] * leak

    return rates


KINDS = {"straight": straight_tool, "layered": layered_tool, "leaking": leaking_tool}


def pit_table(tool, pits=PITS, fluids=FLUIDS, time_s=None, seed=0):
    rows = [
        (density * 1000, fluid, standoff / 1000, *tool(density, standoff, fluid))
        for density, fluid, standoff in product(pits, fluids, STANDOFFS)
    ]
    names = ["density_kg_m3", "fluid", "standoff_m", "lsd_cps", "ssd_cps"]
    return counted(pd.DataFrame(rows, columns=names), time_s, seed)


def count_log(tool, density, standoff, fluid, time_s=None, seed=0):
    long, short = tool(*np.broadcast_arrays(density, standoff), fluid)
    log = pd.DataFrame({"depth_m": 1 + 0.05 * np.arange(len(long)), "lsd_cps": long})
    return counted(log.assign(ssd_cps=short), time_s, seed)


def counted(table, time_s, seed):
    if time_s is not None:
        names = ["lsd_cps", "ssd_cps"]
        table[names] = np.random.default_rng(seed).poisson(table[names] * time_s) / time_s
    return table


def calibrate(pits, **settings):
    return calibrate_tool(net_readings(pits, PitSettings(**settings)), PitSettings(**settings))


def compensate(log, calibration, fluid, **settings):
    water_table = 1e6 if fluid == "air" else -1.0
    return compensate_log(
        log, calibration, CountRateSettings(water_table_m=water_table, **settings)
    )


def errors_percent(tool, calibration, fluid):
    """The error of each unflagged sample, on a grid of densities and standoffs between the pits."""
    density, standoff = (
        grid.ravel() for grid in np.meshgrid(np.linspace(1.9, 2.85, 39), np.linspace(0, 12.5, 8))
    )
    result = compensate(
        count_log(tool, density, standoff, fluid), calibration, fluid, count_time_s=1
    )
    return (100 * (result.density_kg_m3 / 1000 / density - 1))[result["flags"] == ""]
