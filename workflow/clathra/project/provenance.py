"""The trail from a report back to its inputs."""

import hashlib
import platform
import re
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any


def provenance(inputs: Iterable[str], settings: Mapping[str, Any], code: str) -> dict[str, Any]:
    """Input checksums, resolved settings, package versions and the seed."""
    needed = [each for each in metadata.requires("clathra") or () if "extra ==" not in each]
    packages = ["clathra", *(re.split(r"[^\w.-]", each)[0] for each in needed)]
    return {
        "seed": settings["seed"],
        "inputs": [_describe(Path(file)) for file in dict.fromkeys(inputs)],
        "settings": settings,
        "code_digest": code,
        "python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
        "versions": {name: metadata.version(name) for name in packages},
    }


def _describe(file: Path) -> dict[str, Any]:
    with file.open("rb") as content:
        checksum = hashlib.file_digest(content, "sha256").hexdigest()
    return {"path": str(file), "bytes": file.stat().st_size, "sha256": checksum}
