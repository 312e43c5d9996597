"""Contracts that an older edition of the rules booked, and that today's would book otherwise."""

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints
from ...contracts.faults import Fault
from ...tables.models import RUN_BOOKING
from ...tables.writers import EDITION
from .row_differences import differing
from .stored import History, replayed_journal, replayed_ledger, standing

_MOST_NAMED = 20


def has_older_bookings(history: History) -> bool:
    return bool((history.reader.bookings["edition"] < EDITION).any())


def of_older_edition(history: History, contracts: pd.DataFrame) -> Ints:
    """The numbers of the contracts that today's rules have neither booked nor rebooked."""
    if not has_older_bookings(history):
        return np.empty(0, np.int64)
    editions = history.reader.bookings["edition"]
    older = editions.index[editions < EDITION]
    added = history.portfolio.numbered(contracts["number"])
    rebooked = history.rebookings(contracts["number"])
    renewed = rebooked["contract"][~rebooked["booking"].isin(older)]
    return np.setdiff1d(added["number"][added["booking"].isin(older)], renewed)


def needs_review(history: History) -> bool:
    """The first `update` under a new edition replays all contracts, so no later one need."""
    bookings = history.reader.bookings
    is_review = (bookings["edition"] == EDITION) & (bookings["command"] == "update")
    return has_older_bookings(history) and not is_review.any()


def older_rules(history: History, contracts: pd.DataFrame) -> list[Fault]:
    """The warning for those whose stored figures today's rules correct, if there are any."""
    older = of_older_edition(history, contracts)
    if not len(older):
        return []
    contracts = contracts[contracts["number"].isin(older)]
    replay, journal = history.replay(contracts), standing(history.journal(older))
    found = differing(journal, replayed_journal(replay), history.last_of_format_1)
    if history.has_ledger:
        years = history.ledger(contracts).assign(booking=RUN_BOOKING)
        found = np.union1d(
            found, differing(years, replayed_ledger(replay), history.last_of_format_1)
        )
    return warning_for(history, contracts["id"][contracts["number"].isin(found)].tolist())


def warning_for(history: History, ids: list[str], most: int = _MOST_NAMED) -> list[Fault]:
    problem = (
        f"{named(ids, most)}: booked by an older edition of the rules, which has since been "
        "corrected, so the stored figures differ from today's"
    )
    remedy = "`zillmer update` books the correction and shows the money"
    return [Fault(problem, remedy, history.name)] if ids else []


def rebooking_notice(ids: list[str]) -> list[Fault]:
    problem = (
        f"{named(ids)}: booked by an older edition of the rules, and now booked "
        "anew with the note rules_corrected. The money shown includes that"
    )
    return [Fault(problem)] if ids else []


def named(ids: list[str], most: int = _MOST_NAMED) -> str:
    names = ", ".join(f'"{it}"' for it in ids[:most])
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return f"{'Contract' if len(ids) == 1 else 'Contracts'} {names}{more}"
