"""A disability tariff's book, or a new contract's values year by year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...contracts.disability.tariff import DisabilityTariff
from ...contracts.law.life import breaches
from ...contracts.money import round_cents
from ...contracts.months import YEAR, month_of
from ...events.books import Keep
from ...events.plan import Plan
from ...scenarios import Scenario
from .trials import quoted_years, run_as_new

VIEWS = ("book", "values")
_VALUES = """
    entry_age year age sum_insured premium premium_due reserve_start savings_premium risk_premium
    cost_premium reserve_end surrender_value paid_up_sum
""".split()  # noqa: SIM905


def quote(
    _: Scenario, tariff: DisabilityTariff, applicants: pd.DataFrame, view: str
) -> pd.DataFrame:
    """`applicants` has the CONTRACT_COLUMNS, all with one start. Later offsets are left out."""
    start = applicants["start"].iloc[0].date()
    priced = tariff if view == "book" else replace(tariff, participation=None)
    plan = Plan((priced,), timing="monthly", until=start if view == "book" else None)
    result = run_as_new(plan, applicants.assign(dynamic=0.0), Keep.DETAIL)
    assert result.journal is not None
    years = quoted_years(result)
    rows = years[_VALUES] if view == "values" else _book(years, result.journal, tariff)
    unlawful = breaches(tariff, np.array([month_of(start)]))
    rows.attrs["warnings"] = [breach.as_warning(tariff) for breach in unlawful]
    return rows


def _book(years: pd.DataFrame, issues: pd.DataFrame, tariff: DisabilityTariff) -> pd.DataFrame:
    per_annuity = years["premium"] / years["future_premiums"]
    book = pd.DataFrame(
        {
            "entry_age": years["entry_age"],
            "net_premium": years["future_benefits"] * per_annuity,
            "zillmer_premium": (years["future_benefits"] + issues["charges"]) * per_annuity,
            **{name: years[name] for name in ("premium", "instalment", "sum_insured")},
            "premium_due": issues["premium_due_after"],
            "monthly_annuity": round_cents(years["sum_insured"] / YEAR),
        }
    )
    return book.assign(premium_after_offset=years["premium_due"]) if tariff.participation else book
