"""Keeping Python's garbage collector out of the start of a job.

It would search the libraries' objects hundreds of times as they are imported, and again at exit:
a quarter of a short job. Only a script's process is changed.
"""

import gc
import sys


def _in_script() -> bool:
    return hasattr(getattr(sys.modules["__main__"], "snakemake", None), "wildcards")


def pause_in_script() -> None:
    """Call it before any large library is imported."""
    if _in_script():
        gc.disable()


def resume_collection() -> None:
    """From here on, collect what the job makes, and never search what was imported."""
    if _in_script():
        gc.freeze()
        gc.enable()
