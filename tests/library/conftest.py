import pytest

import clathra
from tests.manual import follow_tutorial
from tests.running import CHECKOUT


@pytest.fixture(scope="session")
def tutorial(once):
    """The results folder that the tutorial leaves. Only read it."""

    def follow(folder):
        clathra.write_example(folder / "survey")
        follow_tutorial(CHECKOUT / "docs/tutorial.md", folder)

    return once("tutorial", follow) / "my-project" / "results"
