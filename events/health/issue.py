"""A contract begins at the book premium of its day, or is migrated with the premium it pays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Floats, Ints, Mask, Records
from ...contracts.bases.mortality import AGES
from ...contracts.health.curves import book_net, net_at, reserve_at
from ...contracts.health.old_age import TRANSFERABLE_FROM
from ...contracts.months import YEAR, months_of
from ...contracts.objections import Objections
from ...contracts.sexes import UNSTATED
from ..books import Books
from ..inputs import CONTRACT_COLUMNS, codes
from ..records import Kind, Note
from ..totals import Move
from . import interim, option, transfer
from .booking import changing
from .outlook import needs_sex
from .state import Columns, Interim, Stage

if TYPE_CHECKING:
    from .cohort import HealthCohort

_UNISEX_FROM = 2013 * YEAR
_LIFE_ONLY = ("term", "premium_term", "sum_insured", "dynamic", "surcharge_of_sum")
_LEAST_OF_BOOK, _MOST_OF_BOOK = 0.2, 1.25


def register(cohort: HealthCohort, books: Books) -> Ints:
    """Fill the rows from the contracts. Returns the month in which each one's history begins.

    That is its start, but nothing is known of a migrated contract before the projection.
    """
    contracts, rows, plan = cohort.contracts, cohort.rows, cohort.plan
    starts = admitted = months_of(contracts["start"].to_numpy())
    migrated = contracts["premium"].notna().to_numpy()
    if plan.start:
        admitted = np.maximum(starts, migrated * plan.start.year * YEAR)
    given = {"weight": "count", "risk_share": "surcharge_of_premium", "fund": "old_age_fund"}
    for name, column in {**given, "sex": "sex", "slot": "slot", "start_age": "entry_age"}.items():
        rows[name] = contracts[column].to_numpy()
    rows["age"] = rows["start_age"] + (admitted - starts) // YEAR
    rows["transferable"] = starts // YEAR >= TRANSFERABLE_FROM
    cohort.move_to(np.arange(len(rows)), codes(contracts["tariff"], plan.tariff_names))

    objections = _objections(cohort, migrated)
    books.refuse_contracts(cohort.numbers, objections)
    rows["stage"][~objections.accepted] = Stage.ENDED
    for index in np.unique(rows["tariff"][starts >= _UNISEX_FROM]).tolist():
        tariff = cohort.versions[index]
        if tariff.needs_sex and len(tariff.sexes) > 1:
            problem = f"{tariff.name} prices by sex, but has contracts from after 21 December 2012"
            books.warn(problem, "New business must be unisex since then: give share_of_men")
    return admitted


def _objections(cohort: HealthCohort, migrated: Mask) -> Objections:
    c, objections = Columns(cohort.rows), Objections(len(migrated))
    for name in _LIFE_ONLY:
        column = cohort.contracts[name].to_numpy()
        stated = ~np.isnan(column) & (column != CONTRACT_COLUMNS[name][1])
        objections.add(stated, name, "A health contract has no such figure", "Leave it empty")
    objections.add(
        (c.fund > 0) & ~migrated,
        "old_age_fund",
        "Only a migrated contract brings an old-age fund along",
        "Give its present premium too, or leave the fund empty",
    )
    object_to_uninsurable(cohort, c, c.tariff, c.age, objections, "entry_age")
    return objections


def object_to_uninsurable(
    cohort: HealthCohort, c: Records, tariffs: Ints, ages: Ints, objections: Objections, field: str
) -> None:
    """Object to rows that these tariffs do not insure at these ages."""
    names, sex_field = cohort.plan.tariff_names, "sex" if field == "entry_age" else field
    objections.add(
        ~np.isin(tariffs, list(cohort.versions)),
        field,
        lambda i: f"{names[tariffs[i]]} is not a health tariff",
        "Name a health tariff",
    )
    objections.add(
        needs_sex(cohort.plan)[tariffs] & (c.sex == UNSTATED),
        sex_field,
        lambda i: f"The rates of {names[tariffs[i]]} differ by sex",
        "Give the contract's sex as m or f, or make the rates unisex with share_of_men",
    )
    inside = cohort.curves["inside"]
    objections.add(
        ~inside.any(axis=-1)[tariffs, c.sex],
        sex_field,
        lambda i: f"{names[tariffs[i]]} has no bases for this sex",
        "Correct the sex, or add its bases",
    )

    def outside(i: int) -> str:
        known = np.flatnonzero(inside[tariffs[i], c.sex[i]])
        return f"Age {ages[i]} is outside the ages {known[0]} to {known[-1]} of {names[tariffs[i]]}"

    objections.add(
        ~inside[tariffs, c.sex, np.clip(ages, 0, AGES - 1)],
        field,
        outside,
        "Correct it, or extend the bases",
    )


def begin(cohort: HealthCohort, rows: Ints, books: Books) -> None:
    given = cohort.contracts["premium"].to_numpy()[rows]
    with changing(cohort, rows, Kind.ISSUE, books) as outcomes:
        c = cohort.view(rows)
        entered = np.maximum(c.start_age, _group_start(cohort, c))
        cohort.update(rows, stage=Stage.IN_FORCE, entry_age=entered)
        reserve, migrated = price_as_new(cohort, rows, given), ~np.isnan(given)
        outcomes["charges"] = np.where(migrated, 0.0, 0.0 - reserve)
        outcomes["collective"], outcomes["note"] = (
            reserve * migrated + 0.0,
            Note.MIGRATED * migrated,
        )
    books.move(Move.NEW, c.group, 0, c.weight, 0.0)
    if migrated.any():
        _warn_of_odd_premiums(cohort, rows[migrated], given[migrated], books)


def _warn_of_odd_premiums(cohort: HealthCohort, rows: Ints, given: Floats, books: Books) -> None:
    """The reserve follows from a migrated premium, so a slip in it is worth many premiums."""
    c = cohort.view(rows)
    too_low = given < _LEAST_OF_BOOK * cohort.years(c, c.entry_age).book_premium
    too_high = given > _MOST_OF_BOOK * cohort.years(c).book_premium
    for odd, how in (
        (too_low, f"below {_LEAST_OF_BOOK:.0%} of the book premium at their entry age"),
        (too_high, f"above {_MOST_OF_BOOK:.0%} of the new-business premium"),
    ):
        for index in np.unique(c.tariff[odd]).tolist():
            books.warn(
                f"Migrated contracts in {cohort.versions[index].name} have a premium {how}",
                "Their reserves follow from it. Check that it is yearly and without surcharges",
            )


def _group_start(cohort: HealthCohort, c: Records) -> Ints:
    """The age at which each row last moved up, or else the table's first."""
    curves = cohort.curves
    limits = np.maximum.accumulate(curves["moves_up"] * np.arange(AGES), axis=-1)
    return np.maximum(limits, curves["inside"].argmax(axis=-1, keepdims=True))[
        c.tariff, c.sex, c.age
    ]


def price_as_new(cohort: HealthCohort, rows: Ints, given: Floats | float = np.nan) -> Floats:
    """Set the book premium, or the `given` one, and return the reserve that follows from it."""
    c = cohort.view(rows)
    year, entry = cohort.years(c), cohort.years(c, c.entry_age)
    premium = np.where(np.isnan(given), year.book_premium, given)
    net = net_at(year, premium)
    # A child's Z is its K, but for the rounding error of the way through B.
    reserve = np.where(year.child & np.isnan(given), 0.0, reserve_at(year, net))
    cohort.update(rows, premium=premium, net=net, later_net=net, cover_net=net, reserve=reserve)
    cohort.update(rows, zillmer_amount=-reserve_at(entry, book_net(entry)), basis=-1)
    transfer.follow_basis_tariff(cohort, rows)
    offered = [index for index, tariff in cohort.versions.items() if tariff.options]
    if len(chosen := rows[np.isin(c.tariff, offered) & ~year.child]):
        cohort.update(chosen, has_options=True, interim=Interim.OPTION)
        cohort.rows["reserve"][chosen] += option.open_options(cohort, cohort.view(chosen)).reserve
        interim.refit(cohort, chosen)
    return cohort.rows["reserve"][rows]
