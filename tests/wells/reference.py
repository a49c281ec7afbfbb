"""Real holes with no hydrate, and the same holes with a known amount put into their logs.

The hydrate's effect is by other rock models than the estimator's, with n from 1.8 to 2.4.
"""

import numpy as np
import pandas as pd
import yaml
from scipy.ndimage import gaussian_filter1d

from clathra.formats.logs import read_logs
from clathra.formats.tables import read_table
from clathra.physics.elastic import grain_mixture
from clathra.physics.settings import Site
from clathra.physics.water import hydrostatic_pressure, pore_water
from clathra.wells.conditioning import condition_logs
from clathra.wells.settings import WellSettings
from clathra.wells.thermal import rough_base
from tests.wells.synthetic import ROCKS, Well, velocities

# Holes that share an expedition or a place are left out of a fit together.
EXPEDITIONS = (
    ("586C", "803D", "806B", "807A"),
    ("844B", "846B", "849B", "851B", "1225A"),
    ("881C", "884E"),
    ("950A", "956B"),
    ("U1320B", "U1322A", "U1324A"),
    ("U1359D", "U1361A"),
    *((name,) for name in ("1149B", "1207B", "1241B", "U1337A", "1032A", "1044A")),
)
BARREN = tuple(name for group in EXPEDITIONS for name in group)
KINDS = ("zone", "beds", "lean", "full")


def read_hole(test_data, name, sulfate=False):
    """A hole of the project ``reference_holes``, with a truth of no hydrate."""
    folder = test_data / "field" / "reference_holes"
    entry = yaml.safe_load((folder / "config" / "config.yaml").read_text())["wells"][name]
    tables = {
        kind: read_table(folder / entry[kind], kind)
        for kind in ("chlorinity", "core_porosity")
        if kind in entry
    }
    if sulfate:
        tables["sulfate"] = read_table(folder / entry["chlorinity"], "sulfate")
    measured = read_logs(folder / entry["logs"])
    settings = WellSettings(water_depth_m=entry["water_depth_m"], bsr_mbsf=entry.get("bsr_mbsf"))
    truth = pd.DataFrame({"depth_mbsf": measured["depth_m"], "porosity": 0.0, "sh": 0.0})
    chlorinity = tables.pop("chlorinity", None)
    return Well(measured, settings, Site(**entry["site"]), chlorinity, truth, **tables)


def with_hydrate(well, kind, seed):
    """The hole with hydrate of one of the ``KINDS``; None if its stable part is too short."""
    rng = np.random.default_rng([seed, KINDS.index(kind), len(well.measured)])
    logs = condition_logs(well.measured, well.settings)
    depth, porosity = logs["depth_mbsf"].to_numpy(), logs["density_porosity"].to_numpy()
    sh = _saturation(rng, kind, depth, rough_base(well.settings, well.site), well.step)
    if sh is None:
        return None
    grains = grain_mixture(logs["clay_fraction"].to_numpy(), 2680.0)
    water = pore_water(35.0, 8.0, hydrostatic_pressure(well.settings.water_depth_m + depth))
    load = 9.81 * 700 * depth + 5e3
    rock, draw = rng.choice(ROCKS), rng.integers(2**31)
    wet, bearing = (
        velocities(rock, np.random.default_rng(draw), grains, water, porosity, x, load, 0.4)
        for x in (0 * sh, sh)
    )

    def blurred(values, length):
        return gaussian_filter1d(values, length / well.step)

    measured = well.measured.copy()
    measured["density_kg_m3"] += blurred(bearing.density - wet.density, 0.1)
    measured["resistivity_ohm_m"] *= np.exp(blurred(-rng.uniform(1.8, 2.4) * np.log1p(-sh), 0.15))
    if "vp_m_s" in measured:
        measured["vp_m_s"] *= np.exp(blurred(np.log(bearing.vp / wet.vp), 0.25))
    return well._replace(measured=measured, truth=well.truth.assign(porosity=porosity, sh=sh))


def _saturation(rng, kind, depth, base, step):
    """Even or uneven, with sharp or gradual edges."""
    top, bottom = depth[0], min(depth[-1], base)
    noise = gaussian_filter1d(rng.normal(size=depth.size), rng.uniform(0.5, 4) / step)
    uneven = np.exp(rng.choice([0.0, 0.15, 0.3]) * noise / noise.std())
    if kind == "beds":
        sh = np.zeros(depth.size)
        for at in rng.uniform(top + 3, bottom - 8, rng.integers(1, 6)):
            sh[(depth > at) & (depth < at + rng.uniform(2, 6))] = rng.uniform(0.45, 0.8)
        return sh
    if kind == "full":
        return np.minimum(rng.uniform(0.15, 0.4) * uneven, 0.8) * (depth <= base)
    thickness = rng.uniform(30, 70) if kind == "zone" else rng.uniform(100, 200)
    if bottom - top < (40 if kind == "zone" else 100):
        return None
    thickness = min(thickness, bottom - top - 5)
    start = rng.choice([rng.uniform(top, bottom - thickness), bottom - thickness], p=[0.7, 0.3])
    edge = rng.choice([0.1, 0.1, 0.25 * thickness])
    shape = np.clip(np.minimum(depth - start, start + thickness - depth) / edge, 0, 1)
    level = rng.uniform(0.15, 0.35) if kind == "zone" else rng.uniform(0.03, 0.08)
    return np.minimum(level * uneven, 0.8) * shape
