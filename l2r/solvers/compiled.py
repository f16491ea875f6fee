"""The decorator for compiled kernels."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`njit` that releases the GIL and keeps its machine code between runs.

    numba renews the cache only when the kernel's own file changes. After editing a function that a kernel
    in another file calls, run `make clean`.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        settings = {"nogil": True, "error_model": "numpy", **options}
        try:
            return njit(cache=True, **settings)(function)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            return njit(**settings)(function)

    return decorate
