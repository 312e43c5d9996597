"""Every public call from several threads at once, in a new process, so first uses collide too."""

import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

from zillmer import simulator as it

THREADS = 3
ROUND = Path(str(files("zillmer.scenarios.examples")), "health", "round")
DAY = "2027-01-01"
CONTRACT = """
[[contracts]]
id = "{}"
tariff = "KLV"
start = 2022-01-01
entry_age = 30
sex = "f"
term = 9
sum_insured = 9000
""".format
SCENARIO = f"""
[run]
timing = "monthly"

[tariffs.KLV]
line = "life"
product = "endowment"
mortality = "DAV1994T"
interest = 0.0025
{CONTRACT("A")}
"""


def calls(folder):
    """In an order in which each finds what it needs. Each gives something to compare."""
    scenario, later, out = folder / "demo.toml", folder / "later.toml", folder / "out"
    scenario.write_text(SCENARIO)
    later.write_text(SCENARIO + CONTRACT("B"))
    # The demo keeps the files that it finds, so it invents only its smaller portfolios.
    (folder / "life_contracts.csv").touch()
    death, stop = {"contract": "A", "date": "2025-03-04", "kind": "death"}, threading.Event()
    return {
        "run": lambda: it.run(scenario, out).projection,
        "check": lambda: it.check(scenario).shape,
        "schema": it.schema,
        "tables": lambda: it.tables("dav"),
        "generate": lambda: it.generate(scenario, 5, in_force_on=DAY),
        "quote": lambda: it.quote(scenario, "KLV", 30, sex="m", term=9, sum_insured=1000),
        "what_if": lambda: it.what_if(out, "A", DAY, sum_insured=12_000).methods,
        "apply": lambda: it.apply(out, [death], booked=DAY).differences,
        "revoke": lambda: it.revoke(out, **death, booked=DAY).differences,
        "update": lambda: it.update(out, later, booked=DAY).differences,
        "close": lambda: it.close(out, 2026, booked=DAY).rows,
        "bookings": lambda: it.bookings(out)["command"],
        "journal": lambda: it.journal(out),
        "ledger": lambda: it.ledger(out),
        "verify": lambda: it.verify(out),
        "stock": lambda: it.stock(out, DAY),
        "explain": lambda: it.explain(out, "A", DAY, out=folder / "a.html").rows,
        "statement": lambda: it.statement(out, "A", DAY, folder / "a.pdf"),
        "all_statements": lambda: it.all_statements(out, DAY, folder / "letters"),
        "export": lambda: it.export(out, folder / "a.xlsx").written,
        "compare": lambda: it.compare(out, out, out=folder / "c.html").totals["value"],
        "triggers": lambda: it.triggers(ROUND / "book.toml", ROUND / "claims.csv"),
        "dormancy": lambda: it.dormancy(ROUND / "book.toml", DAY, 3),
        "limitation": lambda: it.limitation(ROUND / "book_2027.toml", DAY).cost,
        "solvency": lambda: it.solvency(ROUND.parents[1] / "solvency.toml").summary,
        "demo": lambda: it.demo(folder).run.projection,
        "serve": lambda: it.serve(out, browser=False, announce=lambda _: stop.set(), stop=stop),
    }


def main(root):
    with ThreadPoolExecutor(THREADS) as threads:
        own = [calls(Path(tempfile.mkdtemp(dir=root))) for _ in range(THREADS)]
        for name in own[0]:
            results = [future.result() for future in [threads.submit(one[name]) for one in own]]
            texts = {one.to_csv() if hasattr(one, "to_csv") else repr(one) for one in results}
            assert len(texts) == 1, name
            print(name)


def test_all_public_calls_are_safe_from_threads(tmp_path):
    done = subprocess.run([sys.executable, __file__, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert sorted(done.stdout.split()) == sorted(it.__all__)


if __name__ == "__main__":
    main(sys.argv[1])
