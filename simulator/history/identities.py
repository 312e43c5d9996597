"""The equations that every journal and ledger must meet, whatever made them.

Each has a name, the rows that it speaks of, their values, and the terms that add up to those.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...contracts.months import months_of
from ...events.records import JOURNAL_SUMMANDS, Kind, Note

_EXACT = 1e-4  # technical values, in euros
_ROUNDED = 0.005 + _EXACT  # where a payment was rounded to cents
_OF_LARGEST_TERM = 1e-11
_MOST_MONTHS = 2**20


class Identity(NamedTuple):
    name: str
    rows: pd.DataFrame  # with `contract`, `date` and perhaps `year`
    value: ArrayLike
    terms: Sequence[ArrayLike]  # they add up to the value
    tolerance: float = _EXACT

    def failures(self) -> pd.DataFrame:
        value, terms = np.asarray(self.value), [np.asarray(it, float) for it in self.terms]
        expected = reduce(np.add, terms)
        gaps = np.abs(value - expected)
        rows = np.flatnonzero(~(gaps <= self.tolerance))
        largest = np.abs([term[rows] for term in terms]).max(axis=0)
        rows = rows[~(gaps[rows] <= self.tolerance + _OF_LARGEST_TERM * largest)]
        found = self.rows.filter(["contract", "year", "date"]).take(rows)
        found = found.assign(stored=value[rows], expected=expected[rows], check=self.name)
        return found.drop_duplicates("contract")


def entry_balance(journal: pd.DataFrame) -> Identity:
    flows = [sign * journal[name] for name, sign in JOURNAL_SUMMANDS.items()]
    return Identity(
        "journal: reserve_after = reserve_before + what came in - what went out",
        journal.assign(date=journal["effective"]),
        journal["reserve_after"],
        [journal["reserve_before"], *flows],
        _ROUNDED,
    )


def year_balances(ledger: pd.DataFrame) -> Iterator[Identity]:
    yield Identity(
        "ledger: premium = savings + risk + cost premium",
        ledger,
        ledger["premium"],
        [ledger[f"{part}_premium"] for part in ("savings", "risk", "cost")],
    )
    gains = [ledger["savings_premium"], ledger["interest"], ledger["inheritance"].fillna(0.0)]
    yield Identity(
        "ledger: reserve_end follows from reserve_start",
        ledger,
        ledger["reserve_end"],
        [ledger["reserve_start"], *gains, -ledger["survival_benefit"].fillna(0.0)],
    )


def continuity(journal: pd.DataFrame, ledger: pd.DataFrame) -> Identity:
    """Every entry and every year starts from the reserve that the step before it left."""

    def of_both(of_entries: Any, of_years: Any) -> np.ndarray:
        return np.append(np.broadcast_to(of_entries, len(journal)), of_years)

    contracts = of_both(journal["contract"], ledger["contract"])
    dates = of_both(journal["effective"], ledger["date"])
    begins = contracts * _MOST_MONTHS + months_of(dates)
    order = np.argsort(begins, kind="stable")
    # What an entry within a year moves is part of that year's flows.
    is_year, begins = order >= len(journal), begins[order]
    year_ends = np.maximum.accumulate(is_year * (begins + of_both(0, ledger["months"])[order]))
    steps = order[is_year | (begins >= year_ends)]

    follows = np.diff(contracts[steps], prepend=-1) == 0
    previous = np.roll(steps, 1)
    left = of_both(journal["reserve_after"], ledger["reserve_end"])[previous]
    # A maturity and a moved end restate the survival benefit of the year before. A moved end also
    # leaves it in the reserve.
    last_year = steps[np.maximum.accumulate((steps >= len(journal)) * np.arange(len(steps)))]
    benefit = of_both(0.0, ledger["survival_benefit"].fillna(0.0))[np.roll(last_year, 1)]
    nothing = np.zeros(len(ledger))
    moves = of_both(journal["note"] == Note.END_MOVED.name.lower(), nothing)
    restates = moves + of_both(journal["kind"] == Kind.MATURITY.name.lower(), nothing)
    places = {"contract": contracts, "year": of_both(np.nan, ledger["year"]), "date": dates}
    return Identity(
        "the reserve goes on from the entry or year before",
        pd.DataFrame({name: values[steps] for name, values in places.items()}, copy=False),
        of_both(journal["reserve_before"], ledger["reserve_start"])[steps],
        [np.where(follows, left, 0.0), follows * (restates[steps] - moves[previous]) * benefit],
    )


def prospective_view(ledger: pd.DataFrame, detail: pd.DataFrame) -> Identity:
    """`detail` is a ledger replayed with Keep.DETAIL."""
    future, place = ["future_benefits", "future_costs", "future_premiums"], ["contract", "date"]
    years = ledger[[*place, "year", "reserve_start"]]
    if not all(np.array_equal(ledger[name], detail[name]) for name in place):
        years = detail = years.merge(detail[[*place, *future]], on=place)
    return Identity(
        "ledger: reserve_start = future benefits + costs - premiums",
        years,
        years["reserve_start"],
        [detail["future_benefits"], detail["future_costs"], -detail["future_premiums"]],
    )
