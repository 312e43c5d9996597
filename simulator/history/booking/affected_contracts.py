"""Which stored contracts a change of tariffs or rates can reach."""

from collections.abc import Collection
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ....contracts.arrays import Ints
from ....contracts.health.statutory_tariffs import statutory_kinds
from ....contracts.line import Trait
from ....contracts.lines import COLUMNS, has
from ....contracts.months import YEAR, first_days, month_of, months_of
from ....events.inputs import contract_frame
from ....events.plan import Plan, Tariff, named_by
from ....tables.models import TABLES
from ...engine.cohorts import first_months
from ...engine.successors import months_of_succession, succeeding_tariffs
from ..stored import History

_AT_ONCE = 65_536


def all_contracts(history: History) -> Ints:
    return history.reader.frame("contract", only=["number"])["number"].to_numpy()


def tariffs_in_use(history: History, names: Collection[str]) -> Ints:
    """The contracts in these tariffs, changing to them, or having them as option or Basistarif."""
    names = _with_referring(history.plan, names)
    reader, found = history.reader, [np.empty(0, np.int64)]
    for table in ("contract", "contract_version") if names else ():
        filled = reader.written.filled[table]
        for column in ("tariff", *(it for it in COLUMNS.continuation_texts if it in filled)):
            chosen = TABLES[table].c[column].in_(names)
            found.append(reader.frame(table, chosen, only=["number"])["number"].to_numpy())
    if names:
        chosen = TABLES["request"].c.tariff.in_(names)
        found.append(reader.frame("request", chosen, only=["contract"])["contract"].to_numpy())
    return np.unique(np.concatenate(found))


def _with_referring(plan: Plan, names: Collection[str]) -> set[str]:
    versions = [*plan.tariffs, *(revision.tariff for revision in plan.revisions)]
    found = set(names)
    referring = {tariff.name for tariff in versions if found & named_by(tariff)}
    return found if referring <= found else _with_referring(plan, found | referring)


class Usage:
    """Which tariffs have contracts, and since when. It reads them once, when first asked."""

    def __init__(self, history: History) -> None:
        self._history = history

    @cached_property
    def _starts(self) -> dict[str, pd.DataFrame]:
        history, columns = self._history, ["tariff", "start", "in_force_on"]
        asked = history.reader.frame(
            "request", TABLES["request"].c.tariff.is_not(None), only=["contract", "tariff"]
        )
        parts = [contract_frame({}).reindex(columns=columns)]
        succeeding = {name: it.name for name, it in succeeding_tariffs(history.plan).items()}
        for contracts in history.portfolio.blocks(_AT_ONCE):
            changing = contracts.drop(columns="tariff").merge(
                asked, left_on="number", right_on="contract"
            )
            own = [contracts, changing]
            # A block of health contracts has no `term`, from which the month is worked out.
            if len(going_on := contracts[contracts["tariff"].isin(succeeding)]):
                tariffs = going_on["tariff"].astype("str").map(succeeding)
                days = first_days(months_of_succession(going_on)).astype("datetime64[s]")
                own.append(going_on.assign(tariff=tariffs, in_force_on=days))
            parts.append(pd.concat(own).filter(columns).drop_duplicates())
        rows = pd.concat(parts[1:] or parts)
        return {str(name): contract_frame(own) for name, own in rows.groupby("tariff")}

    def has_contracts(self, name: str) -> bool:
        return not self._starts.keys().isdisjoint(_with_referring(self._history.plan, [name]))

    def years_credited(self, tariff: Tariff, day: date) -> Ints:
        """The calendar years in which a policy year of this tariff has ended by that day."""
        if (rows := self._starts.get(tariff.name)) is None:
            return np.empty(0, np.int64)
        anniversaries = months_of(rows["start"].to_numpy()) * (
            not has(tariff.line, Trait.CALENDAR_YEAR)
        )
        begins, now = first_months(rows), month_of(day)
        first = begins + YEAR - (begins - anniversaries) % YEAR
        last = now - (now - anniversaries) % YEAR
        first, last = first[first <= last], last[first <= last]
        if not len(first):
            return first
        return np.arange((first.min() - 1) // YEAR, (last.max() - 1) // YEAR + 1)


def affected_by(history: History, plan: Plan) -> Ints:
    """The contracts whose journal or ledger may be another under this plan."""
    stored = history.plan
    if (plan.until, plan.timing) != (stored.until, stored.timing):
        return all_contracts(history)
    was, now = _terms(stored), _terms(plan)
    return tariffs_in_use(history, [name for name in was if was[name] != now.get(name)])


def _terms(plan: Plan) -> dict[str, list[object]]:
    """Of the assumptions, only earned interest reaches a contract, and only a health contract."""
    reached = plan.having(Trait.EXCESS_INTEREST)
    terms: dict[str, list[object]] = {
        tariff.name: [tariff, plan.assumptions_for(index) if reached[index] else None]
        for index, tariff in enumerate(plan.tariffs)
    }
    for revision in plan.revisions:
        terms[revision.tariff.name].append(revision)
    for name, kind in statutory_kinds(plan.tariffs).items():
        terms.get(name, []).extend(it for it in plan.maximum_premiums if it.kind == kind)
    return terms
