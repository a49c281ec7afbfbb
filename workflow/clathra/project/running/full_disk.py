"""Telling that the disk is full, however a library reports it."""

import atexit
import errno
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

FULL_DISK = "The disk under results/ is full. Free some space and run again to resume."
_CODES = (errno.ENOSPC, errno.EDQUOT)
_IN_HDF5_TEXT = re.compile(rf"errno = ({errno.ENOSPC}|{errno.EDQUOT}),")
_NEXT_TO_NOTHING_BYTES = 100_000


def tells_of_full_disk(error: BaseException | None) -> bool:
    """Whether an error, or one that led to it, came from a write with no room."""
    if error is None:
        return False
    own = isinstance(error, OSError) and error.errno in _CODES
    return own or bool(_IN_HDF5_TEXT.search(str(error))) or tells_of_full_disk(error.__context__)


def disk_is_full(project: Path) -> bool:
    """Whether the project's disk has no room now. Some network disks state no size at all."""
    usages = [shutil.disk_usage(each) for each in (project, project / "results") if each.is_dir()]
    return any(usage.free < _NEXT_TO_NOTHING_BYTES < usage.total for usage in usages)


@contextmanager
def lost_writes_raised() -> Iterator[None]:
    """Raise what h5py only prints: it writes as it drops an object, when it cannot raise.

    The file then has a hole, and HDF5 crashes as it tries to close it when Python ends.
    """
    lost: list[BaseException] = []
    printing, ignoring = sys.excepthook, sys.unraisablehook

    def keep(failure: Any) -> None:
        if "h5py" in repr(failure.object) or tells_of_full_disk(failure.exc_value):
            lost.append(failure.exc_value)
        else:
            ignoring(failure)

    sys.unraisablehook = keep
    sys.excepthook = lambda *error: None if tells_of_full_disk(error[1]) else printing(*error)
    try:
        yield
    except Exception as error:
        if not lost and not _IN_HDF5_TEXT.search(str(error)):
            raise
        lost.append(error)
    finally:
        sys.excepthook, sys.unraisablehook = printing, ignoring
    if lost:
        atexit.register(lambda _: os._exit(1), lost)  # the errors hold the file open till then
        raise lost[0]
