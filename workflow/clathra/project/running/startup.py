"""Opening a project inside Snakemake, with the remedies for its config merging and quoting."""

import gc
import sys
from pathlib import Path
from typing import Any

from clathra.errors import InputError
from clathra.formats.yaml_file import read_yaml
from clathra.project.config import overlay
from clathra.project.project import Project
from clathra.project.running import snakemake_internals as internals
from clathra.project.running.closing import have_last_word
from clathra.project.running.resuming import clear_dead_locks

_DEFAULT_CONFIG = "config/config.yaml"


def open_project(workflow: Any, config: dict[str, Any]) -> Project:
    """The validated project, or one message and an exit before any job starts."""
    gc.freeze()  # or the collector searches all that Snakemake has imported, again and again
    try:
        internals.check_version()
        internals.quote_interpreter()
        if internals.is_main_process(workflow):
            have_last_word()
        clear_dead_locks(workflow)
        return Project(*_given_settings(workflow, config))
    except InputError as error:
        print(f"\n{error}\n", file=sys.stderr)
        raise SystemExit(1) from None


def _given_settings(workflow: Any, config: dict[str, Any]) -> tuple[dict[str, Any], str]:
    """Settings from ``--configfile`` alone, or else the default file; then ``--config`` on top.

    Snakemake's ``configfile:`` would merge a user's project into the default one, in cluster jobs
    even with ``--replace-workflow-config``, and would read a well named 007 as the number 7.
    """
    if internals.is_module(workflow):
        return dict(config), "the config given to the module"
    files = internals.config_files(workflow) or [_DEFAULT_CONFIG]
    given: dict[str, Any] = {}
    for file in files:
        if not Path(file).is_file():
            mend = "Name the project's folder with -d, or make one with `clathra init DIR`."
            raise InputError(f"There is no such file in {Path.cwd()}", mend, file)
        given = overlay(given, read_yaml(file))
    return overlay(given, internals.config_overrides(workflow)), ", ".join(files)
