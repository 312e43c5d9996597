"""The courses of contracts from a day on: as they stand, and with one event tried out."""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...contracts.arrays import Ints, Mask, Numbers
from ...contracts.months import YEAR, month_of
from ...contracts.steps import Steps
from ...events.books import Keep
from ...events.inputs import stated
from ...events.plan import Plan, Tariff, named_by, participation_of, product_of
from ..history import History
from ..history.as_of import last_effective_day
from .contract_on_day import TRIAL, Course, Fate, Row

Courses: TypeAlias = Callable[[int], dict[Fate, Course]]  # by contract number


def health_courses(
    history: History, contracts: pd.DataFrame, requests: pd.DataFrame, as_of: date
) -> Courses:
    plan = history.plan
    last = last_effective_day(plan, as_of)
    revisions = tuple(it for it in plan.revisions if it.date <= last)
    # Under monthly timing a transfer can take effect at the end of this month.
    changes = {"until": last, "revisions": revisions, "stock_months": _cuts(plan, last, 0, 1)}
    return _courses(history, contracts, requests, {}, **changes)


def life_courses(
    history: History, contracts: pd.DataFrame, requests: pd.DataFrame, as_of: date
) -> tuple[Courses, Courses]:
    """The courses with no surplus after the last anniversary, and with today's rates for good."""
    plan = history.plan
    last = last_effective_day(plan, as_of)
    reached = {*contracts["tariff"], *requests["tariff"].dropna()}
    reached |= {name for it in plan.tariffs if it.name in reached for name in named_by(it)}
    life = [it for it in plan.tariffs if it.name in reached]
    annuities = [it.name for it in life if product_of(it) == "annuity"]
    trials: dict[Fate, Mask] = dict.fromkeys(
        (Fate.DEATH, Fate.PAID_UP, Fate.SURRENDER), np.ones(len(contracts), bool)
    )
    if annuities:
        converted = requests["contract"][requests["tariff"].isin(annuities)]
        savers = contracts["tariff"].isin(annuities) | contracts["number"].isin(converted)
        if "rider_of" in contracts:
            savers |= contracts["rider_of"].isin(contracts["id"][savers])
        trials[Fate.CAPITAL_OPTION] = savers.to_numpy()
    if "rider_of" in contracts:
        hosts = contracts["rider_of"]
        trials[Fate.SURRENDER_OF_RIDER] = (hosts.notna() | contracts["id"].isin(hosts)).to_numpy()

    def courses(surplus_until: date | None) -> Courses:
        changes = {
            "tariffs": tuple(_declared_until(it, as_of.year) for it in plan.tariffs),
            "surplus_until": surplus_until,
            "revisions": (),
            "reference_rate": None,  # the balance sheet is not the customer's concern
            "until": None,
            "dynamics_until": last,
            "stock_months": _cuts(plan, last, -YEAR, 0, 1),
        }
        return _courses(history, contracts, requests, trials, **changes)

    guaranteed = courses(surplus_until=last)
    participates = any(map(participation_of, life))
    return guaranteed, courses(surplus_until=None) if participates else guaranteed


def trial_requests(numbers: Ints, days: Numbers, fates: Ints) -> pd.DataFrame:
    kinds = np.array([fate.name.lower().removesuffix("_of_rider") for fate in Fate])[fates]
    asked = {"contract": numbers, "date": days, "kind": kinds}
    return pd.DataFrame({**asked, "number": TRIAL, "drawn": False, "row": 0})


def _cuts(plan: Plan, day: date, *shifts: int) -> tuple[int, ...]:
    """The months at which the ledger is broken, so that the values of those days show."""
    return tuple(month_of(day) + shift for shift in shifts if plan.timing == "monthly")


def _declared_until(tariff: Any, year: int) -> Tariff:
    """The tariff without the declarations for later years, so that this year's rates stay."""
    if participation_of(tariff) is None:
        return tariff

    def cut(steps: Steps) -> Steps:
        known = {s: v for s, v in zip(steps.starts, steps.values, strict=True) if s <= year}
        return replace(Steps.of(known), before=steps.before)

    declared = vars(tariff.participation)
    rates = {name: cut(it) for name, it in declared.items() if isinstance(it, Steps)}
    return replace(tariff, participation=replace(tariff.participation, **rates))


def _courses(
    history: History,
    contracts: pd.DataFrame,
    requests: pd.DataFrame,
    trials: dict[Fate, Mask],
    **plan_changes: Any,
) -> Courses:
    """One replay for all fates: each has copies of its contracts, under numbers of its own."""
    fates = {Fate.CONTINUED: np.ones(len(contracts), bool), **trials}
    copies, copied_for = _copies(contracts, "number", fates)
    if "rider_of" in copies:  # each fate's riders ride on that fate's hosts
        copies["person"] = pd.Series(copied_for).astype("str") + " " + copies["person"]
    numbers = contracts["number"].to_numpy()
    theirs = {
        fate: np.isin(requests["contract"], numbers[chosen]) for fate, chosen in fates.items()
    }
    orders, _ = _copies(requests, "contract", theirs)
    if trials:
        is_host = (copied_for == Fate.SURRENDER_OF_RIDER) & stated(copies, "rider_of").isna()
        tried = (copied_for != Fate.CONTINUED) & ~is_host.to_numpy()
        days = np.where(copied_for == Fate.DEATH, copies["death_asked"], copies["exit_asked"])
        asked = trial_requests(copies["number"].to_numpy()[tried], days[tried], copied_for[tried])
        orders = pd.concat([orders, asked]) if len(orders) else asked
    result = history.replay(copies, Keep.PARTS, orders, **plan_changes)
    ledger, journal = result.ledger, result.journal
    assert ledger is not None and journal is not None
    # All fates share their past, so only the first needs all of it.
    recent = ledger["date"] >= contracts["valued_on"].min() - pd.DateOffset(years=1)
    parts = by_contract(ledger[(ledger["contract"] % len(Fate) == 0) | recent])
    entries = by_contract(journal)

    @cache
    def prospects(line: str) -> Callable[[int], Any]:
        stock = result.stock
        assert stock is not None
        own = contracts.set_index(numbers * len(Fate))[["valued_on", "exit_day"]]
        stock = stock.drop(columns=own.columns, errors="ignore").join(own, "contract")
        today = stock[stock["in_force_on"] == stock["valued_on"]]
        return import_module(f".{line}.outlook", __package__).prospects(history.plan, today)

    def course(copy: int) -> Course:
        return Course(parts(copy), entries(copy), lambda line: prospects(line)(copy))

    return lambda number: {
        fate: course(copy) if fate in fates else Course([], [])
        for fate in Fate
        for copy in [number * len(Fate) + fate]
    }


def _copies(rows: pd.DataFrame, key: str, chosen: dict[Fate, Mask]) -> tuple[pd.DataFrame, Ints]:
    """The chosen rows once for each fate, and the fate of each copy."""
    places = [np.flatnonzero(mask) for mask in chosen.values()]
    fates = np.repeat(list(chosen), list(map(len, places)))
    copies = rows.take(np.concatenate(places)).reset_index(drop=True)
    copies[key] = copies[key].to_numpy() * len(Fate) + fates
    return copies, fates


def by_contract(frame: pd.DataFrame, key: str = "contract") -> Callable[[int], list[Row]]:
    """Rows become Python objects only when asked for, since those take far more memory."""
    if frame.empty:
        return lambda number: []
    is_amount = (frame.dtypes == np.float64).to_numpy()
    amounts, names = frame.loc[:, is_amount].to_numpy(), frame.columns
    labels = [frame[name].to_numpy() for name in names[~is_amount]]
    labels = [it.astype("datetime64[D]") if it.dtype.kind == "M" else it for it in labels]
    row = _row_type((*names[~is_amount], *names[is_amount]))
    order = np.argsort(numbers := frame[key].to_numpy(), kind="stable")
    numbers = numbers[order]

    def rows_of(number: int) -> list[Row]:
        places = order[slice(*numbers.searchsorted([number, number + 1]))]
        return list(map(row, *(it[places].tolist() for it in labels), *amounts[places].T.tolist()))

    return rows_of


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns)
