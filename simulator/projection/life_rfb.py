"""The life RfB: each book's surplus by source, what it must allocate, and the account's course."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats
from ...contracts.faults import Fault, Findings
from ...contracts.law.minimum_allocation import minimum_allocation
from ...contracts.lines import LINES
from ...contracts.months import YEAR
from ...contracts.steps import Steps
from ...events.plan import Plan
from ...scenarios import Scenario
from ...scenarios.model.life_rfb import LifeBook
from .rfb import first_shortfall

_EXTRA_RESERVES = ("additional_reserve", "interest_reserve")
_SOURCES = ["investment_income", "guaranteed_interest", "risk_result", "other_result"]
COLUMNS = [
    *("year", "book", *_SOURCES, "gross_surplus", "direct_credit", "use"),
    *("minimum_allocation", "allocation", "opening_balance", "closing_balance"),
]


def life_rfb_accounts(
    books: Sequence[LifeBook], projection: pd.DataFrame, plan: Plan, findings: Findings
) -> pd.DataFrame | None:
    """By year and book. `projection` also has the columns of `Projection.with_unlisted`."""
    rows = []
    for book in books:
        own = projection[projection["tariff"].isin(book.tariffs)]
        active = own["year"][own.drop(columns=["year", "tariff"]).any(axis=1)]
        if active.empty:
            problem = "No contract of this book is in force in the period of the run"
            findings.warn(Fault(problem, "Check its tariffs", field=f"life_rfb.{book.name}"))
            continue
        account = list(_course(book, _sources(own[own["year"] <= active.max()], plan), plan))
        _warn_of_shortfall(book, pd.DataFrame(account, columns=COLUMNS).set_index("year"), findings)
        rows += account
    if not rows:
        return None
    table = pd.DataFrame(rows, columns=COLUMNS).sort_values("year", kind="stable")
    return (table.set_index(["year", "book"]).round(6) + 0.0).reset_index()


def by_business_years(scenario: Scenario) -> Scenario | None:
    """What must be projected besides, for its RfB. It has the same contracts and fates.

    Only a business year shares the surplus of a policy year among its calendar years.
    """
    plan = scenario.plan
    if not scenario.life_books or plan.business_year or plan.timing != "monthly":
        return None
    plan = replace(plan, business_year=True, spot_rates=())
    return replace(scenario, plan=plan, findings=Findings())


def off_the_calendar(
    scenario: Scenario, contracts: pd.DataFrame, requests: pd.DataFrame
) -> Fault | None:
    """Anniversary timing has no business year, so its policy years must be calendar years."""
    plan, tariffs = scenario.plan, [name for it in scenario.life_books for name in it.tariffs]
    if not tariffs or plan.timing == "monthly":
        return None
    joining = requests["contract"][requests["tariff"].isin(tariffs)]
    own = contracts[contracts["tariff"].isin(tariffs) | contracts["number"].isin(joining)]
    if (plan.start and plan.start.month > 1) or (plan.until and plan.until.month < YEAR):
        problem = "Under anniversary timing the RfB needs a run of whole calendar years"
    elif (own["start"].dt.month > 1).any():
        problem = "Under anniversary timing the RfB needs contracts that all begin in January"
    else:
        return None
    remedy = 'Set timing = "monthly" under [run]'
    if scenario.history:
        remedy = 'Take the history\'s stock over, and set timing = "monthly" under [run] there'
    return Fault(problem, remedy, str(scenario.path), field="life_rfb")


def _sources(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """By year: the _SOURCES without the RfB's own interest, and the `participation` given."""
    years, earned = rows["year"].to_numpy(), np.zeros(len(rows))
    is_interest, is_in_funds = np.zeros((2, len(rows)), bool)
    for name, own in rows.groupby("tariff").indices.items():
        place = plan.tariff_names.index(str(name))
        earned[own] = (plan.assumptions_for(place).earned_interest or Steps()).at(years[own])
        reserving = getattr(plan.tariffs[place], "reserving", None)
        is_interest[own] = reserving is not None and reserving.mortality is None
        is_in_funds[own] = "fund_shock" in LINES[plan.tariffs[place].line].assumptions
    # What the customers' funds gain or lose is their own (MindZV § 3 (1)).
    credited = rows["roll_interest"] * ~is_in_funds
    opening = rows["opening_participation_reserve"]
    invested = opening + sum(rows[f"opening_{name}"] for name in _EXTRA_RESERVES)
    further = invested * earned * _lengths(years, plan)
    revalued = rows["additional_reserve_surplus"]
    growth = rows["participation_reserve"] - opening - rows["participation_taken_over"]
    sources = {
        "investment_income": credited + rows["interest_surplus"] + further,
        "guaranteed_interest": credited - rows["interest_reserve_surplus"] - revalued * is_interest,
        "risk_result": rows["risk_surplus"] + revalued * ~is_interest,
        "other_result": rows["cost_surplus"] + rows["lapse_surplus"] + rows.get("other_surplus", 0),
        "participation": rows["participation_paid"] + rows["from_participation"] + growth,
    }
    return pd.DataFrame(sources).groupby(rows["year"]).sum()


def _lengths(years: Any, plan: Plan) -> Floats:
    """The part of each calendar year that the run covers."""
    start, until = plan.start, plan.until
    before = (years == start.year) * (start.month - 1) if start else 0
    after = (years == until.year) * (YEAR - until.month) if until else 0
    return (np.full(np.shape(years), YEAR) - before - after) / YEAR


def _course(book: LifeBook, sources: pd.DataFrame, plan: Plan) -> Iterator[tuple[Any, ...]]:
    """Year after year, since the balance earns interest of which a part is allocated in turn."""
    rules, balance = book.rules, book.rules.opening_balance
    for year, income, guaranteed, risk, other, participation in sources.itertuples():
        income += max(balance, 0.0) * book.earned_interest.at(year) * _lengths(year, plan)
        gross = income - guaranteed + risk + other
        direct = rules.direct_credit * participation
        minimum = minimum_allocation(income, guaranteed, risk, other, direct)
        by_share = 0.0 if rules.minimum_share is None else rules.minimum_share * gross - direct
        allocation = max(minimum - rules.reduction.at(year), rules.allocation.at(year), by_share)
        use, opening = participation - direct, balance
        balance += allocation - use
        flows = income, guaranteed, risk, other, gross, direct, use, minimum, allocation
        yield year, book.name, *flows, opening, balance


def _warn_of_shortfall(book: LifeBook, account: pd.DataFrame, findings: Findings) -> None:
    if short := first_shortfall(account["closing_balance"]):
        problem = (
            f"The RfB runs out in {short[0]}: it lacks {short[1]:,.2f} "
            "for the participation that is declared"
        )
        remedy = "Raise the allocation, or lower the declared rates"
        findings.warn(Fault(problem, remedy, field=f"life_rfb.{book.name}"))
