"""All that Clathra uses of Snakemake beyond its documented interface.

To allow another version of Snakemake, add it to ``TRIED`` and to the package's requirements, and
run tests/project. Whatever then fails is mended here.
"""

import re
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import snakemake

from clathra.errors import InputError

TRIED = ("9.27",)
LOCKS = Path(".snakemake/locks")
# Lines of Snakemake's account of a run.
JOB_TABLE = "Job stats:"
JOB_COUNT = re.compile(r"(\w+) +(\d+)$")
JOB_FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
NOTHING_TO_DO = "Nothing to be done"
_DEFAULT_RATE = (100, 1)  # jobs, and in how many seconds

Wildcards = Any


def check_version() -> None:
    """Refuse an untried version: if reruns were tracked wrongly, stale results would pass."""
    version = snakemake.__version__
    if ".".join(version.split(".")[:2]) not in TRIED:
        raise InputError(
            f"Clathra works with Snakemake {' or '.join(TRIED)}, and this is {version}",
            f'Run: pip install "snakemake=={TRIED[-1]}.*"',
        )


def is_main_process(workflow: Any) -> bool:
    """False in a cluster job, which reads the workflow again."""
    return bool(workflow.is_main_process)


def is_module(workflow: Any) -> bool:
    """Whether another workflow loaded this one as a ``module``, with a config of its own."""
    return bool(workflow.modifier.skip_configfile)


def config_files(workflow: Any) -> list[str]:
    """What was given to ``--configfile``."""
    return [str(file) for file in workflow.overwrite_configfiles]


def config_overrides(workflow: Any) -> dict[str, Any]:
    """What was given to ``--config``."""
    return dict(workflow.config_settings.config)


def group_requests(workflow: Any) -> Mapping[str, str]:
    """What was given to ``--groups``. It is known only once the rules have been read."""
    return dict(workflow.group_settings.overwrite_groups)


def core_limit(workflow: Any) -> int | None:
    """What was given to ``--cores``. The public ``workflow.cores`` raises where nothing was."""
    return workflow.resource_settings.cores


def quote_interpreter() -> None:
    """Snakemake puts ``sys.executable`` into shell commands bare, for scripts and cluster jobs."""
    if not sys.executable.startswith("'") and Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)


def redo_unfinished_jobs(workflow: Any) -> None:
    """As ``--rerun-incomplete``. Call it while the job graph is built: before, it has no effect."""
    if workflow.is_main_process and workflow.dag_settings is not None:
        workflow.dag_settings.force_incomplete = True


def drop_default_rate_limit(workflow: Any) -> None:
    """Let a local run start its jobs with no limit on their rate, unless the user has set one.

    Under a limit, each finished job leaves a timer that checks every ready job's inputs once a
    second until the run ends. Call this while the job graph is built.
    """
    settings = workflow.scheduling_settings
    limit = settings and settings.max_jobs_per_timespan
    if limit and workflow.local_exec and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE:
        settings.max_jobs_per_timespan = None


def rename_outputs(outputs: Any, rename: Callable[[str], str]) -> Any:
    """A script's ``snakemake.output`` with other paths under the same names."""
    return type(outputs)(toclone=outputs, custom_map=rename)


class ScriptRule:
    """A rule that runs a script."""

    def __init__(self, rule: Any) -> None:
        self._rule = rule
        self.name: str = rule.name
        self.script = Path(str(rule.basedir), rule.script).resolve()
        self.params: dict[str, Any] = dict(rule.params.items())

    def add_param(self, name: str, value: Callable[[Wildcards], Any]) -> None:
        self._rule.set_params(**{name: value})

    def add_input(self, name: str, path: Callable[[Wildcards], str]) -> None:
        self._rule.set_input(**{name: path})

    def set_group(self, group: Callable[[Wildcards], str | None]) -> None:
        self._rule.group = group

    def inputs(self, wildcards: Wildcards) -> Iterator[str]:
        """A job's inputs as text. ``rule.expand_input`` takes many times as long."""
        return _paths(list(self._rule.input), wildcards)


def script_rules(workflow: Any) -> list[ScriptRule]:
    """Those that have been read so far."""
    return [ScriptRule(rule) for rule in workflow.rules if rule.script]


def script_jobs(workflow: Any) -> dict[Any, tuple[str, Wildcards, list[Any]]]:
    """For each job that runs a script: its rule, its wildcards, and the like jobs that it needs."""
    dag = workflow.dag
    return {
        job: (job.rule.name, job.wildcards, [j for j in dag.dependencies[job] if j.rule.script])
        for job in dag.jobs
        if job.rule.script
    }


def _paths(item: Any, wildcards: Wildcards) -> Iterator[str]:
    from snakemake.io import apply_wildcards, is_callable  # a script does without this module

    if is_callable(item):
        function = getattr(getattr(item, "_file", item), "callable", item)
        yield from _paths(function(wildcards), wildcards)
    elif isinstance(item, str | Path):
        yield apply_wildcards(str(item), wildcards) if "{" in str(item) else str(item)
    else:
        for each in item.values() if isinstance(item, dict) else item:
            yield from _paths(each, wildcards)
