"""The one calculation behind tariff changes, adjustments and the end of a small dormancy."""

from typing import NamedTuple

from ....contracts.arrays import Numbers
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.health.changes import reprice, value_of_discount
from ....contracts.health.curves import gross_at, net_at, reserve_at
from ....contracts.law.health import FUND_PAYS_INCREASES_FROM, NO_CONVERSION_COST_FROM
from ...books import Books
from ...records import Note
from ..state.columns import has_own_cover, rows_in
from ..state.rows import Rows
from ..state.step import Step, place_of, step_for


class Prices(NamedTuple):
    """What a curve says about one age, for all of a contract's units."""

    annuity: float
    loading: float
    benefits: float
    unit_cost: float
    book_premium: float


@rule
def prices(year: Row, units: float) -> Prices:
    money = units * year.benefits, units * year.unit_cost, units * year.book_premium
    return Prices(year.annuity, year.loading, money[0], money[1], money[2])


@column_pass
def credit_reserves(step: Step, adjusting: bool) -> None:
    """Price rows on the curves they now have, with what their cover has saved on the former ones.

    Unless it is `adjusting`, it needs their `former_units`. A row that is dormant or holds options
    must be refitted afterwards.
    """
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            if not has_own_cover(c):
                continue
            curve = step.curves[run.year]
            year = prices(curve, c.units)
            units = c.units if adjusting else c.former_units
            before = prices(step.curves[place_of(c.former_table, c.age)], units)
            credited, paid = reserve_at(before, c.cover_net), gross_at(before, c.cover_net)
            # The entry age's premium is a floor in tariff changes only (KVAV §§ 11, 13).
            floor = 0.0
            if curve.floor and not adjusting:
                floor = max(0.0, c.units * step.curves[place_of(c.table, c.entry_age)].book_premium)
            free = curve.child or (adjusting and c.age >= NO_CONVERSION_COST_FROM)
            new = reprice(year, credited, paid, 0.0 if free else c.conversion_months, floor)
            c.reserve += new.difference - new.charges
            c.charges += new.charges
            if new.difference > 0:
                c.collective += new.difference
                c.note = Note.NEW_BUSINESS_CAP.value
            elif new.difference < 0:
                c.fund -= new.difference
                c.surplus += new.difference
                c.note = Note.PREMIUM_FLOOR.value
            set_premium(c, year, new.premium)
            if adjusting and c.age >= FUND_PAYS_INCREASES_FROM and c.premium > max(0.0, paid):
                _draw_on_fund(c, year, max(0.0, paid))


def settle_premiums(c: Rows, relief: Numbers, books: Books) -> None:
    """B = (Z + Γ)/(1 − Δ) at the present age, never below 0. The fund buys `relief` off it."""
    c.relief = relief
    _settle_premiums(step_for(c, books))


@column_pass
def _settle_premiums(step: Step) -> None:
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            if has_own_cover(c):
                year = prices(step.curves[run.year], c.units)
                c.premium = gross_at(year, c.cover_net)
                _draw_on_fund(c, year, max(0.0, c.premium - c.relief))


@rule
def _draw_on_fund(c: Row, year: Prices, lowest: float) -> None:
    """Move as much from the fund to the reserve as takes the premium to `lowest`.

    The surcharge's part is used last. Where the premium is below `lowest`, the reserve that it does
    not need goes to the fund.
    """
    worth = value_of_discount(year.annuity, year.loading, 1.0)
    needed = worth * (c.premium - lowest)
    used = min(max(c.fund, 0.0), needed)
    c.fund, c.reserve, c.surplus = c.fund - used, c.reserve + used, c.surplus + used
    from_surcharge = max(0.0, c.surcharge_fund - c.fund)
    c.surcharge_fund -= from_surcharge
    c.from_surcharge += from_surcharge
    set_premium(c, year, lowest if used == needed else c.premium - used / worth)


@rule
def set_premium(c: Row, year: Row, premium: Numbers) -> None:
    """For the full cover."""
    c.premium = premium
    c.net = c.cover_net = c.later_net = net_at(year, premium)
