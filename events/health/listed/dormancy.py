"""Cover rests for some years (Anwartschaft), wholly or in part."""

import numpy as np

from ....contracts.arrays import Ints, Records
from ....contracts.bases.mortality import AGES
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind, Note
from ..state.columns import BY_TYPE, Saving
from ..state.dormant_premium import refit, release_options
from ..state.insurability import object_to_uninsurable
from ..state.rows import Rows
from ..year.ageing import bring_up_to_date
from ..year.broken_year import months_saved
from ..year.transactions import changing


def rest(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    kinds = BY_TYPE[requests["type"]]
    until = c.age + np.clip(np.nan_to_num(requests["years"]), 0, AGES).astype(np.int64)
    objections = _objections(c, requests["tariff"], kinds, until)
    books.refuse_objected(requests, objections)
    ok = objections.accepted
    c, requests, kinds, until = c[ok], requests[ok], kinds[ok], until[ok]
    with changing(c, Kind.DORMANCY, books, requests["number"]):
        release_options(c, forfeit=True)
        c.saving, c.rested_at, c.until, c.saved_for = kinds, c.age, until, requests["tariff"]
        _carry_reserve(c[kinds == Saving.SMALL.value], books.now % YEAR)
        refit(c)
        negative = (c.net < 0) & (kinds == Saving.LARGE.value)
        c.note = np.where(negative, Note.NEGATIVE_PREMIUM, Note.NONE)
    books.warn_of(
        requests[negative],
        "type",
        "The net premium of a large dormancy is negative: it saves more claims than premiums",
        "This happens at high ages; the journal's note negative_premium marks each case",
    )
    if books.now % YEAR:
        books.warn_of(
            requests,
            "years",
            "A dormancy counts calendar years, the broken first one too, and ends on a 1 January",
            "To end it on another day, give one year more and list a resumption",
        )


def _carry_reserve(c: Rows, month: int) -> None:
    """That of the day, with what the months of this year have saved."""
    saved = months_saved(c, month) * (c.cover_net - c.years().claims)
    c.carried = c.reserve = c.reserve + saved
    c.collective += saved


def _objections(c: Rows, targets: Ints, kinds: Ints, until: Ints) -> Objections:
    objections, partial = Objections(len(c)), kinds == Saving.PARTIAL.value
    objections.add(c.dormant, "date", "The contract is dormant already", "Let it resume first")
    objections.add(
        c.years().child, "kind", "A child's premium builds no reserve to keep", "Remove the event"
    )
    objections.add(until == c.age, "years", "A dormancy lasts at least a year", "Give 1 or more")
    object_to_uninsurable(c, c.tariff, until, objections, "years")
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
        object_to_uninsurable(c, aims, ages, objections, "tariff")
    own, aim = c.years(c.entry_age), c.years(c.entry_age, aims)
    objections.add(
        partial & (aim.child | (aim.book_net_premium <= own.book_net_premium)),
        "tariff",
        "There is nothing to save for: that tariff's net premium at the entry age is no higher",
        "Use tariff_change",
    )
    return objections
