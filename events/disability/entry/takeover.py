"""A contract comes from another system, or from our own stock: active, or with a running claim."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.disability.bases import benefit_end_age
from ....contracts.disability.pricing import reserve_for
from ....contracts.law.life import FLOOR_YEARS
from ....contracts.months import YEAR, first_days, months_of
from ....contracts.objections import Objections
from ...books import Books
from ...inputs import stated
from ...records import Kind, Status
from ...stated_values import given, months_of_reserves, spread_cost, statuses
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.columns import State
from ..state.policies import Policies
from .issue import begin, price_as_issued


def object_to_states(policies: Policies, objections: Objections) -> None:
    contracts, agreed = policies.contracts, policies.agreed
    if "in_force_on" not in contracts:
        return
    status, since = statuses(contracts), stated(contracts, "disabled_since").to_numpy()
    disabled, begins = status == Status.DISABLED, contracts["begins"].to_numpy()
    objections.add(
        disabled & np.isnat(since),
        "disabled_since",
        "A running claim needs the day on which the disability began",
        "Give it, or correct the status",
    )
    objections.add(
        ~disabled & ~np.isnat(since),
        "disabled_since",
        "Only a running claim has this",
        'Give status = "disabled", or leave it empty',
    )
    real_start = stated(contracts, "stated_start").fillna(contracts["start"]).to_numpy()
    term_end = first_days(agreed["start"] + YEAR * agreed["term"]) + (
        real_start - contracts["start"].to_numpy()
    )
    objections.add(
        (since < real_start) | (since >= term_end) | (since >= first_days(begins)),
        "disabled_since",
        "This must lie within the term, and before in_force_on",
        "Correct it. List a later disability as an event",
    )
    years = np.maximum(agreed["term"], benefit_end_age(agreed) - agreed["entry_age"])
    objections.add(
        disabled & (begins >= agreed["start"] + YEAR * years),
        "in_force_on",
        "By this day the annuity has ended",
        "Leave the contract out, or correct its term or benefit_end_age",
    )
    is_stated = contracts["sum_insured"].to_numpy() > 0
    objections.add(
        ~is_stated & ((status == Status.PAID_UP) | (disabled & ~policies.rows["is_rider"])),
        "sum_insured",
        "A paid-up contract or a running claim needs its yearly annuity",
        "Give it",
    )


def take_over(policies: Policies, rows: Ints, books: Books) -> None:
    contracts, c, agreed = policies.contracts, policies.rows, policies.agreed
    change, status = Alteration(policies, rows, books), statuses(contracts)[rows]
    disabled, former = status == Status.DISABLED, given(contracts, "former_premium", np.nan, rows)
    paid_up = (status == Status.PAID_UP) | (disabled & (former == 0))
    # Where no premium is due and none is on record, the tariff's stands in.
    premiums = contracts["premium"].to_numpy()[rows]
    is_due = ~disabled & policies.of_year("pays", rows) & ~policies.of_year("single", rows)
    price_as_issued(policies, rows, np.where(is_due | (premiums > 0), premiums, former), books)
    c["sum_insured"][rows[paid_up]] -= agreed["waived_premium"][rows[paid_up]]
    agreed["waived_premium"][rows[paid_up]] = 0.0
    policies.stop_premiums(rows[paid_up])
    _restore(policies, rows, books)
    begin(policies, rows, np.where(disabled, State.DISABLED, State.ACTIVE), books)
    if len(claims := rows[disabled]):
        agreed["disabled_since"][claims] = contracts["disabled_since"].to_numpy()[claims]
        ends = agreed["start"][claims] + YEAR * agreed["term"][claims]
        c["onset"][claims] = np.minimum(months_of(agreed["disabled_since"][claims]) + 1, ends)

    reserve, (own, years) = given(contracts, "reserve", np.nan, rows), _own(policies, rows, books)
    books.note_takeovers(policies.numbers[rows], agreed["tariff"][rows], reserve, own)
    c["spread"][rows] += spread_cost(reserve, own, years)
    change.done(Move.NEW, Total.ROLL_CHANGES, None)
    change.record(Kind.TAKEOVER)


def _restore(policies: Policies, rows: Ints, books: Books) -> None:
    """What the portfolio does not give is as it would be had the contract never been changed."""
    contracts, c, passed = policies.contracts, policies.rows, policies.month(books) / YEAR
    floors = policies.floors(rows, policies.began // YEAR)
    today = given(contracts, "floor", floors[:, 0] + passed * (floors[:, 1] - floors[:, 0]), rows)
    for years in range(1, FLOOR_YEARS):
        floors[:, years] = given(contracts, f"floor_{years}", floors[:, years], rows)
    floors[:, 0] = (today - passed * floors[:, 1]) / (1 - passed)
    c["floor"][rows], c["floor_year"][rows] = floors, policies.began // YEAR
    c["amortisation"][rows] = given(contracts, "amortisation", c["amortisation"][rows], rows)
    c["spread"][rows] = given(contracts, "spread_cost", 0.0, rows)
    c["arrears"][rows] = given(contracts, "arrears", 0.0, rows)
    c["received"][rows] = given(contracts, "premiums_received", np.nan, rows)
    policies.agreed["former_sum"][rows] = given(contracts, "former_sum", np.nan, rows)
    policies.agreed["cost_credit"][rows] = given(contracts, "cost_credit", 0.0, rows)


def _own(policies: Policies, rows: Ints, books: Books) -> tuple[Floats, Numbers]:
    """On each contract's `reserve_date`: our reserve, and what a yearly cost of 1 would add."""
    months = months_of_reserves(policies.contracts, rows, books.now)
    years_on, month = np.divmod(months - policies.began, YEAR)
    places = policies.places(rows) + years_on
    units = policies.bases.units(places, month, policies.durations(rows, months))
    return reserve_for(units, policies.rows[rows]), units.spread
