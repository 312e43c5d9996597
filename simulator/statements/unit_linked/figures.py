"""Every figure of a unit-linked statement, rounded to cents. None of the values is guaranteed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from ....contracts.months import month_of
from ....contracts.unit_linked.holdings import units_in, weights_in
from ....contracts.unit_linked.tariff import UnitLinkedTariff
from ..contract_on_day import Fate, Row, Situation, cents, given, year_after
from ..life.account import Account, Value, account, account_of, value_today
from ..life.benefits import Benefit, Surrender, surrender
from ..life.premiums import arrears, premiums_paid
from .outlook import Outlook, Prospects

_LINES = {
    "acquisition_costs": "acquisition_cost",
    "collection_costs": "collection_cost",
    "fund_charge": "fund_charge",
    "unit_cost": "unit_cost",
    "risk_premium": "risk_premium",
}


@dataclass(frozen=True)
class Payment:
    date: date
    form: str
    total: float
    is_assumed: bool  # the prices of that day are not yet known


@dataclass(frozen=True)
class AssumedBenefit(Benefit):
    """Of an annuity that was bought at assumed prices, so that no part of it is certain."""

    is_assumed: bool = True


@dataclass(frozen=True)
class Held:
    units: float
    price: float
    value: float
    listed_on: date | None  # None: the price is assumed


@dataclass(frozen=True)
class FundFigures:
    value: float
    is_assumed: bool  # it rests on a price that is not listed
    holdings: dict[str, Held]
    annuity_factor: float | None
    outlook: list[Outlook]


@dataclass(frozen=True)
class UnitLinkedFigures:
    product: str
    start: date
    taken_over_on: date | None
    term_end: date
    premium_end: date | None
    sum_insured: float
    frequency: int
    instalment: float
    premiums_paid: float | None  # None: those before the takeover are unknown
    premiums_paid_since_takeover: float | None
    paid_in: float  # top-ups
    arrears: float
    exit_date: date
    value: Value
    benefits: dict[str, Payment | None]
    surrender: Surrender | None
    account: Account | None
    fund: FundFigures


def tariff_of(it: Situation) -> UnitLinkedTariff:
    tariff = it.tariff_named(it.entries[0].tariff)
    assert isinstance(tariff, UnitLinkedTariff)
    return tariff


def top_ups(it: Situation) -> float:
    return cents(sum(entry.paid_in for entry in it.entries if entry.kind != "arrears_payment"))


def rests_on_assumptions(it: Situation, day: date) -> bool:
    """Whether the value of that day needs a price that the letter cannot know."""
    tariff, known_by = tariff_of(it), max(it.dated, it.valued_on)
    names = [*weights_in(it.contract.funds)]
    names += units_in(units) if (units := given(it.contract, "fund_units", "")) else ()
    spans = []  # the funds, with the last day on which they were held
    for place, entry in enumerate(it.entries):
        if entry.kind == "switch":
            spans.append((names, entry.effective))
            names = [*weights_in(it.agreed("funds", it.entries[: place + 1]))]
    days = [
        tariff.day_listed(name, month_of(last))
        for held, last in (*spans, (names, day))
        for name in held
    ]
    return day > it.contract.start and any(not own or own > known_by for own in days)


def unit_linked_figures(it: Situation) -> UnitLinkedFigures:
    part, latest, value = it.present, it.entries[-1], value_today(it)
    held, outlook = Prospects([], []) if it.has_ended else it.course.prospects("unit_linked")
    holdings = {
        own.fund: Held(own.units, own.price, cents(own.units * own.price), own.listed_on)
        for own in held
    }
    paid, since = premiums_paid(it)
    return UnitLinkedFigures(
        product=it.product(),
        start=it.start,
        taken_over_on=it.taken_over_on,
        term_end=it.after_years(latest.term),
        premium_end=it.after_years(latest.premium_term) if it.status == "paying" else None,
        sum_insured=cents(part.sum_insured) if part else 0.0,
        frequency=it.frequency,
        instalment=cents(part.instalment) if part and it.status == "paying" else 0.0,
        premiums_paid=paid,
        premiums_paid_since_takeover=since,
        paid_in=top_ups(it),
        arrears=arrears(it),
        exit_date=it.exit_day,
        value=value,
        benefits={fate.name.lower(): _payment(it, fate) for fate in (Fate.DEATH, Fate.SURRENDER)},
        surrender=None if _payment(it, Fate.SURRENDER) is None else surrender(it),
        account=account(it, _flows_of),
        fund=FundFigures(
            value=value.total,
            is_assumed=rests_on_assumptions(it, it.valued_on),
            holdings=holdings,
            annuity_factor=given(it.contract, "annuity_factor", None) or None,
            outlook=outlook,
        ),
    )


def last_account(it: Situation, conversion: Row) -> Account | None:
    """The fund's part of the letter's twelve months, up to the value that bought the annuity."""
    since, began = year_after(it.valued_on, -1), conversion.effective
    parts = [part for part in it.projected[Fate.CONTINUED].parts if since <= part.date < began]
    entries = [entry for entry in it.entries if it.product(entry) != "annuity"]
    value = cents(conversion.reserve_before)
    return account_of(it, parts, entries, Value(began, value, 0.0, value), _flows_of)


def _payment(it: Situation, fate: Fate) -> Payment | None:
    if it.has_ended or (entry := it.guaranteed[fate].tried) is None:
        return None
    is_assumed = rests_on_assumptions(it, entry.effective)
    return Payment(entry.effective, "payment", entry.paid_out, is_assumed)


def _flows_of(it: Situation, part: Row) -> Iterator[tuple[str, float]]:
    yield "premiums", part.premium_due
    yield from ((line, -getattr(part, column)) for line, column in _LINES.items())
    yield "price_gain", part.interest
