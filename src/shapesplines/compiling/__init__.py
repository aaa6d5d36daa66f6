"""The one way in which kernels are compiled and cached.

This package alone relies on numba's internals, so pyproject.toml bounds numba's version.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.types import unliteral

from shapesplines.compiling import compilers
from shapesplines.compiling.cache import KernelCache

# Enough to vectorise sums, while infinity and NaN keep their meaning.
_FASTMATH = {"reassoc", "contract", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` with numba on first use, and keep the result on disk."""
    return _compiled(function, cached=True, pipeline_class=compilers.KernelCompiler)


def scalar_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that makes no arrays, and whose own loops are short or full of branches.

    Vector instructions would not make it faster, and would double the time to compile it.
    """
    compiler = compilers.ScalarKernelCompiler
    return _compiled(function, cached=True, _nrt=False, pipeline_class=compiler)


def subroutine(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a function that only kernels call, and that neither makes nor returns arrays.

    It needs no wrapper for Python and no reference counts, which are most of the work of
    compiling it, and much of the cost of calling it.
    """
    options.setdefault("pipeline_class", compilers.SubroutineCompiler)
    return _compiled(function, cached=False, no_cpython_wrapper=True, _nrt=False, **options)


def scalar_subroutine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a subroutine whose own loops are short or full of branches."""
    return subroutine(function, pipeline_class=compilers.ScalarSubroutineCompiler)


def vector_subroutine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a long loop once, with vector instructions, for scalar code to call."""
    return subroutine(function, pipeline_class=compilers.VectorSubroutineCompiler)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a small subroutine into its callers, where a call would cost more than its body."""
    return subroutine(function, pipeline_class=compilers.InlinedCompiler)


def _compiled(function: Callable[..., Any], cached: bool, **options: Any) -> Callable[..., Any]:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options |= {"fastmath": _FASTMATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    # Otherwise numba compiles a kernel anew for each constant that a caller passes it.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    if cached:
        compiled._cache = KernelCache(compiled)
    return compiled
