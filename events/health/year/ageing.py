"""What a new age brings by itself: the end of rebates, options and dormancies, the cost step,
moving up, and relief from 80. A new maximum premium comes by itself too."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.compiler.compiled import kernel
from ....contracts.health.curves import gross_at
from ....contracts.law.health import FUND_LOWERS_PREMIUM_FROM, FUND_PAYS_INCREASES_FROM
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Note
from ..state.billing import bill, ceilings
from ..state.columns import Pending, Saving, Stage, has_own_cover, is_covered, row_at
from ..state.dormant_premium import is_floored, large_premiums, refit, release_options
from ..state.rows import Insured, Rows
from ..state.step import Step, step_for
from .book_premium import enter_at_book_premium, start_transfer_value
from .end_of_dormancy import end_dormancy, renew_dormancy
from .repricing import prices, settle_premiums
from .transactions import changing

_NOISE = 1e-6  # euros


def _take_step(c: Rows, step: Pending) -> Rows:
    """Those that are due for it, and from now on no longer are."""
    c = c[c.pending & step.value != 0]
    c.pending &= ~step.value
    return c


def bring_up_to_date(c: Rows, books: Books) -> None:
    """Do what is still due on this anniversary. Every change begins with it."""
    turn_age(c.insured, books)
    if len(moving := _take_step(c, Pending.MOVE_UP)):
        _move_up(moving, books)
    follow_maximum(c, books)


def _move_up(moving: Rows, books: Books) -> None:
    for c, is_suspended in ((moving[~moving.suspended], False), (moving[moving.suspended], True)):
        if not len(c):
            continue
        with changing(c, Kind.REPRICING, books) as held:
            c.entry_age, c.note = c.age, Note.AGE_GROUP
            if c.insured.versions.apart:
                c.move_to(c.tariff)
            if is_suspended:  # it gets its premium on its return
                start_transfer_value(c)
                c.zillmer_amount = 0.0
                refit(c)
            else:
                enter_at_book_premium(c, held)


def follow_maximum(c: Rows, books: Books) -> None:
    """Put today's maximum premiums into force. Where that changes the bill, it gets an entry."""
    maxima = c.insured.maxima
    if not (c.insured.has_capped and maxima.moves_in(books.now)):
        return
    c = c[maxima.caps_table[c.table]]
    new, full = ceilings(c, books.now), bill(c, c.years()).total
    moves = np.minimum(full, new) != np.minimum(full, c.ceiling)
    c[~moves].ceiling = new[~moves]
    if len(c := c[moves]):
        with changing(c, Kind.REPRICING, books):
            c.ceiling, c.note = new[moves], Note.MAXIMUM_PREMIUM


def turn_age(insured: Insured, books: Books) -> None:
    """What comes before an adjustment, so that this starts from the premium of the new age."""
    if insured.has_dormant:
        endless = insured.pending[insured.pending.endless > 0]
        if len(c := _take_step(endless, Pending.STEP)):
            renew_dormancy(c)
    _end_temporary_amounts(insured, books)
    if not len(c := _take_step(insured.pending, Pending.STEP)):
        return
    due, holds_options = c.age == c.until, c.saving == Saving.OPTIONS.value
    stepping = ~due & (c.pending & Pending.MOVE_UP.value == 0) & is_covered(c)
    if len(chosen := c[due & holds_options]):
        with changing(chosen, Kind.REPRICING, books):
            release_options(chosen, forfeit=False)
            _settle(chosen, Note.OPTION_EXPIRED, books)
    if len(chosen := c[due & ~holds_options]):
        end_dormancy(chosen, books)
    if len(chosen := c[stepping]):
        with changing(chosen, Kind.REPRICING, books):
            _settle(chosen, Note.COST_STEP, books)


def _end_temporary_amounts(insured: Insured, books: Books) -> None:
    """Their reserves have run off, so setting them aside ends them. The end of a rebate is an
    increase that was put off, which the old-age fund meets from 65 (VAG § 150 (3))."""
    year = books.now // YEAR
    if year in insured.loadings:
        insured.all.net += insured.loadings.pop(year)
    if year in insured.rebates:
        if len(c := insured.in_force(insured.rebates[year] != 0)):
            increase = insured.rebates[year][c.rows] / (1 - c.years().loading)
            helped = (c.age >= FUND_PAYS_INCREASES_FROM) & (c.fund > 0)
            # What a dormant premium of 0 could not take of the rebate lowers the later ones.
            floored = c[is_floored(large_premiums(c)) & (c.until != c.age)]
            with changing(c, Kind.REPRICING, books):
                c.note = Note.REBATE_ENDED
                refit(floored)
                _meet_increase(c[helped], increase[helped], books)
        del insured.rebates[year]


def _meet_increase(c: Rows, increase: Floats, books: Books) -> None:
    """A dormancy or an option that ends today keeps its premium until its own step follows."""
    ending = c[(c.until == c.age) & (c.saving != Saving.NONE.value)]
    premium = ending.premium
    settle_premiums(c, increase, books)
    refit(c[c.until != c.age])
    ending.premium = premium


def relieve_the_old(insured: Insured, books: Books) -> None:
    found = np.empty(len(insured), np.int64)
    count = _find_relievable(step_for(insured.in_force(), books), found)
    c = insured[found[:count]]
    if (begun_today := c.raw("begins") >= books.now).any():
        # Neither a new contract nor one from that day's stock has a new age today.
        c = c[~begun_today | ((c.age > c.start_age) & (c.stated("aged", 0.0) == 0))]
    if len(c):
        with changing(c, Kind.REPRICING, books):
            _settle(c, Note.OLD_AGE_RELIEF, books, np.inf)


@kernel
def _find_relievable(step: Step, found: Ints) -> int:
    """The rows from 80 that have both a fund and a premium for it to lower."""
    count = 0
    for run in step.runs:
        if row_at(step.table, run.first).age < FUND_LOWERS_PREMIUM_FROM:
            continue
        for row in range(run.first, run.stop):
            c = row_at(step.table, row)
            if c.stage == Stage.IN_FORCE.value and c.fund > _NOISE and has_own_cover(c):
                found[count] = row
                count += gross_at(prices(step.curves[run.year], c.units), c.cover_net) > _NOISE
    return count


def _settle(c: Rows, note: Note, books: Books, relief: Numbers = 0.0) -> None:
    c.note = note
    settle_premiums(c, relief, books)
    refit(c)
