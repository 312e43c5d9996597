"""Death, lapse, expiry and transfer. What is not paid out is left to the other insured."""

import numpy as np

from ...contracts.arrays import Ints, Numbers, Records
from ...contracts.months import YEAR
from ..books import Books
from ..records import Kind, Note
from .booking import ending
from .state import Insured, Pending, Rows, Stage
from .transfer_value import has_right, transfer_values


def note_deaths(c: Rows, requests: Records, books: Books) -> None:
    """At a year's end the reserve is rolled first; in any other month the contract ends now."""
    second = c.fate == Kind.DEATH.value
    problem = "A death is already recorded for this year"
    books.refuse(requests[second], "date", problem, "Remove one of the two", ended=True)
    c, requests = c[~second], requests[~second]
    c.fate, c.request = Kind.DEATH, requests["number"]
    share_deaths(c, books)
    if books.now % YEAR:
        meet_fates(c.insured, books)


def share_deaths(dying: Rows, books: Books) -> None:
    """A person's other contracts end too, and those still to begin never do."""
    insured = dying.insured
    if "person" not in insured.stated or not len(dying):
        return
    persons, dying = insured.persons, dying[insured.persons[dying.rows] >= 0]
    requests = np.full(persons.max() + 2, -1)
    np.maximum.at(requests, persons[dying.rows], dying.request)
    c = insured[np.flatnonzero(np.isin(persons, persons[dying.rows], kind="table"))]
    others = c[(c.stage == Stage.IN_FORCE.value) & (c.fate != Kind.DEATH.value)]
    others.fate, others.request = Kind.DEATH, requests[persons[others.rows]]
    unbegun = c[c.stage == Stage.WAITING.value]
    unbegun.stage = Stage.ENDED
    books.warn(
        "The person has died before this contract begins, so it never does",
        "Remove the contract, or correct the death's date",
        unbegun.numbers[requests[persons[unbegun.rows]] >= 0],
        "start",
    )


def meet_fates(insured: Insured, books: Books) -> None:
    """End the contracts whose death is listed or drawn, or whose lapse is drawn."""
    if not len(fated := insured[np.flatnonzero(insured.columns["fate"] > 0)]):
        return
    if len(c := fated[fated.fate == Kind.DEATH.value]):
        closed = ~c.years().inside & c.years(np.maximum(c.age - 1, 0)).closes
        _end(c, Kind.DEATH, books, c.request, Note.END_OF_TABLE * (closed & (c.request < 0)))
    _end(fated[fated.fate == Kind.LAPSE.value], Kind.LAPSE, books)


def end_with_table(c: Rows, books: Books) -> None:
    """After its last age a table either lets cover expire, or nobody live."""
    if len(c := c[c.pending & Pending.END.value != 0]):
        closes = c.years(c.age - 1).closes
        _end(c[closes], Kind.DEATH, books, note=Note.END_OF_TABLE)
        unplanned = c.insured.versions.by_tariff(lambda tariff: tariff.end_age is None, False)
        c = c[~closes]
        _end(c, Kind.EXPIRY, books, note=Note.END_OF_TABLE * unplanned[c.tariff])


def _end(c: Rows, kind: Kind, books: Books, requests: Ints | int = -1, note: Numbers = 0) -> None:
    if len(c):
        with ending(c, kind, books, requests):
            c.note = note


def lapse(c: Rows, requests: Records, books: Books) -> None:
    _end(c, Kind.LAPSE, books, requests["number"])


def transfer(c: Rows, requests: Records, books: Books) -> None:
    """The customer moves to another insurer and takes the transfer value along."""
    month, versions = books.now % YEAR, c.insured.versions
    paid_in = c.paid_so_far + month / YEAR * c.due
    with ending(c, Kind.TRANSFER, books, requests["number"]):
        c.paid_out = transfer_values(c, month)
        c.surplus = np.clip(c.on_day("fund", month), 0.0, c.paid_out)
        c.from_surcharge = np.clip(c.on_day("surcharge_fund", month), 0.0, c.surplus)
        c.note = Note.NO_VALUE * (c.paid_out == 0)
    books.warn_of(
        requests[c.paid_out > paid_in + 0.005],
        "date",
        "The transfer pays more than all that was paid into the contract",
        "KVAV § 14 (1) goes by the prospective reserve, which gains a whole year in the calendar "
        "year of the start, however late that is. It is paid as calculated",
    )
    needs_cap = versions.by_tariff(lambda it: it.cover == "full", False) & ~versions.is_basis_tariff
    books.warn_of(
        requests[needs_cap[c.tariff] & has_right(c) & (c.basis < 0)],
        "kind",
        "The tariff names no basis_tariff, so the transfer value lacks the cap of KVAV § 14 (1)",
        "Add the Basistarif, and name it as this tariff's basis_tariff. If this is no full cover, "
        'say so, as with cover = "supplementary", which has no transfer value',
    )
