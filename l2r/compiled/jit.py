"""The decorators for compiled code."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnly(JITCodeLibrary):
    """Code that is optimized and assembled only as part of the kernel that calls it.

    numba would do both anew for every function on the way there, which triples a kernel's time to compile.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _InnerCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library, self.state.flags.no_compile = _LinkedOnly(self.state.targetctx.codegen(), "inner"), True
        # numba files a function under its entry point for Python, so any built-in of its own stands in for that.
        result = super().compile_extra(function)._replace(entry_point=object().__dir__)
        result.target_context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


# Without reference counting, passing an array costs nothing. Such code cannot allocate.
_INNER: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
routine: Any = njit(pipeline_class=_InnerCompiler, **_INNER)  # a function that only compiled code may call
inline: Any = njit(pipeline_class=_InnerCompiler, forceinline=True, **_INNER)  # the same, for a small one in a hot loop


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`njit` that releases the GIL and keeps its machine code between runs."""

    def decorate(function: Callable[..., Any]) -> Any:
        # numba renews its cache only when the kernel's own file changes, so the others go into the cache's name.
        files = _sources(function.__globals__, set()) - {function.__code__.co_filename}
        digest = zlib.crc32(b"".join(Path(file).read_bytes() for file in sorted(files)))
        function.__qualname__ += f"_{digest:08x}" if files else ""
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        try:
            return njit(cache=True, **settings)(function)
        except RuntimeError:  # neither the package's folder nor the user's cache can be written
            return njit(**settings)(function)

    return decorate


def _sources(module: dict[str, Any], found: set[str]) -> set[str]:
    """The files of all compiled functions and intrinsics that a module's globals lead to."""
    for value in list(module.values()):
        if type(value).__module__.startswith("numba."):
            function = getattr(value, "__wrapped__", None)
            if function and function.__code__.co_filename not in found:
                found.add(function.__code__.co_filename)
                _sources(function.__globals__, found)
    return found
