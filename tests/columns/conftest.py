"""One line over a test earth, and a regression learned once for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from clathra.columns.estimate import SurveyLine, fit_survey, measurers_of
from clathra.columns.examples import simulate
from clathra.columns.regression import learn
from clathra.columns.settings import Assumptions
from tests.columns.surveys import survey_line, true_well
from tests.inversion.earths import Earth

ASSUMED = Assumptions(candidates=300)


class Case(NamedTuple):
    earth: Earth
    given: SurveyLine
    learned: object

    @property
    def truth(self):
        return self.earth.column(*(self.given.line.column(name) for name in ("x_m", "y_m")))

    def well(self, x, name="W", **changes):
        return true_well(replace(self.earth, **changes), x, name)

    def estimate(self, wells=(), **changes):
        lines = {"L": self.given._replace(**changes)}
        return fit_survey(lines, wells, ASSUMED, learned=self.learned)[0]

    def column(self, wells=(), **changes):
        return self.estimate(wells, **changes).line_columns["hydrate_column_m"]


def case_of(earth, change=lambda stack: stack, **changes):
    given = survey_line(earth, change)._replace(**changes)
    measurers = list(measurers_of({"L": given}, ASSUMED).values())
    examples = simulate(measurers, ASSUMED.candidates, np.random.default_rng(1))
    return Case(earth, given, learn(examples))


@pytest.fixture(scope="session")
def mound():
    """A layer over gas, richest at x = 0 and gone beyond x = 3,000."""
    return case_of(Earth())


@pytest.fixture(scope="session")
def gas_alone(mound):
    """The same ground and gas, with next to no hydrate."""
    earth = replace(mound.earth, peak=1e-4)
    return mound._replace(earth=earth, given=survey_line(earth))
