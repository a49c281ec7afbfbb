"""Loops that Numba compiles once, and that later jobs load without starting its compiler.

Before it reads compiled code from disk, Numba sets up all that it would need to compile more. That
takes longer than the work of a short job. Skipping it needs Numba's private parts, so it is done
only for the versions in ``_TRIED``. Any other gives the same results, and starts more slowly.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_TRIED = ("0.68",)
Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(function: Loop) -> Loop:
    """Compile a loop on arrays. It frees Python's lock, and may reorder sums or assume no NaN."""
    loop: Any = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")(function)
    if loop is not function and ".".join(numba.__version__.split(".")[:2]) in _TRIED:
        from numba.core.runtime import rtsys

        def load(signature: Any, context: Any) -> Any:
            rtsys.initialize(context)
            return loop._cache._load_overload(signature, context)

        loop._cache.load_overload = load
    return cast(Loop, loop)
