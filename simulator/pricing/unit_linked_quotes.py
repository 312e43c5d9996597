"""What a new unit-linked contract comes to at its funds' listed prices and assumed growth."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.law.life import breaches
from ...contracts.money import round_cents
from ...contracts.months import YEAR, first_day, month_of, months_of
from ...contracts.unit_linked.tariff import UnitLinkedTariff
from ...events.books import Keep
from ...events.plan import Plan
from ...scenarios import Scenario
from .trials import quoted_years, run_as_new

VIEWS = ("book", "values")
_VALUES = """
    entry_age year age sum_insured premium premium_due death_benefit survival_benefit reserve_start
    savings_premium risk_premium cost_premium interest reserve_end surrender_value
""".split()  # noqa: SIM905
_CHARGES = ["acquisition_cost", "collection_cost", "fund_charge", "unit_cost"]


def quote(
    scenario: Scenario, tariff: UnitLinkedTariff, applicants: pd.DataFrame, view: str
) -> pd.DataFrame:
    """Where the scenario has just one fund, the applicants need not name it."""
    if "funds" not in applicants and len(tariff.funds) > 1:
        names = ", ".join(fund.name for fund in tariff.funds)
        problem = "A unit-linked contract needs its funds"
        raise InputError(Fault(problem, f"Use one of {names}", field="funds"))
    if "funds" not in applicants and tariff.funds:
        applicants = applicants.assign(funds=tariff.funds[0].name)
    payouts = [it for it in scenario.plan.tariffs if it.name in tariff.named_tariffs]
    end = month_of(applicants["start"].iloc[0]) + YEAR * int(applicants["term"].fillna(0).iloc[0])
    until = first_day(end) - timedelta(days=1)
    plan = Plan((replace(tariff, forecasts=()), *payouts), timing="monthly", until=until)
    result = run_as_new(plan, applicants.assign(dynamic=0.0), Keep.DETAIL)
    assert result.journal is not None
    years = quoted_years(result)
    ends = result.journal.groupby("contract").tail(1).set_index("contract")
    rows = years[_VALUES] if view == "values" else _book(years, ends, bool(payouts))
    rows.attrs["warnings"] = [
        *(Fault(it.problem, it.remedy, field=it.field) for it in result.warnings),
        *(it.as_warning(tariff) for it in breaches(tariff, months_of(applicants["start"][:1]))),
    ]
    if len(empty := years[years["contract"].isin(ends.index[ends["note"] == "fund_empty"])]):
        first = empty[empty["contract"] == empty["contract"].iloc[0]].iloc[-1]
        problem = f"At entry age {first['entry_age']} the fund is used up in year {first['year']}"
        rows.attrs["warnings"].append(Fault(problem, "Raise the premium, or lower the sum insured"))
    return rows


def _book(years: pd.DataFrame, ends: pd.DataFrame, converts: bool) -> pd.DataFrame:
    own = years.groupby("contract")
    book = own[["entry_age", "premium", "instalment", "sum_insured", "premium_due"]].first()
    book["costs"] = round_cents(own[_CHARGES].sum().sum(axis=1))
    book["maturity_value"] = round_cents(ends["reserve_before"])
    if converts:
        book["monthly_annuity"] = round_cents(ends["sum_insured_after"] / YEAR)
    return book.reset_index(drop=True)
