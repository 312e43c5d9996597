"""A move to another tariff with the reserve credited (VVG § 204)."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ....contracts.health.premiums import zillmer_loading
from ....contracts.health.statutory_tariffs import bars
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind
from ..state.arrears import charge_lateness
from ..state.billing import follow_terms
from ..state.dormant_premium import release_options
from ..state.insurability import object_to_resting, object_to_uninsurable
from ..state.rows import Rows
from ..state.step import step_for
from ..state.transfer_value import follow_basis_tariff, gain_right, keep_locked_reserves
from ..year.ageing import bring_up_to_date
from ..year.repricing import credit_reserves
from ..year.transactions import changing


def change_tariff(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    move(c, requests, objections_to_change(c, requests), Kind.TARIFF_CHANGE, books)


def move(c: Rows, requests: Records, objections: Objections, kind: Kind, books: Books) -> None:
    books.refuse_objected(requests, objections)
    ok = objections.accepted
    c, requests = c[ok], requests[ok]
    _warn_of_unusual_changes(c, requests, books)
    if kind != Kind.OPTION:
        _warn_of_bars(c, requests, books)
    charge_lateness(c, books.now - 1)
    with changing(c, kind, books, requests["number"]):
        release_options(c, forfeit=True)
        c.former_table, c.former_units = c.table, c.units
        c.conversion_months = conversion_months(c, requests["tariff"], requests)
        c.move_to(requests["tariff"])
        c.insured.restate("cap_share", c.rows, requests["cap_share"])
        follow_terms(c, books.now)
        credit_reserves(step_for(c, books), False)
        keep_locked_reserves(c)
    gain_right(c, books.now)
    follow_basis_tariff(c)


def conversion_months(c: Rows, targets: Ints, requests: Records) -> Floats:
    """Those that the request gives, or else those of the tariff that it leads into."""
    versions, given = c.version_of(targets), requests["conversion_months"]
    usual = c.insured.versions.look_up(versions, lambda tariff: tariff.conversion_months)
    return np.where(np.isnan(given), usual, given)


def objections_to_change(c: Rows, requests: Records) -> Objections:
    objections, targets = Objections(len(c)), requests["tariff"]
    object_to_resting(c, True, objections, "kind")
    objections.add(
        targets == c.tariff, "tariff", "The contract is in this tariff already", "Name another one"
    )
    object_to_uninsurable(c, targets, c.age, objections, "tariff")
    object_to_conversion_cost(c, targets, requests, objections)
    return objections


def object_to_conversion_cost(
    c: Rows, targets: Ints, requests: Records, objections: Objections
) -> None:
    year, months = c.years(tariff=targets), conversion_months(c, targets, requests)
    objections.add(
        year.loading + zillmer_loading(months, np.maximum(year.annuity, 1.0)) >= 1,
        "conversion_months",
        "No premium can cover so high a conversion cost",
        "Lower it",
    )


def _warn_of_bars(c: Rows, requests: Records, books: Books) -> None:
    tariffs = c.insured.versions.first
    kinds = c.insured.maxima.kinds
    pairs = (c.tariff, requests["tariff"])
    for old, new in np.unique(np.column_stack(pairs), axis=0).tolist():
        own = (pairs[0] == old) & (pairs[1] == new)
        for bar in bars(tariffs[old], tariffs[new], kinds, c.starts, c.age, books.now):
            books.warn_of(requests[own & bar.holds], "tariff", bar.problem, bar.remedy)


def _warn_of_unusual_changes(c: Rows, requests: Records, books: Books) -> None:
    versions, old, new = c.insured.versions, c.tariff, requests["tariff"]
    by_sex = versions.by_tariff(lambda tariff: tariff.needs_sex, False)
    cover = versions.by_tariff(lambda tariff: tariff.cover, np.array(None))
    for odd, problem, remedy in (
        (
            by_sex[new] & ~by_sex[old],
            "This leads from a unisex tariff into one that prices by sex",
            "VVG § 204 (1) rules that out; name a unisex tariff",
        ),
        (
            cover[new] != cover[old],
            "This leads into another kind of cover",
            "VVG § 204 (1) gives a right to change between like covers only; check the tariff",
        ),
    ):
        books.warn_of(requests[odd], "tariff", problem, remedy)
