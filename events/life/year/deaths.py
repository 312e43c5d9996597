"""A contract's insured has died: it is settled at the end of its policy year, or of its month."""

from typing import NamedTuple

import numpy as np

from ....contracts.arrays import Floats, Ints, Record, Records
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.day_values import Day, day_of, instalments_paid
from ....contracts.life.death_benefits import DeathBenefit, after_arrears, death_units
from ....contracts.life.participation import allotment, net_surplus, participates, terminal_bonus
from ....contracts.life.recursion import course_of
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Note
from ...totals import Move, Total
from ..recording.journal import new_entries, recorded
from ..recording.movement import count
from ..recording.totals import as_paid, collect, credit, earn, pay, recover
from ..state.columns import FLOORS, Stage
from ..state.instalments import instalments_received, unexpired_share
from ..state.notices import Dying
from ..state.policies import Policies
from ..state.step import Run, Step, Today, run_at
from .annuity_payments import belongs_to_next_period, is_listed_on_eve, pay_annuity, paying_ahead

_NOT_IN_A_CLAIM = (
    *("premium", "premiums_so_far", "cost_paying", "cost_free", "cost_extra", "net_premium"),
    *("zillmer_premium", *FLOORS, "arrears", "premium_offset", "billed"),
    *("surplus_account", "bonus_sum", "bonus_value"),
)


class Deaths(NamedTuple):
    """Deaths that the totals hold. Their entries say what is left as a claim."""

    rows: Ints
    weights: Floats
    entries: Records


class _Held(NamedTuple):
    """What a contract holds on the day on which a death is settled."""

    reserve: float
    premiums_paid: float
    surplus_account: float


def note_end_of_table(policies: Policies) -> Ints:
    """Those who reach the table's last age die in that year, in every mode."""
    rows, dying = policies.reaching("last_of_table"), policies.notices.dying
    rows = rows[dying[rows] == Dying.NO.value]
    dying[rows] = Dying.THIS_YEAR.value
    return rows


def die_at_year_end(policies: Policies, at_table_end: Ints, books: Books) -> Deaths | None:
    rows, dying = at_table_end, policies.notices.dying
    if not (deaths_noted := np.count_nonzero(dying)):
        return None
    if deaths_noted > len(at_table_end):
        # A listed death reaches a contract's pools. The table's end meets each at its own age.
        others = dying != Dying.NO.value
        others[at_table_end] = False
        rows = np.concatenate([at_table_end, policies.with_pools(others.nonzero()[0])])
    dated = dying[policies.owners_of(rows)] == Dying.THIS_MONTH.value
    deaths = settle_deaths(policies, rows, np.zeros(0), books)
    if len(leaving := np.flatnonzero(dated & (deaths.entries["reserve_after"] > 0))):
        _let_claims_pay_today(policies, Deaths._make(it[leaving] for it in deaths), books)
    deaths.entries["note"][: len(at_table_end)] = Note.END_OF_TABLE.value
    return deaths


def _let_claims_pay_today(policies: Policies, deaths: Deaths, books: Books) -> None:
    """A death of the last month is settled with today's guaranteed instalment. If that is due in
    advance it counts as any claim's does, since a takeover of today's stock pays it too."""
    rows, weights, entries = deaths
    in_advance = policies.bases.terms["first_instalment"][policies.of_layout("tariff", rows)] > 0
    due = in_advance * np.maximum(0.0, entries["paid_out"] - entries["surplus"])
    policies.notices.owed_on(books.now).note_set_off(rows, in_advance * entries["charges"])
    if is_listed_on_eve(books):
        policies.notices.owed_on(books.now).by_contract.append((rows, due, np.zeros(len(rows))))
    step = policies.step(books, rows)
    if belongs_to_next_period(policies, step.runs, books) is None:
        return
    groups, due = policies.groups(rows), weights * due
    books.add(Total.DEATH_BENEFITS, groups, -due)
    books.add(Total.ROLL_DEATHS, groups, due)
    books.add(Total.ROLL_SURVIVAL_BENEFITS, groups, -due)
    with paying_ahead(policies, step, books) as ahead:
        np.add.at(ahead.totals[:, Total.DEATH_BENEFITS], groups, due)
        policies.rows(rows).value_benefits += due * (ahead.today.discount - step.today.discount)


def settle_deaths(policies: Policies, rows: Ints, unexpired: Floats, books: Books) -> Deaths:
    """In mid-year the rows have been interrupted, which gave their `unexpired` premiums."""
    owners, notices = policies.owners_of(rows), policies.notices
    entries = new_entries(len(rows), Kind.DEATH, request=notices.death_requests[owners])
    deaths = Deaths(rows, policies.rows(rows).weight, entries)
    _die(policies.step(books, rows), notices.dying[owners], unexpired, entries)
    notices.dying[owners], notices.has_died[owners] = Dying.NO.value, True
    return deaths


def record_deaths(policies: Policies, deaths: Deaths, books: Books) -> None:
    """Terme fixe and guaranteed annuities go on as claims, without premiums or costs."""
    rows, weights, entries = deaths
    with recorded(policies, rows, entries, books):
        if (left := entries["reserve_after"] > 0).any():
            rows, c = rows[left], policies.rows(rows[left])
            policies.turn_into_claims(rows)
            for name in _NOT_IN_A_CLAIM:
                setattr(c, name, 0.0)
            c.weight, c.reserve = weights[left], entries["reserve_after"][left]
            c.sum_insured = entries["sum_insured_after"][left]


@kernel
def _die(step: Step, dying: Ints, unexpired: Floats, entries: Records) -> None:
    for index in range(len(step.runs)):
        run, today = run_at(step, index), step.today
        c, day = run.row, day_of(run.terms, run.year, today.months)
        if today.months == YEAR:
            held = _complete_the_year(run, c, day)
        else:
            held = _keep_the_premium(today, run, c, day, unexpired[index])
        withheld = _withhold_instalments(today, run, c, day, dying[index])
        held = _Held(held.reserve + withheld, held.premiums_paid, held.surplus_account)
        benefit = _pay_benefit(run, c, day, held, entries[index])
        _pay_surplus(run, c, day, held, benefit, entries[index])
        c.weight, step.table.stage[run.first] = 0.0, Stage.ENDED.value


@rule
def _complete_the_year(run: Run, c: Row, day: Day) -> _Held:
    """The row has not been closed yet, so it earns the year's interest and surplus here."""
    course = course_of(c, run.terms, run.year)
    earn(run, c, course, c.weight)
    allotted = 0.0
    if participates(run.terms):
        allotted = allotment(c, run.terms, run.year, run.rates, course, 1.0)
    credit(run, c, allotted, c.weight)
    instalments = c.sum_insured * day.instalments_paid
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -c.weight * instalments)
    account = c.surplus_account + (allotted - c.premium_offset)
    return _Held(course.at_end - instalments, c.premiums_so_far + course.premium, account)


@rule
def _keep_the_premium(today: Today, run: Run, c: Row, day: Day, unexpired: float) -> _Held:
    """The interruption has refunded the rest of the last instalment, which a death does not."""
    kept = c.weight * unexpired
    collect(run, c, kept, kept * run.discount)
    add(run.totals, Total.RISK_SURPLUS, kept)
    c.received += unexpired
    premium = course_of(c, run.terms, run.year).premium
    paid = c.premiums_so_far + unexpired_share(today, c, day) * premium
    return _Held(c.reserve, paid, c.surplus_account)


@rule
def _withhold_instalments(today: Today, run: Run, c: Row, day: Day, dying: int) -> float:
    """Take back the annuity that the books have paid and the dead have not received."""
    terms, year, months = run.terms, run.year, today.months
    received = instalments_received(terms, year, months, dying)
    withheld = c.sum_insured * (day.instalments_paid - received)
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, c.weight * withheld)
    # Today's instalment in advance is not in the totals yet. A claim will pay it, without bonus.
    booked = instalments_paid(terms, year, months - 1 if terms.first_instalment > 0 else months)
    _, claim = death_units(terms, year, day)
    if claim > 0 and booked <= received:
        pay(run, c, Total.PARTICIPATION_PAID, c.weight * c.bonus_sum * (received - booked))
    else:
        excess = c.weight * (booked - received)
        pay_annuity(run, c, -excess, -excess * run.discount)
    return withheld


@rule
def _pay_benefit(run: Run, c: Row, day: Day, held: _Held, entry: Record) -> DeathBenefit:
    """The guaranteed benefit: cash, and a claim to later payments, less the arrears."""
    cash_unit, claim_unit = death_units(run.terms, run.year, day)
    cash = c.sum_insured * cash_unit + held.premiums_paid * run.year.refund
    claim = c.sum_insured * claim_unit
    owed = after_arrears(cash, claim, c.arrears)
    benefit = DeathBenefit(as_paid(run, owed.cash), owed.claim, owed.set_off)
    # At the year's end the risk premium has provided for the interest since a death in mid-year.
    cost = (cash + claim) * (run.year.death_factor if day.passed == 1 else 1.0)
    book_deaths(run, c, c.weight, benefit, held.reserve, cost - held.reserve)
    add(run.totals, Total.FURTHER_INTEREST, c.weight * (cash + claim - cost))
    entry.reserve_before, entry.collective = held.reserve, cash + claim - held.reserve
    entry.reserve_after = benefit.claim
    entry.sum_insured_after = benefit.claim / claim_unit if claim_unit > 0 else 0.0
    return benefit


@rule
def _pay_surplus(
    run: Run, c: Row, day: Day, held: _Held, benefit: DeathBenefit, entry: Record
) -> None:
    """All of it is paid at once, less the arrears that the guaranteed benefit has not met."""
    surplus = 0.0
    if participates(run.terms):
        cash_unit, claim_unit = death_units(run.terms, run.year, day)
        surplus = held.surplus_account + c.bonus_sum * (cash_unit + claim_unit)
        surplus = as_paid(run, surplus + terminal_bonus(run.year, run.rates, held.reserve))
    net = as_paid(run, net_surplus(surplus, c.arrears - benefit.set_off))
    pay(run, c, Total.PARTICIPATION_PAID, c.weight * net)
    entry.paid_out, entry.surplus = as_paid(run, benefit.cash + net), surplus
    entry.charges, entry.arrears = benefit.set_off + (surplus - net), 0.0 - c.arrears


@rule
def book_deaths(
    run: Run, c: Row, weight: float, benefit: DeathBenefit, released: float, at_risk: float
) -> None:
    """`released` is the reserve that each death frees, and `at_risk` what it costs beyond that."""
    count(run, Move.DEATHS, c, -weight, c.sum_insured)
    pay(run, c, Total.DEATH_BENEFITS, weight * benefit.cash)
    recover(run, weight * benefit.set_off)
    add(run.totals, Total.ROLL_DEATHS, weight * (benefit.claim - released))
    add(run.totals, Total.RISK_SURPLUS, -weight * at_risk)
