import logging

import pytest


@pytest.fixture
def notes(caplog):
    """``notes()``: the text of every note so far."""
    caplog.set_level(logging.INFO, "clathra")
    return lambda: caplog.text
