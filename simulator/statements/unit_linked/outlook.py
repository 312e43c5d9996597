"""What contracts hold on a letter's day, and what they come to if their funds grow evenly."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....contracts.months import YEAR, first_day, months_of
from ....contracts.steps import Steps
from ....contracts.unit_linked.prices import Holding
from ....contracts.unit_linked.tariff import Fund, UnitLinkedTariff
from ....events.books import Keep
from ....events.inputs import contract_frame, request_frame
from ....events.plan import Plan
from ...engine.block import run_block
from ..contract_on_day import cents
from ..future_benefits import by_contract

RATES = (0.0, 0.03, 0.06)
_ANY_FUND = "ANY"


@dataclass(frozen=True)
class Outlook:
    """At the end of the term. A fund that is used up before then has the value 0."""

    growth: float
    value: float
    monthly_annuity: float | None
    paid_up_value: float | None  # if the premiums stop on the letter's `exit_date`


class Prospects(NamedTuple):
    holdings: list[Holding]
    outlook: list[Outlook]


def prospects(plan: Plan, stock: pd.DataFrame) -> Callable[[int], Prospects]:
    """By contract. The engine takes each over with its value, for each rate paying and not."""
    stock = stock[stock["holdings"].notna()].reset_index(drop=True)
    cases = list(product(RATES, (False, True)))
    copies = pd.concat([_in_even_fund(stock, rate) for rate, _ in cases], ignore_index=True)
    stopping = np.repeat([stops for _, stops in cases], len(stock))
    copies = copies.assign(number=copies.index)
    stops = {"contract": copies["number"], "date": copies["exit_day"], "kind": "paid_up"}
    last = months_of(stock["start"].to_numpy()) + YEAR * stock["term"].to_numpy(np.int64)
    own = [it for it in plan.tariffs if isinstance(it, UnitLinkedTariff)]
    even = Plan(
        tariffs=(*plan.tariffs, *(_growing(tariff, rate) for tariff in own for rate in RATES)),
        timing="monthly",
        until=first_day(int(last.max())) - timedelta(days=1),
    )
    requests = request_frame(pd.DataFrame(stops)[stopping])
    journal = run_block(even, contract_frame(copies), requests, Keep.JOURNAL).journal
    assert journal is not None
    entries_of, places = by_contract(journal), pd.Index(stock["contract"])

    def outlook(place: int, rate: float) -> Outlook:
        paying, stopped = (
            entries_of(cases.index((rate, it)) * len(stock) + place) for it in (False, True)
        )
        end, can_stop = paying[1], stopped[1].kind == "paid_up"
        annuity = cents(end.sum_insured_after / YEAR) if end.note == "annuity_start" else None
        value = cents(stopped[2].reserve_before) if can_stop else None
        return Outlook(rate, cents(end.reserve_before), annuity, value)

    def of_contract(number: int) -> Prospects:
        place = int(places.get_indexer(pd.Index([number]))[0])
        return Prospects(stock["holdings"].iat[place], [outlook(place, rate) for rate in RATES])

    return of_contract


def _in_even_fund(stock: pd.DataFrame, rate: float) -> pd.DataFrame:
    names = stock["tariff"].astype("str") + f"\n{rate}"
    stock = stock.drop(columns=["fund_units", "arrears"])  # as if they were paid
    return stock.assign(tariff=names, funds=_ANY_FUND, dynamic=0.0)


def _growing(tariff: UnitLinkedTariff, rate: float) -> UnitLinkedTariff:
    """No tariff of a scenario has a line break in its name."""
    funds = (Fund(_ANY_FUND, growth=Steps.of(rate)),)
    return replace(tariff, name=f"{tariff.name}\n{rate}", funds=funds, forecasts=())
