"""Premiums are missed and made good. A missed one buys its units all the same."""

from ....contracts.arrays import Floats, Records
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...amounts_owed import entry_of_arrears, note_missed, take_payments
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind, Status
from ..recording.journal import Alteration
from ..state.policies import Policies


def _miss_premium(policies: Policies, requests: Records, books: Books) -> None:
    c = policies.rows[rows := requests["row"]]
    is_due = (c["month"] - c["start"]) % (YEAR // c["frequency"]) == 0
    payable = c["instalment"] * is_due * (policies.statuses(rows) == Status.PAYING)
    _owe(policies, *note_missed(payable, policies.missed, requests, books))


def _pay_arrears(policies: Policies, requests: Records, books: Books) -> None:
    _owe(policies, *take_payments(policies.rows["arrears"][requests["row"]], requests, books))


def _owe(policies: Policies, requests: Records, more: Floats) -> None:
    rows, c = requests["row"], policies.rows
    change = Alteration(policies, rows)
    c["arrears"][rows] = round_cents(c["arrears"][rows] + more)
    c["received"][rows] -= more
    change.make_good(-more)
    change.record(**entry_of_arrears(requests, more))


MISSED_PREMIUM = Event(Kind.MISSED_PREMIUM, Phase.PREMIUM_NOTICES, _miss_premium, ("amount",))
ARREARS_PAYMENT = Event(Kind.ARREARS_PAYMENT, Phase.LATE_PREMIUMS, _pay_arrears, ("amount",))
