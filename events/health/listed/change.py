"""A contract gets other units of cover, another risk surcharge or another share of the cap."""

import numpy as np

from ....contracts.arrays import Floats, Records
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind
from ..state.billing import CHANGEABLE, follow_terms
from ..state.dormant_premium import refit
from ..state.insurability import object_to_resting
from ..state.rows import Rows
from ..state.step import step_for
from ..year.ageing import bring_up_to_date
from ..year.repricing import credit_reserves
from ..year.transactions import changing
from .tariff_change import conversion_months, object_to_conversion_cost

_LIKELY_GROWTH = 5  # the factor on the units beyond which a slip is likelier than a wish


def change(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    objections = _objections(c, requests)
    books.refuse_objected(requests, objections)
    c, requests = c[objections.accepted], requests[objections.accepted]
    books.warn_of(
        requests[~np.isnan(requests["cap_share"]) & ~c.insured.maxima.is_capped[c.tariff]],
        "cap_share",
        "The contract's tariff has no maximum premium, so this has no effect in it",
        "To enter the Basistarif in need, give cap_share with the tariff_change",
    )
    books.warn_of(
        requests[(requests["called_increase"] == 1) & (requests["units"] < c.units)],
        "units",
        "This is called an increase, but it lowers the units",
        "Give all the units that the contract is to have, not those that are added",
    )
    books.warn_of(
        requests[requests["units"] > _LIKELY_GROWTH * c.units],
        "units",
        f"This raises the cover and its claims more than {_LIKELY_GROWTH} times over",
        "Check it: units are multiples of the tariff's cover, not euros or per cent",
    )
    with changing(c, Kind.CHANGE, books, requests["number"]):
        for name in CHANGEABLE:
            c.insured.restate(name, c.rows, requests[name])
        follow_terms(c, books.now)
        if (moved := c.stated("units", 1.0) != c.units).any():
            _price_units(c[moved], conversion_months(c, c.tariff, requests)[moved], books)


def _price_units(c: Rows, months: Floats, books: Books) -> None:
    """As a change into the same tariff (KVAV § 13). The reserve in the Basistarif stays too."""
    capped = c[c.basis >= 0]
    benefits = capped.years(tariff=capped.basis).benefits
    c.former_table, c.former_units, c.conversion_months = c.table, c.units, months
    c.units = c.stated("units")
    credit_reserves(step_for(c, books), False)
    refit(c)
    basis = capped.years(tariff=capped.basis)
    capped.basis_net += (basis.benefits - benefits) / np.maximum(basis.annuity, 1.0)


def _objections(c: Rows, requests: Records) -> Objections:
    objections, has_units = Objections(len(c)), ~np.isnan(requests["units"])
    objections.add(
        np.logical_and.reduce([np.isnan(requests[name]) for name in CHANGEABLE]),
        "kind",
        "This changes nothing",
        "Give units, surcharge_of_premium, surcharge_amount or cap_share",
    )
    objections.add(
        ~has_units & (requests["conversion_months"] > 0),
        "conversion_months",
        "Only new units bear a conversion cost",
        "Leave it empty",
    )
    objections.add(requests["units"] <= 0, "units", "Cover needs more than 0 units", "Correct it")
    object_to_resting(c, has_units & (requests["units"] != c.units), objections, "units")
    object_to_conversion_cost(c, c.tariff, requests, objections)
    return objections
