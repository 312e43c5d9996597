"""A move to another tariff with the reserve credited (VVG § 204), by request or by option."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Records
from ...contracts.health.premiums import zillmer_loading
from ...contracts.objections import Objections
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind
from . import ageing, interim, option, transfer
from .booking import changing
from .issue import object_to_uninsurable
from .repricing import credit_reserves
from .state import Interim

if TYPE_CHECKING:
    from .cohort import HealthCohort


def _change_tariff(cohort: HealthCohort, requests: Records, books: Books) -> None:
    ageing.bring_up_to_date(cohort, books)
    kind, months = Kind(requests["kind"][0]), requests["conversion_months"].copy()
    for index, tariff in cohort.versions.items():
        months[np.isnan(months) & (requests["tariff"] == index)] = tariff.conversion_months
    objections = _objections(cohort, requests, kind, months)
    books.refuse_objected(requests, objections)
    requests, months = requests[objections.accepted], months[objections.accepted]
    rows = requests["row"].copy()
    with changing(cohort, rows, kind, books, requests["number"]) as outcomes:
        outcomes["collective"] = interim.release_options(cohort, rows, forfeit=True)
        former = cohort.rows["tariff"][rows].astype(np.int64)
        cohort.move_to(rows, requests["tariff"])
        credit_reserves(cohort.step(books), rows, former, months, outcomes)
        transfer.follow_basis_tariff(cohort, rows)


def _objections(
    cohort: HealthCohort, requests: Records, kind: Kind, months: np.ndarray
) -> Objections:
    c, targets = cohort.view(requests["row"]), requests["tariff"]
    objections = Objections(len(c))
    objections.add(
        c.interim > Interim.OPTION, "kind", "The contract is dormant", "Put a resumption before it"
    )
    objections.add(
        targets == c.tariff, "tariff", "The contract is in this tariff already", "Name another one"
    )
    object_to_uninsurable(cohort, c, targets, c.age, objections, "tariff")
    if kind == Kind.OPTION:
        objections.add(
            ~option.may_exercise(cohort, c, targets),
            "date",
            "The contract has no option on this tariff that is due on this anniversary",
            "Correct the date or the tariff, or use tariff_change",
        )
    year = cohort.years(c, tariff=targets)
    objections.add(
        year.loading + zillmer_loading(months, np.maximum(year.annuity, 1.0)) >= 1,
        "conversion_months",
        "No premium can cover so high a conversion cost",
        "Lower it",
    )
    return objections


_TAKES = ("tariff", "conversion_months")
TARIFF_CHANGE = Event(Kind.TARIFF_CHANGE, Phase.CHANGES, _change_tariff, _TAKES, needs=("tariff",))
OPTION = Event(Kind.OPTION, Phase.CHANGES, _change_tariff, _TAKES, needs=("tariff",))
