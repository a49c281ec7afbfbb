"""Letting the run after a killed one go on, with no ``--unlock`` or ``--rerun-incomplete``."""

import fcntl
import os
import socket
from pathlib import Path
from typing import Any

from clathra.project.running.snakemake_internals import LOCKS, is_main_process

# Every run holds a shared lock on this file, which the system drops however the run ends.
_ALIVE = Path(".snakemake/clathra-running")


def clear_dead_locks(workflow: Any) -> None:
    """Clear Snakemake's locks if the run that took them, on this host, is dead."""
    if not is_main_process(workflow):
        return
    _ALIVE.parent.mkdir(exist_ok=True)
    alive = os.open(_ALIVE, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        pass
    except OSError:  # a file system without locks: Snakemake's own advice stands
        return
    else:
        _clear_locks()
    fcntl.flock(alive, fcntl.LOCK_SH)


def _clear_locks() -> None:
    """Some shared file systems keep a lock to one host, so another host's run may be alive."""
    locks = list(LOCKS.glob("*.lock"))
    if not locks:
        _ALIVE.write_text(socket.gethostname())
    elif _ALIVE.read_text() == socket.gethostname():
        for lock in locks:
            lock.unlink()
