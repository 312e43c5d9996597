"""The ledger's row for a year, as it ends for a contract that lives through it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Ints, Numbers, Records
from ...contracts.health.curves import book_net, reserve_at
from ..books import Keep
from ..records import LEDGER, blank
from .booking import status
from .state import bill, claims, future, invested
from .transfer import transfer_values
from .year_end import inheritance

if TYPE_CHECKING:
    from .cohort import HealthCohort


def year_lines(cohort: HealthCohort, rows: Ints, began: int, keep: Keep) -> Records:
    c = cohort.view(rows)
    year = cohort.years(c)
    columns = {
        "contract": cohort.numbers[rows],
        "date": began,
        "year": c.age - c.start_age + 1,
        "age": c.age,
        "tariff": c.tariff,
        "status": status(c),
        "premium": c.premium,
        "premium_due": bill(c, year).total,
        "reserve_start": c.reserve,
        "savings_premium": c.net - claims(c, year),
        "risk_premium": claims(c, year),
        "cost_premium": c.premium - c.net,
        "claims": claims(c, year),
        "interest": invested(c, year) * year.interest,
        "inheritance": inheritance(c, year),
        "survival_benefit": 0.0,
        "reserve_end": c.reserve_end,
        "old_age_fund": c.fund_end,
        "transfer_value": transfer_values(cohort, _at_year_end(cohort.view(rows))),
        **(_details(cohort, c, year) if keep >= Keep.DETAIL else {}),
    }
    lines = blank(LEDGER, len(rows))
    for name, values in columns.items():
        lines[name] = values
    return lines


def _at_year_end(c: Records) -> Records:
    c.age[:], c.reserve[:], c.fund[:] = c.age + 1, c.reserve_end, c.fund_end
    return c


def _details(cohort: HealthCohort, c: Records, year: Records) -> dict[str, Numbers]:
    values = future(c, year, cohort.years(c, np.maximum(c.until, c.age)))
    entry, due = cohort.years(c, c.entry_age), bill(c, year)
    return {
        "future_benefits": values.benefits,
        "future_costs": values.premiums - values.net_premiums,
        "future_premiums": values.premiums,
        "book_premium": np.where(entry.inside, entry.book_premium, np.nan),
        "book_reserve": np.where(entry.inside, reserve_at(year, book_net(entry)), np.nan),
        "new_business_premium": year.book_premium,
        "statutory_surcharge": due.statutory_surcharge,
        "risk_surcharge": due.risk_surcharge,
    }
