"""How rules and kernels are compiled with numba."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from .machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code never allocates. Without reference counting it runs several times as fast.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def rule(function: Function) -> Function:
    """A plain Python function that kernels may call too."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def pasted(function: Function) -> Function:
    """A rule that is pasted into its caller. Only so can it return a tuple of records."""
    return cast(Function, numba.njit(inline="always")(function))


def kernel(function: Function) -> Function:
    """A compiled, cached loop over rows. It releases the GIL, so blocks run on threads."""
    return _compiled(function)


def column_pass(function: Function) -> Function:
    """A kernel over columns. No two of its arrays may overlap, or it could not be vectorised."""
    return _compiled(function, pipeline_class=_Unaliased)


def _compiled(function: Function, **options: Any) -> Function:
    compiled: Any = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    compiled._cache = MachineCode(function)
    return cast(Function, compiled)


class _Unaliased(Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


class _CompilationNotice(event.Listener):
    """Explains the pause on the first run after an installation."""

    told = False

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith("zillmer."):
            self.told = True
            logging.getLogger("zillmer").info("Compiling the engine. Later runs start at once.")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
