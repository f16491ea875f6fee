"""Spreads a batch over the cores. Threads are enough, since the kernels release the GIL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")


def cores() -> int:
    """Those that this process may use. OMP_NUM_THREADS caps them, as it does for numpy and under torchrun."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("OMP_NUM_THREADS", "")
    return min(allowed, int(cap)) if cap.isdecimal() and int(cap) else allowed


def on_all_cores(function: Callable[..., Result], *batches: Iterable[Any]) -> list[Result]:
    """Like `map`, with the results in order."""
    if cores() == 1:
        return list(map(function, *batches))
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(function, *batches))
