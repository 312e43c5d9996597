"""The frame of every event: a contract begins, changes or ends, and that is recorded."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....contracts.arrays import Floats, Numbers
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind
from ..recording import journal, totals
from ..recording.moved_premiums import restate_premiums
from ..recording.premium_statistics import count_premiums
from ..state import temporary_amounts
from ..state.arrears import charge_lateness
from ..state.columns import Stage
from ..state.dormant_premium import keep_from_credit, large_premiums
from ..state.rows import Rows
from . import broken_year


def begin(c: Rows, kind: Kind, books: Books) -> None:
    """Bring rows into force that are priced already, and have their outcome."""
    month = books.now % YEAR
    c.stage, c.weight, c.unexposed = Stage.IN_FORCE, c.stated("count"), month
    c.former_group = c.group
    c.insured.restaged()
    c.insured.note_pending()
    if month:
        broken_year.go_on(c, books)
        c.collective += broken_year.growth_so_far(c, month)
        count_premiums(c, books)
    totals.add_entries(c, kind, books)
    journal.record(c, kind, books, arrears=c.arrears)


@contextmanager
def changing(
    c: Rows, kind: Kind, books: Books, requests: Numbers = -1
) -> Iterator[temporary_amounts.SetAside]:
    """For contracts that stay in force. The event sees them without their temporary amounts."""
    month = books.now % YEAR
    journal.open_entries(c, books)
    if month:
        c.collective = -broken_year.growth_so_far(c, month)
        broken_year.interrupt(c, books)
    dormant_premiums = large_premiums(c) if c.insured.has_dormant else None
    held = temporary_amounts.set_aside(c)
    yield held
    temporary_amounts.restore(c, held)
    if dormant_premiums is not None:
        keep_from_credit(c, dormant_premiums)
    if month:
        broken_year.go_on(c, books)
        c.collective += broken_year.growth_so_far(c, month)
    totals.add_changes(c, books)
    restate_premiums(c, books)
    journal.record(c, kind, books, requests)


@contextmanager
def ending(c: Rows, kind: Kind, books: Books, requests: Numbers = -1) -> Iterator[None]:
    """The event says what is paid out, and how much of that the old-age fund provides."""
    journal.open_entries(c, books)
    yield
    if books.now % YEAR:
        broken_year.interrupt(c, books)
    c.collective = c.paid_out - c.surplus - c.former_reserve
    totals.add_exits(c, kind, books)
    charge_lateness(c, books.now - 1)
    c.final_weight = c.weight * ((np.asarray(requests) >= 0) | (kind == Kind.EXPIRY))
    c.stage, c.weight, c.fate, c.pending = Stage.ENDED, 0.0, 0, 0
    c.insured.restaged()
    journal.record(c, kind, books, requests)


@contextmanager
def paying(
    c: Rows, kind: Kind, books: Books, requests: Numbers, arrears: Numbers = 0.0
) -> Iterator[Floats]:
    """For money that leaves premium and reserve alone, also after a contract's end.

    It gives the rows' weights in the totals. The arrears rise by `arrears`.
    """
    journal.open_entries(c, books)
    ended = c[has_ended := c.stage == Stage.ENDED.value]
    ended.former_premium = ended.former_due = ended.former_reserve = 0.0
    yield np.where(has_ended, c.final_weight, c.weight) * books.projecting
    c.arrears = round_cents(c.arrears + arrears)
    journal.record(c, kind, books, requests, arrears)
