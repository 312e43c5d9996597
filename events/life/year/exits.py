"""A whole contract stops early, as listed or drawn: by lapse, paid-up conversion or surrender."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Record, Records
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.choices import only_if
from ....contracts.life.day_values import Day, between, day_of, standing_of
from ....contracts.life.guaranteed import Settlement, floor_top_up, may_leave, settlement
from ....contracts.life.participation import net_surplus, participates, terminal_bonus
from ...books import Books
from ...records import Kind, Note
from ...totals import Move, Total
from ..recording.journal import new_entries, recorded
from ..recording.movement import count, count_as
from ..recording.totals import as_paid, pay, recover, settle_arrears
from ..state.columns import Stage
from ..state.policies import Policies
from ..state.step import Run, Step, run_at
from .broken_year import broken_year


def leave_as_requested(policies: Policies, requests: Records, books: Books) -> Mask:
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
        settle_arrears(policies, rows, met, books)
        fields = {"arrears": 0.0 - arrears, "refund": unexpired[possible] - met}
        carry_out_exits(policies, rows, kind, books, request=numbers[possible], **fields)
    return possible[: len(requests)]


def refund_premiums(
    policies: Policies, rows: Ints, refund: Floats, entries: Records, books: Books
) -> None:
    """Of contracts that go on. An instalment that was never paid is not refunded."""
    c = policies.rows(rows)
    met = np.clip(refund, 0.0, c.arrears)
    c.arrears -= met
    settle_arrears(policies, rows, met, books)
    entries["refund"], entries["arrears"] = refund - met, entries["arrears"] - met


def carry_out_exits(
    policies: Policies, rows: Ints, kind: Kind | Ints, books: Books, **fields: object
) -> None:
    """These rows hold the amounts of the day, and may leave in this way."""
    fields.setdefault("arrears", 0.0 - policies.rows(rows).arrears)
    entries = new_entries(len(rows), kind, **fields)
    with recorded(policies, rows, entries, books):
        _leave(policies.step(books, rows), entries)


@rule
def book_exits(run: Run, c: Row, weight: float, deal: Settlement, cash: float) -> None:
    """The insurer keeps what is neither paid as `cash`, nor set off, nor left as paid-up cover."""
    pay(run, c, Total.SURRENDER_BENEFITS, weight * cash)
    add(run.totals, Total.ROLL_EXITS, weight * (deal.reserve - c.reserve))
    kept = c.reserve - deal.cash - deal.reserve - deal.set_off
    add(run.totals, Total.LAPSE_SURPLUS, weight * kept)
    recover(run, weight * deal.set_off)


@rule
def surplus_on_exit(run: Run, c: Row, staying: float) -> float:
    """A surrender pays all that is allotted, also where its cash is capped (VVG § 169 (7)).

    The reserve that is `staying` as paid-up cover gets its terminal bonus when it leaves.
    """
    leaving = c.reserve - staying
    return c.surplus_account + c.bonus_value + terminal_bonus(run.year, run.rates, leaving)


@kernel
def _find_possible(step: Step, surrendering: bool, possible: Mask) -> None:
    for index in range(len(possible)):
        run = run_at(step, index)
        day = day_of(run.terms, run.year, step.today.months)
        possible[index] = may_leave(day, standing_of(run.row, day), surrendering)


@kernel
def _leave(step: Step, entries: Records) -> None:
    """Each entry comes with the kind that was asked for, and gets the one that it turns out."""
    for index in range(len(entries)):
        run, entry = run_at(step, index), entries[index]
        c, day = run.row, day_of(run.terms, run.year, step.today.months)
        it, surrendering = standing_of(c, day), entry.kind == Kind.SURRENDER.value
        deal = settlement(run.terms, day, it, surrendering)
        ends = deal.paid_up_sum == 0
        book_exits(run, c, c.weight, deal, as_paid(run, deal.cash))
        entry.floor_top_up = floor_top_up(day, it, deal.cash + deal.reserve + deal.set_off)
        entry.charges = it.reserve + entry.floor_top_up - deal.cash - deal.reserve
        entry.paid_out = as_paid(run, deal.cash)
        if participates(run.terms) and (surrendering or ends):
            _pay_surplus(run, c, deal, entry)
        if ends:
            _end(run, c, deal, entry)
            if not run.pooled:
                step.table.stage[run.first] = Stage.ENDED.value
        else:
            if not c.paid_up:
                c.cost_credit = _cost_credit(run, c, day, deal, entry.floor_top_up)
            _make_paid_up(run, c, deal)
            entry.note = Note.EXCESS_PAID_UP.value if surrendering else Note.NONE.value


@rule
def _pay_surplus(run: Run, c: Row, deal: Settlement, entry: Record) -> None:
    entry.surplus = as_paid(run, surplus_on_exit(run, c, deal.reserve))
    net = as_paid(run, net_surplus(entry.surplus, c.arrears - deal.set_off))
    pay(run, c, Total.PARTICIPATION_PAID, c.weight * net)
    entry.paid_out = as_paid(run, entry.paid_out + net)
    entry.charges += entry.surplus - net
    c.surplus_account = c.bonus_sum = c.bonus_value = 0.0


@rule
def _end(run: Run, c: Row, deal: Settlement, entry: Record) -> None:
    """Whatever was asked for, it is a surrender, unless unpaid cover lapses without a value."""
    if deal.cash == 0:
        entry.note = Note.NO_VALUE.value
    elif entry.kind != Kind.SURRENDER.value:
        entry.note = Note.BELOW_MINIMUM_SUM.value
    if entry.kind == Kind.LAPSE.value and deal.cash == 0:
        count_as(run, Move.LAPSES, c, False, -c.weight, c.sum_insured)
    else:
        entry.kind = Kind.SURRENDER.value
        count(run, Move.SURRENDERS, c, -c.weight, c.sum_insured)
    c.weight = 0.0


@rule
def _cost_credit(run: Run, c: Row, day: Day, deal: Settlement, given_back: float) -> float:
    """The acquisition cost of the premiums or the sum that fall away, less what the floor returns.

    A reinstatement must not charge it again (DeckRV § 4 (1)).
    """
    count = between(run.year.start.premium_count, run.year.end.premium_count, day.passed)
    of_premiums = run.terms.alpha * c.premium * only_if(day.premiums_to_come, count)
    of_sum = run.terms.alpha_of_sum * (c.sum_insured - deal.paid_up_sum)
    return max(0.0, of_premiums + of_sum - given_back)


@rule
def _make_paid_up(run: Run, c: Row, deal: Settlement) -> None:
    count(run, Move.CONVERSIONS, c, -c.weight, c.sum_insured)
    count_as(run, Move.CONVERSIONS, c, True, c.weight, deal.paid_up_sum)
    if not c.paid_up:
        c.paid_up, c.former_sum = 1.0, c.sum_insured
    c.sum_insured, c.reserve, c.premiums_so_far = deal.paid_up_sum, deal.reserve, deal.refund
    c.cost_paying = c.cost_free = run.terms.gamma_paid_up * deal.paid_up_sum
    c.premium = c.net_premium = c.zillmer_premium = c.cost_extra = c.premium_offset = 0.0
    c.floor_0 = c.floor_1 = c.floor_2 = c.floor_3 = c.floor_4 = c.arrears = c.counted_premium = 0.0
