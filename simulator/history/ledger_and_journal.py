"""The ledger and the journal as users get them."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from ...events.inputs import contract_frame
from ...tables import format_3
from ...tables.location import Store
from ..arguments import Day
from .stored import History, open_history

_LEDGER_FIRST = """
    contract year date age tariff status sum_insured premium premium_due reserve_start
    savings_premium risk_premium cost_premium interest survival_benefit reserve_end
    surrender_value paid_up_sum net_reserve zillmer_reserve cost_reserve claims inheritance
""".split()  # noqa: SIM905
_JOURNAL_FIRST = """
    contract effective booked kind paid_in paid_out funded charges premium_before premium_after
    sum_insured_before sum_insured_after reserve_before reserve_after
""".split()  # noqa: SIM905
_WHOLE_NUMBERS = ("reverses", "method", "shift", "term", "premium_term")

Listing = Callable[[History, pd.DataFrame], pd.DataFrame]


def ledger(
    store: Store, contract: str | None = None, *, known_at: Day | None = None
) -> pd.DataFrame:
    """One row per contract and policy year, of one contract or of all."""
    return pd.concat(pieces(ledger_rows, store, contract, known_at), ignore_index=True)


def journal(
    store: Store, contract: str | None = None, *, known_at: Day | None = None
) -> pd.DataFrame:
    """One row per event, of one contract or of all."""
    return pd.concat(pieces(journal_rows, store, contract, known_at), ignore_index=True)


def pieces(
    listing: Listing, store: Store, contract: str | None, known_at: Day | None
) -> Iterator[pd.DataFrame]:
    """A listing block by block; at least one piece, so that there are columns."""
    with open_history(store, known_at) as history:
        if listing is not ledger_rows:  # what was taken back still shows, with its reversal
            history = History(history.reader, withdrawn_too=True)
        if contract is None:
            blocks = history.blocks(whole_persons=False)
        else:
            blocks = iter([history.contracts([str(contract)])])
        yield listing(history, next(blocks, contract_frame({})))
        for block in blocks:
            yield listing(history, block)


def ledger_rows(history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    return _presented(history.ledger(contracts), contracts, _LEDGER_FIRST)


def journal_rows(history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    rows = history.journal(contracts["number"]).drop(columns="request")
    rows = rows.astype(dict.fromkeys(_WHOLE_NUMBERS, "Int64"))
    return _presented(rows, contracts, _JOURNAL_FIRST)


def event_rows(history: History, contracts: pd.DataFrame) -> pd.DataFrame:
    """Under an event file's headers, and then where each came from and whether it still holds."""
    rows = history.reader.requests(contracts["number"])
    booked = history.reader.bookings["booked"].reindex(rows["booking"]).to_numpy()
    rows = rows.assign(booked=booked, revoked=rows["revoked_by"] >= 0)
    rows = rows.astype(
        dict.fromkeys(rows.columns.intersection([*_WHOLE_NUMBERS, "frequency"]), "Int64")
    )
    last = ["drawn", "booking", "booked", "revoked", *format_3.ADDED["request"]]
    first = rows.columns.drop(["number", "row", "revoked_by", *last])
    return with_ids(rows, contracts)[[*first, *last]]


def with_ids(rows: pd.DataFrame, contracts: pd.DataFrame) -> pd.DataFrame:
    """Name each row's contract by its id instead of its number."""
    positions = pd.Index(contracts["number"]).get_indexer(pd.Index(rows["contract"]))
    return rows.assign(contract=contracts["id"].array.take(positions))


def _presented(rows: pd.DataFrame, contracts: pd.DataFrame, first: Sequence[str]) -> pd.DataFrame:
    return with_ids(rows, contracts)[[*first, *(name for name in rows if name not in first)]]
