"""The first well of a test earth, as the estimator takes it."""

import pandas as pd

from clathra.physics.constants import INCH
from clathra.physics.settings import Site
from clathra.wells.settings import WellSettings
from tests.earths import random_survey
from tests.wells.synthetic import Well


def earth_well(seed, play):
    """Its truth covers the logged hole alone."""
    survey = random_survey(seed, play)
    well = survey.well("W1")
    logs, cores = well.logs, well.chlorinity
    measured = pd.DataFrame(
        {
            "depth_m": logs["DEPT"],
            "gamma_ray_api": logs["GR"],
            "caliper_m": logs["CALI"] * INCH,
            "density_kg_m3": logs["RHOB"] * 1000,
            "resistivity_ohm_m": logs["RDEP"],
            "vp_m_s": 304_800 / logs["DTCO"],
        }
    )
    if cores is not None:
        cores = cores.set_axis(["depth_mbsf", "chlorinity_mm"], axis=1)
    truth = well.truth.tail(len(logs)).reset_index(drop=True)
    truth = truth.rename(columns={"depth_m": "depth_mbsf", "hydrate_saturation": "sh"})
    settings = WellSettings(water_depth_m=well.water_depth_m)
    return Well(measured, settings, Site(**survey.site), cores, truth)
