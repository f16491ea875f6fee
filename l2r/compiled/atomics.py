"""Counters in an int64 array, through which threads share work without returning to Python."""

import os
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from l2r.compiled.vectors import intrinsic


@intrinsic
def read(_: Any, counter: Any) -> Any:
    """It also sees whatever a thread wrote before it changed the counter."""
    return types.int64(counter), lambda _, builder, __, arguments: builder.load_atomic(arguments[0], "seq_cst", 8)


@intrinsic
def add(_: Any, counter: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", *arguments, "seq_cst")

    return types.int64(counter, types.int64), emit


@intrinsic
def claim(_: Any, counter: Any, expected: Any) -> Any:
    """Adds one and returns true, unless another thread has moved the counter away from `expected`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        following = builder.add(arguments[1], ir.IntType(64)(1))
        return builder.extract_value(builder.cmpxchg(*arguments, following, "seq_cst", "seq_cst"), 1)

    return types.boolean(counter, types.int64), emit


@intrinsic
def give_way(_: Any) -> Any:
    """Lets another thread have this core, in a loop that waits."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        if os.name == "posix":
            kind = ir.FunctionType(ir.IntType(32), [])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "sched_yield"), [])

    return types.void(), emit
