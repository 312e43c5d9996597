"""An invented extract of contracts in force, as another administration system would deliver it.

The contracts are carried from their start to the day, so their sums, premiums and balances fit
each other. The extract then keeps only the columns that such a system has.
"""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...contracts.arrays import Ints
from ...contracts.faults import Fault, InputError
from ...contracts.line import Trait
from ...contracts.lines import COLUMNS, optional_part
from ...contracts.months import YEAR, first_days, month_of, months_of
from ...contracts.sexes import FEMALE, MALE, SEXES
from ...events.inputs import contract_frame, request_frame
from ...events.plan import product_of
from ..portfolio.takeover import first_of
from ..scenario import Scenario
from .contracts import birth_dates, invent
from .people import people, texts


class Simulated(NamedTuple):
    stock: pd.DataFrame  # of the day and of the month before
    takeovers: pd.DataFrame


# Carries contracts and their requests up to a day. The simulator supplies it.
Simulate: TypeAlias = Callable[[Scenario, pd.DataFrame, pd.DataFrame, date], Simulated]


class InForce(NamedTuple):
    """Asks for an extract of the contracts as they stand on a day."""

    day: date
    simulate: Simulate
    step: int = 1  # the months between two days on which life contracts begin


_PAID_UP, _COUPLES, _DEVIATING = 0.15, 0.1, 0.2
_YEARS_BEFORE_CONVERSION = 3
_MOST_DRAWS = 8
_AMOUNTS = """
    sum_insured premium premiums_paid surplus_account bonus_sum old_age_fund surcharge_fund
""".split()  # noqa: SIM905
# What else a line's extract takes from its stock, as it is.
_FURTHER_STATE = [
    name
    for name, it in COLUMNS.given.items()
    if it.is_state and name in COLUMNS.invented and name not in _AMOUNTS
]


def extract(scenario: Scenario, of_row: Ints, in_force: InForce, random: Generator) -> pd.DataFrame:
    """A contract for each row, in the tariff at that place of the plan."""
    day, simulate = first_of(in_force.day), in_force.simulate
    found = pd.DataFrame({"position": np.zeros(0, np.int64)})
    wanted = np.bincount(of_row, minlength=len(scenario.plan.tariffs))
    lacking = wanted
    for attempt in range(_MOST_DRAWS):
        # Some will have ended by the day.
        counts = np.where(lacking > 0, (lacking * 1.05 + 20) * 2**attempt, 0).astype(np.int64)
        drawn = _as_issued(scenario, counts, day, in_force.step, random)
        drawn["owner"] += attempt << 32
        standing = _as_they_stand(scenario, drawn, day, simulate, random)
        found = pd.concat([found, standing], ignore_index=True) if len(found) else standing
        lacking = wanted - np.bincount(found["position"], minlength=len(wanted))
        if (lacking <= 0).all():
            break
    else:
        name = scenario.plan.tariff_names[int(np.argmax(lacking))]
        problem = f"Hardly a usual contract of this tariff is in force on {day}"
        raise InputError(Fault(problem, "Generate without in_force_on", field=f"tariffs.{name}"))
    places = found.groupby("position").cumcount().to_numpy()
    found = found[places < wanted[found["position"]]].sort_values("position", kind="stable")
    rows = found.set_axis(np.argsort(of_row, kind="stable")).sort_index()
    return _with_people(rows, random)


def _as_issued(
    scenario: Scenario, counts: Ints, day: date, step: int, random: Generator
) -> pd.DataFrame:
    """Rows with one `owner` are one person's: further health cover joins a full one."""
    parts, full = [], []
    tariffs = scenario.plan.tariffs
    for position in np.flatnonzero(counts).tolist():
        tariff = tariffs[position]
        part = invent(scenario, position, int(counts[position]), random, day, step).assign(
            position=position, birth_date=lambda it: birth_dates(it, random)
        )
        if product_of(tariff) == "term":
            part = _with_couples(part, random)
        parts.append(part)
        full.append(np.full(len(part), getattr(tariff, "cover", "") == "full"))
    rows = pd.concat(parts, ignore_index=True)
    owners, insured = np.arange(len(rows)), random.permutation(np.flatnonzero(np.concatenate(full)))
    for position in np.flatnonzero(counts).tolist():
        if getattr(tariffs[position], "cover", "full") != "full":
            joining = np.flatnonzero(rows["position"] == position)[: len(insured)]
            owners[joining] = insured[: len(joining)]
    shared = ["start", "entry_age", "birth_date", "sex"]
    rows[shared] = rows[shared].take(owners).reset_index(drop=True)
    names = texts(scenario.plan.tariff_names, rows["position"].to_numpy())
    return rows.assign(owner=owners, number=rows.index, id=rows.index.astype("str"), tariff=names)


def _with_couples(contracts: pd.DataFrame, random: Generator) -> pd.DataFrame:
    """The partner is no older, and so stays within the table."""
    count = len(contracts)
    ages = np.maximum(contracts["entry_age"] - random.integers(0, 5, count), 18)
    sexes = texts(SEXES, np.where(contracts["sex"] == MALE, FEMALE, MALE)).set_axis(contracts.index)
    couple = random.random(count) < _COUPLES
    return contracts.assign(second_entry_age=ages.where(couple), second_sex=sexes.where(couple))


def _as_they_stand(
    scenario: Scenario, issued: pd.DataFrame, day: date, simulate: Simulate, random: Generator
) -> pd.DataFrame:
    """Those in force on the day. Health is stated before that day's age steps and adjustments."""
    month = month_of(day)
    adjusted = scenario.plan.having(Trait.ADJUSTMENTS)[issued["position"]]
    requests = _past(scenario, issued, month, random)
    stock = simulate(scenario, contract_frame(issued), requests, day).stock
    numbers = stock["contract"].to_numpy(np.int64)
    lasting = np.isin(numbers, numbers[stock["month"] == month])
    stock = stock[lasting & (stock["month"] == month - adjusted[numbers])].sort_values("contract")
    state = stock.reindex(columns=_AMOUNTS).round(2).set_axis(stock["contract"].to_numpy())
    state[_AMOUNTS[2:]] = state[_AMOUNTS[2:]].where(state[_AMOUNTS[2:]] > 0)
    state = state.join(stock.filter(_FURTHER_STATE).set_axis(state.index))
    rows = issued.drop(columns=_AMOUNTS, errors="ignore").join(state, how="inner")
    rows = rows.assign(status=stock["status"].astype("str").array, in_force_on=pd.Timestamp(day))
    taken_over = contract_frame(rows.fillna({"old_age_fund": 0.0}))
    own = simulate(scenario, taken_over, request_frame(), day).takeovers.set_index("contract")
    # The other system rounds and interpolates in its own way.
    deviation = random.uniform(-0.002, 0.002, len(own)) * (random.random(len(own)) < _DEVIATING)
    reserves = (own["reserve_own"] * (1 + deviation)).round(2)
    return rows.join(reserves.rename("reserve"), how="inner").sort_index()


def _past(scenario: Scenario, issued: pd.DataFrame, month: int, random: Generator) -> pd.DataFrame:
    """A line's own events take the place of its contracts' conversions."""
    requests = _conversions(scenario, issued, month, random)
    lines = np.array([tariff.line for tariff in scenario.plan.tariffs])[issued["position"]]
    for line in dict.fromkeys(lines.tolist()):
        if past := optional_part(f".{line}", __package__, "past"):
            own = past(issued[lines == line], month, random)
            others = requests[~requests["contract"].isin(own["contract"])]
            requests = request_frame(pd.concat([others[own.columns], own]))
    return requests


def _conversions(
    scenario: Scenario, issued: pd.DataFrame, month: int, random: Generator
) -> pd.DataFrame:
    saves = [product_of(it) not in ("", "term") for it in scenario.plan.tariffs]
    starts = months_of(issued["start"].to_numpy())
    terms = issued.reindex(columns=["premium_term"])["premium_term"].fillna(0).to_numpy(np.int64)
    stop = np.minimum(terms, (month - 1 - starts) // YEAR + 1)
    chosen = np.array(saves)[issued["position"]] & (stop > _YEARS_BEFORE_CONVERSION)
    chosen &= random.random(len(issued)) < _PAID_UP
    years = random.integers(_YEARS_BEFORE_CONVERSION, stop[chosen])
    days = first_days(starts[chosen] + YEAR * years)
    return request_frame({"contract": np.flatnonzero(chosen), "date": days, "kind": "paid_up"})


def _with_people(rows: pd.DataFrame, random: Generator) -> pd.DataFrame:
    """`owner` becomes the first row of each person."""
    _, firsts, persons = np.unique(rows["owner"], return_index=True, return_inverse=True)
    named = people(rows["sex"].to_numpy(), firsts[persons], random)
    partners = named.pop("partner")
    if "second_sex" in rows:
        named["second_name"] = partners.where(rows["second_sex"].notna())
    return rows.assign(owner=firsts[persons]).join(named)
