"""The lines on which the BSR's probability is fitted, and those held out to test it."""

from dataclasses import replace
from functools import partial

import numpy as np

from clathra.physics.settings import Site
from tests.earths import PLAYS, random_survey
from tests.horizons.lines import Line, make_line, random_recipe
from tests.horizons.sunk import sunk_line

_FULL_BSR = -0.1  # a reflection coefficient


def layered_line(seed):
    """Even seeds are barren. A quarter have beds parallel to the seafloor, a fifth no gradient."""
    changes = {} if seed % 2 else {"bsr": 0}
    if seed % 8 < 2:
        changes |= {"bed_dip": 0.0, "fold_m": 0.0, "fault_throw_m": 0.0}
    if seed % 10 in (2, 3):
        changes |= {"stated_over_true": None}
    if seed % 4 == 2:
        changes |= {"bed_strength": 0.05}
    return make_line(random_recipe(seed, **changes))


def quiet_line(seed):
    """A BSR in even mud, whose faint beds may run with it. Every third line is barren."""
    changes = {"bed_strength": 0.002 * (seed % 4), "noise": 0.005 * (seed % 5), "fault_throw_m": 0}
    changes |= {"bed_dip": 0.0, "fold_m": 0.0, "length_m": 600.0 + 400 * (seed % 11)}
    changes |= {"extent": ((-1, 2),)} | ({} if seed % 3 else {"bsr": 0})
    return make_line(random_recipe(seed, **changes))


def capped_line(seed):
    """A BSR over a bed of gas that runs with it and outshines it."""
    level = {"slope": 0, "relief_m": 0, "gradient_wander": 0, "length_m": 3000.0}
    recipe = random_recipe(seed, extent=((-1, 2),), **level)
    rng = np.random.default_rng([seed, 6])
    top = make_line(recipe).bsr_mbsf[0] + rng.uniform(1, 3) * 850 / recipe.frequency_hz
    size, thickness = recipe.bsr * rng.uniform(1, 2.2), rng.uniform(8, 25)
    return make_line(replace(recipe, extra_beds=((top, 0, size), (top + thickness, 0, -size))))


def surveyed_line(survey, name, automatic_gain=False, **site):
    truth = survey.truth(name)
    times = (truth[key].to_numpy() for key in ("seafloor_twt_s", "base_twt_s", "base_depth_m"))
    share = (truth["bsr_reflectivity"].to_numpy() / _FULL_BSR).clip(0)
    return Line(survey.stack(name, automatic_gain), Site(**survey.site | site), *times, share)


def earth_lines(seed, names, play=None):
    """Lines over a faulted and folded earth. A fifth have no gradient, a ninth automatic gain."""
    survey = random_survey(seed, play or PLAYS[seed % len(PLAYS)], wells=0)
    site = {} if seed % 5 else {"geothermal_gradient_c_per_km": None}
    return [surveyed_line(survey, name, seed % 9 == 0, **site) for name in names]


def earth_line(seed, play=None):
    """One of the two richest lines of a survey."""
    return earth_lines(seed, ["L1" if seed % 2 else "L2"], play)[0]


def _real(folder, piece):
    return lambda seed: sunk_line(folder, piece, seed, with_bsr=seed % 2 == 1)


def fitted(folder):
    """For each family of lines, the function that makes one from a seed, and the seeds."""
    return {
        "Penobscot, upper": (_real(folder, "Penobscot, upper"), range(140)),
        "F3, west": (_real(folder, "F3, west"), range(1000, 1160)),
        "layered": (layered_line, range(100)),
        "quiet": (quiet_line, range(100, 136)),
        "capped": (capped_line, range(140, 170)),
        "earths": (earth_line, range(1000, 1154)),
        "barren earths": (partial(earth_line, play="nothing"), range(1200, 1260)),
    }


def held_out(folder):
    """The same for other seeds, and for real beds that the fit has not seen."""
    return {
        "Penobscot, lower": (_real(folder, "Penobscot, lower"), range(2000, 2040)),
        "F3, east": (_real(folder, "F3, east"), range(3000, 3040)),
        "layered": (layered_line, range(400, 464)),
        "earths": (earth_line, range(3000, 3056)),
        "barren earths": (partial(earth_line, play="nothing"), range(2100, 2124)),
    }
