"""Premiums are missed and made good. The reserve goes on as planned; a claim is paid in full."""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...amounts_owed import (
    entry_of_arrears,
    note_missed,
    share_billed,
    still_payable,
    take_payments,
)
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind, Note
from ...riders import Tie
from ..recording.journal import Alteration
from ..state import pools
from ..state.columns import State
from ..state.policies import Policies
from ..year.alterations import interrupt, spread_over


def _instalments(policies: Policies, rows: Ints, books: Books) -> Floats:
    """What is billed today, after the offset."""
    is_due, c = policies.figures(rows, books)["premium_due"] > 0, policies.rows[rows]
    return is_due * c["payable"] * share_billed(c["frequency"].astype(int), policies.month(books))


def _miss_premium(policies: Policies, requests: Records, books: Books, **fields: Any) -> None:
    payable = _instalments(policies, requests["row"], books)
    _owe(policies, *note_missed(payable, policies.missed, requests, books), books, **fields)


def _pay_arrears(policies: Policies, requests: Records, books: Books, **fields: Any) -> None:
    arrears = policies.rows["arrears"][requests["row"]]
    _owe(policies, *take_payments(arrears, requests, books), books, **fields)


def follow_host(policies: Policies, tie: Tie, requests: Records, books: Books) -> None:
    """One debit collects both premiums, so a host's requests without an amount reach its riders."""
    requests = np.sort(requests[np.isnan(requests["amount"])], order="row")
    own = np.isin(tie.host_rows, requests["row"]) & policies.in_force(tie.rows)
    if not len(rows := tie.rows[own]):
        return
    requests = requests[np.searchsorted(requests["row"], tie.host_rows[own])]
    requests["row"], requests["contract"] = rows, policies.numbers[rows]
    if requests["kind"][0] == Kind.MISSED_PREMIUM:
        is_due = policies.month(books) % (YEAR // policies.rows["frequency"][rows]) == 0
        payable = _instalments(policies, rows, books) * is_due
        carry_out, left = _miss_premium, still_payable(payable, policies.missed, rows, books)
    else:
        carry_out, left = _pay_arrears, policies.rows["arrears"][rows]
    if (left > 0).any():
        carry_out(policies, requests[left > 0], books, note=Note.FOLLOWS_HOST)


def _owe(policies: Policies, requests: Records, more: Floats, books: Books, **fields: Any) -> None:
    """The arrears rise by `more`. Of a contract's further rows, only the paying miss a premium."""
    if not len(contracts := requests["row"]):
        return
    interrupt(policies, contracts, books)
    c, (further, places) = policies.rows, pools.rows_of(policies, contracts)
    reached = (c["state"][further] == State.ACTIVE) & ~c["paid_up"][further] | (more[places] < 0)
    rows = np.append(contracts, further[reached])
    places = np.append(np.arange(len(contracts)), places[reached])
    change, owed = Alteration(policies, rows, books), np.maximum(more[places], -c["arrears"][rows])
    c["arrears"][rows] += owed
    c["arrears"][contracts] = round_cents(c["arrears"][contracts])
    c["received"][rows] -= owed
    change.make_good(-owed)
    change.after = policies.figures(rows, books)
    change.record(**spread_over(entry_of_arrears(requests, more) | fields, places))


MISSED_PREMIUM = Event(Kind.MISSED_PREMIUM, Phase.PREMIUM_NOTICES, _miss_premium, ("amount",))
ARREARS_PAYMENT = Event(Kind.ARREARS_PAYMENT, Phase.LATE_PREMIUMS, _pay_arrears, ("amount",))
