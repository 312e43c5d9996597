"""Synthetic portfolios for a scenario's tariffs. The same seed gives the same contracts."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.arrays import Ints
from ...contracts.faults import Fault, InputError
from ...contracts.line import Trait
from ...contracts.lines import LINES
from ...contracts.sexes import SEXES
from ...events.inputs import OPTIONAL_COLUMNS
from ..limits import MOST_CONTRACTS
from ..scenario import Scenario
from .contracts import birth_dates, fitted_to_age_rules, further_columns, invent
from .extract import InForce, extract
from .people import texts
from .writing import write_portfolio

_CHUNK_ROWS = 250_000
_COLUMNS = """
    id tariff start birth_date entry_age sex term premium_term sum_insured premium frequency
    surcharge_of_premium dynamic
""".split()  # noqa: SIM905
_OF_EXTRACTS = "in_force_on status reserve name salutation street postcode city"


def portfolio_for(
    scenario: Scenario, count: int, seed: int, out: str | Path | None, in_force: InForce | None
) -> pd.DataFrame:
    """The contracts; or with `out` their number in each tariff, once they are written."""
    if not 1 <= count <= MOST_CONTRACTS:
        raise InputError(Fault(f"This must be from 1 to {MOST_CONTRACTS:,}", field="contracts"))
    if seed < 0:
        raise InputError(Fault("This must be 0 or more", field="seed"))
    tariffs = range(len(scenario.plan.tariffs))
    chunks = invented_portfolio(scenario, tariffs, count, seed, in_force)
    if out is None:
        return pd.concat(chunks, ignore_index=True)
    write_portfolio(chunks, count, Path(out))
    counts = [len(range(tariff, count, len(tariffs))) for tariff in tariffs]
    return pd.DataFrame({"tariff": scenario.plan.tariff_names, "contracts": counts})


def invented_portfolio(
    scenario: Scenario,
    tariffs: Sequence[int],
    count: int,
    seed: int,
    in_force: InForce | None = None,
) -> Iterator[pd.DataFrame]:
    """Chunks of a portfolio file. The tariffs, given by their place in the plan, take turns."""
    plan, random = scenario.plan, np.random.default_rng(seed)
    with_person = plan.having(Trait.DIES_WITH_PERSON)
    prefixes = [f"{name[0].upper()}-" for name in LINES]
    lines = np.array([list(LINES).index(tariff.line) for tariff in plan.tariffs])
    by_birthday = np.array([tariff.age_rule != "calendar_year" for tariff in plan.tariffs])
    columns = _columns(scenario, tariffs, in_force is not None)

    def numbered(prefixes: pd.Series | str, numbers: Ints) -> pd.Series:
        return prefixes + pd.Series(numbers + 1).astype("str").str.pad(len(str(count)), "left", "0")

    for first in range(0, count, _CHUNK_ROWS):
        numbers = np.arange(first, min(first + _CHUNK_ROWS, count))
        of_row = np.array(tariffs)[numbers % len(tariffs)]
        if in_force:
            chunk = extract(scenario, of_row, in_force, random)
            owners = chunk["owner"].to_numpy()
            chunk["person"] = numbered("P-", first + owners).where(with_person[of_row])
            strict = np.isin(owners, owners[by_birthday[of_row]])
        else:
            chunk, strict = _as_issued(scenario, of_row, random), by_birthday[of_row]
        chunk = chunk.assign(
            id=numbered(texts(prefixes, lines[of_row]), numbers),
            tariff=texts(plan.tariff_names, of_row),
            sex=texts(SEXES, chunk["sex"].to_numpy()),
            birth_date=fitted_to_age_rules(chunk["birth_date"].to_numpy(), chunk, strict),
        )
        yield chunk.reindex(columns=list(columns)).astype({k: v for k, v in columns.items() if v})


def _as_issued(scenario: Scenario, of_row: Ints, random: Generator) -> pd.DataFrame:
    parts = [
        invent(scenario, tariff, len(rows), random).set_axis(rows)
        for tariff in np.unique(of_row).tolist()
        for rows in [np.flatnonzero(of_row == tariff)]
    ]
    chunk = pd.concat(parts).sort_index()
    return chunk.assign(birth_date=birth_dates(chunk, random))


def _columns(scenario: Scenario, tariffs: Sequence[int], in_force: bool) -> dict[str, str | None]:
    """Each with its type, where chunks could differ in that."""
    chosen = [scenario.plan.tariffs[position] for position in tariffs]
    names = [*_COLUMNS, *(name for tariff in chosen for name in further_columns(tariff))]
    if in_force:
        lines = [line for line in LINES.values() if line.name in {it.line for it in chosen}]
        names += [*_OF_EXTRACTS.split(), *(it for line in lines for it in line.columns.invented)]
    whole = ["entry_age", "term", "premium_term", "second_entry_age", "units", "waiting_months"]
    whole += [] if in_force else ["sum_insured"]
    types = {name: "str" for name, kind in OPTIONAL_COLUMNS.items() if kind in ("str", "category")}
    return {name: "Int64" if name in whole else types.get(name) for name in names}
