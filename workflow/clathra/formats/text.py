"""A user's text file as lines, in whatever encoding it was saved."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from clathra.errors import InputError, note
from clathra.formats import limits

Paths = str | Path | Iterable[str | Path]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp1252"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")


def listed_paths(paths: Paths) -> list[Path]:
    """One path or several, as a list in which no file stands twice."""
    listed = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    resolved = [path.resolve() for path in listed]
    for index, path in enumerate(resolved):
        if path in resolved[:index]:
            raise InputError("This file is listed twice", "Remove one mention.", listed[index])
    return listed


def first_bytes(path: str | Path, count: int) -> bytes:
    """The start of a file, or an ``InputError`` if it cannot be read or is empty."""
    if not Path(path).is_file():
        cause = "This is a folder" if Path(path).is_dir() else "There is no such file"
        raise InputError(cause, "Correct the path.", path)
    try:
        with Path(path).open("rb") as file:
            start = file.read(count)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}", "Check it.", path) from None
    if start.startswith(b"version https://git-lfs"):
        raise InputError("This is a Git LFS pointer, not the data", "Run `git lfs pull`.", path)
    return start


def file_size(path: str | Path) -> int:
    """The size of a file that can be read."""
    first_bytes(path, 32)
    return Path(path).stat().st_size


def is_text(start: bytes) -> bool:
    """Whether the first bytes of a file are text, in any encoding."""
    return b"\0" not in start.rstrip(b"\0") or _encoding(start).startswith(("utf-16", "utf-32"))


def read_text(path: str | Path, most_bytes: int = limits.TEXT_BYTES) -> str:
    """The text of a file, with ``\\n`` between lines. An encoding other than UTF is noted."""
    if file_size(path) > most_bytes:
        cause = f"The file is larger than the limit of {most_bytes / 1e6:g} MB"
        raise InputError(cause, "Keep only what is needed, or split it.", path)
    raw = Path(path).read_bytes()
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding, "surrogateescape" if encoding.startswith("utf-8") else "strict")
    except UnicodeError:
        cause = f"The file starts as {encoding} but is not, or is cut short"
        raise InputError(cause, "Save it again as UTF-8.", path) from None
    if stray := _STRAY_BYTE.search(text):
        line = text.count("\n", 0, stray.start()) + 1
        note(
            "input",
            f"{Path(path).name}: bytes that are not UTF-8 are read as cp1252 (line {line}).",
        )
        text = _STRAY_BYTE.sub(_as_western, text)
    end = len(text.rstrip("\0\x1a\r\n"))  # DOS ends a file with one of the first two
    text = text[:end] + re.sub("[\0\x1a]+", "", text[end:])
    text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    if control := _CONTROLS.search(text):
        line = text.count("\n", 0, control.start()) + 1
        cause = f"This is not a text file, or it is damaged: line {line} holds a control character"
        raise InputError(cause, "Export it again; LIS and archives are not read.", path)
    if not encoding.startswith("utf"):
        note("input", f"{Path(path).name} is not UTF-8, and is read as {encoding}.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(raw, "utf-8"):
        return "utf-8"
    odd_signs = re.sub(r"[\x00-\x7f]+", "", raw.decode("utf-8", "replace"))
    if odd_signs.count("\ufffd") <= len(odd_signs) / 3:
        return "utf-8"  # but for a stray byte
    # Western text has its accents and signs singly; Korean has pairs of high bytes.
    runs = re.findall(rb"[\x80-\xff]+", raw[:1_000_000])
    if _decodes(raw, "cp949") and sum(map(_is_korean, runs)) > len(runs) / 2:
        return "cp949"
    if _decodes(raw, "cp932") and re.search("[ぁ-ヶ]{2}", raw.decode("cp932")):
        return "cp932"  # kana show Japanese, however little text there is
    if sum(len(run) > 2 for run in runs) > len(runs) / 4:
        from charset_normalizer import from_bytes  # slow to import, and seldom needed

        if best := from_bytes(raw, cp_isolation=_OTHER_CODE_PAGES).best():
            return best.encoding
    return "cp1252" if _decodes(raw, "cp1252") else "latin-1"


def _is_korean(run: bytes) -> bool:
    """Whether some bytes are common Hangul or signs, as Cyrillic or Chinese would not be."""
    return _decodes(run, "euc_kr") and all(lead <= 0xC8 for lead in run[::2])


def _decodes(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeError:
        return False
    return True
