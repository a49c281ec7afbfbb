"""Write docs/api.md from the docstrings, as Markdown that also reads well outside the site."""

import inspect
import re
import textwrap
from pathlib import Path
from typing import Any

import clathra

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
GROUPS = {
    "From files to gas in place": (
        "write_example Site read_well interpret_well read_line pick_horizons estimate_columns "
        "invert_line assess"
    ),
    "Projects": "run_project open_results ProjectResults",
    "Results": (
        "Result WellLogs InterpretedWell ProcessedLine PickedLine HydrateColumns InvertedLine "
        "InterpretedCube GasInPlace InputError"
    ),
    "Readers": "read_logs read_table open_section read_result",
    "Equations": (
        "stability_base gradient_from_base dissociation_pressure hydrostatic_pressure "
        "water_resistivity wet_resistivity archie_saturation gas_expansion"
    ),
}
NAMES = [name for names in GROUPS.values() for name in names.split()]
_HEAD = """\
# API reference

Every name that `import clathra` offers. [The library](library.md) shows how they fit together.
The examples run as tests, in the order of this page, and each may use what an earlier one made.
`make docs` writes this page from the docstrings."""


def api_page() -> str:
    parts = [_HEAD]
    for title, names in GROUPS.items():
        parts += [f"## {title}", *(_entry(name, getattr(clathra, name)) for name in names.split())]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, item: Any) -> str:
    text = re.sub(r"docs/([\w/]+\.md)", r"[\1](\1)", inspect.getdoc(item) or "").replace("``", "`")
    summary, *sections = re.split(r"\n\n(\w+)\n-{3,}\n", text)
    parts = [f"### {name}"]
    if inspect.isfunction(item):
        parts.append(f"`clathra.{name}{_signature(item)}`")
    parts.append(summary)
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        parts.append(f"```pycon\n{body}\n```" if heading == "Examples" else _table(heading, body))
    if item is clathra.Result:
        made = inspect.getmembers(item, lambda member: isinstance(member, property))
        parts[-2] += "".join(f"\n| `{key}` | | {inspect.getdoc(each)} |" for key, each in made)
    return "\n\n".join(parts)


def _signature(function: Any) -> str:
    arguments = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in arguments]))


def _table(heading: str, body: str) -> str:
    rows = [f"| {heading.lower().removesuffix('s')} | type | meaning |", "|---|---|---|"]
    for head, meaning in re.findall(r"^(\S.*)((?:\n +.*)*)", body, re.MULTILINE):
        names, _, kind = head.partition(" : ")
        rows.append(f"| `{names}` | {kind} | {' '.join(textwrap.dedent(meaning).split())} |")
    return "\n".join(rows)


if __name__ == "__main__":
    PAGE.write_text(api_page(), "utf-8")
