"""The ``clathra`` command."""

import argparse
import os
import shutil
import sys
from pathlib import Path

from clathra.errors import InputError
from clathra.formats.vocabulary import table_kinds

_EMPTY_CONFIG = """\
# Paths start at the project's folder. Every section is optional; docs/settings.md lists them all.
name: My survey
# site:
#   seafloor_temperature_c: 2
#   geothermal_gradient_c_per_km: 45
# wells:
#   A-1: {logs: resources/a1.las, water_depth_m: 1800}
# lines:
#   L1: {segy: resources/l1.sgy, kind: stack}
# assessment:
#   area_km2: 100
"""
# Options that ask for Snakemake's own account, or that change it.
_FOR_DETAILS = {"--details", "--verbose", "--debug", "--logger", "--quiet", "-q"}
_FOR_DETAILS |= {"--printshellcmds", "-p", "--dry-run", "--dryrun", "-n", "--touch", "-t"}


def main(arguments: list[str] | None = None) -> None:
    """Run one subcommand; a user's mistake ends it with one message."""
    parser = argparse.ArgumentParser(
        prog="clathra", description="From raw survey files to a gas-hydrate resource estimate."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser("init", help="start a project")
    init.add_argument("folder", metavar="DIR", type=Path)
    source = init.add_mutually_exclusive_group()
    source.add_argument("--demo", action="store_true", help="the synthetic Ulleung Basin survey")
    source.add_argument(
        "--from", dest="source", metavar="FOLDER", type=Path, help="draft it from the files there"
    )
    init.set_defaults(command=_init)

    run = commands.add_parser("run", help="run a project's workflow")
    run.add_argument(
        "--details", action="store_true", help="show Snakemake's own account, not the progress"
    )
    run.add_argument("folder", metavar="DIR", type=Path)
    run.add_argument("options", nargs=argparse.REMAINDER, help="targets and Snakemake options")
    run.set_defaults(command=_run)

    inspect = commands.add_parser("inspect", help="show how a file is read")
    inspect.add_argument("file", metavar="FILE", type=Path)
    inspect.add_argument("--json", action="store_true", help="print JSON alone")
    inspect.add_argument(
        "--as", dest="kind", choices=list(table_kinds()), help="read it as this kind of table"
    )
    inspect.add_argument(
        "--settings",
        default="",
        metavar="YAML",
        help="reading, curves or columns, as in a config: 'reading: {sample_interval_ms: 2}'",
    )
    inspect.set_defaults(command=_inspect)

    parsed = parser.parse_args(arguments)
    try:
        parsed.command(parsed)
    except InputError as error:
        sys.exit(str(error))


def _home() -> Path:
    """The folder that holds workflow/, config/ and resources/: a wheel's copy, or the checkout."""
    library = Path(__file__).resolve().parents[1]
    return library / "bundle" if (library / "bundle").is_dir() else library.parents[1]


def _init(parsed: argparse.Namespace) -> None:
    config = parsed.folder / "config" / "config.yaml"
    copies = {config: _home() / "config" / "config.yaml"}
    if parsed.demo:
        small_inputs = (_home() / "resources").iterdir()
        copies |= {parsed.folder / "resources" / file.name: file for file in small_inputs}
    if taken := [path for path in copies if path.exists()]:
        raise InputError("This file exists already", "Choose another folder.", taken[0])
    text, account = _EMPTY_CONFIG, ""
    if parsed.source:
        from clathra.project.intake.drafting import draft_config  # `run` does without the readers

        text, account = draft_config(parsed.source, parsed.folder)
    try:
        for folder in ("config", "resources"):
            (parsed.folder / folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(error.strerror or "", "Choose another folder.", parsed.folder) from None
    if parsed.demo:
        for target, original in copies.items():
            shutil.copyfile(original, target)
    else:
        config.write_text(text, "utf-8")
    print(f"{account}\nWrote {config}. Run it with: clathra run {parsed.folder}".lstrip())


def _inspect(parsed: argparse.Namespace) -> None:
    from clathra.project.intake.inspection import as_json, as_text, inspect_file

    try:
        description = inspect_file(parsed.file, parsed.settings, parsed.kind)
    except InputError as error:
        if parsed.json:
            print(as_json({"file": str(parsed.file), "error": str(error)}))
        raise
    print(as_json(description) if parsed.json else as_text(description))


def _run(parsed: argparse.Namespace) -> None:
    if not parsed.folder.is_dir():
        mend = f"Make a project with: clathra init {parsed.folder}"
        raise InputError("There is no such folder", mend, parsed.folder)
    workflow = _home() / "workflow"
    options = [option for option in parsed.options if option != "--details"]
    for index, option in enumerate(options[:-1]):
        shipped = workflow / "profiles" / Path(options[index + 1]).name
        if option == "--profile" and not Path(options[index + 1]).exists() and shipped.is_dir():
            options[index + 1] = str(shipped)
    # Later options win, but a profile's `cores` would not, so the default stands back for it.
    cores = [] if any(o.startswith("--profile") for o in options) else ["--cores", "all"]
    place = ["--snakefile", str(workflow / "Snakefile"), "--directory", str(parsed.folder)]
    arguments = [*cores, *place, *options]
    if parsed.details or _FOR_DETAILS & {option.partition("=")[0] for option in parsed.options}:
        os.execv(sys.executable, [sys.executable, "-m", "snakemake", *arguments])
    from clathra.project.running.progress import (
        run_with_progress,  # the other commands need no Snakemake
    )

    whole = not options or (len(options) == 2 and options[0] in ("--cores", "-c"))
    sys.exit(run_with_progress(arguments, workflow, parsed.folder, whole))
