"""What one policy year holds for a sum and a premium of 1.

This is the only place where the yearly step meets a product's formulas. Everything after it is
arithmetic on a contract's amounts, and the same for all products.
"""

import numpy as np

from ..arrays import Record, Records, fields
from ..compiler.compiled import rule
from .annuities import payments_within
from .cover import AMOUNTS, Cover, is_single_premium
from .terms import Floor
from .values import (
    Units,
    claim_at,
    claim_payment,
    death_spectrum,
    pays_later,
    survival_spectrum,
    units_at,
)

# Who is insured on which terms. A `claim` is what goes on after a death. `taken_over` is the month
# of a takeover in mid-year after the projection has begun, and otherwise 0.
_OF_THE_DAY = ("age", "paid_up", "months", "closing", *AMOUNTS)
LAID_OUT = tuple(name for name in Cover._fields if name not in _OF_THE_DAY)
LAYOUT = np.dtype([(name, "i8") for name in (*LAID_OUT, "claim", "taken_over")])

_UNITS = np.dtype([(name, "f8") for name in Units._fields])
POLICY_YEAR = np.dtype(
    [
        *fields("i8", "tariff age completed"),  # the last two at the year's start
        ("layout", "i8"),  # its place among a cohort's
        ("next_age", "i8"),  # 0 before the first look-up
        *fields("?", "alive in_premium_term single waived half_net_reserve in_payment"),
        *fields("?", "in_premium_term_next waived_next in_payment_next"),
        ("pays_later", "?"),  # a death leaves payments on fixed dates, not cash
        ("certain", "?"),  # this year's payments are due after a death too
        ("prospective", "?"),  # the recursion would lose too many digits, or has ended
        *fields("?", "matures last_of_table"),
        ("retires", "?"),  # an annuity's deferral ends with the year
        *fields("f8", "q assumed_q per_p premium listed_cost"),
        # T: cash at the year's end, the claim that is left then, and 1 if premiums are refunded
        *fields("f8", "death_cash claim_left refund death_factor"),
        # E at the year's end, an annuity's instalments before that, and the one on the first day
        *fields("f8", "survival to_survivor to_dying lost_interest in_advance"),
        *fields("f8", "of_reserve of_sum_at_risk"),
        # On an anniversary, deduction and cash limit are those of the year that has ended.
        *fields("f8", "of_reserve_before of_sum_at_risk_before death_before refund_before"),
        # Assumed for the anniversary that begins the year, and filled in by the engine: the share
        # that surrenders, that of the others which stops paying, and of those the share that lapses
        *fields("f8", "surrendering stopping lapsing"),
        # Likewise where the assumptions begin in mid-year: the share of the year that has been
        # survived by then, and the instalments that the dying therefore get beyond `to_dying`
        *fields("f8", "survived more_to_dying"),
        ("start", _UNITS),
        ("end", _UNITS),
    ],
    align=True,
)


@rule
def look_up(year: Record, terms: Record, curve: Records, layout: Record, age: int) -> None:
    """Fill in the policy year that begins at this age."""
    # Last year's end is this year's start.
    for at in range(age + (0 < year.next_age == age), age + 2):
        year.start = year.end
        _store(year.end, _units(terms, curve, layout, min(at, layout.end_age)))
    term_age, completed, alive = layout.term_age, age - layout.entry_age, layout.claim == 0
    year.tariff, year.age, year.next_age, year.completed = layout.tariff, age, age + 1, completed
    year.alive, year.matures = alive, age + 1 == layout.end_age
    year.in_premium_term = alive and age < layout.premium_end_age
    year.in_premium_term_next = alive and age + 1 < layout.premium_end_age
    year.single = completed == 0 and is_single_premium(layout.premium_end_age - age, term_age - age)
    year.in_payment = terms.annuity and age >= term_age
    year.in_payment_next = terms.annuity and age + 1 >= term_age
    year.retires = alive and terms.annuity and age + 1 == term_age
    _look_up_mortality(year, curve, age if alive else 0)
    _look_up_benefits(year, terms, curve, layout)
    _look_up_values(year, terms, curve, layout)


@rule
def units_at_start(year: Record) -> Units:
    u = year.start
    return Units(
        u.benefits,
        u.listed_costs,
        u.past_refund,
        u.future_refund,
        u.premiums,
        u.paying_years,
        u.free_years,
        u.premium_count,
    )


@rule
def _units(terms: Record, curve: Records, layout: Record, age: int) -> Units:
    if layout.claim:
        owed, years = claim_at(terms, curve, age, layout.term_age), layout.end_age - age
        return Units(owed, 0.0, 0.0, 0.0, 0.0, 0.0, curve[years].certain, 0.0)
    return units_at(
        terms, curve, age, layout.premium_end_age, layout.term_age, layout.end_age, layout.entry_age
    )


@rule
def _store(to: Record, units: Units) -> None:
    to.benefits, to.listed_costs, to.past_refund, to.future_refund = units[:4]
    to.premiums, to.paying_years, to.free_years, to.premium_count = units[4:]


@rule
def _look_up_mortality(year: Record, curve: Records, age: int) -> None:
    here, alive = curve[age], year.alive
    year.q, year.per_p = (here.q, here.per_p) if alive else (0.0, 1.0)
    # An assumed table need not have the ages before the projection.
    year.assumed_q = here.assumed_q if alive and here.assumed_q > 0 else 0.0
    year.listed_cost = here.cost if alive else 0.0
    year.premium = here.premium if year.in_premium_term else 0.0
    year.last_of_table = year.q == 1
    year.prospective = here.frail != 0 or year.matures or year.last_of_table or not alive


@rule
def _look_up_benefits(year: Record, terms: Record, curve: Records, layout: Record) -> None:
    age, term_age, entry_age = year.age, layout.term_age, layout.entry_age
    year.pays_later = pays_later(terms, age, term_age)
    year.certain = terms.fixed_date or (year.in_payment and age < term_age + terms.guarantee_years)
    year.refund = terms.refund and age < term_age
    year.refund_before = terms.refund and age <= term_age
    year.death_cash, year.claim_left, year.death_before, year.death_factor = 0.0, 0.0, 0.0, 1.0
    owed = claim_payment(terms, curve, age, term_age) if year.pays_later else 0.0
    if not year.alive:
        year.survival = owed
    else:
        year.survival = (
            0.0 if year.last_of_table else survival_spectrum(terms, curve, age, term_age)
        )
        if year.pays_later:
            year.death_cash, year.claim_left = owed, claim_at(terms, curve, age + 1, term_age)
        else:
            year.death_cash = death_spectrum(terms, curve, age, term_age, entry_age)
            year.death_factor, year.death_before = terms.death_factor, curve[max(age - 1, 0)].death
    year.to_survivor, year.to_dying, year.lost_interest, year.in_advance = 0.0, 0.0, 0.0, 0.0
    if year.in_payment:
        year.in_advance = terms.first_instalment * curve[age - term_age].growth
        within = payments_within(terms, curve, age - term_age)
        year.to_survivor, year.to_dying, year.lost_interest = within


@rule
def _look_up_values(year: Record, terms: Record, curve: Records, layout: Record) -> None:
    age, left = year.age, layout.term_age - year.age
    year.waived = age >= terms.free_from_age and left <= terms.free_last_years
    year.waived_next = age + 1 >= terms.free_from_age and left - 1 <= terms.free_last_years
    year.half_net_reserve = layout.floor_style == Floor.HALF_NET_RESERVE.value
    last = len(curve) - 1
    before, now = curve[min(year.completed, last)], curve[min(year.completed + 1, last)]
    year.of_reserve_before, year.of_sum_at_risk_before = before.of_reserve, before.of_sum_at_risk
    year.of_reserve, year.of_sum_at_risk = now.of_reserve, now.of_sum_at_risk
