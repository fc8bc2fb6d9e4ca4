"""A kernel as Python calls it, and as other kernels do."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from numba.core import types
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from pbcexp.base import warmup
from pbcexp.base.jit.cache import Cache
from pbcexp.base.jit.linking import optimised_once

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel(CPUDispatcher):
    """What Python calls: one piece of machine code on disk, with all the kernels that it calls."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options)
        self._cache = Cache(function)

    @cached_property
    def _inner(self) -> "_Inner":
        return _Inner(self.py_func, targetoptions=self.targetoptions, pipeline_class=_NoWrapper)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._inner)

    def compile(self, signature: Any) -> Any:
        with warmup.counted(), global_compiler_lock:
            if signature in self.overloads or self._cache.holds(signature):
                return super().compile(signature)
            self.targetctx.refresh()  # numba's own runtime is compiled here, in its usual way
            with self._cache.claimed(), optimised_once(self.targetctx.codegen()):
                return super().compile(signature)


class _Inner(CPUDispatcher):
    """What other kernels call."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile it again for each constant that it is given.
        plain = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)


class _NoWrapper(Compiler):
    """Leave out the code that unpacks Python's objects, which is often longer than the kernel."""

    def define_pipelines(self) -> Any:
        # This comes after numba has noted the flags. With the option of this name instead,
        # inner kernels would compile their own copies of np.zeros and its like.
        self.state.flags.no_cpython_wrapper = True
        return super().define_pipelines()
