"""The call `verify`: all tables' seals, an audit of each block of contracts, and the closings."""

from collections.abc import Callable, Iterator

import pandas as pd

from ....contracts.faults import MOST_LISTED
from ....tables.location import Store
from ....tables.models import TABLES
from ....tables.portfolio import StoredPortfolio
from ...arguments import Day
from .. import editions
from ..ledger_and_journal import with_ids
from ..replay_blocks import COHORT_COLUMNS, CONTRACTS_AT_ONCE, in_cohorts, on_all_cores
from ..stored import History, open_history
from .audit import BY_CONTRACT, COLUMNS, Audit, audit
from .closings import check_closings

_NEEDED_FOR_REPLAY = {"run", "tariff_version"}
_INPUTS = {*_NEEDED_FOR_REPLAY, "booking", "contract", "contract_version", "request", "revocation"}
_TYPES = {"contract": "str", "year": "Int64", "date": "datetime64[s]", "check": "str"}


def verify(
    store: Store,
    *,
    known_at: Day | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """The differences found, at most 1,000; none means that the history is sound.

    `attrs["warnings"]` names the contracts that an older edition of the rules booked otherwise.
    `progress` is called with the number of contracts checked and the number of all.
    """
    with open_history(store, known_at) as history:
        reader = history.reader
        broken = reader.broken_seals(it for it in TABLES if it not in (*BY_CONTRACT, "seal"))
        seals, done = reader.new_seals(), 0
        found, outdated = list[pd.DataFrame](), dict[int, str]()
        for contracts, audited in () if _NEEDED_FOR_REPLAY & set(broken) else _audits(history):
            seals.add(audited.seals)
            if len(rows := audited.failures):
                found.append(with_ids(rows, contracts).assign(number=rows["contract"]))
            names = contracts.set_index("number")["id"][audited.outdated]
            outdated.update(zip(audited.outdated.tolist(), names, strict=True))
            if progress:
                progress(done := done + len(contracts), history.size)
            if sum(map(len, found)) >= MOST_LISTED:
                break
        # The audits have read these already, unless they stopped short or a row has no contract.
        broken |= reader.broken_seals(
            name
            for name in BY_CONTRACT
            if seals.difference(name, reader.written)
            or reader.count(name) != reader.written.rows[name]
        )
        ids = [outdated[number] for number in sorted(outdated)]
        # A replay of damaged inputs would only repeat their damage in every figure.
        closings, older = ([], []) if broken.keys() & _INPUTS else check_closings(reader)
        warnings = [*editions.warning_for(history, ids, MOST_LISTED), *older]
    checks = pd.DataFrame({"check": [f"the table {name} {how}" for name, how in broken.items()]})
    found = [pd.concat(found).sort_values(["number", "date"])] if found else []
    differences = pd.concat([checks, *closings, *found], ignore_index=True).reindex(columns=COLUMNS)
    differences = differences.astype(_TYPES).head(MOST_LISTED)
    differences.attrs["warnings"] = tuple(warnings)
    return differences


def _audits(history: History) -> Iterator[tuple[pd.DataFrame, Audit]]:
    bookmark = history.reader.bookmark()
    portfolio = StoredPortfolio(history.reader, withdrawn_too=True, only=("id", *COHORT_COLUMNS))
    tasks = (
        (block[["number", "id", "start"]], (bookmark, block[["number", "start"]]))
        for chunk in portfolio.blocks(CONTRACTS_AT_ONCE, whole_persons=True)
        for block in (chunk.take(positions) for positions in in_cohorts(history.plan, chunk))
    )
    return on_all_cores(audit, tasks, history.plan, history.size)
