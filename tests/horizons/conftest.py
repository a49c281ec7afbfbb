"""One plain line, interpreted once."""

import pytest

from clathra.seismic.horizons.interpretation import interpret
from tests.horizons.lines import Recipe, make_line


@pytest.fixture(scope="session")
def line():
    return make_line(Recipe(length_m=3000, phase_deg=50))


@pytest.fixture(scope="session")
def result(line):
    return interpret(line.stack, line.site)
