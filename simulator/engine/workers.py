"""This machine's cores: threads at first, and further processes once the work is large.

Threads share Python's lock, but a process takes a second to start. So each thread hands its tasks
to a process as soon as one is ready, and does them itself until then. `multiprocessing` would run
the user's script again in each process on Windows, and leave them behind if this one is killed.
"""

import atexit
import gc
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")

# A process waits so long for the next call's work, such as a variant's, before it ends.
_IDLE_SECONDS = 20.0


class Workers:
    """A pool of `count` workers (None: one for each core), of which this process is one."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or os.cpu_count() or 1
        self._threads = ThreadPoolExecutor(self.count)
        self._processes: list[_Process] = []
        self._free: SimpleQueue[_Process] = SimpleQueue()

    def enlist(self, processes: int, prepare: Callable[..., object], *arguments: Any) -> None:
        """Have so many further processes. Each calls `prepare(*arguments)` before any task."""
        while len(self._processes) < min(processes, self.count - 1):
            self._processes.append(process := _Process.idle_or_new())
            task = process, prepare, arguments
            threading.Thread(target=self._prepare, args=task, daemon=True).start()

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        """`function` must have no effect but its result, since it may be called a second time."""
        return self._threads.submit(self._call, function, arguments)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)
        free = [self._free.get() for _ in range(self._free.qsize())]
        for process in self._processes:
            if process in free:
                process.rest()
            else:
                process.end()

    def _prepare(self, process: "_Process", prepare: Callable[..., object], arguments: Any) -> None:
        with suppress(_ProcessError):
            process.call(prepare, arguments)
            self._free.put(process)

    def _call(self, function: Callable[..., Result], arguments: Any) -> Result:
        # What fails in a process is done again here, where its error has a traceback.
        with suppress(Empty, _ProcessError):
            process = self._free.get_nowait()
            result = process.call(function, arguments)
            self._free.put(process)
            return result
        return function(*arguments)


class _ProcessError(Exception):
    """A process could not start, was killed, or met an error."""


class _Process:
    """Another Python that carries out one call at a time, and ends when its pipe closes."""

    _idle: "dict[_Process, threading.Timer]" = {}  # noqa: RUF012

    def __init__(self) -> None:
        self._python: Any = None
        with suppress(OSError, TypeError):  # an embedded Python may have no executable
            self._python = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _environment(),
                pipesize=2**20,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    @classmethod
    def idle_or_new(cls) -> "_Process":
        try:
            process, timer = cls._idle.popitem()
        except KeyError:
            return cls()
        timer.cancel()
        return process

    def call(self, function: Callable[..., Result], arguments: Any) -> Result:
        try:
            self._python.stdin.write(pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))
            self._python.stdin.flush()
            return pickle.load(self._python.stdout)
        except Exception as error:
            logging.getLogger("zillmer").debug("A worker process failed: %r", error)
            self.end()
            raise _ProcessError from error

    @classmethod
    def end_idle(cls) -> None:
        with suppress(KeyError):
            while True:
                cls._idle.popitem()[0].end()

    def rest(self) -> None:
        timer = threading.Timer(_IDLE_SECONDS, lambda: self._idle.pop(self, None) and self.end())
        self._idle[self], timer.daemon = timer, True
        timer.start()

    def end(self) -> None:
        if self._python:
            self._python.kill()
            with suppress(OSError), self._python:
                pass  # leaving it closes the pipes and waits


def _environment() -> dict[str, str]:
    """The process finds the same modules. Idle BLAS threads would spin on the others' cores."""
    path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
    return {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}


def serve() -> None:
    """What a further process does."""
    calls, results, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    gc.set_threshold(100_000)
    with suppress(EOFError):
        while True:
            function, arguments = pickle.load(calls)
            results.write(pickle.dumps(function(*arguments), pickle.HIGHEST_PROTOCOL))
            results.flush()
            del arguments
    os._exit(0)  # tidying the libraries' objects away would take longer than most tasks


atexit.register(_Process.end_idle)
if hasattr(os, "register_at_fork"):  # two parents must never share a pipe
    os.register_at_fork(after_in_child=_Process._idle.clear)
