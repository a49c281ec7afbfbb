"""Making Snakemake rerun exactly what a change reaches.

Left alone, it misses an edited library module, two params that swap values, an input replaced
by an older file, and any change after ``.snakemake/`` was deleted. ``track_reruns`` closes all
four for every rule at once, so that no rule can forget one.
"""

import hashlib
import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from clathra.moved import MOVED
from clathra.project.running.snakemake_internals import (
    ScriptRule,
    drop_default_rate_limit,
    redo_unfinished_jobs,
    script_rules,
)

LIBRARY = Path(__file__).resolve().parents[2]
# An input of every rule. It is lost with Snakemake's records, and its fresh date reruns everything.
_RECORDS_MARK = ".snakemake/clathra-records"
_CHECKSUM_BELOW_BYTES = 1_000_000
# Every cluster job builds the graph anew, and parsing the library in full would double its time.
_IMPORT = re.compile(r"^ *(?:from|import) (clathra[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


def track_reruns(workflow: Any) -> None:
    """Give each rule that runs a script a param that changes whenever its result could."""
    mark = Path(_RECORDS_MARK)
    if not mark.exists():
        mark.parent.mkdir(exist_ok=True)
        mark.touch()

    def records_mark(_: Any) -> str:
        """This is called as the job graph is built, when the run's own settings can be changed."""
        redo_unfinished_jobs(workflow)
        drop_default_rate_limit(workflow)
        return _RECORDS_MARK

    for rule in script_rules(workflow):
        if "rerun_key" not in rule.params:
            rule.add_param("rerun_key", _rerun_key(rule))
            rule.add_input("records_mark", records_mark)


def workflow_digest(workflow: Any) -> str:
    """A digest of all the code that the rules so far can run."""
    return _digest("".join(_code_digest(rule.script) for rule in script_rules(workflow)).encode())


def _rerun_key(rule: ScriptRule) -> Callable[[Any], dict[str, Any]]:
    def key(wildcards: Any) -> dict[str, Any]:
        named = {name: p(wildcards) if callable(p) else p for name, p in rule.params.items()}
        inputs = rule.inputs(wildcards)
        raw = [file for file in inputs if not file.startswith(("results/", _RECORDS_MARK))]
        return {
            "code": _code_digest(rule.script),
            "settings": _digest(json.dumps(named).encode()),
            "inputs": [_stamp(file) for file in raw],
        }

    return key


@cache
def _stamp(file: str) -> str:
    status = Path(file).stat()
    if status.st_size < _CHECKSUM_BELOW_BYTES:
        return _file_digest(Path(file))
    return f"{status.st_size} bytes at {status.st_mtime_ns}"


@cache
def _code_digest(script: Path) -> str:
    """A digest of a script and of the library files that it reaches, and of no others."""
    return _digest("".join(sorted(map(_file_digest, reached_files(script)))).encode())


def reached_files(script: Path) -> set[Path]:
    """A script, the library modules that it imports at any remove, and their data files."""
    reached, waiting = set(), [script]
    while waiting:
        file = waiting.pop()
        if file not in reached:
            reached.add(file)
            waiting += _uses(file) if file.suffix == ".py" else []
    return reached


@cache
def _uses(module: Path) -> list[Path]:
    """The modules that one imports, and the files or folders beside it that it names in quotes."""
    source = module.read_text("utf-8")
    used: list[Path] = []
    for package, names in _IMPORT.findall(source):
        for name in (package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))):
            used += _module_files(name)
    for item in _data_in(module.parent):
        if f'"{item.name}"' in source:
            used += [file for file in (item, *item.rglob("*")) if file.is_file()]
    return used


@cache
def _data_in(folder: Path) -> list[Path]:
    items = folder.iterdir()
    return [item for item in items if item.suffix != ".py" and not (item / "__init__.py").exists()]


@cache
def _module_files(name: str) -> list[Path]:
    stem = LIBRARY.joinpath(*MOVED.get(name, name).split(".")[1:])
    return [file for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file()]


@cache
def _file_digest(file: Path) -> str:
    return _digest(file.read_bytes())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
