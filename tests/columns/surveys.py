"""Lines and wells over a known mound, as the earlier stages would hand them over."""

from dataclasses import replace

import numpy as np
import pandas as pd

from clathra.columns.estimate import SurveyLine
from clathra.columns.panels import Recording
from clathra.seismic.inversion.interpret import tie_line
from clathra.seismic.inversion.settings import InversionSettings
from tests.inversion.earths import DEPTH
from tests.inversion.surveys import drill, pick, site_of

X = np.arange(-600.0, 3600, 30)


def true_well(earth, x, name="W"):
    well = drill(earth, x, 0.0, np.random.default_rng(1), name)
    column = well.column
    total = {"p90": 0.95 * column, "p50": column, "p10": 1.05 * column + 0.05, "mean": column}
    return replace(well, summary=well.summary | {"hydrate_column_m": total})


def survey_line(earth, change=lambda stack: stack):
    """Tied to a well on the mound's top, which gives the sediment and the amplitude scale."""
    wells = [true_well(earth, 0.0)]
    line = pick(earth, change(earth.stack(X, 0 * X, np.random.default_rng(1))), wells)
    tied = tie_line(line, wells, InversionSettings(), site_of(earth))
    scale, error, _, share = tied.scaling
    recording = Recording(tied.wavelet, scale, error, share, tied.true_amplitude)
    return SurveyLine(line, recording, tied.host)


def true_velocities(earth, line, bias=1.01):
    """The RMS velocity below the seafloor, every 120 m, as a biased analysis would give it."""
    tables = []
    for trace in range(0, X.size, 4):
        speed = earth.elastic(*earth.ground(X[trace], 0.0))[0][0]
        lag = np.cumsum(2 * np.gradient(DEPTH) / speed)
        rms = bias * np.sqrt(np.cumsum(2 * np.gradient(DEPTH) * speed) / lag)
        floor = line.seafloor[trace]
        values = {"twt_s": floor + lag, "vsediment_m_s": rms, "vsediment_sd_m_s": 0.003 * rms}
        tables.append(pd.DataFrame({"cdp": trace + 1, "seafloor_twt_s": floor, **values})[::8])
    return pd.concat(tables)
