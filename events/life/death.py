"""The insured dies. The death is settled at the end of its policy year, or of its month."""

from typing import NamedTuple

import numpy as np

from ...contracts.arrays import Floats, Ints, Records
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import kernel, rule
from ...contracts.life.day_values import day_of, instalments_paid
from ...contracts.life.death_benefits import DeathBenefit, after_arrears, death_units
from ...contracts.life.participation import allotment, net_surplus, participates, terminal_bonus
from ...contracts.life.recursion import course_of
from ...contracts.months import YEAR
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind, Note
from ..totals import Move, Total
from .annuity_payments import Dying, instalments_received, pay_annuity
from .booking import as_paid, collect, count, earn, pay
from .broken_year import broken_year
from .journal import new_entries, recorded
from .policies import Policies
from .premium import unexpired_share
from .state import FLOORS, Run, Stage, Step, run_at

_NOT_IN_A_CLAIM = (
    *("premium", "premiums_so_far", "cost_paying", "cost_free", "cost_extra", "net_premium"),
    *("zillmer_premium", *FLOORS, "arrears", "premium_offset", "billed"),
    *("surplus_account", "bonus_sum", "bonus_value"),
)


class Deaths(NamedTuple):
    """They are booked, and their entries say what is left as a claim."""

    rows: Ints
    weights: Floats
    entries: Records


@rule
def book_deaths(
    run: Run, c: Row, weight: float, benefit: DeathBenefit, released: float, at_risk: float
) -> None:
    count(run, Move.DEATHS, c.paid_up, -weight, c.sum_insured)
    pay(run, c, Total.DEATH_BENEFITS, weight * benefit.cash)
    add(run.totals, Total.ROLL_DEATHS, weight * (benefit.claim - released))
    add(run.totals, Total.RISK_SURPLUS, -weight * at_risk)


def _settle(policies: Policies, rows: Ints, unexpired: Floats, books: Books) -> Deaths:
    owners = policies.owners_of(rows)
    requests, dying = policies.death_requests[owners], policies.dying[owners]
    deaths = Deaths(rows, policies.rows(rows).weight, new_entries(len(rows), Kind.DEATH))
    deaths.entries["request"] = requests
    _die(policies.step(books, rows), dying, unexpired, deaths.entries)
    policies.dying[owners] = Dying.NO
    return deaths


@kernel
def _die(step: Step, dying: Ints, unexpired: Floats, entries: Records) -> None:
    """In mid-year the rows are interrupted. At the year's end they have not yet been closed."""
    for index in range(len(step.runs)):
        run, entry = run_at(step, index), entries[index]
        c, terms, year = run.row, run.terms, run.year
        day, course = day_of(terms, year, step.months), course_of(c, terms, year)
        released, account, factor = c.reserve, c.surplus_account, 1.0
        premiums = c.premiums_so_far + unexpired_share(step, c, day) * course.premium
        if step.months == YEAR:
            earn(run, c, course, c.weight)
            allotted = allotment(c, terms, year, run.rates, course) * participates(terms)
            add(run.totals, Total.PARTICIPATION_CREDITED, c.weight * allotted)
            account += allotted - c.premium_offset
            released = course.at_end - c.sum_insured * day.instalments_paid
            premiums, factor = c.premiums_so_far + course.premium, year.death_factor
            paid = c.weight * c.sum_insured * day.instalments_paid
            add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -paid)
        else:
            # The rest of the last instalment is not refunded.
            kept = c.weight * unexpired[index]
            collect(run, c, kept, kept * run.discount)
            add(run.totals, Total.RISK_SURPLUS, kept)

        cash, claim = death_units(terms, year, day)
        released += c.sum_insured * _withhold_instalments(step, run, c, dying[index], claim > 0)
        cash_due = c.sum_insured * cash + premiums * year.refund
        whole = cash_due + c.sum_insured * claim
        benefit = after_arrears(cash_due, c.sum_insured * claim, c.arrears)
        benefit = DeathBenefit(as_paid(run, True, benefit.cash), benefit.claim, benefit.set_off)
        book_deaths(run, c, c.weight, benefit, released, whole * factor - released)
        surplus = account + c.bonus_sum * (cash + claim) + terminal_bonus(year, run.rates, released)
        surplus = as_paid(run, True, surplus * participates(terms))
        net = as_paid(run, True, net_surplus(surplus, c.arrears - benefit.set_off))
        pay(run, c, Total.PARTICIPATION_PAID, c.weight * net)

        entry.reserve_before, entry.collective = released, whole - released
        entry.paid_out, entry.surplus = as_paid(run, True, benefit.cash + net), surplus
        entry.charges, entry.arrears = benefit.set_off + (surplus - net), 0.0 - c.arrears
        entry.reserve_after = benefit.claim
        entry.sum_insured_after = benefit.claim / claim if claim > 0 else 0.0
        c.weight, step.stage[run.first] = 0.0, Stage.ENDED.value


@rule
def _withhold_instalments(step: Step, run: Run, c: Row, dying: int, goes_on: bool) -> float:
    """Take back what the books have paid of an annuity of 1 and the dead have not received."""
    terms, year, months = run.terms, run.year, step.months
    received = instalments_received(terms, year, months, dying)
    withheld = instalments_paid(terms, year, months) - received
    add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, c.weight * c.sum_insured * withheld)
    # Today's instalment in advance is not in the totals yet. A claim will pay it, without bonus.
    booked = instalments_paid(terms, year, months - (terms.first_instalment > 0))
    if booked > received or not goes_on:
        excess = c.weight * (booked - received)
        pay_annuity(run, c, -excess, -excess * run.discount)
    else:
        pay(run, c, Total.PARTICIPATION_PAID, c.weight * c.bonus_sum * (received - booked))
    return withheld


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


def note_end_of_table(policies: Policies) -> Ints:
    """Those who reach the table's last age die in that year, in every mode."""
    if not (len(policies.runs) and policies.at_table_end):
        return np.zeros(0, np.int64)
    rows = policies.live_contracts(policies.runs_in("last_of_table"))
    rows = rows[policies.dying[rows] == Dying.NO]
    policies.dying[rows] = Dying.THIS_YEAR
    return rows


def die_at_year_end(policies: Policies, at_table_end: Ints, books: Books) -> Deaths | None:
    if not np.count_nonzero(policies.dying):
        return None
    contracts = np.flatnonzero(policies.dying != Dying.NO)
    # A listed death reaches a contract's pools. The table's end meets each at its own age.
    others = np.setdiff1d(contracts, at_table_end, assume_unique=True)
    rows = np.concatenate([at_table_end, policies.with_pools(others)])
    deaths = _settle(policies, rows, np.zeros(0), books)
    deaths.entries["note"][: len(at_table_end)] = Note.END_OF_TABLE
    return deaths


def _note_deaths(policies: Policies, requests: Records, books: Books) -> None:
    second = policies.dying[requests["row"]] != Dying.NO
    books.refuse(
        requests[second],
        "date",
        "A death is already recorded for this policy year",
        "Remove one of the two",
        ended=True,
    )
    requests = requests[~second]
    contracts, dated = requests["row"], (books.plan.timing == "monthly") & ~requests["drawn"]
    policies.death_requests[contracts] = requests["number"]
    policies.dying[contracts] = np.where(dated, Dying.THIS_MONTH, Dying.THIS_YEAR)
    if policies.months(books) < YEAR:
        rows = policies.with_pools(contracts)
        with broken_year(policies, rows, books) as unexpired:
            record_deaths(policies, _settle(policies, rows, unexpired, books), books)


DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _note_deaths)
