"""A move to another tariff with the reserve credited (VVG § 204)."""

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.health.premiums import zillmer_loading
from ....contracts.law.health import BASIS_TARIFF_FROM, TRANSFERABLE_FROM
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind
from ..state.dormant_premium import release_options
from ..state.insurability import object_to_uninsurable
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
    with changing(c, kind, books, requests["number"]):
        release_options(c, forfeit=True)
        c.former_table, c.conversion_months = c.table, _conversion_months(c, requests)
        c.move_to(requests["tariff"])
        credit_reserves(step_for(c, books), False)
        keep_locked_reserves(c)
    gain_right(c, books.now)
    follow_basis_tariff(c)


def _conversion_months(c: Rows, requests: Records) -> Floats:
    """Those that the request gives, or else those of the tariff it asks for."""
    versions, given = c.version_of(requests["tariff"]), requests["conversion_months"]
    usual = c.insured.versions.look_up(versions, lambda tariff: tariff.conversion_months)
    return np.where(np.isnan(given), usual, given)


def objections_to_change(c: Rows, requests: Records) -> Objections:
    objections, targets = Objections(len(c)), requests["tariff"]
    objections.add(c.dormant, "kind", "The contract is dormant", "Put a resumption before it")
    objections.add(
        targets == c.tariff, "tariff", "The contract is in this tariff already", "Name another one"
    )
    object_to_uninsurable(c, targets, c.age, objections, "tariff")
    year, months = c.years(tariff=targets), _conversion_months(c, requests)
    objections.add(
        year.loading + zillmer_loading(months, np.maximum(year.annuity, 1.0)) >= 1,
        "conversion_months",
        "No premium can cover so high a conversion cost",
        "Lower it",
    )
    return objections


def _warn_of_unusual_changes(c: Rows, requests: Records, books: Books) -> None:
    versions, old, new = c.insured.versions, c.tariff, requests["tariff"]
    by_sex = versions.by_tariff(lambda tariff: tariff.needs_sex, False)
    cover = versions.by_tariff(lambda tariff: tariff.cover, np.array(None))
    to_basis = versions.is_basis_tariff[new]
    began_early = c.birth_year + c.start_age < TRANSFERABLE_FROM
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
        (
            to_basis & ((c.risk_share > 0) | (c.risk_amount > 0)),
            "The contract keeps its risk surcharge in the Basistarif",
            "VVG § 203 (1) allows none there, so the premium due is too high by it",
        ),
        (
            to_basis & began_early & (c.transfer_age < 0) & (c.age < BASIS_TARIFF_FROM),
            f"A contract from before {TRANSFERABLE_FROM} enters the Basistarif before the age of "
            f"{BASIS_TARIFF_FROM}",
            "VVG § 204 (1) allows that only for pensioners and those in need; check the case",
        ),
    ):
        books.warn_of(requests[odd], "tariff", problem, remedy)
