"""What listed and drawn events, and a rider's host, do to contracts between the passes.

Each function takes contracts, and reaches their further rows in expected mode. `fields` are those
of the contracts' entries.
"""

from typing import Any

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask
from ....contracts.disability.pricing import premiums_to_come
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ...books import Books
from ...records import Kind, Note
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..recording.ledger import end_parts
from ..state import pools
from ..state.columns import NONE, State
from ..state.day_values import interest_of_onset
from ..state.figures import CONVERTING, SURRENDERING
from ..state.policies import Policies
from .months import pass_months

_RISK = Total.RISK_SURPLUS


def interrupt(policies: Policies, contracts: Ints, books: Books) -> None:
    """Book and write down their months so far."""
    pass_months(policies.step(books, None if policies.is_expecting else contracts))
    end_parts(policies, contracts, books)


def with_movers(policies: Policies, contracts: Ints, chosen: Any = None) -> tuple[Ints, Ints]:
    """With new rows for the weight of their active ones, as far as `chosen(rows, places)` has it.

    Those who have left the old rows for a claim keep the old terms. Also returns each row's place.
    """
    rows, places = pools.active_rows(policies, contracts)
    if chosen is not None and len(rows):
        moving = chosen(rows, places)
        rows, places = rows[moving], places[moving]
    movers = pools.split_off(policies, rows)
    return np.append(contracts, movers), np.append(np.arange(len(contracts)), places)


def settle_movers(policies: Policies, rows: Ints) -> None:
    """After the event: those that are active need pools, and those that have ended no pass."""
    state = policies.rows["state"][rows]
    if (state == State.ENDED).any():
        policies.live = policies.live[policies.rows["state"][policies.live] != State.ENDED]
    pools.attach(policies, rows[(rows >= policies.size) & (state == State.ACTIVE)])


def spread_over(fields: dict[str, Any], places: Ints) -> dict[str, Any]:
    return {name: it[places] if np.ndim(it) else it for name, it in fields.items()}


def begin_claims(
    policies: Policies, contracts: Ints, days: Any, by_chance: Mask, books: Books, **fields: Any
) -> None:
    interrupt(policies, contracts, books)
    rows, places = with_movers(policies, contracts)
    change, c, month = Alteration(policies, rows, books), policies.rows, policies.month(books)
    years = (1 - month / YEAR) * (c["state"][rows] == State.ACTIVE)
    policies.set_state(rows, State.DISABLED)
    c["onset"][rows] = c["at_risk_from"][rows] = books.now
    policies.agreed["disabled_since"][contracts] = days
    change.done(Move.CHANGES, Total.ROLL_RISK, _RISK)
    # A claim bears no Γ before the anniversary, so the rest of the year's is spent now.
    cost, due = change.before["cost_left"], np.maximum(c["assumed_from"][rows], policies.began)
    change.spend(cost, _RISK, years, due)
    change.add(Total.ROLL_COSTS, -cost)
    change.add(Total.ROLL_RISK, cost)
    discount = policies.bases.tables.discounts[policies.of_year("tariff", rows), YEAR - month]
    claim = change.after["reserve"] + years * change.before["net_premium"]
    interest = interest_of_onset(change.before["interest_left"], claim, discount)
    _earn(change, interest * by_chance[places])
    change.record(Kind.DISABILITY, **spread_over(fields, places))


def _earn(change: Alteration, interest: Floats) -> None:
    """Chance follows the tariff's formulas, by which this is interest and no gain from risk."""
    for total, sign in ((Total.ROLL_INTEREST, 1), (Total.ROLL_RISK, -1), (_RISK, 1)):
        change.add(total, sign * interest)


def _close_by_chance(change: Alteration, shares: Floats) -> Floats:
    """`shares` of the yearly annuity are still owed; NaN where the end is listed."""
    _earn(change, change.before["interest_left"] * ~np.isnan(shares))
    owed = round_cents(np.nan_to_num(shares) * change.before["sum_insured"])
    change.pay(Total.DISABILITY_BENEFITS, owed, _RISK)
    change.add(Total.ROLL_SURVIVAL_BENEFITS, -owed)
    change.add(Total.ROLL_RISK, owed)
    return owed


def recover(policies: Policies, contracts: Ints, owed: Floats, books: Books, **fields: Any) -> None:
    """After the term this ends the contract. For `owed`, see `_close_by_chance`."""
    interrupt(policies, contracts, books)
    claims, places = pools.rows_of(policies, contracts, State.DISABLED)
    rows, places = np.append(contracts, claims), np.append(np.arange(len(contracts)), places)
    change, c, month = Alteration(policies, rows, books), policies.rows, policies.month(books)
    by_chance, covered = ~np.isnan(owed[places]), policies.of_year("covered", rows)
    c["disabled"][rows[by_chance]], c["recovered"][rows[by_chance]] = 0.0, 1.0
    policies.set_state(rows[~by_chance & covered], State.ACTIVE)
    policies.set_state(rows[~by_chance & ~covered], State.ENDED)
    c["at_risk_from"][rows[~by_chance]], c["home"][rows] = books.now, NONE
    change.done(
        np.where(by_chance | covered, Move.CHANGES, Move.MATURITIES), Total.ROLL_RISK, _RISK
    )
    # The claim has borne the whole year's cost per policy, and the active bear it by the month.
    due = np.maximum(c["assumed_from"][rows], policies.began)
    change.spend(0.0, _RISK, (month / YEAR - 1) * ~by_chance, due)
    paid = _close_by_chance(change, owed[places])
    change.record(Kind.RECOVERY, paid_out=paid, **spread_over(fields, places))
    settle_movers(policies, rows)


def die(policies: Policies, contracts: Ints, owed: Floats, books: Books, **fields: Any) -> None:
    """Nothing is paid, and the last instalment of the premium is kept."""
    interrupt(policies, contracts, books)
    further, places = pools.rows_of(policies, contracts)
    if len(feeding := further[policies.rows["pools"][further] != NONE]):
        change = Alteration(policies, np.unique(pools.pools_of(policies, feeding)), books)
        pools.take_out(policies, feeding, books)
        change.done(Move.DEATHS, Total.ROLL_DEATHS, _RISK)
    rows, places = np.append(contracts, further), np.append(np.arange(len(contracts)), places)
    change = Alteration(policies, rows, books)
    policies.rows["state"][rows], policies.agreed["has_died"][contracts] = State.ENDED, True
    change.done(Move.DEATHS, Total.ROLL_DEATHS, _RISK, refunding=False)
    paid = _close_by_chance(change, owed[places])
    change.record(Kind.DEATH, paid_out=paid, **spread_over(fields, places))
    settle_movers(policies, rows)


def may_leave(policies: Policies, rows: Ints, kind: Kind, books: Books) -> Mask:
    way = SURRENDERING if kind == Kind.SURRENDER else CONVERTING
    return policies.figures(rows, books)["possible"][:, way] > 0


def leave(policies: Policies, contracts: Ints, kind: Kind, books: Books, **fields: Any) -> None:
    """By lapse, conversion or surrender. The contracts must be able to."""
    interrupt(policies, contracts, books)
    rows, places = with_movers(
        policies, contracts, lambda rows, _: may_leave(policies, rows, kind, books)
    )
    change, c, agreed = Alteration(policies, rows, books), policies.rows, policies.agreed
    way = SURRENDERING if kind == Kind.SURRENDER else CONVERTING
    cash, bought, kept, top_up, set_off = (
        change.before[name][:, way] for name in ("cash", "paid_up_sum", "kept", "top_up", "set_off")
    )
    ends, own = bought == 0, slice(len(contracts))
    alpha = policies.bases.terms["alpha"][agreed["tariff"][contracts]]
    count = premiums_to_come(policies.bases, policies.places(contracts), policies.month(books))
    agreed["cost_credit"][contracts] = np.maximum(
        0, alpha * count * c["premium"][contracts] - top_up[own]
    )
    agreed["former_sum"][contracts] = (
        c["sum_insured"][contracts] - agreed["waived_premium"][contracts]
    )
    agreed["waived_premium"][contracts] = 0.0
    policies.set_state(rows, State.ACTIVE)
    policies.stop_premiums(rows)
    c["sum_insured"][rows], c["state"][rows[ends]] = bought, State.ENDED

    lapses = ends & (cash == 0) & (kind == Kind.LAPSE)
    move = np.select([lapses, ends], [Move.LAPSES, Move.SURRENDERS], Move.CONVERSIONS)
    change.done(move, Total.ROLL_EXITS, Total.LAPSE_SURPLUS)
    change.pay(Total.SURRENDER_BENEFITS, round_cents(cash), Total.LAPSE_SURPLUS)
    change.add(Total.LAPSE_SURPLUS, -set_off)
    change.add(Total.OTHER_FROM_CHANGES, set_off)
    note = np.select(
        [ends & (cash == 0), ends & (way == CONVERTING), ~ends & (way == SURRENDERING)],
        [Note.NO_VALUE, Note.BELOW_MINIMUM_SUM, Note.EXCESS_PAID_UP],
    )
    charges = change.before["reserve"] + top_up - cash - kept
    fields = {
        "note": note,
        "paid_out": cash,
        "floor_top_up": top_up,
        "charges": charges,
    } | spread_over(fields, places)
    change.record(np.where(ends & ~lapses, Kind.SURRENDER, kind), **fields)
    settle_movers(policies, rows)
