"""What a job asks of a cluster: a base amount, more for each MB of input, doubled on each retry."""

import math
from collections.abc import Callable
from typing import Any

Request = Callable[[Any, Any, int], int]


def scaled(base: float, per_input_mb: float = 0.0) -> Request:
    """A rule's ``mem_mb``, or its ``runtime`` in minutes."""

    def request(wildcards: Any, input: Any, attempt: int) -> int:
        growth = per_input_mb * input.size_mb if per_input_mb else 0.0
        return math.ceil((base + growth) * 2 ** (attempt - 1))

    return request
