"""A book of each kind of life contract against as many endowments, in expected mode.

    python benchmarks/products.py [--contracts 1000000]

Each book is what `zillmer generate` invents for one tariff, and runs without a history.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import measure

EXAMPLES = Path(__file__).resolve().parents[1] / "scenarios" / "examples"
SCENARIO = """
[run]
from = 2026-01-01
timing = "monthly"
portfolio = "contracts.csv"

[assumptions]
discount = 0.02
mortality_factor = 0.8
surrender = 0.03
paid_up = 0.01

[tariffs.T]
line = "life"
mortality = { table = "DAV1994T", share_of_men = 0.6 }
alpha = 0.025
beta = 0.03
gamma = 0.002
"""
BOOKS = {
    "Endowments": 'product = "endowment"\ninterest = 0.01\n',
    "Disability cover": f"""
product = "disability"
interest = 0.01
disability = {{ file = '{EXAMPLES / "invented_disability.csv"}' }}
""",
    "Unit-linked contracts": """
product = "unit_linked"
unit_cost = 36
premium_refund = true

[funds]
SHARES.growth = 0.05
BONDS.growth = 0.02
""",
}


def zillmer(*arguments):
    return measure.run_command([*measure.ZILLMER, *arguments])


def invent(folder, keys, contracts):
    folder.mkdir()
    path = folder / "scenario.toml"
    path.write_text(SCENARIO + keys, encoding="utf-8")
    zillmer("generate", path, "--contracts", contracts, "--out", folder / "contracts.csv")
    return path


def run(path):
    out = path.with_name("out")
    shutil.rmtree(out, ignore_errors=True)
    return zillmer("run", path, "--mode", "expected", "--out", out, "--history", "none")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="The first may have to compile.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        paths = [invent(Path(name, book), keys, options.contracts) for book, keys in BOOKS.items()]
        # Round by round, so that a change in the machine's load meets all books alike.
        rounds = [list(map(run, paths)) for _ in range(options.repeats)]
    usages = dict(zip(BOOKS, map(min, zip(*rounds, strict=True)), strict=True))
    print(measure.machine(), end="\n\n")
    measure.print_usages(usages, f"{options.contracts:,} contracts")


if __name__ == "__main__":
    main()
