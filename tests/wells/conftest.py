import logging

import pytest

from clathra.wells import methods


@pytest.fixture
def archie_only(monkeypatch):
    """Leave out the single methods, which the combined estimate does not use."""
    monkeypatch.setattr(methods, "METHODS", {"archie": methods.METHODS["archie"]})


@pytest.fixture
def notes(caplog):
    """``notes()``: the text of all that has been noted."""
    caplog.set_level(logging.INFO, "clathra")
    return lambda: caplog.text
