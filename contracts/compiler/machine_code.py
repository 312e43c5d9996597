"""Where compiled kernels are kept between runs. A cache that fails only costs time."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from platformdirs import user_cache_dir

_RELATIVE_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class _Place:
    """A folder for each state of the source: numba notices no edit to a rule in another file."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno
        self._digest = _digest(Path(file))

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Place":
        return cls(function, file)

    def get_cache_path(self) -> str:
        folder = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("zillmer")
        return str(Path(folder, self._digest))

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)


class _InPlace(CompileResultCacheImpl):
    _locator_classes = (_Place,)  # pyright: ignore[reportAssignmentType]


class MachineCode(FunctionCache):
    _impl_class = _InPlace

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # numba would first import all that it can compile, which loading has no need of.
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


@cache
def _digest(file: Path) -> str:
    """Of a module and all that it imports from this project."""
    found, waiting = {file}, [file]
    while waiting:
        new = _source(waiting.pop())[1] - found
        found |= new
        waiting += new
    own, every = _source(file)[0], sorted(_source(each)[0] for each in found)
    return hashlib.sha256(b"".join([own, *every])).hexdigest()[:16]


@cache
def _source(file: Path) -> tuple[bytes, frozenset[Path]]:
    text = file.read_text(encoding="utf-8")
    return hashlib.sha256(text.encode()).digest(), frozenset(_imported(file, text))


def _imported(file: Path, text: str) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(text):
        path = file.parents[len(dots) - 1].joinpath(*module.split("."))
        if not path.is_dir():
            yield path.with_suffix(".py")
            continue
        for name in re.findall(r"\w+", names):
            member = path / f"{name}.py"
            yield member if member.is_file() else path / "__init__.py"
