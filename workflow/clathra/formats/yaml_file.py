"""The settings file: YAML, read so that nothing a user typed is changed or lost."""

import re
import unicodedata
from pathlib import Path
from typing import Any

import yaml

from clathra.errors import InputError
from clathra.formats import limits
from clathra.formats.text import read_text

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WORDS = {
    **dict.fromkeys(("", "~", "null"), None),
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30}(_[0-9]{3})*)")
_REAL = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_MERGE = "<<"
_HINTS = (
    ("\t", "Indent with spaces, not tabs."),
    ("\\", "Write paths with /, or in single quotes."),
    ("%", 'Put a unit such as "%" in quotes.'),
)


def read_yaml(path: str | Path) -> dict[str, Any]:
    """A YAML mapping whose keys are all text: a well named 007 or NO stays so."""
    return parse_yaml(read_text(path, limits.YAML_BYTES), path)


def parse_yaml(text: str, source: str | Path) -> dict[str, Any]:
    """``read_yaml`` for text. ``source`` names it in messages."""
    text = _with_plain_spaces(text)
    if wide := re.search(r"(?m)^[ \t]*\u3000", text):
        line = text.count("\n", 0, wide.start()) + 1
        cause = f"line {line} is indented with a full-width space"
        raise InputError(cause, "Indent with plain spaces.", source)
    try:
        _check_expansion(text, source)
        documents = [
            node for node in yaml.compose_all(text, _LOADER) if node.value not in ("", None)
        ]
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, source) from None
    if len(documents) > 1:
        cause = f"line {_line(documents[1])} starts a second YAML document"
        raise InputError(cause, "Remove the --- above it.", source)
    if not documents:
        return {}
    if not isinstance(documents[0], yaml.MappingNode):
        mend = "Write them as `key: value`, with a space after the colon."
        raise InputError("The file holds no settings", mend, source)
    return _value(documents[0], _keys(documents[0]), source)


def _with_plain_spaces(text: str) -> str:
    """Text pasted from a page has no-break spaces, and tabs alone indent unambiguously."""
    text = re.sub("[\u00a0\u202f]", " ", text).replace("\u200b", "")
    text = re.sub(r"(?m)^[ \t\u3000]+(?=#|$)|^```\w*$", "", text)
    if not re.search(r"(?m)^\t* +\S", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    return text


def _check_expansion(text: str, source: str | Path) -> None:
    """Count the values that aliases would unfold to, and their depth, before any is built."""
    anchored: dict[str, tuple[int, int]] = {}
    stack: list[list[Any]] = [[None, 0, 0]]  # anchor, values and depth of each open collection
    for event in yaml.parse(text, _LOADER):
        line = _line(event)
        if getattr(event, "tag", None) not in (None, "tag:yaml.org,2002:str"):
            raise InputError(f"line {line} has a YAML tag", "Remove it, or quote the !.", source)
        if isinstance(event, yaml.CollectionStartEvent):
            anchored.pop(event.anchor or "", None)
            stack.append([event.anchor, 1, 0])
        elif isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent):
            anchor, values, depth = getattr(event, "anchor", None), 1, 0
            if isinstance(event, yaml.CollectionEndEvent):
                anchor, values, depth = stack.pop()
            elif isinstance(event, yaml.AliasEvent):
                if anchor not in anchored:
                    cause = f"line {line}: *{anchor} refers to no complete &{anchor} above it"
                    raise InputError(cause, "Define it first. Patterns are not expanded.", source)
                values, depth = anchored[anchor]
            if anchor:
                anchored[anchor] = values, depth
            stack[-1][1:] = stack[-1][1] + values, max(stack[-1][2], depth + 1)
        if stack[-1][1] > limits.YAML_VALUES or len(stack) + stack[-1][2] > limits.YAML_DEPTH:
            raise InputError(
                f"line {line}: the settings unfold to more than {limits.YAML_VALUES:,} values or "
                f"{limits.YAML_DEPTH} levels",
                "Use fewer aliases and less nesting.",
                source,
            )


def _syntax_error(error: yaml.YAMLError, text: str, source: str | Path) -> InputError:
    mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    if mark is None:
        cause = f"This is not valid YAML: {str(error).splitlines()[0]}"
        return InputError(cause, "Remove that character.", source)
    lines = text.split("\n")
    line = lines[min(mark.line, len(lines) - 1)]
    cause = f"line {mark.line + 1} is not valid YAML ({getattr(error, 'problem', '')})"
    if opened and opened.line != mark.line and "block" not in getattr(error, "context", ""):
        cause += f", in what starts on line {opened.line + 1}"
    general = (
        "Check the indentation, brackets and quotes there and just above, put a space after each "
        "key's colon, and quote a value that holds a colon."
    )
    mend = next((hint for sign, hint in _HINTS if sign in line), general)
    return InputError(f"{cause}: {line.strip()[:80]}".rstrip(": "), mend, source)


def _line(node_or_event: Any) -> int:
    return node_or_event.start_mark.line + 1


def _keys(node: yaml.Node) -> set[str]:
    if not isinstance(node, yaml.MappingNode):
        return set()
    own = {key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode)}
    return own.union(*(_keys(value) for _, value in node.value))


def _value(node: yaml.Node, names: set[str], source: str | Path) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, names, source) for item in node.value]
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _scalar(node.value, names)
    merged: dict[str, Any] = {}
    own: dict[str, Any] = {}
    lines: dict[str, int] = {}
    for key, item in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(f"line {_line(key)}: a key is in brackets", "Quote it.", source)
        name = unicodedata.normalize("NFC", key.value)
        if name in lines:
            cause = f"{name} is given twice, on lines {lines[name]} and {_line(key)}"
            raise InputError(cause, "Join the two, or rename or remove one.", source)
        lines[name] = _line(key)
        is_title = name == "name" and isinstance(item, yaml.ScalarNode) and item.value
        own[name] = item.value if is_title else _value(item, names, source)
    bases = own.pop(_MERGE, [])
    for base in reversed(bases if isinstance(bases, list) else [bases]):
        if not isinstance(base, dict):
            cause = f"line {lines[_MERGE]}: << merges something that holds no keys"
            raise InputError(cause, "Name the anchor of a mapping.", source)
        merged |= base
    return merged | own


def _scalar(text: str, names: set[str]) -> Any:
    """What bare text means. 010, 1:30 and dates stay text, as does a name such as NO or 1.10."""
    value: Any = _WORDS.get(text.lower(), text)
    if _INTEGER.fullmatch(text):
        value = int(text)
    elif _REAL.fullmatch(text):
        value = float(text)
    elif len(text) > 2 and text[0] + text[-1] in ("“”", "‘’"):
        value = text[1:-1]
    return text if text and text in names and str(value) != text else value
