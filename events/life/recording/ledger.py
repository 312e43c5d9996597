"""The ledger's row for a policy year, made of the parts into which events have broken it."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Record, Records
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.day_values import (
    Day,
    Standing,
    blend,
    day_of,
    due_by,
    share_due,
    standing_of,
    standing_on,
)
from ....contracts.life.death_benefits import death_units
from ....contracts.life.guaranteed import deduction, may_convert, may_surrender, settlement
from ....contracts.life.participation import (
    allotment,
    participates,
    surplus_on,
    survivor_surplus,
    terminal_bonus,
)
from ....contracts.life.pricing import tariff_book
from ....contracts.life.recursion import Course, course_of, savings_premium
from ....contracts.life.terms import Changes
from ....contracts.life.values import future
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books, Keep
from ...ledger_parts import joined
from ...records import LEDGER, Status, blank, together
from ..state.columns import Stage
from ..state.instalments import instalment_count, instalments_received
from ..state.notices import Dying
from ..state.policies import Policies
from ..state.step import Run, Step, run_at
from .journal import status_of

_FLOWS = """
    months premium premium_due savings_premium risk_premium cost_premium interest survival_benefit
    surplus_credited bonus_paid premium_offset spread_cost
""".split()  # noqa: SIM905
_OF_FIRST_DAY = """
    date reserve_start future_benefits future_costs future_premiums spread_reserve surplus_start
    book_premium book_reserve
""".split()  # noqa: SIM905


def end_parts(policies: Policies, rows: Ints, books: Books, until: int | None = None) -> None:
    """Write what these contracts have been through since their last part, by default to today."""
    if books.keep < Keep.LEDGER or policies.year_began is None:
        return
    until = policies.months(books) if until is None else until
    rows = rows[rows < policies.size]
    rows = rows[
        (policies.stage[rows] == Stage.IN_FORCE.value) & (policies.part_began[rows] < until)
    ]
    since, lines = policies.part_began[rows], blank(LEDGER, len(rows))
    fates = policies.notices.dying[rows], policies.notices.capital_shares[rows]
    lines["contract"], lines["date"] = policies.numbers[rows], policies.year_began + since
    step = policies.step(books, rows)._replace(rates=policies.rates_on(policies.year_began + until))
    _write(step, policies.layouts, since, until, *fates, _first_rates(policies, lines, step), lines)
    policies.part_began[rows] = until
    if books.keep >= Keep.DETAIL:
        in_book = (lines["status"] != Status.CLAIM) & (policies.rows(rows).paid_up == 0)
        changes_monthly = policies.bases.terms["changes"][lines["tariff"]] == Changes.MONTHLY
        if (in_book := in_book & ((since == 0) | changes_monthly)).any():
            figures = _tariff_book_figures(policies, rows[in_book], since[in_book])
            lines["book_premium"][in_book], lines["book_reserve"][in_book] = figures
    policies.parts.append(lines)


def _first_rates(policies: Policies, lines: Records, step: Step) -> tuple[Records, Ints]:
    """The rates by tariff for each day on which a part begins, and each line's place among them."""
    first = int(lines["date"].min()) if len(lines) else 0
    places = (lines["date"] - first).astype(np.int64)
    if not policies.part_began.any():  # nothing has accrued on an anniversary
        return step.rates[None], places
    days = range(first, first + int(places.max(initial=0)) + 1)
    return np.stack([policies.rates_on(day) for day in days], dtype=step.rates.dtype), places


def write_year(policies: Policies, books: Books) -> None:
    """Write the rows of a year that ends now, or as it will end for those who live through it."""
    if books.keep < Keep.LEDGER or policies.year_began is None:
        return
    end_parts(policies, policies.live_contracts(), books, YEAR)
    parts = policies.parts[0]
    if len(policies.parts) > 1:
        parts = together(policies.parts)
        parts = parts if books.keep >= Keep.PARTS else joined(parts, _FLOWS, _OF_FIRST_DAY)
    books.ledger.append(parts)
    policies.parts.clear()
    policies.part_began.fill(0)


def restate_year_end(policies: Policies, rows: Ints, books: Books) -> None:
    """The year just written pays on its last day what the new terms of these rows provide."""
    if books.keep < Keep.LEDGER or not len(rows):
        return
    lines, rows = books.ledger[-1], rows[np.argsort(policies.numbers[rows])]
    is_last = lines["date"] + lines["months"] == books.now
    places = np.flatnonzero(is_last & np.isin(lines["contract"], policies.numbers[rows]))
    places = places[np.argsort(lines["contract"][places])]
    _restate(policies.step(books, rows), 1 - policies.notices.capital_shares[rows], places, lines)


@kernel
def _restate(step: Step, staying: Floats, places: Ints, lines: Records) -> None:
    """The rows have been closed, and hold the amounts of the new anniversary."""
    for index in range(len(places)):
        run, line = run_at(step, index), lines[places[index]]
        c, day = run.row, day_of(run.terms, run.year, YEAR)
        benefit = c.sum_insured * run.year.survival
        more = staying[index] * benefit - line.survival_benefit
        line.survival_benefit = staying[index] * benefit
        line.reserve_end -= more
        line.net_reserve -= more
        line.zillmer_reserve -= more
        line.surrender_value = line.paid_up_sum = line.deduction = 0.0
        if not run.year.matures:
            _write_guaranteed_values(run.terms, day, standing_of(c, day), line)
        line.bonus_paid = line.terminal_bonus = 0.0
        if participates(run.terms):
            _write_closing_surplus(run, c, c.surplus_account, c.reserve, staying[index], line)


def _tariff_book_figures(policies: Policies, rows: Ints, months: Ints) -> tuple[Floats, Floats]:
    """Premium and reserve for today's terms and sum, had they held from the start."""
    cover = policies.cover(rows)._replace(months=months)
    book = tariff_book(policies.bases, cover, cover.sum_insured, np.full(len(rows), np.nan))
    return book.premium * policies.of_year("premium", rows), book.reserve


@kernel
def _write(
    step: Step,
    layouts: Records,
    since: Ints,
    until: int,
    dying: Ints,
    capital_shares: Floats,
    first_rates: tuple[Records, Ints],
    lines: Records,
) -> None:
    for index in range(len(lines)):
        run, line = run_at(step, index), lines[index]
        c, terms, year = run.row, run.terms, run.year
        first, last = day_of(terms, year, since[index]), day_of(terms, year, until)
        course, own = course_of(c, terms, year), layouts[step.table.layout[run.first]]
        line.year, line.age, line.tariff = year.completed + 1, year.age, year.tariff
        line.status, line.months = status_of(c, year), until - since[index]
        line.term = own.term_age - own.entry_age
        line.premium_term = own.premium_end_age - own.entry_age
        line.sum_insured, line.arrears = c.sum_insured, c.arrears
        count = instalment_count(step.today, c)
        billed = c.billed - c.premium_offset
        billed = due_by(billed, count, until) - due_by(billed, count, since[index])
        _write_flows(run, c, course, first, last, billed, line)
        _write_future(run, c, course, first, line)

        # What is due on the year's last day goes to those who are still there.
        dies = dying[index] != Dying.NO.value or (year.last_of_table and until == YEAR)
        staying = 1 - capital_shares[index] if until == YEAR and not dies else 0.0
        received = instalments_received(terms, year, until, dying[index]) - first.instalments_paid
        line.survival_benefit = c.sum_insured * (received + staying * year.survival)
        it = standing_on(c, terms, year, course, last)
        if until == YEAR:
            it = Standing(it[0], c.reserve_end, it[2], it[3], it[4], it[5], it[6])
        due = last.instalments_paid - first.instalments_paid + (until == YEAR) * year.survival
        _write_values(run, c, course, last, it, c.sum_insured * due - line.survival_benefit, line)

        cash, claim = death_units(terms, year, last)
        refund = (c.premiums_so_far + share_due(count, until) * course.premium) * year.refund
        line.death_benefit = (c.sum_insured * (cash + claim) + refund) * year.alive
        earlier = first_rates[0][first_rates[1][index], year.tariff]
        _write_surplus(run, c, course, first, last, earlier, staying, line)
        line.bonus_paid += c.bonus_sum * received
        bonus_sum = c.bonus_sum if until == YEAR else line.bonus_sum
        line.bonus_death_benefit = bonus_sum * (cash + claim)


@rule
def _write_flows(
    run: Run, c: Row, course: Course, first: Day, last: Day, billed: float, line: Record
) -> None:
    terms, year, time = run.terms, run.year, line.months / YEAR
    begun = first.passed > 0
    share = last.earned - first.earned * begun if year.single else time
    at_once, saved = (share - time) * course.premium, savings_premium(c, terms, year, course)
    line.premium, line.instalment = share * course.premium, c.billed / c.frequency
    line.premium_due = round_cents(billed)
    line.premium_offset, line.spread_cost = time * c.premium_offset, time * c.cost_extra
    line.savings_premium = time * saved + (1 - terms.beta) * at_once
    line.risk_premium = time * course.risk_premium
    line.cost_premium = time * course.cost + terms.beta * at_once
    line.interest = time * (
        terms.interest * (c.reserve + saved) - c.sum_insured * year.lost_interest
    )
    line.reserve_start = standing_on(c, terms, year, course, first).reserve if begun else c.reserve


@rule
def _future_benefits(run: Run, c: Row, course: Course, day: Day) -> float:
    """Their value on this day, with the survival benefit of the year's last day among them."""
    start, end = future(c, run.year.start, 0.0), future(c, run.year.end, 0.0)
    at_end = end.benefits + course.premium * run.year.end.past_refund + course.survival_benefit
    return blend(start.benefits, at_end, day.passed) - c.sum_insured * day.instalments_paid


@rule
def _write_future(run: Run, c: Row, course: Course, day: Day, line: Record) -> None:
    year, beta = run.year, run.terms.beta
    start, end = future(c, year.start, beta), future(c, year.end, beta)
    at_once = (day.earned - day.passed) * course.premium * (day.passed > 0)
    line.future_benefits = _future_benefits(run, c, course, day)
    line.future_costs = blend(start.costs, end.costs, day.passed) - beta * at_once
    line.future_premiums = blend(start.premiums, end.premiums, day.passed) - at_once
    years = (
        year.start.paying_years + year.start.free_years,
        year.end.paying_years + year.end.free_years,
    )
    line.spread_reserve = c.cost_extra * blend(years[0], years[1], day.passed)


@rule
def _write_values(
    run: Run, c: Row, course: Course, day: Day, it: Standing, unpaid: float, line: Record
) -> None:
    """Those of the part's last day. A benefit that was due but is `unpaid` stays in the reserve."""
    terms, year = run.terms, run.year
    line.reserve_end = line.net_reserve = line.zillmer_reserve = it.reserve + unpaid
    line.surrender_value = line.paid_up_sum = line.deduction = line.cost_reserve = 0.0
    if not year.alive or (year.matures and day.passed == 1):
        return
    benefits = _future_benefits(run, c, course, day) + unpaid
    benefits -= c.sum_insured * year.survival * (day.passed == 1)
    line.net_reserve = benefits - c.net_premium * day.premium_annuity
    line.zillmer_reserve = benefits - c.zillmer_premium * day.premium_annuity
    line.cost_reserve = line.reserve_end - line.zillmer_reserve
    _write_guaranteed_values(terms, day, it, line)


@rule
def _write_guaranteed_values(terms: Record, day: Day, it: Standing, line: Record) -> None:
    line.paid_up_sum = it.sum_insured
    if may_surrender(day, it):
        line.surrender_value = settlement(terms, day, it, True).cash
        line.deduction = min(deduction(terms, day, it), max(0.0, it.reserve + it.floor))
    if may_convert(day, it):
        line.paid_up_sum = settlement(terms, day, it, False).paid_up_sum


@rule
def _write_surplus(
    run: Run,
    c: Row,
    course: Course,
    first: Day,
    last: Day,
    earlier: Record,
    staying: float,
    line: Record,
) -> None:
    """The `first` day has the `earlier` rates. A new declaration restates what had accrued."""
    terms, year = run.terms, run.year
    line.surplus_credited = line.surplus_start = line.terminal_bonus = line.bonus_paid = 0.0
    line.surplus_account = line.bonus_sum = line.bonus_value = 0.0
    if not participates(terms):
        return
    allotted = allotment(c, terms, year, run.rates, course, last.passed)
    at_first = allotment(c, terms, year, earlier, course, first.passed)
    held = surplus_on(c, year, at_first, first)
    line.surplus_start = held.account + held.bonus_value
    line.surplus_credited = allotted * line.months / YEAR + first.passed * (allotted - at_first)
    if last.passed < 1:
        line.surplus_account, line.bonus_sum, line.bonus_value = surplus_on(c, year, allotted, last)
        line.terminal_bonus = terminal_bonus(year, run.rates, line.reserve_end)
        return
    account = c.surplus_account - c.premium_offset + allotted
    _write_closing_surplus(run, c, account, c.reserve_end, staying, line)


@rule
def _write_closing_surplus(
    run: Run, c: Row, account: float, reserve_end: float, staying: float, line: Record
) -> None:
    """`account` has been credited with the year's surplus."""
    terms, year = run.terms, run.year
    at_end = reserve_end + c.sum_insured * (year.survival + year.to_survivor)
    line.surplus_account, line.bonus_sum, line.bonus_value = account, c.bonus_sum, c.bonus_value
    if staying > 0:
        held, paid = survivor_surplus(terms, year, run.rates, account, c.bonus_sum, at_end)
        line.surplus_account, line.bonus_sum, line.bonus_value = held
        line.bonus_paid = staying * paid
    if not year.in_payment_next:
        reserve = at_end if year.matures else reserve_end
        line.terminal_bonus = terminal_bonus(year, run.rates, reserve)
