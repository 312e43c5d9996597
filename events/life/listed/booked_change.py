"""A change that has been priced goes into the contract, the totals and the journal."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ....contracts.life.cover import Cover, units_of
from ....contracts.life.methods import Changed
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Note, Status
from ...totals import Total
from ..recording.journal import new_entries, recorded
from ..recording.movement import counted_as_change
from ..recording.totals import incur, receive
from ..state.policies import Policies
from ..state.runs import single_rows
from ..year.annuity_payments import after_todays_annuity, pay_todays_instalment
from ..year.broken_year import broken_year
from ..year.exits import refund_premiums
from .payment_terms import set_payment_terms


def book_change(
    policies: Policies,
    requests: Records,
    old: Cover,
    changed: Changed,
    books: Books,
    **fields: object,
) -> None:
    rows, new, paid = requests["row"], changed.cover, round_cents(changed.payment)
    fields |= {"paid_in": np.maximum(paid, 0), "paid_out": np.maximum(-paid, 0) + 0.0}
    fields |= {"request": requests["number"], "charges": changed.charges}
    entries = new_entries(len(rows), requests["kind"], **fields)
    for request in requests[~np.isnat(requests["birth_date"])]:
        policies.notices.birth_dates[int(request["row"])] = request["birth_date"]
    is_closing = policies.months(books) == YEAR
    today = (
        _before_survival_benefit(policies, rows, old)
        if is_closing
        else _in_year(policies, rows, books)
    )
    with (
        today as refund,
        recorded(policies, rows, entries, books),
        counted_as_change(policies, rows, books),
        _with_its_surplus(policies, rows, books),
    ):
        policies.leave_pools_behind(rows)
        set_payment_terms(policies, requests)
        policies.store(rows, new)
        _carry_bonus_over(policies, rows, new)
        policies.rows(rows[requests["kind"] == Kind.REINSTATEMENT]).cost_credit = 0.0
        receive(policies, rows, paid, books)
        incur(policies, rows, changed.charges, books)
    refund_premiums(policies, rows, refund, entries, books)
    if is_closing:
        _show_the_coming_year(policies, rows, entries)


@contextmanager
def _in_year(policies: Policies, rows: Ints, books: Books) -> Iterator[Floats]:
    """An annuity's instalment of today comes before the change, as it does on an anniversary."""
    if not policies.months(books):
        with after_todays_annuity(policies, rows, books):
            yield np.zeros(len(rows))
        return
    with broken_year(policies, rows, books) as refund:
        annuitants = rows[policies.of_year("in_payment", rows)]
        pay_todays_instalment(policies.step(books, annuitants), 1.0)
        yield refund
        pay_todays_instalment(policies.step(books, annuitants), -1.0)


@contextmanager
def _with_its_surplus(policies: Policies, rows: Ints, books: Books) -> Iterator[None]:
    """Participation that moves into another tariff is neither given nor taken back by an RfB."""
    c, groups = policies.rows(rows), policies.groups(rows)
    held = c.weight * (c.surplus_account + c.bonus_value)
    yield
    if (moved := groups != policies.groups(rows)).any():
        books.add(Total.PARTICIPATION_TAKEN_OVER, groups[moved], -held[moved])
        books.add(Total.PARTICIPATION_TAKEN_OVER, policies.groups(rows[moved]), held[moved])


@contextmanager
def _before_survival_benefit(policies: Policies, rows: Ints, old: Cover) -> Iterator[Floats]:
    """The year has been closed. For the change, the rows hold what it is about to pay."""
    c = policies.rows(rows)
    c.reserve, c.bonus_value = old.reserve, c.bonus_sum * units_of(policies.bases, old).benefits
    yield np.zeros(len(rows))
    policies.look_up(single_rows(rows))
    c = policies.rows(rows)
    c.reserve -= c.sum_insured * policies.of_year("survival", rows)


def _show_the_coming_year(policies: Policies, rows: Ints, entries: Records) -> None:
    """The entries of a moved end were written in the policy year that closes."""
    entries["note"] = Note.END_MOVED
    is_over = ~policies.of_year("in_premium_term_next", rows)
    entries["premium_after"][is_over] = entries["premium_due_after"][is_over] = 0.0
    entries["status"][is_over & (entries["status"] == Status.PAYING)] = Status.PREMIUM_FREE
    entries["status"][policies.of_year("in_payment_next", rows)] = Status.IN_PAYMENT


def _carry_bonus_over(policies: Policies, rows: Ints, cover: Cover) -> None:
    """A bonus keeps its value; its sum follows the new terms."""
    if (has_bonus := policies.rows(rows).bonus_value > 0).any():
        c = policies.rows(rows[has_bonus])
        c.bonus_sum = c.bonus_value / units_of(policies.bases, cover.take(has_bonus)).benefits
