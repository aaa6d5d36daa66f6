"""Subroutines are translated once, and optimised only inside the kernels that call them.

numba would optimise each and make machine code for it, together with all that it calls, and then
do so again in every caller. That is nearly half of the time of a first fit.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _ForLinkingOnly(JITCodeLibrary):
    """LLVM code that is never run by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Stand in for the code generator, which numba asks to fill in a global variable."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class SubroutineCompiler(Compiler):
    """numba's compiler, writing into a library that is only linked."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _ForLinkingOnly(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
