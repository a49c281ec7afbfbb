"""What a job asks of a cluster: a base amount, more for each MB of input, doubled on each retry."""

import math
import os
from collections.abc import Callable
from typing import Any

Request = Callable[[Any, Any, int], int]


def scaled(base: float, per_input_mb: float = 0.0) -> Request:
    """A rule's ``mem_mb``, or its ``runtime`` in minutes."""

    def request(wildcards: Any, input: Any, attempt: int) -> int:
        growth = per_input_mb * _size_mb(input) if per_input_mb else 0.0
        return math.ceil((base + growth) * 2 ** (attempt - 1))

    return request


def _size_mb(files: Any) -> float:
    """``files.size_mb``, which starts an event loop and a task for each file at every call.

    Snakemake takes the error of an input that is not made yet to mean "ask again later".
    """
    sizes = []
    for file in files:
        if file.is_storage:
            return files.size_mb
        sizes.append(os.path.getsize(file) / 2**20)  # noqa: PTH202 (its error names it as given)
    return sum(sizes)
