"""Cover rests for some years (Anwartschaft), wholly or in part, and resumes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Ints, Records
from ...contracts.bases.mortality import AGES
from ...contracts.objections import Objections
from ..books import Books
from ..cohort import Event, Phase
from ..records import TYPES, Kind, Note
from . import ageing, interim
from .booking import changing
from .issue import object_to_uninsurable
from .state import Interim

if TYPE_CHECKING:
    from .cohort import HealthCohort

_BY_TYPE = np.array([Interim[name.upper()] for name in TYPES])


def _rest(cohort: HealthCohort, requests: Records, books: Books) -> None:
    ageing.bring_up_to_date(cohort, books)
    c, kinds = cohort.view(requests["row"]), _BY_TYPE[requests["type"]]
    until = c.age + np.clip(np.nan_to_num(requests["years"]), 0, AGES).astype(np.int64)
    objections = _objections(cohort, c, requests["tariff"], kinds, until)
    books.refuse_objected(requests, objections)
    requests, kinds, until = (each[objections.accepted] for each in (requests, kinds, until))
    rows = requests["row"].copy()
    with changing(cohort, rows, Kind.DORMANCY, books, requests["number"]) as outcomes:
        outcomes["collective"] = interim.release_options(cohort, rows, forfeit=True)
        carried = cohort.rows["reserve"][rows] * (kinds == Interim.SMALL)
        cohort.update(
            rows, interim=kinds, until=until, saved_for=requests["tariff"], carried=carried
        )
        interim.refit(cohort, rows)
        negative = (cohort.rows["net"][rows] < 0) & (kinds == Interim.LARGE)
        outcomes["note"] = Note.NEGATIVE_PREMIUM * negative
    if negative.any():
        books.warn(
            "The net premium of a large dormancy is negative: it saves more claims than premiums",
            "This happens at high ages; the journal's note negative_premium marks each case",
        )


def _objections(
    cohort: HealthCohort, c: Records, targets: Ints, kinds: Ints, until: Ints
) -> Objections:
    objections, partial = Objections(len(c)), kinds == Interim.PARTIAL
    objections.add(
        c.interim > Interim.OPTION, "date", "The contract is dormant already", "Let it resume first"
    )
    objections.add(
        cohort.years(c).child,
        "kind",
        "A child's premium builds no reserve to keep",
        "Remove the event",
    )
    objections.add(until == c.age, "years", "A dormancy lasts at least a year", "Give 1 or more")
    object_to_uninsurable(cohort, c, c.tariff, until, objections, "years")
    objections.add(
        partial & ((targets < 0) | (targets == c.tariff)),
        "tariff",
        "A partial dormancy saves for another tariff",
        "Name that tariff",
    )
    objections.add(
        ~partial & (targets >= 0),
        "tariff",
        "Only a partial dormancy names a tariff",
        "Leave it empty",
    )
    aims = np.where(partial, targets, c.tariff)
    for ages in (np.where(partial, c.entry_age, c.age), until):
        object_to_uninsurable(cohort, c, aims, ages, objections, "tariff")
    own, aim = (cohort.years(c, c.entry_age, tariffs) for tariffs in (c.tariff, aims))
    objections.add(
        partial & (aim.child | (aim.book_net_premium <= own.book_net_premium)),
        "tariff",
        "There is nothing to save for: that tariff's net premium at the entry age is no higher",
        "Use tariff_change",
    )
    return objections


def _resume(cohort: HealthCohort, requests: Records, books: Books) -> None:
    ageing.bring_up_to_date(cohort, books)
    c = cohort.view(requests["row"])
    dormant = c.interim > Interim.OPTION
    resumed_today = (c.until == c.age) & ~c.has_options
    books.refuse(
        requests[~dormant & ~resumed_today],
        "kind",
        "The contract is not dormant",
        "Remove the event",
    )
    rows = requests["row"][dormant]
    with changing(cohort, rows, Kind.RESUMPTION, books, requests["number"][dormant]) as outcomes:
        ageing.resume(cohort, rows, outcomes, books)


DORMANCY = Event(
    Kind.DORMANCY, Phase.CHANGES, _rest, ("type", "years", "tariff"), needs=("type", "years")
)
RESUMPTION = Event(Kind.RESUMPTION, Phase.CHANGES, _resume)
