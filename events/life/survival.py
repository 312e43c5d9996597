"""Survival benefits on an anniversary: annuity payments and the maturity."""

import numpy as np

from ...contracts.arrays import Ints, Records
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import column_pass, kernel, rule
from ...contracts.life.participation import (
    Surplus,
    net_surplus,
    participates,
    survivor_surplus,
    terminal_bonus,
)
from ..books import Books, Keep
from ..records import Kind
from ..totals import Move, Total
from .annuity_payments import belongs_to_next_period, paying_ahead
from .booking import as_paid, count, pay, pay_when_due
from .journal import new_entries
from .policies import Policies
from .state import Run, Step, at, run_at


@rule
def _surplus_paid(run: Run, c: Row) -> tuple[Surplus, float]:
    benefit = c.sum_insured * run.year.survival
    left, paid = survivor_surplus(
        run.terms, run.year, run.rates, c.surplus_account, c.bonus_sum, c.reserve + benefit
    )
    rest = left.account + terminal_bonus(run.year, run.rates, benefit)
    return left, as_paid(run, run.year.matures, paid + rest * run.year.matures)


@rule
def _set_off(run: Run, c: Row) -> float:
    benefit = c.sum_insured * run.year.survival
    return min(c.arrears, as_paid(run, not run.year.matures, benefit))


@rule
def _net(run: Run, c: Row, surplus: float) -> float:
    unmet = (c.arrears - _set_off(run, c)) * run.year.matures
    return as_paid(run, run.year.matures, net_surplus(surplus, unmet))


def pay_survivors(policies: Policies, books: Books) -> tuple[Ints, Records | None]:
    """Returns the rows that need an entry for it, and their entries."""
    rows, entries = np.zeros(0, np.int64), None
    if books.keep >= Keep.JOURNAL:
        rows = policies.live_contracts()
        owing = (policies.rows(rows).arrears > 0) & (policies.of_year("survival", rows) > 0)
        if len(rows := rows[owing | policies.of_year("matures", rows)]):
            _describe(policies.step(books, rows), entries := new_entries(len(rows), Kind.MATURITY))
    step = policies.step(books)
    if (ahead := belongs_to_next_period(policies, step.runs, books)) is not None:
        with paying_ahead(step._replace(runs=step.runs[ahead]), books) as own:
            _pay(own)
        step = step._replace(runs=step.runs[~ahead])
    _pay(step)
    return rows, entries


@column_pass
def _pay(step: Step) -> None:
    for index in range(len(step.runs)):
        run, due = run_at(step, index), 0
        if participates(run.terms):
            for c in run.rows:
                _reward(at(run, c), c)
        for c in run.rows:
            year = at(run, c).year
            due += year.matures | (year.survival + year.to_survivor != 0)
        if due:
            for c in run.rows:
                _pay_guaranteed(at(run, c), c)


@rule
def _reward(run: Run, c: Row) -> None:
    left, paid = _surplus_paid(run, c)
    c.surplus_account, c.bonus_sum, c.bonus_value = left
    c.surplus_paid = _net(run, c, paid)
    pay(run, c, Total.PARTICIPATION_PAID, c.weight * c.surplus_paid)


@rule
def _pay_guaranteed(run: Run, c: Row) -> None:
    year, set_off = run.year, _set_off(run, c)
    benefit = c.sum_insured * year.survival
    # The customer gets one amount in cents.
    surplus = c.surplus_paid * participates(run.terms)
    paid = c.weight * (as_paid(run, True, max(0.0, benefit - set_off) + surplus) - surplus)
    pay_when_due(run, c, paid, paid * run.discount)
    benefit += c.sum_insured * year.to_survivor
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -c.weight * benefit)
    count(run, Move.MATURITIES, c.paid_up, -c.weight * year.matures, c.sum_insured)
    c.arrears -= set_off
    c.weight *= not year.matures


@kernel
def _describe(step: Step, entries: Records) -> None:
    for index in range(len(entries)):
        run, entry = run_at(step, index), entries[index]
        c, year = run.row, run.year
        benefit, set_off = c.sum_insured * year.survival, _set_off(run, c)
        surplus = _surplus_paid(run, c)[1] if participates(run.terms) else 0.0
        set_off += surplus - _net(run, c, surplus)
        entry.charges, entry.arrears = set_off, 0.0 - (c.arrears if year.matures else set_off)
        if year.matures and year.to_survivor == 0:
            entry.reserve_before, entry.surplus = benefit, surplus
            entry.paid_out = as_paid(run, True, benefit - set_off + surplus)
            continue
        # The ledger has these payments, so the entry does not restate them.
        entry.kind = Kind.EXPIRY.value if year.matures else Kind.ARREARS_PAYMENT.value
        entry.paid_in = as_paid(run, True, set_off)
        if year.matures and year.survival == 0:
            entry.paid_out = entry.surplus = surplus
