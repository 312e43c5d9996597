"""Where compiled kernels are kept between runs. A cache that fails only costs time."""

import hashlib
import os
import pickle
import re
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from platformdirs import user_cache_dir

_CHECKSUM_BYTES = hashlib.sha256().digest_size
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


class _CheckedFiles:
    """One file for each form of a kernel, behind its checksum.

    numba's own store numbers its files, so that two processes can swap them, and would hand
    damaged machine code to the processor.
    """

    def __init__(self, folder: str, kernel: str) -> None:
        self._folder, self._kernel = Path(folder), kernel

    def _path(self, key: Any) -> Path:
        form = hashlib.sha256(repr((numba.__version__, key)).encode()).hexdigest()[:16]
        return self._folder / f"{self._kernel}.{form}.nbc"

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(pickled).digest() != checksum:
            return None
        stored_key, code = pickle.loads(pickled)
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        pickled = serialize.dumps((key, code))
        draft = self._folder / f"{uuid.uuid4().hex}.part"
        try:
            draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)


class MachineCode(FunctionCache):
    _impl_class = _InPlace

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # A file may be missing, or name a class that is gone: unpickling can raise anything.
        with suppress(Exception):
            # numba would first import all that it can compile, which loading has no need of.
            return self._load_overload(sig, target_context)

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
