"""Survival benefits on an anniversary: annuity payments and the maturity."""

import numpy as np

from ....contracts.arrays import Ints, Mask, Records
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, kernel, rule
from ....contracts.life.choices import either, only_if
from ....contracts.life.participation import (
    Surplus,
    net_surplus,
    participates,
    survivor_surplus,
    terminal_bonus,
)
from ....contracts.life.terms import Use
from ....contracts.money import round_cents
from ...books import Books, Keep
from ...records import Kind
from ...totals import Move, Total
from ..recording.journal import new_entries
from ..recording.movement import count
from ..recording.totals import as_paid, pay, pay_when_due, recover
from ..state.columns import ROW, Stage
from ..state.policies import Policies
from ..state.step import Run, Step, at, run_at
from .annuity_payments import belongs_to_next_period, is_listed_on_eve, paying_ahead


def pay_survivors(policies: Policies, books: Books) -> tuple[Ints, Records] | None:
    """Returns the rows that need an entry for it, and their entries."""
    described = None
    if books.keep >= Keep.JOURNAL and len(rows := _needing_entries(policies)):
        described = rows, new_entries(len(rows), Kind.MATURITY)
        _describe(policies.step(books, rows), described[1])
    if books.plan.timing == "monthly" and books.now in books.plan.stock_months:
        _note_set_off(policies, books)
    step = policies.step(books)
    if (ahead := belongs_to_next_period(policies, step.runs, books)) is not None:
        _let_expire(policies, books)
        with paying_ahead(policies, step._replace(runs=step.runs[ahead]), books) as own:
            _pay(own)
        step = step._replace(runs=step.runs[~ahead])
    _pay(step)
    if is_listed_on_eve(books):
        _note_annuities(policies, books)
    return described


def _in_advance(policies: Policies, rows: Ints) -> Mask:
    return policies.bases.terms["first_instalment"][policies.of_layout("tariff", rows)] > 0


def _let_expire(policies: Policies, books: Books) -> None:
    """An annuity that ends without a payment leaves its surplus in the old year, as others do."""
    if len(rows := policies.reaching("matures")):
        rows = rows[_in_advance(policies, rows) & (policies.of_year("survival", rows) == 0)]
        rows = policies.with_pools(rows)
        if len(rows := rows[policies.of_year("matures", rows)]):
            _pay(policies.step(books, rows))


def _paid_in_advance(policies: Policies) -> Ints:
    rows = policies.live_contracts()
    return rows[_in_advance(policies, rows) & (policies.of_year("survival", rows) > 0)]


def _note_set_off(policies: Policies, books: Books) -> None:
    """A takeover of today's stock pays today's annuity, and must pay as much less."""
    rows = _paid_in_advance(policies)
    c = policies.rows(rows)
    met = np.minimum(c.arrears, round_cents(c.sum_insured * policies.of_year("survival", rows)))
    policies.notices.owed_on(books.now).note_set_off(rows, met)


def _note_annuities(policies: Policies, books: Books) -> None:
    rows = _paid_in_advance(policies)
    c, uses = policies.rows(rows), policies.bases.terms["use"][policies.of_layout("tariff", rows)]
    bonuses = np.where(uses == Use.NONE, 0.0, c.surplus_paid)
    policies.notices.owed_on(books.now).by_contract.append((rows, c.benefit_paid, bonuses))


def _needing_entries(policies: Policies) -> Ints:
    """The contracts that mature, and those whose payment meets arrears."""
    maturing, arrears = policies.reaching("matures"), ROW.column(policies.amounts, "arrears")
    if not arrears.any():
        return maturing
    owing = np.flatnonzero(arrears > 0)
    owing = owing[policies.stage[owing] == Stage.IN_FORCE.value]
    return np.union1d(maturing, owing[policies.of_year("survival", owing) > 0])


@rule
def _surplus_due(run: Run, c: Row) -> tuple[Surplus, float]:
    """What is left of the surplus, and what is due today: the bonus, and on maturity all of it."""
    year, benefit = run.year, c.sum_insured * run.year.survival
    left, bonus = survivor_surplus(
        run.terms, year, run.rates, c.surplus_account, c.bonus_sum, c.reserve + benefit
    )
    rest = left.account + terminal_bonus(year, run.rates, benefit)
    return left, either(year.matures, as_paid(run, bonus + rest), bonus)


@rule
def _set_off(run: Run, c: Row) -> float:
    """The arrears that the guaranteed benefit meets. A contract that goes on owes whole cents."""
    benefit = c.sum_insured * run.year.survival
    return min(c.arrears, either(run.year.matures, benefit, as_paid(run, benefit)))


@rule
def _after_arrears(run: Run, c: Row, surplus: float) -> float:
    """On maturity the surplus meets the arrears that are still open."""
    net = as_paid(run, net_surplus(surplus, c.arrears - _set_off(run, c)))
    return either(run.year.matures, net, surplus)


@column_pass
def _pay(step: Step) -> None:
    for index in range(len(step.runs)):
        run, due = run_at(step, index), 0
        if participates(run.terms):
            for c in run.rows:
                _pay_surplus(at(run, c), c)
        for c in run.rows:
            year = at(run, c).year
            due += year.matures | (year.survival + year.to_survivor != 0)
        if due:
            for c in run.rows:
                _pay_guaranteed(at(run, c), c)


@rule
def _pay_surplus(run: Run, c: Row) -> None:
    left, due = _surplus_due(run, c)
    c.surplus_account, c.bonus_sum, c.bonus_value = left
    c.surplus_paid = _after_arrears(run, c, due)
    pay(run, c, Total.PARTICIPATION_PAID, c.weight * c.surplus_paid)


@rule
def _pay_guaranteed(run: Run, c: Row) -> None:
    year, set_off = run.year, _set_off(run, c)
    benefit = c.sum_insured * year.survival
    # The customer gets benefit and surplus as one amount in cents.
    surplus = only_if(participates(run.terms), c.surplus_paid)
    c.benefit_paid = as_paid(run, max(0.0, benefit - set_off) + surplus) - surplus
    paid = c.weight * c.benefit_paid
    recover(run, c.weight * set_off)
    pay_when_due(run, c, paid, paid * run.discount)
    benefit += c.sum_insured * year.to_survivor
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -c.weight * benefit)
    maturing = only_if(year.matures, c.weight)
    count(run, Move.MATURITIES, c, -maturing, c.sum_insured)
    c.arrears, c.received = c.arrears - set_off, c.received + set_off
    c.weight -= maturing


@kernel
def _describe(step: Step, entries: Records) -> None:
    for index in range(len(entries)):
        run, entry = run_at(step, index), entries[index]
        c, year = run.row, run.year
        benefit, set_off = c.sum_insured * year.survival, _set_off(run, c)
        surplus = _surplus_due(run, c)[1] if participates(run.terms) else 0.0
        set_off += surplus - _after_arrears(run, c, surplus)
        entry.charges, entry.arrears = set_off, 0.0 - (c.arrears if year.matures else set_off)
        if year.matures and year.to_survivor == 0:
            entry.reserve_before, entry.surplus = benefit, surplus
            entry.paid_out = as_paid(run, benefit - set_off + surplus)
            continue
        # An annuity's payments are in the ledger, so the entry does not restate them.
        entry.kind = Kind.EXPIRY.value if year.matures else Kind.ARREARS_PAYMENT.value
        entry.paid_in = as_paid(run, set_off)
        if year.matures and year.survival == 0:
            entry.paid_out = entry.surplus = surplus
