"""What is in force on a day, and the balance sheet."""

from ....contracts.arrays import Record
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.disability.reserves import (
    active_cost,
    claim_value,
    ends_of_claim,
    instalments,
    waived_premium,
)
from ....contracts.life.guaranteed import balance_sheet_reserve, zillmer_receivable
from ....contracts.months import YEAR
from ...totals import Move, Total
from ..state.assumptions import span_start, turn_of
from ..state.day_values import (
    exit_terms,
    invested_by_active,
    reserve_of,
    rest_of_claim,
    unexpired_share,
)
from ..state.step import Step, amounts_of, course_in, duration_of, is_claim, living_share, place_of
from .totals import count


@column_pass
def take_stock(step: Step) -> None:
    """Add the closing columns."""
    for row in step.chosen:
        c, totals = step.rows[row], step.totals
        if c.weight * c.heads == 0:
            continue
        year = step.tables.years[place_of(step, c)]
        reserve = shown = reserve_of(step, c, year, step.month)
        count(step, c, year, Move.END.value, living_share(c))
        if is_claim(c):
            # A negative reserve of the recovered is not set off against that of the disabled.
            recovered = c.recovered * c.active_end
            shown = max(0.0, reserve - recovered) + max(0.0, recovered)
            totals[c.group, Total.DISABLED_END.value] += c.weight * c.heads * c.disabled
            totals[c.group, Total.CLAIM_RESERVE.value] += c.weight * max(0.0, reserve - recovered)
        elif not (c.paid_up and reserve >= 0):
            day, it = exit_terms(step, c, year, step.month, reserve)
            shown = balance_sheet_reserve(step.terms[year.tariff], day, it)
            unearned = c.payable * unexpired_share(step, c, year, step.month)
            totals[c.group, Total.ZILLMER_RECEIVABLE.value] += c.weight * zillmer_receivable(
                it, shown
            )
            totals[c.group, Total.UNEARNED_PREMIUM.value] += c.weight * unearned
        totals[c.group, Total.ROLL_END.value] += c.weight * reserve
        totals[c.group, Total.RESERVE.value] += c.weight * shown
        if c.paid_up or year.single or not year.pays:
            totals[c.group, Total.PREMIUM_FREE_END.value] += c.weight * c.heads * living_share(c)
        if step.assuming and step.month > 0:
            accrued = _accrued_by_claim(step, c, year) if is_claim(c) else _accrued(step, c, year)
            totals[c.group, Total.ACCRUED_DEATHS.value] += c.weight * accrued


@rule
def _accrued(step: Step, c: Record, year: Record) -> float:
    """What chance will cost by the anniversary at the tariff's rates, beyond the risk premiums.

    Reserves earn their risk premium month by month, while claims begin and end at their turn.
    """
    it, turn, left = amounts_of(c), turn_of(step, c, year), 1 - step.month / YEAR
    at_risk = 1 - span_start(step, c) / YEAR
    onset, death = at_risk * year.incidence, at_risk * year.q
    gain = reserve_of(step, c, year, step.month) + waived_premium(year, it, step.month)
    gain += left * (year.interest * invested_by_active(c, year) - active_cost(year, it))
    if step.month >= turn:
        return c.active_end * (1 - death / max(1 - onset, 1e-12)) - gain
    claim, _ = claim_value(step.tables, year, c.sum_insured, course_in(c), turn - year.onset, turn)
    claim += waived_premium(year, it, turn)
    claim /= step.tables.discounts[year.tariff, YEAR - turn]
    return onset * claim + (1 - onset - death) * c.active_end - gain


@rule
def _accrued_by_claim(step: Step, c: Record, year: Record) -> float:
    rest, start = rest_of_claim(step, c, year, step.month), span_start(step, c)
    accrued = c.disabled * (rest.growth + rest.annuity - rest.interest)
    if step.month < turn_of(step, c, year):
        duration = duration_of(step, c, start)
        recovery, death = ends_of_claim(step.tables, year, duration, YEAR - start)
        _, late = instalments(year, duration, YEAR - start)
        released = (recovery + death) * (c.claim_end + c.sum_insured * late)
        accrued += c.disabled * (recovery * c.active_end - released)
    return accrued
