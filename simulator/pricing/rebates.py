"""The rebates that any caps would grant on the increases of one day, and what they cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Mask
from ...contracts.bases.mortality import AGES
from ...contracts.health.limitation import cap_table, rebate, single_premium
from ...contracts.health.person_caps import person_rebates
from ...contracts.health.tariff import Revision
from ...contracts.health.units import concerns
from ...contracts.money import round_cents


class Rebates(NamedTuple):
    """For each row of the increases. Rebates are monthly."""

    caps: Floats  # the tariff's absolute and per cent cap
    by_tariff: Floats
    by_person: Floats
    years: Floats  # of the rebate by tariff; NaN is for life
    cost: Floats


class Pricer:
    """Prices the caps of a day's revisions. Those it is given later may differ in caps only."""

    def __init__(self, items: pd.DataFrame, revisions: Sequence[Revision], counted: Mask) -> None:
        self.items, self.counted = items, counted
        self._weights = items["count"].to_numpy() * counted
        sex, entry_age, age = (items[it].to_numpy(int) for it in ("sex", "entry_age", "age"))
        adjusted = items["adjusted"].to_numpy()
        self._rows = [
            np.flatnonzero(adjusted & (items["tariff"] == it.tariff.name) & concerns(it, sex, age))
            for it in revisions
        ]
        places = (sex * AGES + entry_age) * AGES + age  # in a cap table
        self._places = [places[rows] for rows in self._rows]

    def rebates(self, revisions: Sequence[Revision]) -> Rebates:
        def column(name: str) -> Floats:
            return self.items[name].to_numpy()

        caps, years = np.full((len(self.items), 2), np.inf), np.full(len(self.items), np.nan)
        for revision, rows, places in zip(revisions, self._rows, self._places, strict=True):
            caps[rows] = cap_table(revision.limit).reshape(-1, 2)[places]
            years[rows] = revision.rebate_years or np.nan
        old, new, loading = column("premium_before"), column("premium_unlimited"), column("loading")
        with np.errstate(invalid="ignore"):
            by_tariff = rebate(old, new, caps[:, 0], caps[:, 1])
        cost = single_premium(column("annuity_temporary"), loading, by_tariff)
        by_person = np.zeros(len(old))
        if limit := revisions[0].person_limit:
            who, ranks, ages = (self.items[it].to_numpy(int) for it in ("who", "rank", "age"))
            by_person = person_rebates(limit, who, ranks, ages, old, new - by_tariff)
            cost = cost + single_premium(column("annuity_person"), loading, by_person)
        return Rebates(caps, by_tariff, by_person, years, round_cents(cost))

    def cost(self, revisions: Sequence[Revision]) -> float:
        """Of the counted rows."""
        return float(round_cents(np.sum(self._weights * self.rebates(revisions).cost)))
