"""Copy the examples to a folder, with the portfolios that are made rather than shipped."""

from functools import cache, partial
from pathlib import Path

import pandas as pd

from ...tables.whole_files import written_whole
from ..invented.extract import InForce, Simulate
from ..invented.generate import invented_portfolio, portfolio_for
from ..invented.writing import write_portfolio
from ..loading import load_without_contracts
from ..scenario import Scenario

_HERE = Path(__file__).parent
_MAIN = "demo.toml"
# The contracts that the demo's events and statements refer to. They head its portfolio files.
_NAMED = _HERE / "_named_contracts.csv"
# How often a tariff is sold, against 1 for the others. BASIS only caps transfer values.
_WEIGHTS = {
    **{"KLV2000": 6, "KLV2008": 4, "KLV2017": 2, "RISIKO2015": 3},
    **{"BASIS": 0, "KOMFORT": 2, "AKTIV": 3, "ZAHN": 2},
}
_SEED = 1
# Each month with anniversaries is stepped on its own, which is most of a small run's time.
_QUARTERLY = 3


def copy_examples(folder: str | Path, simulate: Simulate | None = None) -> Path:
    """Add the examples that `folder` lacks and return the main scenario. No file is replaced.

    With `simulate` its portfolios are extracts in force; without, they list contracts as issued."""
    folder = Path(folder)
    for source in sorted(_HERE.rglob("*")):
        target = folder / source.relative_to(_HERE)
        if source.suffix in (".toml", ".csv", ".md") and source != _NAMED and not target.exists():
            with written_whole(target) as file:
                file.write(source.read_bytes())
    main = cache(partial(load_without_contracts, _HERE / _MAIN))
    portfolios = {
        "life_contracts.csv": lambda: _demo_portfolio(main(), "life", 10_000, simulate),
        "health_contracts.csv": lambda: _demo_portfolio(main(), "health", 1_000, simulate),
        "term_contracts.csv": _term_portfolio,
    }
    for name, make in portfolios.items():
        if not (folder / name).exists():
            contracts = make()
            write_portfolio([contracts], len(contracts), folder / name)
    return folder / _MAIN


def _demo_portfolio(
    scenario: Scenario, line: str, count: int, simulate: Simulate | None
) -> pd.DataFrame:
    plan = scenario.plan
    tariffs = [
        position
        for position, tariff in enumerate(plan.tariffs)
        if tariff.line == line
        for _ in range(_WEIGHTS.get(tariff.name, 1))
    ]
    dates = ["start", "birth_date", "second_birth_date"]
    named = pd.read_csv(_NAMED, encoding="utf-8", parse_dates=dates, dtype={"postcode": "str"})
    named = named[named["tariff"].isin([plan.tariff_names[position] for position in tariffs])]
    in_force = InForce(plan.start, simulate, _QUARTERLY) if plan.start and simulate else None
    (invented,) = invented_portfolio(scenario, tariffs, count - len(named), _SEED, in_force)
    return pd.concat([invented[:0], named, invented]).dropna(axis="columns", how="all")


def _term_portfolio() -> pd.DataFrame:
    return portfolio_for(load_without_contracts(_HERE / "paths.toml"), 500, _SEED, None, None)
