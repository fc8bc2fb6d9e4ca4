"""Optimise a kernel and all that it calls in one go.

numba optimises each function and makes machine code of it, and then does both again inside each
caller. Here a function stays as LLVM's intermediate code until somebody asks for its address.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.codegen import JITCodeLibrary, RuntimeLinker


@contextmanager
def optimised_once(codegen: Any) -> Iterator[None]:
    """The caller holds numba's lock, so that nobody else's compilation sees the change."""
    environments: dict[str, Any] = {}  # of each function's Python objects, by symbol
    codegen._library_class, codegen.set_env = _Library, environments.__setitem__
    try:
        yield
    finally:
        del codegen._library_class, codegen.set_env
        for symbol, environment in environments.items():
            if codegen._engine.get_global_value_address(symbol):
                codegen.set_env(symbol, environment)


class _Library(JITCodeLibrary):
    _has_machine_code = False

    def _optimize_functions(self, module: Any) -> None:
        if module.name == "wrapper":  # it has no loop, and the pass over the whole will reach it
            module.data_layout = self._codegen._data_layout
        else:
            super()._optimize_functions(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        symbols = (variable.name for variable in self._final_module.global_variables)
        if any(symbol.startswith(RuntimeLinker.PREFIX) for symbol in symbols):
            self._make_machine_code()  # a function that calls itself does so by its address

    def _set_compiled_object(self, code: bytes) -> None:
        self.__class__ = JITCodeLibrary  # it comes from a cache, so there is nothing to put off
        self._set_compiled_object(code)

    def _get_compiled_object(self) -> bytes:
        self._make_machine_code()
        return super()._get_compiled_object()

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        if any(function.name == name for function in self._final_module.functions):
            self._make_machine_code()
        return super().get_pointer_to_function(name)

    def _make_machine_code(self) -> None:
        if not self._has_machine_code:
            self._has_machine_code = True
            super()._optimize_final_module()
            super()._finalize_final_module()
