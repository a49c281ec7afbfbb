"""The types of settings that name an input file or an item of the project."""

import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from clathra.physics.settings import listed


class InputPath(str):
    """A path to a user's file. Its type marks it for the existence check and for checksums."""


def _input_path(path: str, info: ValidationInfo) -> InputPath:
    """A list given as the context collects paths, even if other settings are then refused."""
    if not path.strip():
        raise ValueError("the path is empty. Name a file, or remove the key")
    if re.search(r"[{}]", path):
        raise ValueError("Snakemake reads braces in a path as a pattern. Rename the file")
    checked = InputPath(path.replace("\\", "/"))  # as typed on Windows
    if isinstance(info.context, list):
        info.context.append((info.field_name, path, checked))
    return checked


def _safe_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    if not re.fullmatch(r"\w([\w .,+#()-]{0,58}[\w+#)])?", name):
        raise ValueError(
            "a name becomes a folder under results/. Use up to 60 letters, digits, spaces "
            "and _ . , + # ( ) -, starting with a letter or a digit and not ending in a dot"
        )
    return name


Name = Annotated[str, AfterValidator(_safe_name)]
InputFile = Annotated[str, AfterValidator(_input_path)]
InputFiles = Annotated[list[InputFile], Field(min_length=1), BeforeValidator(listed)]
