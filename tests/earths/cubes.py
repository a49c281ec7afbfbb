"""A 3-D stack over a known earth, and a project around it. Each inline is shot as a line."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import segyio
import xarray as xr

from tests.earths import seismic
from tests.earths.acquisition import noise, pulses
from tests.earths.earth import GAS_PER_HYDRATE
from tests.earths.projects import _write_well
from tests.earths.rays import record
from tests.earths.shapes import CENTRE_M, CRS
from tests.earths.survey import random_survey
from tests.running import write_config

AXES = ("inline", "crossline")


@dataclass(frozen=True)
class Layout:
    """A cube's grid, centred on the block. The defaults lie within it at any of the azimuths."""

    shape: tuple[int, int] = (50, 144)
    spacing_m: tuple[float, float] = (50.0, 25.0)  # between inlines, and between crosslines
    azimuth_deg: float = 80.0  # of the inlines
    first: tuple[int, int] = (1001, 200)
    step: tuple[int, int] = (2, 1)
    ragged: bool = False  # with frayed edges, a hole and a missing inline
    footprint: float = 0.05  # of each inline's gain; its static is 10 ms times this

    def places(self):
        """x and y on (inline, crossline)."""
        counts = np.indices(self.shape) - (np.array(self.shape)[:, None, None] - 1) / 2
        across, along = counts * np.array(self.spacing_m)[:, None, None]
        turned = (along + 1j * across) * np.exp(1j * np.radians(90 - self.azimuth_deg))
        return CENTRE_M[0] + turned.real, CENTRE_M[1] + turned.imag

    def present(self, rng):
        if not self.ragged:
            return np.ones(self.shape, bool)
        i, j = np.indices(self.shape) / np.array(self.shape)[:, None, None]
        start, end = rng.uniform(0, 0.04, (2, self.shape[0], 1))
        present = (j >= start) & (j <= 1 - end) & (i + j > 0.2)
        present[self.shape[0] // 3] = False
        return present & (np.hypot((i - 0.7) / 0.07, (j - 0.3) / 0.05) > 1)


def shoot_cube(survey, layout, angle_deg=None):
    """The stack on (inline, crossline, twt_s), with absent traces zero; or one angle's stack."""
    earth, shot, (x, y) = survey.earth, survey.acquisition, layout.places()
    rng, basin = survey._rng("cube"), survey.earth.basin
    present = layout.present(rng)
    seafloor = 2 * basin.water_depth(x, y) / basin.water_vp
    below = basin.base(x, y).max() / 850 + 0.3
    interval = 0.002 if shot.frequency_hz > 45 else 0.004
    twt = seismic._time_axis(seafloor.min(), seafloor.max() + below, interval)
    wavelet, cdps = pulses(shot, interval, False), np.arange(x.shape[1])
    angles = shot.stack_angle_deg * np.array([0.25, 0.75]) if angle_deg is None else [angle_deg]
    traces = np.zeros((*x.shape, twt.size), np.float32)
    for line, east, north in zip(traces, x, y, strict=True):
        layers = seismic.layers_under(earth, east, north, below, layout.spacing_m[1])
        start = twt[0] + 0.01 * layout.footprint * rng.normal()
        for offset in 2 * basin.water_depth_m * np.tan(np.radians(angles)):
            record(line, start, cdps, np.full(cdps.size, offset), layers, wavelet, 0, True)
        band = interval, 0.25 * shot.frequency_hz, 1.9 * shot.frequency_hz
        line += len(angles) * 0.25 * shot.stack_noise * noise(rng, line.shape, *band)
        gain = layout.footprint * rng.normal() + shot.unevenness * rng.normal(size=(cdps.size, 1))
        buried = np.maximum(twt - layers.seafloor_s[:, None], 0)
        line *= shot.unit / len(angles) * np.exp(gain + shot.stack_gain_per_s * buried)
    numbers = map(lambda *n: n[0] + n[1] * np.arange(n[2]), layout.first, layout.step, layout.shape)
    coords = dict(zip(AXES, numbers, strict=True)) | {"x_m": (AXES, x), "y_m": (AXES, y)}
    return xr.DataArray(traces * present[..., None], coords | {"twt_s": twt}, (*AXES, "twt_s"))


def write_segy(cube, path, by="inline", header_bytes=(189, 193)):
    """Write the live traces with segyio, sorted by inline or by crossline."""
    flat = cube.stack(trace=AXES if by == "inline" else AXES[::-1]).transpose("trace", "twt_s")
    flat, twt_ms = flat[flat.to_numpy().any(axis=1)], 1000 * cube["twt_s"].to_numpy()
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, twt_ms, len(flat)
    interval = round(1000 * (twt_ms[1] - twt_ms[0]))
    shared = {71: -100, 109: round(twt_ms[0]), 115: twt_ms.size, 117: interval}
    words = np.column_stack([*(flat[n] for n in AXES), 100 * flat["x_m"], 100 * flat["y_m"]])
    with segyio.create(path, spec) as file:
        file.bin.update({segyio.BinField.Interval: interval, segyio.BinField.SEGYRevision: 1})
        file.trace = np.ascontiguousarray(flat, np.float32)
        for number, values in enumerate(np.rint(words).astype(int).tolist()):
            file.header[number] = shared | dict(zip((*header_bytes, 181, 185), values, strict=True))


def true_column(earth, layout):
    x, y = layout.places()
    phase = (0.618034 * np.arange(x.size) % 1)[:, None]
    return sum(earth.columns(x.ravel(), y.ravel(), 100, phase).values()).reshape(x.shape)


def write_cube_project(folder, seed, play, layout=None, wells=2, **changes):
    """A project whose outline is the cube's grid. Returns the survey, the stack and the config.

    ``truth.json`` holds the gas in place. The first well is aimed, and the others lie anywhere.
    """
    folder, layout = Path(folder), layout or Layout()
    (folder / "resources").mkdir(parents=True, exist_ok=True)
    survey = random_survey(seed, play, wells=0, **changes)
    cube, column = shoot_cube(survey, layout), true_column(survey.earth, layout)
    rng, (x, y), live = survey._rng("sites"), layout.places(), cube.to_numpy().any(axis=2)
    odds = [(column[live] ** 3 * (n == 0) + 1e-9) for n in range(wells)]
    cells = [rng.choice(live.sum(), p=each / each.sum()) for each in odds]
    sites = {f"W{n}": np.round([x[live][at], y[live][at]], 1) for n, at in enumerate(cells, 1)}
    survey = replace(survey, sites=sites)
    write_segy(cube, folder / "resources/cube.sgy")
    corners = replace(layout, shape=(2, 2), spacing_m=np.multiply(layout.shape, layout.spacing_m))
    outline = pd.DataFrame(np.reshape(corners.places(), (2, 4)).T[[0, 1, 3, 2]])
    outline.to_csv(folder / "resources/block.csv", header=["x_m", "y_m"], index=False)
    config = {
        "name": f"{play} {seed}",
        "crs": CRS,
        "site": survey.site,
        "wells": {name: _write_well(folder, name, survey.well(name), False) for name in sites},
        "cubes": {"C": {"segy": "resources/cube.sgy"}},
        "assessment": {"outline": "resources/block.csv"},
    }
    write_config(folder, config)
    gas = float(column.sum() * np.prod(layout.spacing_m) * GAS_PER_HYDRATE)
    truth = {"seed": seed, "play": play, "gas_in_place_m3": gas}
    (folder / "truth.json").write_text(json.dumps(truth))
    np.save(folder / "true_column.npy", column)
    return survey, cube, config
