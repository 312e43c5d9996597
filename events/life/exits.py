"""Premiums stop early: lapse, paid-up conversion and surrender."""

import numpy as np

from ...contracts.arrays import Ints, Mask, Record, Records
from ...contracts.compiler.columns import Row, add
from ...contracts.compiler.compiled import column_pass, kernel, pasted, rule
from ...contracts.compiler.tiles import tiles_on
from ...contracts.life.cautions import FORFEITED
from ...contracts.life.day_values import Day, Standing, blend, day_of, standing_of
from ...contracts.life.guaranteed import (
    floor_top_up,
    may_convert,
    may_surrender,
    settlement,
)
from ...contracts.life.participation import net_surplus, participates, terminal_bonus
from ...contracts.life.terms import Values
from ...contracts.months import YEAR
from ..books import Books, Keep
from ..cohort import Event, Phase
from ..records import Kind, Note
from ..totals import Move, Total
from .amendment import receive
from .booking import as_paid, count, count_as, pay
from .broken_year import broken_year
from .journal import new_entries, recorded
from .partial_conversion import convert_in_part
from .policies import Policies
from .pools import distance_to, join, share_joining
from .state import Run, Stage, Step, at, run_at


@rule
def mass_lapse(rates: Record, now: int) -> float:
    """The share that cancels on this anniversary, before all other exits."""
    return rates.mass_lapse * (0 <= now - rates.mass_lapse_month < YEAR)


@rule
def may_leave(day: Day, it: Standing, surrendering: bool) -> bool:
    return may_surrender(day, it) if surrendering else may_convert(day, it)


@rule
def _surplus_paid(run: Run, c: Row, whole: bool, paying_out: bool) -> float:
    """A surrender pays all surplus, also where its cash is capped (VVG § 169 (7))."""
    held = c.surplus_account + c.bonus_value + terminal_bonus(run.year, run.rates, c.reserve)
    return as_paid(run, whole, held * paying_out)


@column_pass
def leave(step: Step, now: int, kind: int) -> None:
    """Each row leaves whole in this way. With a `kind` of -1, the expected shares do."""
    whole = kind >= 0
    # Backwards, so that a pool has had its own exits before others join it.
    for index in range(len(step.runs) - 1, -1, -1):
        run = run_at(step, index)
        for turn in range(2):
            surrendering, converting = turn == 0, 0
            if not _happens(run, kind, surrendering):
                continue
            for c in run.rows:
                own = at(run, c)
                rate, lapsing = _rate(own, now, kind, surrendering)
                day = day_of(own.terms, own.year, step.months)
                converting += _settle(own, c, day, rate, surrendering, lapsing, whole)
            if participates(run.terms):
                for c in run.rows:
                    own = at(run, c)
                    surplus = _surplus_paid(own, c, whole, surrendering | (c.joining_sum == 0))
                    net = as_paid(own, whole, net_surplus(surplus, c.unmet_arrears))
                    pay(own, c, Total.PARTICIPATION_PAID, c.leaving * net)
            if converting:
                _convert(step, run, surrendering, whole)


@rule
def _happens(run: Run, kind: int, surrendering: bool) -> bool:
    if kind >= 0:
        return surrendering == (kind == Kind.SURRENDER.value)
    return run.rates.surrenders if surrendering else run.rates.conversions and not run.pooled


@rule
def _rate(run: Run, now: int, kind: int, surrendering: bool) -> tuple[float, float]:
    """The share of the row that leaves now, and the share of those who just stop paying."""
    year = run.year
    cancelling = blend(year.surrendering, 1.0, mass_lapse(run.rates, now))
    rate, whole = blend(year.stopping, cancelling, surrendering), kind >= 0
    lapsing = blend(year.lapsing * (not surrendering), kind == Kind.LAPSE.value, whole)
    return blend(rate, 1.0, whole), lapsing


@rule
def _settle(
    run: Run, c: Row, day: Day, rate: float, surrendering: bool, lapsing: float, whole: bool
) -> bool:
    """Returns whether paid-up cover is left."""
    it = standing_of(c, day)
    deal = settlement(run.terms, day, it, surrendering)
    leaving = c.weight * rate * may_leave(day, it, surrendering)
    converts = deal.paid_up_sum > 0
    staying = leaving * converts
    unpaid = (leaving - staying) * lapsing * (deal.cash == 0)
    count_as(run, Move.LAPSES, False, -unpaid, it.sum_insured)
    count(run, Move.SURRENDERS, c.paid_up, staying + unpaid - leaving, it.sum_insured)
    count(run, Move.CONVERSIONS, c.paid_up, -staying, it.sum_insured)
    count_as(run, Move.CONVERSIONS, True, staying, deal.paid_up_sum)
    pay(run, c, Total.SURRENDER_BENEFITS, leaving * as_paid(run, whole, deal.cash))
    add(run.totals, Total.ROLL_EXITS, leaving * (deal.reserve - it.reserve))
    kept = it.reserve - deal.cash - deal.reserve - deal.set_off
    add(run.totals, Total.LAPSE_SURPLUS, leaving * kept)
    c.weight, c.unmet_arrears = c.weight - leaving, it.arrears - deal.set_off
    c.leaving, c.joining, c.joining_sum = leaving, staying, deal.paid_up_sum
    c.joining_reserve, c.joining_refund = deal.reserve, deal.refund
    return converts


@pasted
def _convert(step: Step, run: Run, surrendering: bool, whole: bool) -> None:
    """A whole contract stays in its row; a share of it joins a pool."""
    terms = run.terms
    spent = surrendering and terms.refund and terms.guaranteed == Values.UP_TO_DEATH_BENEFIT.value
    distance = distance_to(step, run, step.pools.refund_spent if spent else step.pools.paid_up)
    if whole:
        distance = 0
        _stop_premiums(run.row)
    if participates(terms):
        kept = 0.0 if surrendering else 1.0
        for c in run.rows:
            pool = tiles_on(c, distance)
            share = share_joining(c, pool)
            pool.surplus_account = blend(pool.surplus_account, kept * c.surplus_account, share)
            pool.bonus_sum = blend(pool.bonus_sum, kept * c.bonus_sum, share)
            pool.bonus_value = blend(pool.bonus_value, kept * c.bonus_value, share)
    for c in run.rows:
        pool = tiles_on(c, distance)
        join(c, pool)
        pool.cost_paying = pool.cost_free = terms.gamma_paid_up * pool.sum_insured


@rule
def _stop_premiums(c: Row) -> None:
    if not c.paid_up:
        c.paid_up, c.former_sum = 1.0, c.sum_insured
    c.premium = c.net_premium = c.zillmer_premium = c.cost_extra = c.premium_offset = 0.0
    c.floor_0 = c.floor_1 = c.floor_2 = c.floor_3 = c.floor_4 = c.arrears = 0.0


@kernel
def _find_possible(step: Step, surrendering: bool, possible: Mask) -> None:
    for index in range(len(possible)):
        run = run_at(step, index)
        day = day_of(run.terms, run.year, step.months)
        possible[index] = may_leave(day, standing_of(run.row, day), surrendering)


@kernel
def _describe(step: Step, entries: Records) -> None:
    for index in range(len(entries)):
        run, entry = run_at(step, index), entries[index]
        c, day = run.row, day_of(run.terms, run.year, step.months)
        it, surrendering = standing_of(c, day), entry.kind == Kind.SURRENDER.value
        deal = settlement(run.terms, day, it, surrendering)
        ends = deal.paid_up_sum == 0
        if participates(run.terms):
            entry.surplus = _surplus_paid(run, c, True, surrendering or ends)
        net = as_paid(run, True, net_surplus(entry.surplus, it.arrears - deal.set_off))
        entry.paid_out = as_paid(run, True, as_paid(run, True, deal.cash) + net)
        entry.floor_top_up = floor_top_up(day, it, deal.cash + deal.reserve + deal.set_off)
        entry.charges = it.reserve + entry.floor_top_up - deal.cash - deal.reserve
        entry.charges += entry.surplus - net
        _name(entry, surrendering, ends, deal.cash)


@rule
def _name(entry: Record, surrendering: bool, ends: bool, cash: float) -> None:
    if not ends:
        entry.note = Note.EXCESS_PAID_UP.value if surrendering else Note.NONE.value
    elif cash == 0:
        entry.note = Note.NO_VALUE.value
    elif not surrendering:
        entry.note = Note.BELOW_MINIMUM_SUM.value
    if ends and not (entry.kind == Kind.LAPSE.value and cash == 0):
        entry.kind = Kind.SURRENDER.value


def carry_out_exits(
    policies: Policies, rows: Ints, kind: Kind, books: Books, **fields: object
) -> None:
    """These rows hold the amounts of the day, and may leave in this way."""
    step, entries = policies.step(books, rows), None
    if books.keep >= Keep.JOURNAL:
        fields.setdefault("arrears", 0.0 - policies.rows(rows).arrears)
        _describe(step, entries := new_entries(len(rows), kind, **fields))
    with recorded(policies, rows, entries, books):
        leave(step, books.now, int(kind))
        ended = (policies.rows(rows).joining_sum == 0) & (rows < policies.size)
        policies.stage[rows[ended]] = Stage.ENDED


def _leave_as_requested(policies: Policies, requests: Records, books: Books) -> Mask:
    """Returns which of the requests could be met. A surrender reaches the pools too."""
    kind, rows = Kind(requests["kind"][0]), requests["row"]
    rows = policies.with_pools(rows) if kind == Kind.SURRENDER else rows
    numbers, possible = np.resize(requests["number"], len(rows)), np.zeros(len(rows), bool)
    with broken_year(policies, rows, books) as unexpired:
        _find_possible(policies.step(books, rows), kind == Kind.SURRENDER, possible)
        rows, c = rows[possible], policies.rows(rows[possible])
        # An instalment that was never paid is not refunded.
        arrears, met = c.arrears, np.minimum(c.arrears, unexpired[possible])
        c.arrears = arrears - met
        receive(policies, rows, met, books)
        fields = {"arrears": 0.0 - arrears, "refund": unexpired[possible] - met}
        carry_out_exits(policies, rows, kind, books, request=numbers[possible], **fields)
    return possible[: len(requests)]


def _stop_paying(policies: Policies, requests: Records, books: Books) -> None:
    rows = requests["row"]
    guaranteed = policies.bases.terms["guaranteed"][policies.of_layout("tariff", rows)]
    books.warn_of(
        requests[(guaranteed == Values.NONE) & (policies.rows(rows).reserve >= 0.005)],
        "kind",
        *FORFEITED,
    )
    partial = (requests["kind"] == Kind.PAID_UP) & (np.nan_to_num(requests["share"], nan=1) != 1)
    if partial.any():
        convert_in_part(policies, requests[partial], books)
    if len(requests := requests[~partial]):
        books.refuse(
            requests[~_leave_as_requested(policies, requests, books)],
            "kind",
            "No further premiums are due, so none can stop",
            "Remove the event, or use surrender to end the contract",
        )


def _surrender(policies: Policies, requests: Records, books: Books) -> None:
    books.refuse(
        requests[~_leave_as_requested(policies, requests, books)],
        "kind",
        "There is nothing to surrender: no premiums are due, and an annuity in payment or cover "
        "without a death benefit has no cash value",
        "Remove the event",
    )


LAPSE = Event(Kind.LAPSE, Phase.EXITS, _stop_paying)
PAID_UP = Event(Kind.PAID_UP, Phase.EXITS, _stop_paying, ("share",))
SURRENDER = Event(Kind.SURRENDER, Phase.EXITS, _surrender)
