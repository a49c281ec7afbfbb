from typing import NamedTuple

import numpy as np
import pytest

from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings
from tests.inversion.earths import Earth
from tests.inversion.surveys import drill, pick, site_of


class Survey(NamedTuple):
    earth: Earth
    line: object
    wells: list

    def invert(self, wells=None, velocities=None, **settings):
        wells = self.wells if wells is None else wells
        chosen = InversionSettings(**settings)
        return invert_line(self.line, wells, chosen, site_of(self.earth), velocities)

    def truth(self):
        return self.earth.column(self.line.column("x_m"), self.line.column("y_m"))


@pytest.fixture(scope="session")
def survey_of():
    """A line across the mound of an ``Earth`` and out to barren ground, and a well on its top."""

    def make(**earth):
        earth, rng = Earth(**earth), np.random.default_rng(1)
        x = np.arange(-600.0, 3600, 30)
        wells = [drill(earth, 0.0, 0.0, rng)]
        return Survey(earth, pick(earth, earth.stack(x, 0 * x, rng), wells), wells)

    return make


@pytest.fixture(scope="session")
def survey(survey_of):
    return survey_of()


@pytest.fixture(scope="session")
def inverted(survey):
    return survey.invert()


@pytest.fixture(scope="session")
def barren(survey_of):
    return survey_of(peak=0.0)
