"""A hash of all that goes into a kernel's machine code, and of nothing else.

It is taken from the objects in memory, which are what numba compiles. So it follows constants and
subroutines into any file, and it ignores paths, times, comments and line numbers.
"""

import enum
import hashlib
import sys
import uuid
from collections.abc import Callable, Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import types
from numba.extending import is_jitted

from shapesplines.compiling.compilers import KernelCompiler

# How each function read when this process first met it.
_first_descriptions: dict[FunctionType, str] = {}


def fingerprint(kernel: Any, signature: Sequence[Any]) -> str:
    """Hash a kernel, all that it refers to, the types of its arguments, and the compiler."""
    config: Any = numba.config
    compiler = [sys.version, numba.__version__, llvmlite.__version__, np.__version__]
    settings = [repr(config.OPT), config.BOUNDSCHECK]
    processor = kernel.targetctx.codegen().magic_tuple()
    describer = _Describer(package=kernel.py_func.__module__.partition(".")[0])
    call = describer.describe((kernel, tuple(signature)))
    text = repr([compiler, settings, processor, call, list(describer.functions.values())])
    return hashlib.sha256(text.encode()).hexdigest()


class _Describer:
    """Turns values into text, and gathers the package's functions that they lead to."""

    def __init__(self, package: str) -> None:
        self.package = package
        self.functions: dict[FunctionType, str] = {}

    def describe(self, value: Any) -> Any:
        """Return nested lists whose repr is the same in each process, and changes with `value`."""
        if is_jitted(value):
            options = tuple(sorted(value.targetoptions.items()))
            return [self.describe(value.py_func), self.describe(options)]
        if isinstance(value, FunctionType) and self._is_ours(value.__module__):
            self._gather(value)
            return _full_name(value)
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, types.NamedTuple | types.NamedUniTuple):  # its text omits the fields
            return [self.describe(value.instance_class), self.describe(tuple(value.types))]
        if isinstance(value, types.Tuple | types.UniTuple):
            return self.describe(tuple(value.types))
        if isinstance(value, enum.EnumMeta):
            return [_full_name(value), self.describe(tuple(value))]
        if isinstance(value, type) and issubclass(value, KernelCompiler):
            return [_full_name(value), value.attributes]
        if isinstance(value, type) and issubclass(value, tuple):
            fields = vars(value).get("_fields")
            return [_full_name(value), fields, vars(value).get("_field_defaults")]
        if isinstance(value, tuple):
            return [self.describe(type(value)), *map(self.describe, value)]
        if isinstance(value, set | frozenset):  # their order differs between processes
            return sorted(map(repr, value))
        if isinstance(value, np.ndarray):
            return [str(value.dtype), value.shape, value.strides, value.tobytes()]
        if isinstance(value, CodeType):
            return self._describe_code(value, docstring=None)
        # Some functions of other libraries print their address.
        return repr(value).partition(" at 0x")[0] if callable(value) else repr(value)

    def _is_ours(self, module: str) -> bool:
        return module.partition(".")[0] == self.package

    def _gather(self, function: FunctionType) -> None:
        if function in self.functions:
            return
        self.functions[function] = ""  # so that a recursive call ends here
        names = _names_in(function.__code__)
        parts = [
            self._describe_code(function.__code__, function.__doc__),
            self.describe(function.__defaults__),
            self.describe(vars(function).get("instructions")),
            [self.describe(cell.cell_contents) for cell in function.__closure__ or ()],
            self._look_up(names, function.__globals__, visited=set()),
        ]
        description = repr(parts)
        if _first_descriptions.setdefault(function, description) != description:
            # A constant was set while the program ran. numba may hold code made with either value,
            # so from now on nothing that uses this function may match a stored kernel.
            description = _first_descriptions[function] = uuid.uuid4().hex
        self.functions[function] = description

    def _describe_code(self, code: CodeType, docstring: str | None) -> list[Any]:
        constants = tuple(None if value is docstring else value for value in code.co_consts)
        return [code.co_code, code.co_names, code.co_varnames, self.describe(constants)]

    def _look_up(self, names: list[str], scope: dict[str, Any], visited: set[str]) -> list[Any]:
        """Describe what `names` stand for in a module, and in the package's modules among them."""
        found = []
        for name in filter(scope.__contains__, names):
            value = scope[name]
            found.append([name, self.describe(value)])
            is_our_module = isinstance(value, ModuleType) and self._is_ours(value.__name__)
            if is_our_module and value.__name__ not in visited:
                visited.add(value.__name__)
                found.append(self._look_up(names, vars(value), visited))
        return found


def _names_in(code: CodeType) -> list[str]:
    """List the globals and attributes that some code names, its inner functions included."""
    inner = [value for value in code.co_consts if isinstance(value, CodeType)]
    return sorted(set(code.co_names).union(*map(_names_in, inner)))


def _full_name(value: Callable[..., Any]) -> str:
    return f"{value.__module__}.{value.__qualname__}"
