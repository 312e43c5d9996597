"""Cover rests (Anwartschaft), wholly or in part, for some years or until it is resumed."""

import numpy as np

from ....contracts.arrays import Ints, Mask, Records
from ....contracts.bases.mortality import AGES
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind, Note
from ..state.columns import BY_TYPE, Saving
from ..state.dormant_premium import has_flat_share, refit, release_options
from ..state.insurability import object_to_resting, object_to_uninsurable
from ..state.rows import Rows
from ..year.ageing import bring_up_to_date
from ..year.broken_year import months_saved
from ..year.transactions import changing


def rest(c: Rows, requests: Records, books: Books) -> None:
    bring_up_to_date(c, books)
    kinds = BY_TYPE[requests["type"]]
    endless = np.isnan(requests["years"])
    until = c.age + np.clip(np.nan_to_num(requests["years"], nan=1), 0, AGES).astype(np.int64)
    objections = _objections(c, requests["tariff"], kinds, until, endless)
    if endless.any():
        _object_to_endless(c, requests["tariff"], kinds, endless, objections, books)
    books.refuse_objected(requests, objections)
    ok = objections.accepted
    c, requests, kinds, until = c[ok], requests[ok], kinds[ok], until[ok]
    endless, c.insured.has_dormant = endless[ok], True
    with changing(c, Kind.DORMANCY, books, requests["number"]):
        release_options(c, forfeit=True)
        c.saving, c.rested_at, c.until, c.saved_for = kinds, c.age, until, requests["tariff"]
        c.endless = endless
        carry_reserve(c[kinds == Saving.SMALL.value], books.now % YEAR)
        refit(c)
        negative = (c.net + c.funded_discount < 0) & (kinds == Saving.LARGE.value) & ~endless
        c.note = np.where(negative, Note.NEGATIVE_PREMIUM, Note.NONE)
    books.warn_of(
        requests[negative],
        "type",
        "The net premium of a large dormancy is negative: it saves more claims than premiums",
        "This happens at high ages; the journal's note negative_premium marks each case",
    )
    if books.now % YEAR:
        books.warn_of(
            requests[~endless],
            "years",
            "A dormancy counts calendar years, the broken first one too, and ends on a 1 January",
            "To end it on another day, give one year more and list a resumption",
        )


def carry_reserve(c: Rows, month: int) -> None:
    """That of the day, with what the months of this year have saved."""
    saved = months_saved(c, month) * (c.cover_net - c.years().claims)
    c.carried = c.reserve = c.reserve + saved
    c.collective += saved


def _object_to_endless(
    c: Rows, targets: Ints, kinds: Ints, endless: Mask, objections: Objections, books: Books
) -> None:
    objections.add(
        endless & ~has_flat_share(c, kinds, targets),
        "years",
        "Only a flat share can price a dormancy without an end, and the tariff has none for it",
        "Give years, or give the tariff a large_share or small_share. "
        "A partial dormancy needs a large_share in both tariffs",
    )
    is_first_day = c.starts == books.now
    objections.add(
        endless & (kinds == Saving.PARTIAL.value) & ~is_first_day,
        "date",
        "A partial dormancy without an end runs from the contract's start",
        "Date it on the start, or give years",
    )


def _objections(c: Rows, targets: Ints, kinds: Ints, until: Ints, endless: Mask) -> Objections:
    objections, partial = Objections(len(c)), kinds == Saving.PARTIAL.value
    objections.add(c.dormant, "date", "The contract is dormant already", "Let it resume first")
    object_to_resting(c, c.suspended, objections, "date")
    objections.add(
        c.years().child, "kind", "A child's premium builds no reserve to keep", "Remove the event"
    )
    objections.add(until == c.age, "years", "A dormancy lasts at least a year", "Give 1 or more")
    # Without an end, cover may resume at any age of the tariff.
    until = np.where(endless, c.years().group_end - 1, until)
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
