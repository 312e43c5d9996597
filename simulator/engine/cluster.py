"""Run blocks on dask.distributed. A block carries all its data, so workers need no shared disk."""

import asyncio
import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any

from ...contracts.faults import Fault, InputError

_PATIENCE = 30  # seconds, for the scheduler and for the first worker


@contextmanager
def cluster(address: str) -> Iterator[tuple[Callable[..., Any], int]]:
    """A function that submits work, and how many blocks to keep under way."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise _refusal(
            address, "Dask is not installed", 'Install the extra: ".[cluster]"'
        ) from None
    # Sending the rows with the task is what lets Dask repeat it when a worker dies.
    warnings.filterwarnings("ignore", "Sending large graph", module="distributed")
    # Any part of Dask may meet the lost connection first, and loggers inherit no filters.
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("distributed"):
            logging.getLogger(name).addFilter(_is_no_lost_connection)
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        remedy = "Start it with `dask scheduler` and give the address that it prints"
        raise _refusal(address, "No Dask scheduler answers here", remedy) from None
    with client:
        try:
            _check_workers(client, address)
            threads: Any = client.nthreads()
            yield partial(client.submit, pure=False), 2 * sum(threads.values())
        except KilledWorker:
            remedy = "Give the workers more memory and run again"
            raise _refusal(address, "Workers keep dying on the same block", remedy) from None
        except Exception as error:
            if client.status == "running" and not isinstance(
                error, CancelledError | CommClosedError
            ):
                raise
            problem = "The connection to the Dask scheduler was lost, and nothing was written"
            raise _refusal(address, problem, "Start it again, and repeat the run") from None


def _is_no_lost_connection(record: logging.LogRecord) -> bool:
    """Dask logs that with tracebacks; we report it in one sentence."""
    return not (
        record.exc_info and isinstance(record.exc_info[1], OSError | asyncio.CancelledError)
    )


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        remedy = f"Start one with `dask worker {address}`"
        raise _refusal(address, "The scheduler has no workers", remedy) from None
    ours = version("zillmer")
    for worker, theirs in client.run(version, "zillmer", on_error="return").items():
        if theirs != ours:
            problem = f"The worker {worker} does not have Zillmer {ours}"
            raise _refusal(address, problem, "Install the same release on every worker")


def _refusal(address: str, problem: str, remedy: str) -> InputError:
    return InputError(Fault(problem, remedy, field="--scheduler", value=address))
