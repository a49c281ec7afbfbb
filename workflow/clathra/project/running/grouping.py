"""Which jobs go to a cluster's queue together. It follows from the job graph, so no rule says.

A job's *subject* is its wildcards: a well, a line, one chunk of a line, or the whole project. Its
*round* is the most changes of subject on any path that leads to it. Connected jobs of one round
have one subject, and form a group. A group waits only for earlier rounds, so no two groups can
wait for each other, whatever rules are added.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from clathra.project.running.snakemake_internals import group_requests, script_jobs, script_rules

# A profile asks for these groups with `groups: [short_jobs=together]`. Snakemake would otherwise
# show them in every dry run, even a local one.
_REQUEST = ("short_jobs", "together")


def group_jobs(workflow: Any) -> None:
    """Give each rule that runs a script its group, if the profile asks for groups."""

    @cache
    def groups() -> dict[tuple[str, frozenset[Any]], str]:
        # Neither the request nor the graph is there yet while the rules are read.
        wanted = _REQUEST in group_requests(workflow).items()
        return _groups(script_jobs(workflow)) if wanted else {}

    def group_of(rule: str) -> Callable[[Any], str | None]:
        return lambda wildcards: groups().get((rule, _subject(wildcards)))

    for rule in script_rules(workflow):
        rule.set_group(group_of(rule.name))


def _subject(wildcards: Any) -> frozenset[Any]:
    return frozenset((name, value) for name, value in wildcards.items() if value)


def _groups(jobs: dict[Any, tuple[str, Any, list[Any]]]) -> dict[tuple[str, frozenset[Any]], str]:
    """By rule and subject, the group of each job that has a companion."""
    subjects = {job: _subject(wildcards) for job, (_, wildcards, _) in jobs.items()}
    needs = {job: needed for job, (_, _, needed) in jobs.items()}

    @cache
    def round_of(job: Any) -> int:
        rounds = (round_of(each) + (subjects[each] != subjects[job]) for each in needs[job])
        return max(rounds, default=1)

    groups = {}
    for job in jobs:
        for other in needs[job]:
            if round_of(other) == round_of(job):
                kind = "_".join(sorted(name for name, _ in subjects[job])) or "project"
                for rule, _, _ in (jobs[job], jobs[other]):
                    groups[rule, subjects[job]] = f"{kind}_{round_of(job)}"
    return groups
