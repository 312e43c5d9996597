"""What is in force when the projection begins or a year ends, and what is held for it."""

from ....contracts.arrays import Numbers
from ....contracts.compiler.columns import Row, add, local
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.months import YEAR
from ...totals import Move, Total, move_column, premium_column
from ..state.columns import between, claims, rows_in
from ..state.step import Step

_END, _PREMIUMS = move_column(Move.END.value, 0), premium_column(Move.END.value)


@column_pass
def take_stock(step: Step, month: int, monthly: bool) -> None:
    """Negative ageing reserves are set off against positive ones, so there is no receivable."""
    for run in step.runs:
        totals = step.totals[run.group]
        year = local(step.curves[run.year])
        for c in rows_in(step.table, run.first, run.stop):
            # Under anniversary timing the saving of the months to come is booked in advance.
            in_advance = (c.earned < month) * (1 - c.earned / YEAR) * (c.net - claims(c, year))
            held = between(c.reserve, c.reserve_end, c.earned) + in_advance
            add(totals, _END, c.weight)
            add(totals, _PREMIUMS, c.weight * c.counted_due)
            add(totals, Total.ROLL_END.value, c.weight * held)
            add(totals, Total.RESERVE.value, c.weight * shown_reserve(c, year, month))
            add(totals, Total.OLD_AGE_FUND.value, c.weight * between(c.fund, c.fund_end, month))
            add(
                totals, Total.UNEARNED_PREMIUM.value, c.weight * unearned_premium(c, month, monthly)
            )


@rule
def shown_reserve(c: Row, year: Row, month: int) -> Numbers:
    """A tariff may take the mean of the reserves at both ends of the year (KVAV § 18)."""
    reserve = between(c.reserve, c.reserve_end, month)
    mean = (c.reserve + c.reserve_end) / 2 if month else c.reserve - c.last_growth / 2
    return reserve + year.mean_reserve * (mean - reserve)


@rule
def unearned_premium(c: Row, month: int, monthly: bool) -> Numbers:
    """Monthly instalments are earned when their month ends."""
    return c.due * (0.0 if monthly or not month else 1 - month / YEAR)
