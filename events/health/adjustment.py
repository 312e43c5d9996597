"""A new tariff version adjusts the premiums. The old-age fund, then the RfB, limit the rise."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Record, Records
from ...contracts.compiled import kernel, rule
from ...contracts.health.changes import NO_CONVERSION_COST_FROM
from ...contracts.health.curves import gross_at
from ...contracts.health.limitation import cap_table, percent_cap_binds, rebate, single_premium
from ...contracts.health.old_age import FUND_PAYS_INCREASES_FROM
from ...contracts.health.premiums import monthly_premium
from ...contracts.health.tariff import Revision
from ...contracts.money import round_cents
from ..books import Books
from ..records import Cap, Kind
from . import interim, transfer
from .booking import changing
from .repricing import draw_on_fund, reprice_cover, set_premium
from .state import Columns, Step, has_own_cover, is_covered
from .tallies import count_increase, no_increases

if TYPE_CHECKING:
    from .cohort import HealthCohort

# The tally that an itemised revision fills, by contract number.
ITEMISED = "health_adjusted"


def adjust(
    cohort: HealthCohort, tariff: int, revision: Revision, former: Records, books: Books
) -> None:
    """The cohort's curves are already the new ones. Children who move up today are priced anew."""
    transfer.keep_basis_reserves(cohort, tariff, former)
    state = cohort.rows
    concerned = (state["tariff"] == tariff) | interim.saves_for(state, tariff)
    rows = cohort.live(concerned & ~state["moves_up"])
    if not len(rows):
        return
    before = cohort.view(rows) if revision.itemised else None
    tally = cohort.tallies.increases.setdefault((tariff, revision.date.year), no_increases())
    caps, months = cap_table(revision.limit), float(revision.tariff.conversion_months)
    with changing(cohort, rows, Kind.PREMIUM_ADJUSTMENT, books) as outcomes:
        _adjust(cohort.step(books), rows, former, months, caps, tally, outcomes)
        interim.refit(cohort, rows)
    if before is not None:
        items = _itemised(cohort, rows, before, former, outcomes)
        books.tallies[ITEMISED].append(items)


@kernel
def _adjust(
    step: Step,
    rows: Ints,
    former: Records,
    months: float,
    caps: Floats,
    tally: Floats,
    outcomes: Records,
) -> None:
    for i, row in enumerate(rows):
        c, outcome = step.rows[row], outcomes[i]
        if not has_own_cover(c):
            continue
        curve, before = step.curves[c.tariff, c.sex], former[c.tariff, c.sex, c.age]
        paid = max(0.0, gross_at(before, c.cover_net))
        reprice_cover(c, curve, before, months * (c.age < NO_CONVERSION_COST_FROM), paid, outcome)
        if c.age >= FUND_PAYS_INCREASES_FROM and c.fund > 0 and c.premium > paid:
            draw_on_fund(c, curve[c.age], c.fund, paid, outcome)
        old, unlimited = monthly_premium(paid), monthly_premium(c.premium)
        granted = _limit(c, curve[c.age], old, unlimited, caps[c.sex, c.entry_age, c.age], outcome)
        if is_covered(c):
            count_increase(tally, c, old, unlimited, 0)
            count_increase(tally, c, old, unlimited - granted, 1)


@rule
def _limit(c: Record, year: Record, old: float, new: float, caps: Floats, outcome: Record) -> float:
    """Returns the monthly rebate."""
    granted = min(rebate(old, new, caps[0], caps[1]), c.premium / 12)
    if granted > 0:
        cost = single_premium(year.annuity, year.loading, granted)
        c.reserve += cost
        outcome.funded, outcome.rebate = round_cents(cost), 12 * granted
        by_percent = percent_cap_binds(old, caps[0], caps[1])
        outcome.cap = Cap.PERCENT.value if by_percent else Cap.ABSOLUTE.value
        set_premium(c, year, max(0.0, c.premium - outcome.rebate))
    return granted


def _itemised(
    cohort: HealthCohort, rows: Ints, before: Records, former: Records, outcomes: Records
) -> pd.DataFrame:
    """Each contract's increase before limitation, from which the cost of any caps follows."""
    c = cohort.view(rows)
    year, entry = cohort.years(c), cohort.years(c, c.entry_age)
    old = Columns(former[c.tariff, c.sex, c.age])
    items = {
        "tariff": c.tariff,
        "sex": c.sex,
        "entry_age": c.entry_age,
        "age": c.age,
        "count": c.weight,
        "premium_before": monthly_premium(gross_at(old, before.cover_net)),
        "premium_unlimited": monthly_premium(gross_at(year, c.cover_net) + outcomes["rebate"]),
        "from_fund": np.maximum(outcomes["surplus"], 0.0),
        "annuity": year.annuity,
        "loading": year.loading,
        "book_at_entry": monthly_premium(entry.book_premium),
        "book_now": monthly_premium(year.book_premium),
    }
    return pd.DataFrame(items, pd.Index(cohort.numbers[rows], name="number"))[has_own_cover(c)]
