"""Copy the examples to a folder, with the portfolios that are made rather than shipped."""

import re
from functools import cache, partial
from pathlib import Path

import pandas as pd

from ...contracts.lines import LINES
from ...tables.whole_files import written_whole
from ..invented.extract import InForce, Simulate
from ..invented.generate import invented_portfolio, portfolio_for
from ..invented.writing import write_portfolio
from ..loading import load_without_contracts
from ..scenario import Scenario
from ..schema import schema_text

_HERE = Path(__file__).parent
_MAIN = "demo.toml"
_SCHEMA = "scenario.schema.json"
DESK = "desk.toml"
_DESK_PORTFOLIO = "desk_contracts.csv"
_DESK_HEADING = """\
# The named contracts of demo.toml, without any forecast: a history in which one can book.
# All of it is invented; only the table DAV 1994 T is real.

"""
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
    """Add the examples that `folder` lacks and return the main scenario.

    Only the schema is replaced. With `simulate` the portfolios are extracts in force; without, they
    list contracts as issued."""
    folder = Path(folder)
    shipped = (it for it in sorted(_HERE.rglob("*")) if it.suffix in (".toml", ".csv", ".md"))
    contents = {it.relative_to(_HERE): it.read_bytes() for it in shipped if it != _NAMED}
    contents |= {Path(DESK): _desk_scenario().encode(), Path(_DESK_PORTFOLIO): _NAMED.read_bytes()}
    for name, content in contents.items():
        if not (folder / name).exists():
            with written_whole(folder / name) as file:
                file.write(_pointing_to_schema(name) + content)
    with written_whole(folder / _SCHEMA) as file:
        file.write(schema_text().encode())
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


def _pointing_to_schema(name: Path) -> bytes:
    """The first line of a scenario, by which editors find its keys."""
    path = "../" * len(name.parent.parts) or "./"
    return f"#:schema {path}{_SCHEMA}\n".encode() if name.suffix == ".toml" else b""


def _desk_scenario() -> str:
    """The main one, scripted and without the claims inflation that starts a yearly review."""
    text = (_HERE / _MAIN).read_text(encoding="utf-8")
    for old, new in {
        r"^# A small insurer.*\n(#.*\n)*\n": _DESK_HEADING,
        r'^mode = "stochastic"': 'mode = "scripted"',
        r"^portfolio = \[[^]]*\]": f'portfolio = "{_DESK_PORTFOLIO}"',
        r"^(seed|claims_inflation) = .*\n": "",
        r" From \d+ the yearly review starts them\.": "",
    }.items():
        text = re.sub(old, new, text, flags=re.MULTILINE)
    return text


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
    # Products that are lines of their own have only their named contracts.
    names = [tariff.name for tariff in plan.tariffs if LINES[tariff.line].business == line]
    named = named[named["tariff"].isin(names)]
    in_force = InForce(plan.start, simulate, _QUARTERLY) if plan.start and simulate else None
    (invented,) = invented_portfolio(scenario, tariffs, count - len(named), _SEED, in_force)
    return pd.concat([invented[:0], named, invented]).dropna(axis="columns", how="all")


def _term_portfolio() -> pd.DataFrame:
    return portfolio_for(load_without_contracts(_HERE / "paths.toml"), 500, _SEED, None, None)
