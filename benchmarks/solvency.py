"""`zillmer solvency` on the real book, against one expected run of it.

python benchmarks/solvency.py [--contracts 1000000] [--folder FOLDER] [--workers N]
"""

import argparse
import tempfile
from pathlib import Path

import measure
import real_book


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--folder", type=Path, help="Keep the extract here for the next time.")
    parser.add_argument("--workers", type=int, help="Default: all cores.")
    options = parser.parse_args()
    workers = ("--workers", options.workers) if options.workers else ()
    with tempfile.TemporaryDirectory() as name:
        folder, out = (options.folder or Path(name)).resolve(), Path(name, "out")

        def usages(contracts):
            book = real_book.scenario(folder, contracts)
            works = {
                "One expected run": ("run", book, "--out", out, "--replace", *real_book.EXPECTED),
                "`solvency`, with its page": ("solvency", book, "--out", Path(name, "page.html")),
            }
            return {
                title: measure.run_command([*measure.ZILLMER, *words, *workers])
                for title, words in works.items()
            }

        usages(2000)  # compiles
        print(measure.machine(), end="\n\n")
        measure.print_usages(usages(options.contracts), f"{options.contracts:,} contracts")


if __name__ == "__main__":
    main()
