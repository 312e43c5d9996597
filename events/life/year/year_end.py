"""A policy year ends: interest and surplus are earned, and the expected share of lives dies."""

from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import column_pass, pasted, rule
from ....contracts.compiler.tiles import tiles_on
from ....contracts.life.choices import only_if
from ....contracts.life.death_benefits import after_arrears, leaves_claims
from ....contracts.life.participation import allotment, net_surplus, participates, terminal_bonus
from ....contracts.life.recursion import course_of
from ...totals import Total
from ..recording.totals import credit, earn, pay
from ..state.pools import distance_to, holds_claims, join
from ..state.step import Run, Step, at, run_at
from .deaths import book_deaths


@column_pass
def close_year(step: Step, expecting: bool) -> None:
    """Afterwards a row holds the new anniversary's amounts, before its survival benefit."""
    for index in range(len(step.runs)):
        run, with_floor = run_at(step, index), 0
        if participates(run.terms):
            for c in run.rows:
                _allot_surplus(at(run, c), c, expecting)
        if expecting and _deaths_leave_claims(step, run):
            for c in run.rows:
                _leave_claim(at(run, c), c)
        if expecting and step.today.business_year and run.terms.death_factor != 1:
            for c in run.rows:
                _lose_interest(at(run, c), c)
        for c in run.rows:
            _roll_and_meet_deaths(at(run, c), c, expecting)
        if not run.pooled:
            for c in run.rows:
                with_floor += (c.floor_0 != 0) | (c.floor_1 != 0)
        if with_floor:
            for c in run.rows:
                c.floor_0, c.floor_1, c.floor_2 = c.floor_1, c.floor_2, c.floor_3
                c.floor_3, c.floor_4 = c.floor_4, 0.0


@rule
def _allot_surplus(run: Run, c: Row, expecting: bool) -> None:
    year, course = run.year, course_of(c, run.terms, run.year)
    allotted = allotment(c, run.terms, year, run.rates, course, 1.0)
    c.surplus_account += allotted - c.premium_offset
    credit(run, c, allotted, c.weight)
    c.premium_offset = 0.0
    # The instalments within the year have been booked for all, though the dying get fewer.
    bonus = c.bonus_sum * (year.death_cash + year.claim_left + year.to_dying - year.to_survivor)
    on_death = c.surplus_account + bonus + terminal_bonus(year, run.rates, course.at_end)
    on_death = net_surplus(on_death, max(0.0, c.arrears - course.death_benefit))
    pay(run, c, Total.PARTICIPATION_PAID, c.weight * only_if(expecting, year.assumed_q) * on_death)


@pasted
def _deaths_leave_claims(step: Step, run: Run) -> bool:
    leaving = 0
    if leaves_claims(run.terms) and not holds_claims(step.table, run.first):
        for c in run.rows:
            leaving += at(run, c).year.claim_left > 0
    return leaving > 0


@rule
def _leave_claim(run: Run, c: Row) -> None:
    year, unit = run.year, run.year.claim_left
    left = after_arrears(c.sum_insured * year.death_cash, c.sum_insured * unit, c.arrears).claim
    c.joining, c.joining_refund = only_if(unit > 0, c.weight * year.assumed_q), 0.0
    c.joining_sum, c.joining_reserve = only_if(unit > 0, left / unit), left


@rule
def _lose_interest(run: Run, c: Row) -> None:
    """The tariff takes a death benefit to be paid in mid-year, and to earn nothing after that."""
    lost = course_of(c, run.terms, run.year).death_benefit * (run.year.death_factor - 1)
    add(run.totals, Total.FURTHER_INTEREST, -c.weight * run.year.assumed_q * lost)


@rule
def _roll_and_meet_deaths(run: Run, c: Row, expecting: bool) -> None:
    year, course = run.year, course_of(c, run.terms, run.year)
    earn(run, c, course, c.weight)
    dying, claim = c.weight * only_if(expecting, year.assumed_q), c.sum_insured * year.claim_left
    benefit = after_arrears(course.death_benefit - claim, claim, c.arrears)
    book_deaths(run, c, dying, benefit, course.at_end, course.at_risk)
    not_received = c.sum_insured * (year.to_survivor - year.to_dying)
    pay(run, c, Total.SURVIVAL_BENEFITS, -dying * not_received)
    c.weight -= dying
    c.reserve, c.premiums_so_far = c.reserve_end, c.premiums_so_far + course.premium


@column_pass
def join_claims(step: Step) -> None:
    """This year's deaths join the pooled claims.

    They come after today's payment to the earlier claims, since theirs was part of the cash.
    """
    for index in range(len(step.runs)):
        run = run_at(step, index)
        if _deaths_leave_claims(step, run):
            distance = distance_to(step.table, run.first, step.table.pools.claim)
            for c in run.rows:
                join(c, tiles_on(c, distance))
