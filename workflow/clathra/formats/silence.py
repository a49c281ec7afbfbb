"""Looking into a file without making notes, which the job that reads it will make."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from clathra.errors import logger


@contextmanager
def silence() -> Iterator[None]:
    """No note is made inside this block."""
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
