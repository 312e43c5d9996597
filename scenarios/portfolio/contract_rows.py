"""One chunk of a portfolio on its way to the engine, with what its tariffs say about each row."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Ints, Mask, Numbers
from ...contracts.line import Trait
from ...contracts.lines import has
from ...contracts.months import first_days, months_of
from ...events.plan import Plan, product_of
from .screening import Screening

_NO_DAY = np.datetime64("NaT", "s")


class TariffFacts:
    """By the tariff's position. One that has a fault of its own has no product."""

    def __init__(self, lines: Mapping[str, str | None], plan: Plan | None) -> None:
        built = {tariff.name: tariff for tariff in plan.tariffs} if plan else {}
        tariffs = [built.get(name) for name in lines]
        self.names = list(lines)
        self.timing = plan.timing if plan else "anniversary"
        self.lines = np.array([line or "" for line in lines.values()])
        self.products = np.array([*map(product_of, tariffs)])
        self.age_rules = np.array([getattr(t, "age_rule", "calendar_year") for t in tariffs])


@dataclass
class ContractRows:
    frame: pd.DataFrame
    tariffs: Ints
    facts: TariffFacts
    screening: Screening

    def has(self, name: str) -> bool:
        return name in self.frame

    def of_line(self, line: str) -> Mask:
        return (self.facts.lines == line)[self.tariffs]

    def having(self, trait: Trait) -> Mask:
        return np.array([has(line, trait) for line in self.facts.lines], bool)[self.tariffs]

    def of_product(self, *products: str) -> Mask:
        return np.isin(self.facts.products, products)[self.tariffs]

    def numbers(self, name: str) -> Floats:
        """NaN where the row or the whole listing has none."""
        if name in self.frame:
            return self.frame[name].to_numpy(float)
        return np.broadcast_to(np.nan, len(self.frame))

    def days(self, name: str) -> Numbers:
        if name in self.frame:
            return self.frame[name].to_numpy("datetime64[s]")
        return np.broadcast_to(_NO_DAY, len(self.frame))

    def states(self, name: str) -> Mask:
        """The rows with a value that says something: exports fill what does not apply with 0."""
        if name not in self.frame:
            return np.zeros(len(self.frame), bool)
        column = self.frame[name]
        return (column.notna() & (column != 0 if column.dtype == float else True)).to_numpy()

    def is_among(self, name: str, *choices: str) -> Mask:
        if name not in self.frame:
            return np.zeros(len(self.frame), bool)
        given = pd.Categorical(self.frame[name].array)
        return np.append(given.categories.isin(choices), False)[given.codes]

    def clear(self, name: str, rows: Mask) -> None:
        if name in self.frame and rows.any():
            self.frame[name] = self.frame[name].mask(rows)


def months_or_nan(days: Numbers) -> Floats:
    given = ~np.isnat(days)
    if given.all():
        return months_of(days).astype(float)
    months = np.full(len(days), np.nan)
    months[given] = months_of(days[given])
    return months


def firsts_or_nat(months: Floats) -> Numbers:
    given = ~np.isnan(months)
    if given.all():
        return first_days(months).astype("datetime64[s]")
    days = np.full(len(months), _NO_DAY)
    days[given] = first_days(months[given])
    return days
