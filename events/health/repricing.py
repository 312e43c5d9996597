"""The one calculation behind tariff changes, adjustments and the end of a small dormancy."""

from ...contracts.arrays import Floats, Ints, Record, Records
from ...contracts.compiled import kernel, rule
from ...contracts.health.changes import reprice, value_of_discount
from ...contracts.health.curves import gross_at, net_at, reserve_at
from ..records import Note
from .state import Step


@rule
def reprice_cover(
    c: Record, curve: Records, former: Record, months: float, highest_floor: float, outcome: Record
) -> None:
    """Credit the reserve that the cover has on the `former` bases to a premium on `curve`."""
    year = curve[c.age]
    floor = min(curve[c.entry_age].book_premium, highest_floor) if year.floor else 0.0
    credited, paid = reserve_at(former, c.cover_net), gross_at(former, c.cover_net)
    new = reprice(year, credited, paid, 0.0 if year.child else months, max(floor, 0.0))
    c.reserve += new.difference - new.charges
    outcome.charges += new.charges
    if new.difference > 0:
        outcome.collective += new.difference
        outcome.note = Note.NEW_BUSINESS_CAP.value
    elif new.difference < 0:
        c.fund -= new.difference
        outcome.surplus += new.difference
        outcome.note = Note.PREMIUM_FLOOR.value
    set_premium(c, year, new.premium)


@rule
def set_premium(c: Record, year: Record, premium: float) -> None:
    """For the full cover. A row in an interim must be refitted afterwards."""
    c.premium, c.cover_net = premium, net_at(year, premium)
    c.net, c.later_net = c.cover_net, c.cover_net


@rule
def draw_on_fund(c: Record, year: Record, available: float, lowest: float, outcome: Record) -> None:
    """Move as much of `available` from the fund to the reserve as takes the premium to `lowest`.

    Where the premium is below that, the reserve it does not need goes to the fund.
    """
    worth = value_of_discount(year.annuity, year.loading, 1.0)
    needed = worth * (c.premium - lowest)
    used = min(available, needed)
    c.fund, c.reserve = c.fund - used, c.reserve + used
    outcome.surplus += used
    set_premium(c, year, lowest if used == needed else c.premium - used / worth)


@kernel
def credit_reserves(
    step: Step, rows: Ints, former: Ints, months: Floats, outcomes: Records
) -> None:
    """Price rows in the tariffs they are now in, with what they have saved in the `former` ones."""
    for i, row in enumerate(rows):
        c = step.rows[row]
        before = step.curves[former[i], c.sex, c.age]
        reprice_cover(c, step.curves[c.tariff, c.sex], before, months[i], 1e300, outcomes[i])
