"""How rules are compiled with numba, and where the machine code is kept."""

import hashlib
import logging
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config, event
from numba.extending import register_jitable
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code never allocates. Without reference counting it runs several times as fast.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_LINES = {"life", "health"}


def rule(function: Function) -> Function:
    """A plain Python function that kernels may call too."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def pasted(function: Function) -> Function:
    """A rule that is pasted into its caller. Only so can it return a tuple of records."""
    return cast(Function, numba.njit(inline="always")(function))


def kernel(function: Function) -> Function:
    """A compiled, cached loop over rows. It releases the GIL, so blocks run on threads."""
    settings: Any = config  # numba adds them when it is imported
    users_folder = settings.CACHE_DIR
    folder = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("zillmer")
    settings.CACHE_DIR = str(Path(folder, _source_digest(function.__module__.split(".")[2])))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        settings.CACHE_DIR = users_folder


@cache
def _source_digest(line: str) -> str:
    """numba notices edits to a kernel's own file only, not to the rules it calls."""
    root = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for package in (root / "contracts", root / "events"):
        files = [*package.glob("*.py"), *(package.glob(f"{line}/*.py") if line in _LINES else ())]
        for file in sorted(files):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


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
