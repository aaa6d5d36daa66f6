"""numba's compiler, less the work that makes no kernel faster.

numba would optimise each function by itself, again with all that it calls, and again in every
caller, making machine code each time. Here the code of a kernel is optimised once, as a whole.
"""

import gc
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

# They serve array expressions and inner functions, which kernels do without.
_NEEDLESS_PASSES = (NopythonRewrites, InlineClosureLikes)
_WRAPPER_PREFIX = "_ZN7cpython"
# For a kernel's wrapper, which only unpacks Python's arguments, yet can be most of the code.
_NOT_OPTIMISED = ("noinline", "optnone")
# With the first LLVM unrolls no loop, and with the second it vectorises none.
_SCALAR = ("optsize", "noimplicitfloat")


class _OptimisedOnce(JITCodeLibrary):
    """LLVM code that is optimised only when it is complete."""

    attributes: tuple[str, ...] = ()

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            is_wrapper = function.name.startswith(_WRAPPER_PREFIX)
            for attribute in _NOT_OPTIMISED if is_wrapper else self.attributes:
                if not function.is_declaration:
                    function.add_function_attribute(attribute)

    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        if isinstance(library, _ForLinkingOnly):
            self._linking_libraries.extend(library._linking_libraries)


class _ForLinkingOnly(_OptimisedOnce):
    """LLVM code that is never run by itself. The kernel links it, and all that it calls."""

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Stand in for the code generator, which numba asks to fill in a global variable."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class KernelCompiler(Compiler):
    """Compiles a function that Python calls."""

    library_class = _OptimisedOnce
    attributes: tuple[str, ...] = ()

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        library = self.library_class(self.state.targetctx.codegen(), func.__qualname__)
        library.attributes = self.attributes
        library.enable_object_caching()
        self.state.library = library
        # Compiling makes millions of objects, which the collector would scan again and again.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            if was_collecting:
                gc.enable()


class SubroutineCompiler(KernelCompiler):
    """Compiles a function that only kernels call."""

    library_class = _ForLinkingOnly


class ScalarKernelCompiler(KernelCompiler):
    """Compiles a kernel's loops as they are written."""

    attributes = _SCALAR


class ScalarSubroutineCompiler(SubroutineCompiler):
    """Compiles a subroutine's loops as they are written."""

    attributes = _SCALAR


class InlinedCompiler(SubroutineCompiler):
    """Puts a subroutine into its callers; numba's option would also put in all that it calls."""

    attributes = ("alwaysinline",)


class VectorSubroutineCompiler(SubroutineCompiler):
    """Keeps a subroutine out of its callers, so that it is vectorised even if they are not."""

    attributes = ("noinline",)
