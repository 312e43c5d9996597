"""Method 4: a contract keeps its reserve, and gets another annuity, premium or term."""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers, Records
from ....contracts.disability.pricing import Past, Price, premiums_to_come, price
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.columns import State
from ..state.policies import Policies

METHOD = 4


def priced(
    policies: Policies,
    rows: Ints,
    reserves: Floats,
    sums: Numbers,
    premiums: Numbers,
    books: Books,
    places: Ints | None = None,
    resuming: bool = False,
) -> Price:
    """In these policy years, by default their own. NaN is the amount to be found."""
    c, bases, month = policies.rows, policies.bases, policies.month(books)
    own, paid_up = policies.places(rows), c["paid_up"][rows]
    places = own if places is None else places
    alpha = bases.terms["alpha"][bases.tables.years["tariff"][places]]
    credit = alpha * premiums_to_come(bases, own, month) * c["premium"][rows]
    credit += paid_up * np.nan_to_num(policies.agreed["cost_credit"][c["owner"][rows]])
    past = Past(reserves, c["spread"][rows], credit)
    return price(bases, places, month, paid_up & (not resuming), past, sums, premiums)


def reprice(
    policies: Policies, change: Alteration, found: Price, kind: Kind, books: Books, **fields: Any
) -> None:
    """A premium that would be negative is 0, and the collective gets what is left over."""
    policies.set_state(change.rows, State.ACTIVE)
    found = Price._make(np.maximum(np.nan_to_num(it), 0.0) for it in found)
    policies.take_price(change.rows, found, policies.began // YEAR, policies.month(books))
    change.done(Move.CHANGES, Total.ROLL_CHANGES, Total.OTHER_FROM_CHANGES)
    change.spend(found.acquisition_cost, Total.OTHER_FROM_CHANGES)
    change.record(kind, **{"charges": found.acquisition_cost, "method": METHOD} | fields)


def move_to(policies: Policies, rows: Ints, places: Ints) -> None:
    """Other policy years, perhaps of another tariff."""
    c, tariffs = policies.rows, policies.bases.tables.years["tariff"][places]
    c["group"][rows] += tariffs - policies.of_year("tariff", rows)
    c["exits_by"][rows] = np.where(c["is_rider"][rows], c["exits_by"][rows], tariffs)
    c["place"][rows] = places - policies.began // YEAR


def years_passed(policies: Policies, agreed: Records) -> Ints:
    return (policies.began - agreed["start"]) // YEAR


def pays_on(policies: Policies, places: Ints, paid_up: Mask | bool) -> Mask:
    """Whether premiums are to come, once a single one is taken as paid."""
    years = policies.bases.tables.years
    return years["pays"][places] & ~years["single"][places] & np.logical_not(paid_up)
