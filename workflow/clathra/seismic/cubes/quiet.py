"""A cube has hundreds of lines, and is reported on as a whole."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from clathra.errors import logger


@contextmanager
def quietly() -> Iterator[None]:
    """Drop the notes that are written while a single inline or crossline is worked on."""

    def is_plain(record: logging.LogRecord) -> bool:
        return "note" not in vars(record)

    logger.addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)
