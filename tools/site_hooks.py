"""MkDocs hooks that bring the README, and the files that pages link to, into the site."""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

_ROOT = Path(__file__).parents[1]
_LINK = re.compile(r"\]\((?!http)([^)#]+)")


def _place(path: str) -> str:
    """Where a file of the repository stands in the site."""
    if path == "README.md":
        return "index.md"
    return path.removeprefix("docs/") if path.startswith("docs/") else f"files/{path}"


def _target(page: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def on_files(files: Any, config: Any) -> Any:
    waiting = ["README.md", *(f"docs/{file.src_uri}" for file in files.documentation_pages())]
    seen = set()
    while waiting:
        path = waiting.pop()
        if path in seen or not (_ROOT / path).is_file():
            continue
        seen.add(path)
        if not path.startswith("docs/"):
            files.append(File.generated(config, _place(path), abs_src_path=str(_ROOT / path)))
        if path.endswith(".md"):
            links = _LINK.findall((_ROOT / path).read_text("utf-8"))
            waiting += [_target(path, link) for link in links]
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links are written for the repository. Point them at the same files in the site."""
    source = Path(page.file.abs_src_path).relative_to(_ROOT).as_posix()
    folder = posixpath.dirname(page.file.src_uri) or "."
    return _LINK.sub(
        lambda link: "](" + posixpath.relpath(_place(_target(source, link[1])), folder), markdown
    )
