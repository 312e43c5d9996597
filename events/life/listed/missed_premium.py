"""A premium is missed. The reserve goes on as planned, and it is owed without interest."""

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.compiler.compiled import kernel
from ....contracts.life.participation import premium_offset
from ....contracts.life.recursion import premium_due
from ....contracts.money import round_cents
from ...amounts_owed import entry_of_arrears, note_missed, share_billed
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
    payable = np.empty(len(requests))
    _fill_instalments(policies.step(books, requests["row"]), payable)
    owe(policies, *note_missed(payable, policies.notices.missed, requests, books), books)


@kernel
def _fill_instalments(step: Step, payable: Floats) -> None:
    for index in range(len(payable)):
        run = run_at(step, index)
        c = run.row
        due = premium_due(c, c.premium * run.year.premium)
        # On an anniversary the year has not been opened yet, so the row lacks its offset.
        opened = step.today.months > 0
        due -= c.premium_offset if opened else premium_offset(run.terms, c.surplus_account, due)
        payable[index] = due * share_billed(instalment_count(step.today, c), step.today.months)


def owe(policies: Policies, requests: Records, more: Floats, books: Books) -> None:
    """The arrears rise by `more`, which is negative for a payment."""
    rows, c = requests["row"], policies.rows(requests["row"])
    entries = entries_if_kept(rows, books=books, **entry_of_arrears(requests, more))
    with broken_year(policies, rows, books), recorded(policies, rows, entries, books):
        c.arrears = round_cents(c.arrears + more)
        settle_arrears(policies, rows, -more, books)


MISSED_PREMIUM = Event(Kind.MISSED_PREMIUM, Phase.PREMIUM_NOTICES, _miss_premium, ("amount",))
