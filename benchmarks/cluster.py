"""The driver's share of the CPU time on a local Dask cluster, which limits a cluster's useful size.

    python benchmarks/cluster.py [--contracts 1000000] [--workers 2] [--folder KEEP]

The real book runs twice: the workers read it, and then the driver does. All processes are warm.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import measure
import psutil
import real_book
from distributed import Client

from zillmer.simulator import run
from zillmer.simulator.projection import simulation

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def started(stack, folder, *arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
    process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
    stack.callback(process.kill)
    return psutil.Process(process.pid)


def local_cluster(stack, folder, count):
    """Its address, and its processes by their role."""
    announced = folder / "scheduler.json"
    scheduler = started(stack, folder, "scheduler", "--port", 0, "--scheduler-file", announced)
    while not (announced.exists() and announced.read_text().endswith("}")):
        if scheduler.status() == psutil.STATUS_ZOMBIE:
            sys.exit("The Dask scheduler did not start.")
        time.sleep(0.1)
    address, single = json.loads(announced.read_text())["address"], ("--no-nanny", "--nthreads", 1)
    workers = [started(stack, folder, "worker", address, *single) for _ in range(count)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)
    return address, {"Driver": [psutil.Process()], "Scheduler": [scheduler], "Workers": workers}


def cpu_seconds(roles):
    return {role: sum(sum(it.cpu_times()[:2]) for it in own) for role, own in roles.items()}


def projected(path, out, address, **options):
    options |= {"mode": "expected", "history": "none", "variants": False, "scheduler": address}
    return run(path, out, **options)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--folder", type=Path, help="Keeps the extracts for the next time.")
    options, rows, files = parser.parse_args(), [], []
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        few, many = (
            real_book.scenario(options.folder or scratch, it) for it in (1000, options.contracts)
        )
        address, roles = local_cluster(stack, scratch, options.workers)
        projected(few, scratch / "warm", address, block_size=250 // options.workers)
        for reader, least_rows in (
            ("The workers", simulation.CHUNK_ROWS),
            ("The driver", math.inf),
        ):
            before, start = cpu_seconds(roles), time.perf_counter()
            with patch.object(simulation, "CHUNK_ROWS", least_rows):
                projected(many, scratch / reader, address)
            used = {role: now - before[role] for role, now in cpu_seconds(roles).items()}
            rows.append(
                {"Who reads": reader, "Seconds": time.perf_counter() - start}
                | {f"{role}, CPU seconds": seconds for role, seconds in used.items()}
                | {"Driver's share, %": 100 * used["Driver"] / sum(used.values())}
            )
            files.append({it.name: it.read_bytes() for it in (scratch / reader).glob("*.csv")})
    measure.print_table(rows)
    print(measure.machine())
    assert files[0] == files[1], [name for name in files[0] if files[0][name] != files[1][name]]


if __name__ == "__main__":
    main()
