"""Gathers the commands and turns failures into a message and an exit code."""

import atexit
import errno
import gc
import io
import logging
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from ...contracts.faults import InputError
from .printing import Notices, say

# Each module has a `commands = typer.Typer()` and imports heavy libraries inside its commands.
_MODULES = (
    "running",
    "schema",
    "pricing",
    "what_if",
    "history",
    "stock",
    "statements",
    "limitation",
    "solvency",
    "reports",
    "serve",
)

app = typer.Typer(
    help="Carry German life and private health insurance contracts through their lives.",
    epilog="A date is 2026-07-01 or 01.07.2026. With --format csv or json, only the table goes to "
    "standard output, in UTF-8 and unrounded but for booked money. The exit code is 1 where a "
    "check has found a difference, and 2 for bad input, which changes nothing.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in _MODULES:
    app.add_typer(import_module(f".{_module}", __package__).commands)

BAD_INPUT = 2


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"zillmer {version('zillmer')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument, as it does a file's name that it cannot take."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (on_windows and not sys.stdout.isatty())


def main() -> None:
    # Collecting garbage among the libraries' objects would take a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # No matrix here is large, and idle BLAS threads spin on the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator would hold on to memory that NumPy could use.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    for stream in (sys.stdout, sys.stderr):
        # A Windows-1252 console cannot show every character of a name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if sys.stderr.isatty():
        log = logging.getLogger("zillmer")
        log.setLevel(logging.INFO)
        log.addHandler(Notices())
    try:
        try:
            app()
        finally:
            sys.stdout.flush()  # else a closed pipe would show only as Python exits
    except InputError as error:
        say(str(error))
        sys.exit(BAD_INPUT)
    except OSError as error:
        if _is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        place = f"{error.filename}: " if error.filename else ""
        say(f"{place}{error.strerror or error}. Check the path, its rights and the free space.")
        sys.exit(BAD_INPUT)
    except MemoryError:
        say("There is not enough memory. Close other programs, or use fewer --workers.")
        sys.exit(BAD_INPUT)
