"""The contracts in force on a day, with all that a takeover needs to carry them on."""

from functools import reduce

import numpy as np
import pandas as pd

from ....contracts.arrays import Floats, Ints, Numbers, Records, fields
from ....contracts.compiler.compiled import kernel
from ....contracts.life.day_values import after_refund, day_of, due_by, standing_of, standing_on
from ....contracts.life.guaranteed import balance_sheet_reserve, surrender_value, zillmer_receivable
from ....contracts.life.participation import allotment, participates, surplus_on
from ....contracts.life.recursion import course_of
from ....contracts.money import round_cents
from ...books import Books
from ...inputs import stated
from ...records import Status, names_of
from ..state.columns import CONTINUED
from ..state.instalments import instalment_owed, unexpired_share
from ..state.policies import Policies
from ..state.step import Step, run_at
from .journal import status_of, status_without_premiums

_OF_THE_DAY = np.dtype(
    [
        *fields("f8", "status reserve floor premiums_paid surplus_account bonus_sum bonus_value"),
        *fields("f8", "surrender_value balance_sheet_reserve zillmer_receivable unearned_premium"),
        ("surplus_accrued", "f8"),
    ]
)


def listed_rows(policies: Policies, books: Books) -> Ints:
    """The day before lists a claim too that ends with today's instalment."""
    owed = policies.notices.owed_on(books.now).by_contract
    return reduce(np.union1d, (rows for rows, _, _ in owed), policies.live_contracts())


def listing(policies: Policies, rows: Ints, extra_reserves: Floats, books: Books) -> pd.DataFrame:
    today, c = np.zeros(len(rows), _OF_THE_DAY), policies.rows(rows)
    _value(policies.step(books, rows), books.plan.stock_on_eve, today)
    for owing, annuities, bonuses in policies.notices.owed_on(books.now).by_contract:
        places = np.searchsorted(rows, owing)
        today["balance_sheet_reserve"][places] += annuities
        today["bonus_value"][places] += bonuses
    set_off = np.full(len(rows), np.nan)
    for owing, less in policies.notices.owed_on(books.now).set_off:
        _, places, listed = np.intersect1d(rows, owing, return_indices=True)
        set_off[places] = np.nan_to_num(set_off[places]) + less[listed]
    for name in ("premiums_paid", "surplus_account", "bonus_value"):
        # Winding a balance back and on again leaves noise, which must not read as a debt.
        today[name] = np.maximum(0.0, today[name].round(9))
    status, paid = today["status"].astype(np.int64), today["premiums_paid"]
    known = stated(policies.contracts, "in_force_on").isna()
    known = (known | stated(policies.contracts, "premiums_paid").notna()).to_numpy()[rows]
    shifts, months = policies.notices.shifts_of(rows), policies.months(books)
    ahead = _missed_ahead(policies, rows, months)
    today["surplus_accrued"] -= shifts
    # In payment, only this column tells that an annuity was converted.
    former_sum = np.where(status == Status.IN_PAYMENT, np.nan_to_num(c.former_sum), c.former_sum)
    columns = {
        "contract": policies.numbers[rows],
        **_terms(policies, rows),
        **{column: getattr(c, name) for column, name in CONTINUED.items()},
        **{name: today[name] for name in _OF_THE_DAY.names or ()},
        "status": pd.Categorical.from_codes(status, pd.Index(names_of(Status))),
        "sum_insured": c.sum_insured,
        "premium": np.where(status == Status.PAYING, c.premium, 0.0),
        "former_premium": np.where(status == Status.PAYING, np.nan, c.premium),
        "former_sum": np.where((c.paid_up != 0) & (status != Status.CLAIM), former_sum, np.nan),
        "premiums_paid": np.where(known, paid, np.nan),
        "premiums_assumed": np.where(known, np.nan, paid),
        "premiums_received": premiums_received(policies, rows, months),
        "surplus_shift": np.where(shifts != 0, shifts, np.nan),
        "missed_ahead": np.where(ahead > 0, ahead, np.nan),
        "annuity_set_off": set_off,
        "additional_reserve": extra_reserves[:, 0],
        "interest_reserve": extra_reserves[:, 1],
    }
    return pd.DataFrame(columns, copy=False)


def premiums_received(policies: Policies, rows: Ints, months: Numbers) -> Floats:
    """What the customers have paid after so many months of the year; NaN where that is unknown.

    Instalments count one by one under both timings.
    """
    c = policies.rows(rows)
    if policies.year_began is None:
        return round_cents(c.received)
    of_year = c.billed - c.premium_offset
    to_come = of_year - due_by(of_year, c.frequency, months)
    return round_cents(c.received - to_come + _missed_ahead(policies, rows, months))


def _missed_ahead(policies: Policies, rows: Ints, months: Numbers) -> Floats:
    """Anniversary timing books a missed premium at once, with its instalments still to come."""
    c, began, missed = policies.rows(rows), policies.year_began, policies.notices.missed
    if began is None or not missed or policies.plan.timing == "monthly":
        return np.zeros(len(rows))
    of_year = np.array([missed.get((row, began), 0.0) for row in rows.tolist()])
    due = due_by(c.billed - c.premium_offset, c.frequency, months)
    return round_cents(np.maximum(0.0, of_year - due))


def _terms(policies: Policies, rows: Ints) -> dict[str, object]:
    """The columns of the portfolio that a technical change can alter, as they stand today."""
    tariffs, entry_age = policies.of_layout("tariff", rows), policies.of_layout("entry_age", rows)
    terms, births = policies.bases.terms, policies.contracts["birth_date"].to_numpy()[rows]
    for place in np.flatnonzero(np.isin(rows, list(policies.notices.birth_dates))):
        births[place] = policies.notices.birth_dates[int(rows[place])]
    whole_life = (terms["lifelong"] & ~terms["annuity"])[tariffs]
    selected_at = policies.bases.selection_age(policies.of_layout("basis", rows))
    return {
        "tariff": pd.Categorical.from_codes(tariffs, pd.Index(policies.plan.tariff_names)),
        "entry_age": entry_age,
        "birth_date": births,
        "term": np.where(whole_life, np.nan, policies.of_layout("term_age", rows) - entry_age),
        "premium_term": 1.0 * policies.of_layout("premium_end_age", rows) - entry_age,
        **{name: column[rows] for name, column in policies.payer._asdict().items()},
        "dynamic": policies.dynamic_rates[rows],
        "selection_age": np.where(selected_at == entry_age, np.nan, selected_at),
    }


@kernel
def _value(step: Step, on_eve: bool, values: Records) -> None:
    for index in range(len(values)):
        run, today = run_at(step, index), values[index]
        c, terms, year = run.row, run.terms, run.year
        day, course = day_of(terms, year, step.today.months), course_of(c, terms, year)
        # On an anniversary a stock stands before the premium, also before a single one.
        it = standing_on(c, terms, year, course, day) if step.today.months else standing_of(c, day)
        unexpired = unexpired_share(step.today, c, day)
        today.status, today.reserve, today.floor = status_of(c, year), it.reserve, it.floor
        today.premiums_paid = c.premiums_so_far
        if step.today.months:
            today.premiums_paid = it.premiums_so_far + unexpired * course.premium
            if year.single and year.alive:
                today.status = status_without_premiums(c, year)
        today.unearned_premium = (c.billed - c.premium_offset) * unexpired
        leaving = after_refund(it, round_cents(today.unearned_premium))
        today.surrender_value = surrender_value(terms, day, leaving)
        today.balance_sheet_reserve = shown = balance_sheet_reserve(terms, day, it)
        today.zillmer_receivable = zillmer_receivable(it, shown)
        if participates(terms):
            allotted = allotment(c, terms, year, run.rates, course, day.passed)
            held = surplus_on(c, year, allotted, day)
            today.surplus_account, today.bonus_sum, today.bonus_value = held
            today.surplus_accrued = held.account - c.surplus_account
        if on_eve:
            owed = instalment_owed(step.today, terms, year)
            today.balance_sheet_reserve += owed * c.sum_insured
            today.bonus_value += owed * c.bonus_sum
