"""Deaths, lapses and expiries. Each leaves the reserve to the other insured."""

import numpy as np

from ....contracts.arrays import Ints, Numbers
from ...books import Books
from ...records import Kind, Note
from ..state.columns import Pending, Stage
from ..state.rows import Insured, Rows
from .transactions import ending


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
    fated = insured.in_force()
    if not len(fated := fated[fated.raw("fate") > 0]):
        return
    if len(c := fated[fated.fate == Kind.DEATH.value]):
        closed = ~c.years().inside & c.years(np.maximum(c.age - 1, 0)).closes
        notes = np.where(closed & (c.request < 0), Note.END_OF_TABLE, Note.NONE)
        end(c, Kind.DEATH, books, c.request, notes)
    end(fated[fated.fate == Kind.LAPSE.value], Kind.LAPSE, books)


def end_with_table(insured: Insured, books: Books) -> None:
    """After its last age a table either lets cover expire, or nobody live."""
    if len(c := insured.waiting_for(Pending.END)):
        closes = c.years(c.age - 1).closes
        end(c[closes], Kind.DEATH, books, note=Note.END_OF_TABLE)
        if len(c := c[~closes]):
            planned = insured.versions.by_tariff(lambda tariff: tariff.end_age is not None, False)
            notes = np.where(planned[c.tariff], Note.NONE.value, Note.END_OF_TABLE.value)
            end(c, Kind.EXPIRY, books, note=notes)


def end(c: Rows, kind: Kind, books: Books, requests: Ints | int = -1, note: Numbers = 0) -> None:
    """Without a payment."""
    if len(c):
        with ending(c, kind, books, requests):
            c.note = note
