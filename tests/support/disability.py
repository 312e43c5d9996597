"""Small books of disability cover, on an invented table."""

import pandas as pd

from support.generator.book import _toml, write_rows
from zillmer import simulator

AGES = range(20, 70)
INCIDENCE = {age: round(0.003 * 1.06 ** (age - 20), 6) for age in AGES}
RECOVERY, DEATH = (0.1, 0.2, 0.05), (0.04, 0.03, 0.02)
TABLE = "age,incidence,recovery_1,recovery_2,recovery_3,death_1,death_2,death_3\n" + "".join(
    ",".join(map(str, (age, INCIDENCE[age], *RECOVERY, *DEATH))) + "\n" for age in AGES
)
DEATHS = {age: round(0.001 * 1.07 ** (age - 20), 6) for age in range(20, 100)}
LIFE = {"line": "life", "mortality": {"file": "deaths.csv"}, "interest": 0.01}
TARIFF = LIFE | {"product": "disability", "disability": {"file": "disability.csv"}}
COSTS = {"alpha": 0.025, "beta": 0.03, "gamma": 0.01}
CONTRACT = {"id": "A", "tariff": "BU", "start": "2025-01-01", "entry_age": 35, "sex": "m"}
CONTRACT |= {"term": 30, "sum_insured": 12_000}
KLV = {"KLV": LIFE | {"product": "endowment", "changes": "monthly"}}
HOST = {"id": "H", "tariff": "KLV", "sum_insured": 100_000, "frequency": 12}
RIDER = {"rider_of": "H", "term": None}


class Book:
    """Contracts are dicts on top of CONTRACT, and events (contract, date, kind, keys)."""

    def __init__(self, folder, *contracts, events=(), keys=None, tariffs=None, run=None, **tables):
        folder.mkdir(exist_ok=True)
        self.folder, self.store = folder, str(folder / "history.db")
        (folder / "disability.csv").write_text(TABLE)
        (folder / "deaths.csv").write_text(
            "age,q\n" + "".join(f"{x},{q}\n" for x, q in DEATHS.items())
        )
        write_rows(folder / "contracts.csv", [CONTRACT | it for it in contracts or [{}]])
        run = {"timing": "monthly", "portfolio": "contracts.csv"} | (run or {})
        if events:
            write_rows(folder / "events.csv", [event(*it) for it in events])
            run["events"] = "events.csv"
        tariffs = {"BU": TARIFF | (keys or {})} | (tariffs or {})
        self.path = folder / "scenario.toml"
        self.path.write_text(_toml({"run": run, "tariffs": tariffs, **tables}), encoding="utf-8")

    def run(self, **options):
        return simulator.run(self.path, **options)

    def stored(self, **options):
        self.result = self.run(db=self.store, **options)
        self.ledger = simulator.ledger(self.store).set_index(["contract", "year"])
        self.journal = simulator.journal(self.store)
        return self

    def entry(self, contract, kind):
        (entry,) = self.journal.query("contract == @contract and kind == @kind").itertuples()
        return entry

    def kinds(self, contract):
        entries = self.journal[self.journal["contract"] == contract]
        days = pd.to_datetime(entries["effective"]).dt.strftime("%Y-%m")
        return list(zip(days, entries["kind"], strict=True))

    def faults(self):
        return simulator.check(self.path).query("severity == 'fault'")


def event(contract, day, kind, keys=None):
    return {"contract": contract, "date": day, "kind": kind} | (keys or {})
