"""The real book against another installation, such as the last release, on the same files.

    python benchmarks/against_release.py OTHER/bin/python [--contracts 1000000] [--repeats 3]

The other installation invents the extracts, so both can read them. Histories hold a tenth of the
contracts. Times are the best of the repeats, taken in turns. The health contracts with yearly
adjustments are those of health.py, and their time is the engine's CPU time on one core. A second
table shows how far the two projections differ, by tariff.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

import measure
import pandas as pd
import real_book

WORKS = ("demo", "projection", "history", "health")
ADJUSTED = ("KOMFORT", "AKTIV", "BASIS", "ZAHN", "TAGEGELD")
ADJUSTMENT = '\n[[adjustments]]\ntariff = "{}"\ndate = 2027-01-01\nclaims_factor = 1.12\n'
COMPARED = ["premiums", "death_benefits", "survival_benefits", "claims", "costs", "reserve"]


class Installation:
    def __init__(self, python, folder):
        self.command, self.folder = [python, *measure.ZILLMER[1:]], folder
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)

    def __call__(self, *arguments):
        return self._measured(*self.command, *arguments)

    def _measured(self, *command):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(self.folder / "compiled")}
        return measure.run_command(command, env=environment, cwd=self.folder)

    def adjust_yearly(self, size):
        script = Path(__file__).resolve().with_name("health.py")
        usage = self._measured(self.command[0], script, "--once", "--contracts", size)
        return usage._replace(seconds=float(usage.output))

    def run(self, scenario, out, *options):
        shutil.rmtree(self.folder / out, ignore_errors=True)
        return self("run", scenario, "--out", out, *options)

    def update(self, scenario):
        shutil.copy(self.folder / "stored" / "history.db", self.folder / "copy.db")
        return self("update", "copy.db", scenario, "--booked", "2026-12-01")


def works(other, folder, size, chosen):
    """Each title, with the work of one installation and whether it can be repeated."""
    if "demo" in chosen:
        yield "The first demo, which compiles", lambda it: it("demo"), False
        yield "The demo", lambda it: it("demo"), True
    if "health" in chosen:
        yield None, lambda it: it.adjust_yearly(100), False  # compiles
        title = f"{size:,} health contracts with yearly adjustments"
        yield title, lambda it: it.adjust_yearly(size), True
    if {"projection", "history"}.isdisjoint(chosen):
        return
    small = real_book.scenario(folder, 2000, other.command)
    yield None, lambda it: it.run(small, "projected", *real_book.EXPECTED), False  # compiles
    if "projection" in chosen:
        book = real_book.scenario(folder, size, other.command)
        title = f"{size:,}, expected mode, from CSV to report"
        yield title, lambda it: it.run(book, "projected", *real_book.EXPECTED), True
    if "history" in chosen:
        scripted = "--mode", "scripted", "--history", "events", "--no-variants"
        yield None, lambda it: (it.run(small, "stored", *scripted), it("verify", "stored")), False
        tenth = real_book.scenario(folder, size // 10, other.command)
        title = f"{size // 10:,}, scripted, with their events stored"
        yield title, lambda it: it.run(tenth, "stored", *scripted), True
        yield "`verify` of that history", lambda it: it("verify", "stored"), True
        news = tenth.with_name("adjusted.toml")
        text = tenth.read_text("utf-8") + "".join(map(ADJUSTMENT.format, ADJUSTED))
        news.write_text(text, "utf-8")
        yield "Booking an adjustment of its health tariffs", lambda it: it.update(news), True


def differences(own, other):
    """Of each column's sum over all years, as a share of the other installation's."""
    frames = (pd.read_csv(it.folder / "projected" / "projection.csv") for it in (own, other))
    ours, theirs = (frame.groupby("tariff", sort=False)[COMPARED].sum() for frame in frames)
    shares = (ours / theirs - 1).map(lambda it: "" if pd.isna(it) else f"{it:+.1e}")
    return shares.reset_index().to_dict("records")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("against", help="The Python of another installation.")
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=WORKS, default=WORKS)
    parser.add_argument("--folder", type=Path, help="Keep the extracts here for the next time.")
    options, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        folder = (options.folder or Path(name)).resolve()
        both = Installation(sys.executable, Path(name, "own"))
        both = both, Installation(options.against, Path(name, "other"))
        for title, work, repeated in works(both[1], folder, options.contracts, options.only):
            turns = [[work(it) for it in both] for _ in range(options.repeats if repeated else 1)]
            if title:
                own, other = (min(usages) for usages in zip(*turns, strict=True))
                row = {"Work": title, "Seconds": own.seconds, "The other's": other.seconds}
                row["Times as fast"] = other.seconds / own.seconds
                rows.append(row | {"Peak MiB": own.peak_mib, "The other's MiB": other.peak_mib})
        print(measure.machine(), end="\n\n")
        measure.print_table(rows)
        if (both[0].folder / "projected").exists():
            print()
            measure.print_table(differences(*both))


if __name__ == "__main__":
    main()
