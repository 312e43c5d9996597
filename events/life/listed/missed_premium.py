"""A premium is missed. The reserve goes on as planned, and it is owed without interest."""

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.compiler.compiled import kernel
from ....contracts.life.participation import premium_offset
from ....contracts.life.recursion import premium_due
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...amounts_owed import amounts_up_to, what_is_missed
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..recording.journal import entries_if_kept, recorded
from ..recording.totals import settle_arrears
from ..state.instalments import instalment_count
from ..state.policies import Policies
from ..state.step import Step, run_at
from ..year.broken_year import broken_year


def _miss_premium(policies: Policies, requests: Records, books: Books) -> None:
    rows, payable, missed = requests["row"], np.empty(len(requests)), policies.notices.missed
    _fill_instalments(policies.step(books, rows), payable)
    payable -= [missed.get((row, books.now), 0.0) for row in rows.tolist()]
    ok, amounts = amounts_up_to(payable, what_is_missed(books), requests, books)
    requests = requests[ok]
    for row, amount in zip(requests["row"].tolist(), amounts.tolist(), strict=True):
        missed[row, books.now] = missed.get((row, books.now), 0.0) + amount
    owe(policies, requests, amounts, Kind.MISSED_PREMIUM, books)


@kernel
def _fill_instalments(step: Step, payable: Floats) -> None:
    for index in range(len(payable)):
        run = run_at(step, index)
        c = run.row
        due = premium_due(c, c.premium * run.year.premium)
        # On an anniversary the year has not been opened yet, so the row lacks its offset.
        opened = step.today.months > 0
        due -= c.premium_offset if opened else premium_offset(run.terms, c.surplus_account, due)
        # A change between two due days has billed only the rest of the instalment's months.
        count = instalment_count(step.today, c)
        payable[index] = due / count * (1 - step.today.months * count % YEAR / YEAR)


def owe(
    policies: Policies, requests: Records, more: Floats, kind: Kind, books: Books, **fields: Floats
) -> None:
    """The arrears rise by `more`, which is negative for a payment."""
    rows, c = requests["row"], policies.rows(requests["row"])
    entries = entries_if_kept(rows, kind, books, request=requests["number"], arrears=more, **fields)
    with broken_year(policies, rows, books), recorded(policies, rows, entries, books):
        c.arrears = round_cents(c.arrears + more)
        settle_arrears(policies, rows, -more, books)


MISSED_PREMIUM = Event(Kind.MISSED_PREMIUM, Phase.PREMIUM_NOTICES, _miss_premium, ("amount",))
