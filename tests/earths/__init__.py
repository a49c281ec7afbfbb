"""Known earths, and the surveys that they give. See docs/methods/earths.md.

Nothing here may call the estimator. The rock laws, wavelets and forward model are its own.
"""

from tests.earths.earth import Earth, random_earth
from tests.earths.plays import BARREN_PLAYS, PLAYS
from tests.earths.projects import write_survey
from tests.earths.survey import Survey, random_survey

__all__ = [
    "BARREN_PLAYS",
    "PLAYS",
    "Earth",
    "Survey",
    "random_earth",
    "random_survey",
    "write_survey",
]
