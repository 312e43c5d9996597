"""What all benchmarks share: timing, the peak memory of a command, and printing a table.

It needs only the standard library, so that other interpreters can import it too.
"""

import json
import math
import mmap
import os
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

ZILLMER = [sys.executable, "-c", "from zillmer.simulator.cli import main; main()"]


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float  # of this process's threads
    result: Any


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float  # NaN on Windows
    peak_mib: float  # of all its processes together on Linux, elsewhere the largest; NaN on Windows
    output: str


def timed(work):
    """Call `work()` once."""
    start, cpu_start = time.perf_counter(), time.process_time()
    result = work()
    return Timing(time.perf_counter() - start, time.process_time() - cpu_start, result)


def best_of(work, repeats=3):
    """The fastest of several calls of `work()`. Other load only ever adds time."""
    return min((timed(work) for _ in range(repeats)), key=lambda timing: timing.seconds)


def run_command(command, **options):
    """Run a command to its end, with the options of `subprocess.run`. If it fails, so do we."""
    command = [str(word) for word in command]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "usage.json")
        # A child's peak starts at its parent's, so a small process in between starts it.
        done = subprocess.run(
            [sys.executable, Path(__file__).resolve(), report, *command],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            **options,
        )
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
        return Usage(*json.loads(report.read_text(encoding="utf-8")), done.stdout)


def machine():
    """One line on where the figures were taken."""
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text(encoding="utf-8").splitlines() if cpu_info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {system}"


def print_table(rows):
    """Print dicts with the same keys as a Markdown table, the first column flush left."""
    lines = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    for first, *others in lines:
        cells = [first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]
        print(f"| {' | '.join(cells)} |")


def print_usages(usages, title="Work"):
    """Commands by what they did, each against the first."""
    first = next(iter(usages.values())).seconds
    print_table(
        [
            {
                title: work,
                "Seconds": usage.seconds,
                "Against the first": usage.seconds / first,
                "CPU seconds": usage.cpu_seconds,
                "Peak MiB": usage.peak_mib,
            }
            for work, usage in usages.items()
        ]
    )


def _cell(value):
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:,.{0 if abs(value) >= 100 else 2}f}"
    return f"{value:,}" if type(value) is int else str(value)


def _resident_kib(pid):
    """Of a process and all below it, each with the libraries that they share. 0 without /proc."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE // 2**10
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return own + sum(_resident_kib(child) for it in lists for child in it.read_text().split())
    return 0


def _watch(report, command):
    start, together = time.perf_counter(), 0
    with subprocess.Popen(command) as process:
        while process.returncode is None:
            together = max(together, _resident_kib(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.02)
    seconds, exit_code = time.perf_counter() - start, process.returncode
    cpu_seconds = peak_mib = math.nan
    if sys.platform != "win32":
        import resource

        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        largest = usage.ru_maxrss / (2**10 if sys.platform == "darwin" else 1)
        peak_mib = max(largest, together) / 2**10
    Path(report).write_text(json.dumps([seconds, cpu_seconds, peak_mib]), encoding="utf-8")
    return exit_code


if __name__ == "__main__":
    sys.exit(_watch(sys.argv[1], sys.argv[2:]))
