"""A contract comes from another system, or from our own stock, in mid-life."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask
from ....contracts.compiler.compiled import kernel
from ....contracts.life.day_values import blend, day_of, due_by, share_due, standing_on
from ....contracts.life.recursion import course_of
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Status
from ...stated_values import given, months_of_reserves, spread_cost, statuses
from ...totals import Move, Total
from ..recording.journal import NOTHING_BEFORE, entries_if_kept, record
from ..recording.movement import measure_anew
from ..state.columns import CONTINUED, FLOORS, Stage
from ..state.policies import Policies
from ..state.runs import stretches_of
from ..state.step import Step, run_at
from ..year.accruals import join_business_year
from ..year.annuity_payments import is_listed_on_eve, less_stated_set_off, paying_ahead
from ..year.broken_year import restart_year, resume


def take_over(policies: Policies, rows: Ints, books: Books) -> None:
    contracts, c, months = policies.contracts, policies.rows(rows), policies.months(books)
    status = statuses(contracts)[rows]
    _restore_layouts(policies, rows, status == Status.CLAIM)
    if months and policies.is_assuming and books.now > policies.assumed_from:
        _assume_from_today(policies, rows, books)
    policies.begin(rows, books)
    _restore_amounts(policies, rows, status, books)
    stated = given(contracts, "reserve", np.nan, rows)
    own, years_left = _own_reserves(policies, rows, stated, books)
    books.note_takeovers(policies.numbers[rows], policies.of_layout("tariff", rows), stated, own)
    spread = spread_cost(stated, own, years_left)
    for name in ("cost_paying", "cost_free", "cost_extra"):
        setattr(c, name, getattr(c, name) + spread)

    policies.part_began[rows] = months
    step, reserve = policies.step(books, rows), np.empty(len(rows))
    _resume(policies, rows, step, books)
    if months and books.plan.timing != "monthly":
        _restore_missed(policies, rows, months, books)
    _fill_reserves(step, np.full(len(rows), months), reserve, years_left)
    reserve = reserve if months else c.reserve
    groups, lives = policies.groups(rows), c.weight * (status != Status.CLAIM)
    if books.projecting:
        books.move(Move.NEW, groups, c.paid_up, lives, c.sum_insured)
        books.add(Total.ROLL_CHANGES, groups, c.weight * reserve)
        measure_anew(policies, rows, Move.NEW, books)
        if books.plan.business_year and months:
            join_business_year(policies, rows, books)
    if books.plan.timing == "monthly" and not months:
        _pay_todays_annuities(policies, rows, books)
    fields = {"collective": reserve, "reserve_after": reserve, "arrears": c.arrears}
    entries = entries_if_kept(rows, Kind.TAKEOVER, books, **NOTHING_BEFORE, **fields)
    record(policies, rows, entries, books)


def _restore_layouts(policies: Policies, rows: Ints, claim: Mask) -> None:
    selected_at = given(policies.contracts, "selection_age", -1, rows)
    if len(changed := rows[special := claim | (selected_at >= 0)]):
        layouts = policies.layouts[policies.layout[changed]]
        claim = claim[special]
        age = selected_at[special]
        layouts[claim] = policies.as_claims(layouts[claim])
        basis = layouts["basis"][age >= 0]
        layouts["basis"][age >= 0] = policies.bases.at_entry_age(basis, age[age >= 0].astype(int))
        policies.lay_out(changed, layouts)


def _assume_from_today(policies: Policies, rows: Ints, books: Books) -> None:
    """These have survived longer than others on the same terms, so they get their own layouts."""
    distinct, which = np.unique(policies.layout[rows], return_inverse=True)
    layouts = policies.layouts[distinct]
    layouts["taken_over"] = policies.last_joined = books.now
    policies.layout[rows] = policies.add_layouts(layouts)[which]


def _resume(policies: Policies, rows: Ints, step: Step, books: Books) -> None:
    accrued = given(policies.contracts, "surplus_accrued", np.nan, rows)
    if policies.earns_surplus(books.now):
        shifts = given(policies.contracts, "surplus_shift", 0.0, rows)
        policies.notices.note_shifts(rows, shifts)
        accrued += shifts
    else:
        step = step._replace(rates=policies.rates.without_surplus)
        accrued = np.minimum(accrued, policies.rows(rows).surplus_account)
    risk_surplus = step.totals[:, Total.RISK_SURPLUS].copy()
    resume(step, True, accrued, np.empty(len(rows)))
    if policies.is_assuming and not books.plan.business_year:
        # The end of the broken first year leaves out the months that were survived.
        step.totals[:, Total.RISK_SURPLUS] = risk_surplus


def _restore_missed(policies: Policies, rows: Ints, months: int, books: Books) -> None:
    """Instalments still to come that have been booked as missed will not be received again."""
    ahead = given(policies.contracts, "missed_ahead", 0.0, rows)
    rows, ahead = rows[ahead > 0], ahead[ahead > 0]
    c = policies.rows(rows)
    c.received -= ahead
    missed = ahead + due_by(c.billed - c.premium_offset, c.frequency, months)
    for row, amount in zip(rows.tolist(), missed.tolist(), strict=True):
        policies.notices.missed[row, books.now - months] = amount


def _restore_amounts(policies: Policies, rows: Ints, status: Ints, books: Books) -> None:
    """What the portfolio does not give is as it would be had the contract never been changed."""
    contracts, c, terms = policies.contracts, policies.rows(rows), policies.bases.terms
    tariffs, claim = policies.of_layout("tariff", rows), status == Status.CLAIM
    converted = (status == Status.IN_PAYMENT) & (given(contracts, "former_sum", -1, rows) >= 0)
    c.paid_up = paid_up = (status == Status.PAID_UP) | converted
    c.former_sum, c.received = np.nan, given(contracts, "premiums_received", np.nan, rows)
    _age_floors(policies, rows, policies.months(books) / YEAR)
    stopped = policies.rows(rows[paid_up | claim])
    for name in ("premium", "net_premium", "zillmer_premium", *FLOORS):
        setattr(stopped, name, 0.0)
    gamma = (terms["gamma_paid_up"][tariffs] * ~claim)[paid_up | claim]
    stopped.cost_paying = stopped.cost_free = gamma * stopped.sum_insured
    for column, name in CONTINUED.items():
        if column in contracts:
            setattr(c, name, given(contracts, column, getattr(c, name), rows))

    policies.look_up(stretches_of(policies.table, rows))
    instalments = c.frequency if books.plan.timing == "monthly" else 1.0
    this_year = c.premium * policies.of_year("premium", rows)
    this_year *= share_due(instalments, policies.months(books))
    stated = given(contracts, "premiums_assumed", np.nan, rows)
    stated = given(contracts, "premiums_paid", stated, rows)
    by_tariff = c.premium * _premium_count(policies, rows, policies.of_year("age", rows))
    c.premiums_so_far = np.where(np.isnan(stated), by_tariff, stated - this_year)
    books.warn(
        "The premiums that this paid-up contract refunds on death are unknown, and count as 0",
        "Give premiums_paid",
        policies.numbers[rows[paid_up & (policies.of_year("refund", rows) > 0) & np.isnan(stated)]],
        "premiums_paid",
    )


def _age_floors(policies: Policies, rows: Ints, passed: float) -> None:
    """The rows were priced at their start, so their floors are moved on to today."""
    years = policies.calendar_year - policies.of_layout("start_year", rows)
    young = policies.rows(rows[years < len(FLOORS)])
    floors = np.pad([getattr(young, name) for name in FLOORS], ((0, len(FLOORS)), (0, 0)))
    ahead = years[years < len(FLOORS)] + np.arange(len(FLOORS))[:, None]
    floors = np.take_along_axis(floors, ahead, axis=0)
    floors[0] = blend(floors[0], floors[1], passed)
    for name, values in zip(FLOORS, floors, strict=True):
        setattr(policies.rows(rows), name, 0.0)
        setattr(young, name, values)


def _premium_count(policies: Policies, rows: Ints, age: Ints) -> Floats:
    """How many yearly premiums are due before this age."""
    onwards, basis = policies.bases.curves["premium_count"], policies.of_layout("basis", rows)
    until = np.minimum(age, policies.of_layout("premium_end_age", rows))
    return onwards[basis, policies.of_layout("entry_age", rows)] - onwards[basis, until]


def _own_reserves(
    policies: Policies, rows: Ints, stated: Floats, books: Books
) -> tuple[Floats, Floats]:
    """On each contract's `reserve_date`, and what a level yearly cost of 1 would add to them."""
    before = books.now - months_of_reserves(policies.contracts, rows, books.now)
    years_on, months = np.divmod(policies.months(books) - before, YEAR)
    # For a day in another policy year, the contract is made to look as old as it was then.
    moved, years_on = rows[years_on != 0], years_on[years_on != 0]
    c, places = policies.rows(moved), policies.layout[moved]
    paid, age, layouts = c.premiums_so_far, policies.of_year("age", moved), policies.layouts[places]
    since = _premium_count(policies, moved, age) - _premium_count(policies, moved, age + years_on)
    layouts["start_year"] -= years_on
    policies.layout[moved] = policies.add_layouts(layouts)
    c.premiums_so_far = paid - c.premium * since
    own, years_left = np.empty((2, len(rows)))
    offset = policies.rows(rows).premium_offset
    _fill_reserves(policies.step(books, rows), months, own, years_left)
    # The reserve of a contract's first day may be given before its single premium, or with it.
    unpaid = policies.rows(rows).reserve
    own = np.where((months > 0) | (np.abs(stated - own) < np.abs(stated - unpaid)), own, unpaid)
    policies.layout[moved], c.premiums_so_far = places, paid
    policies.rows(rows).premium_offset = offset
    return own, years_left


@kernel
def _fill_reserves(step: Step, months: Ints, reserves: Floats, years_left: Floats) -> None:
    for index in range(len(months)):
        run = run_at(step, index)
        c, terms, year = run.row, run.terms, run.year
        restart_year(run, c)
        day, start, end = day_of(terms, year, months[index]), year.start, year.end
        reserves[index] = standing_on(c, terms, year, course_of(c, terms, year), day).reserve
        years_left[index] = blend(
            start.paying_years + start.free_years, end.paying_years + end.free_years, day.passed
        )


def _pay_todays_annuities(policies: Policies, rows: Ints, books: Books) -> None:
    """The reserve is that after today's instalment in advance, but the payment counts with us."""
    if not len(rows := rows[policies.of_year("in_advance", rows) > 0]):
        return
    c, groups = policies.rows(rows), policies.groups(rows)
    due = policies.of_year("in_advance", rows)
    total = np.where(policies.of_year("alive", rows), Total.SURVIVAL_BENEFITS, Total.DEATH_BENEFITS)
    bonus = c.bonus_sum * due
    paid = round_cents(less_stated_set_off(policies, rows, c.sum_insured * due, books) + bonus)
    paid -= bonus
    if is_listed_on_eve(books):
        policies.notices.owed_on(books.now).by_contract.append((rows, paid, bonus))
    paid, bonus = c.weight * paid, c.weight * bonus
    if books.plan.business_year:
        books.add(Total.ROLL_CHANGES, groups, paid)
        books.add(Total.ROLL_SURVIVAL_BENEFITS, groups, -paid)
    with paying_ahead(policies, policies.step(books, rows), books) as step:
        np.add.at(step.totals, (groups, total), paid)
        np.add.at(step.totals[:, Total.PARTICIPATION_PAID], groups, bonus)
        c.value_benefits += (paid + bonus) * step.today.discount
    # For a claim this can have been the last payment.
    over = rows[policies.of_year("age", rows) == policies.of_layout("end_age", rows)]
    policies.stage[over], policies.rows(over).weight = Stage.ENDED, 0.0
