"""The figures of some rows on a day, for the events and records that work on them in NumPy."""

import numpy as np

from ....contracts.arrays import Ints, Record, Records, fields
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.disability.reserves import active_cost, net_premium
from ....contracts.life.day_values import after_refund
from ....contracts.life.guaranteed import balance_sheet_reserve, floor_top_up, zillmer_receivable
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...records import Status
from .columns import State
from .day_values import (
    collection_cost,
    exit_of,
    exit_terms,
    flows_of_active,
    flows_of_claim,
    reserve_of,
    unexpired_share,
)
from .step import Step, amounts_of, counted_premium, is_claim, living_share, look_up, place_of

CONVERTING, SURRENDERING = range(2)

# Those of a row that is not in force are 0. The premiums are 0 during a claim.
FIGURES = np.dtype(
    [
        *fields("f8", "weight lives sum_insured counted_sum counted_premium"),
        *fields("f8", "reserve floor shown receivable premium premium_due net_premium arrears"),
        *fields("f8", "unearned unspent_collection"),  # of the last instalment
        *fields("f8", "cost_left interest_left"),  # up to the anniversary
        # Since the month that was asked for
        *fields("f8", "earned billed_share cost annuity interest growth"),
        # By CONVERTING and SURRENDERING
        *((name, "f8", 2) for name in ("possible", "cash", "paid_up_sum", "kept", "top_up")),
        ("set_off", "f8", 2),
        ("status", "i8"),
        ("paid_up", "i8"),
    ]
)


@kernel
def fill_figures(step: Step, since: Ints, found: Records) -> None:
    """It also gives the rows the course that their amounts have come to."""
    for index in range(len(step.chosen)):
        c, own, month = step.rows[step.chosen[index]], found[index], step.month
        own.status, own.paid_up = Status.ENDED.value, c.paid_up
        if c.state != State.ACTIVE.value and not is_claim(c):
            continue
        year = step.tables.years[place_of(step, c)]
        look_up(step, c, year)
        own.weight, own.lives, own.sum_insured = c.weight, c.heads * living_share(c), c.sum_insured
        own.counted_sum = step.years_counted * c.sum_insured * living_share(c)
        own.counted_premium, own.status = counted_premium(c, year), _status(c, year)
        own.reserve, own.arrears = reserve_of(step, c, year, month), c.arrears
        own.shown = max(0.0, own.reserve)
        for first, last in ((month, YEAR), (since[index], month)):
            if is_claim(c):
                flows = flows_of_claim(step, c, year, first, last)
            else:
                flows = flows_of_active(c, year, (last - first) / YEAR, first == 0)
            own.interest_left = own.interest
            own.earned, own.cost, own.annuity, own.interest, _, own.growth = flows
        if not is_claim(c):
            _fill_premiums(step, c, year, since[index], month, own)
        if own.status != Status.DISABLED.value and year.years_left > (month == YEAR):
            _fill_values(step, c, year, own)


@rule
def _status(c: Record, year: Record) -> int:
    if is_claim(c) and c.disabled > 0:
        return Status.DISABLED.value
    if c.paid_up:
        return Status.PAID_UP.value
    return Status.PAYING.value if year.pays else Status.PREMIUM_FREE.value


@rule
def _fill_premiums(
    step: Step, c: Record, year: Record, since: int, month: int, own: Record
) -> None:
    own.premium, own.premium_due = c.premium * year.pays, c.billed
    own.net_premium = net_premium(year, amounts_of(c)) * (not year.single)
    own.billed_share = step.due[c.frequency, month] - step.due[c.frequency, since]
    unexpired = unexpired_share(step, c, year, month)
    own.unearned = unexpired * c.payable
    own.unspent_collection = unexpired * collection_cost(c, year)
    own.cost_left = (1 - month / YEAR) * active_cost(year, amounts_of(c))


@rule
def _fill_values(step: Step, c: Record, year: Record, own: Record) -> None:
    terms, (day, it) = step.terms[year.tariff], exit_terms(step, c, year, step.month, own.reserve)
    it, own.floor = after_refund(it, round_cents(own.unearned)), it.floor
    if not is_claim(c):
        own.shown = balance_sheet_reserve(terms, day, it)
        own.receivable = zillmer_receivable(it, own.shown)
    for way in range(2):
        possible, deal = exit_of(terms, c, day, it, way == SURRENDERING)
        own.possible[way], own.cash[way] = possible, deal.cash * possible
        own.paid_up_sum[way], own.kept[way] = deal.paid_up_sum, deal.reserve
        own.set_off[way] = deal.set_off
        own.top_up[way] = floor_top_up(day, it, deal.cash + deal.reserve + deal.set_off)
