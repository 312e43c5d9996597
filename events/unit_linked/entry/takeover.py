"""A contract comes from another system, or from our own stock, with its units."""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.faults import Fault, InputError
from ....contracts.law.life import FLOOR_YEARS
from ....contracts.months import YEAR
from ....contracts.objections import Objection, Objections
from ....contracts.unit_linked.holdings import (
    DECIMAL_COMMA,
    LIKE_THOUSANDS,
    first_month,
    lacks_price,
    units_in,
)
from ....contracts.unit_linked.line import ACQUISITION_DUE
from ...inputs import stated
from ...records import Kind
from ...stated_values import given
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.choices import EARLIER_PRICES
from ..state.columns import State
from ..state.policies import Policies


def lay_out_units(policies: Policies, objections: Objections) -> None:
    """Until the takeover, a holding's `value` is its number of units."""
    contracts, market = policies.contracts, policies.market
    if "in_force_on" not in contracts:
        return
    taken_over, texts = contracts["in_force_on"].notna().to_numpy(), stated(contracts, "fund_units")
    has_units = texts.notna().to_numpy()
    objections.add(
        taken_over & ~has_units & np.isnan(_reserves_of_the_day(policies)),
        "fund_units",
        "A unit-linked contract in force needs its units",
        "Give fund_units, or else its value on in_force_on as reserve",
    )
    rows = np.flatnonzero(taken_over & has_units & objections.accepted)
    _warn_of_thousands(policies, rows)
    found: list[tuple[int, int, int, float]] = []  # row, place, series and units
    counts, firsts = policies.rows["funds"][rows].tolist(), {}
    for at, (row, text, tariff, choice, month) in enumerate(
        zip(
            *(rows.tolist(), texts.take(rows).tolist(), policies.tariff_of[rows].tolist()),
            *(policies.choices[rows].tolist(), policies.rows["month"][rows].tolist()),
            strict=True,
        )
    ):
        held = list(market.choices[choice].series)
        try:
            for name, units in units_in(text).items():
                if (series := market.series(tariff, name)) not in firsts:
                    firsts[series] = first_month(market.funds[series])
                if month < firsts[series]:
                    raise InputError(
                        Fault(lacks_price(market.funds[series], month), EARLIER_PRICES)
                    )
                held += [] if series in held else [series]
                found.append((row, held.index(series), series, units))
        except InputError as error:
            (fault,) = error.faults
            objections.raised.append(Objection(row, "fund_units", fault.problem, fault.remedy))
            objections.accepted[row] = False
        counts[at] = len(held)
    if found:
        policies.make_room(max(counts))
        *places, series, units = map(np.array, zip(*found, strict=True))
        policies.holdings["series"][*places], policies.holdings["value"][*places] = series, units
        policies.rows["funds"][rows] = counts


def _warn_of_thousands(policies: Policies, rows: Ints) -> None:
    """Who writes decimal commas may mean a thousand and twenty by 1.020."""
    texts = stated(policies.contracts, "fund_units").take(rows).astype("str").str
    if texts.contains(DECIMAL_COMMA).any():
        policies.books.warn(
            "The point in these units is read as a decimal point, though others have a comma",
            "If it separates thousands, remove it",
            policies.numbers[rows[texts.contains(LIKE_THOUSANDS).to_numpy(bool)]],
            "fund_units",
        )


def _reserves_of_the_day(policies: Policies, rows: Ints | slice = slice(None)) -> Floats:
    """As given. One of an earlier day tells nothing of the units."""
    days, reserves, today = (
        stated(policies.contracts, name).to_numpy()[rows]
        for name in ("reserve_date", "reserve", "in_force_on")
    )
    return np.where(np.isnat(days) | (days == today), np.maximum(reserves, 0.0), np.nan)


def take_over(policies: Policies, rows: Ints) -> None:
    """The units count, and a reserve beside them is only compared with their value."""
    change, market, holdings = Alteration(policies, rows), policies.market, policies.holdings[rows]
    reserve = _reserves_of_the_day(policies, rows)
    prices = market.prices(holdings["series"], change.before, with_shocks=False)
    has_units = stated(policies.contracts, "fund_units").notna().to_numpy()[rows, None]
    bought = holdings["share"] * reserve[:, None] / prices
    units = np.where(has_units, holdings["value"], bought)
    own = (units * prices).sum(axis=1)
    policies.books.note_takeovers(policies.numbers[rows], policies.tariff_of[rows], reserve, own)
    policies.holdings["value"][rows] = units * market.prices(holdings["series"], change.before)
    policies.rows["value"][rows] = value = policies.holdings["value"][rows].sum(axis=1)
    _restore(policies, rows)
    policies.states[rows] = State.IN_FORCE
    change.done(Move.NEW, Total.ROLL_CHANGES)
    change.record(Kind.TAKEOVER, collective=value)


def _restore(policies: Policies, rows: Ints) -> None:
    """What the portfolio does not give is as it would be had the contract never been changed."""
    contracts, c = policies.contracts, policies.rows[rows]
    ahead = policies.years_completed(rows)[:, None] + np.arange(FLOOR_YEARS)
    due = c["acquisition"][:, :1] * (ahead < np.minimum(c["premium_term"], FLOOR_YEARS)[:, None])
    for years, name in enumerate(ACQUISITION_DUE):
        policies.rows["acquisition"][rows, years] = given(contracts, name, due[:, years], rows)

    months = np.minimum(c["month"] - c["start"], YEAR * c["premium_term"].astype(int))
    by_tariff = c["instalment"] * -(-months * c["frequency"] // YEAR)
    paid = given(
        contracts, "premiums_paid", given(contracts, "premiums_assumed", np.nan, rows), rows
    )
    is_unknown = np.isnan(paid) & (by_tariff == 0) & (policies.terms["refund"][c["tariff"]] > 0)
    policies.books.warn(
        "The premiums that this contract refunds on death are unknown, and count as 0",
        "Give premiums_paid",
        policies.numbers[rows[is_unknown]],
        "premiums_paid",
    )
    beyond = given(contracts, "excess_withdrawals", 0.0, rows)
    policies.rows["paid"][rows] = np.where(np.isnan(paid), by_tariff, paid) - beyond
    policies.rows["arrears"][rows] = given(contracts, "arrears", 0.0, rows)
    policies.rows["received"][rows] = given(contracts, "premiums_received", np.nan, rows)
