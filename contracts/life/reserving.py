"""What the balance sheet holds beyond the reserve on the premium's bases.

The additional reserve (Nachreservierung) values a contract on its tariff's `reserving` bases. The
interest reserve (Zinszusatzreserve) values the next 15 years at the reference rate. Both leave the
contract's premium and costs as they are.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Ints, Numbers, Record, Records
from ..compiler.compiled import rule
from ..law.life import REFERENCE_YEARS
from ..objections import Objections
from ..steps import Steps
from .cover import Cover
from .curves import LifeBases
from .tariff import LifeTariff
from .values import claim_at, units_at

_SAME = -1


class Revalued(NamedTuple):
    """Other bases for some of a cohort's: `curves[position[basis]]`, unless that is _SAME."""

    terms: Records
    curves: Records
    position: Ints
    last_age: Numbers  # by position


class Valuations(NamedTuple):
    reserving: Revalued
    at_reference: Revalued  # the premium's tables at the reference rate
    reserving_at_reference: Revalued


class Span(NamedTuple):
    """Where a contract stands. `age` is that at the last anniversary."""

    entry_age: int
    age: int
    premium_end_age: int
    term_age: int
    end_age: int
    in_claim: bool
    elapsed: float  # the share of the policy year; above 0 its premium is among those paid


class Prices(NamedTuple):
    """A reserve for 1 of each amount that a contract holds."""

    sum_insured: float
    bonus_sum: float
    premiums_so_far: float
    premium: float
    cost_paying: float
    cost_free: float


class Excesses(NamedTuple):
    """By how much each of the `Valuations` exceeds the premium's bases."""

    reserving: Prices
    at_reference: Prices
    reserving_at_reference: Prices


class Revaluation:
    """Keeps the `Valuations` in step with a cohort's bases and the year's reference rate."""

    def __init__(self, bases: LifeBases, reference_rate: Steps | None) -> None:
        self._bases, self._reference_rate = bases, reference_rate
        self._made_for: tuple[float, int] | None = None
        self._valuations: Valuations | None = None

    def on_balance_day(self, year: int) -> Valuations | None:
        """None where no contract needs more."""
        rate = np.inf if self._reference_rate is None else float(self._reference_rate.at(year))
        if self._made_for != (rate, len(self._bases.curves)):
            self._made_for, self._valuations = (rate, len(self._bases.curves)), self._at(rate)
        return self._valuations

    def _at(self, rate: float) -> Valuations | None:
        def at_reference(tariff: LifeTariff | None) -> LifeTariff | None:
            return replace(tariff, interest=rate) if tariff and rate < tariff.interest else None

        valuations = Valuations(
            _revalued(self._bases, _on_reserving_bases),
            _revalued(self._bases, at_reference),
            _revalued(self._bases, lambda tariff: at_reference(_on_reserving_bases(tariff))),
        )
        return valuations if any(len(each.curves) for each in valuations) else None


def _on_reserving_bases(tariff: LifeTariff) -> LifeTariff | None:
    if tariff.reserving is None:
        return None
    interest, mortality = tariff.reserving.interest, tariff.reserving.mortality
    if mortality and (mortality != tariff.mortality or tariff.annuity_mortality):
        tariff = replace(tariff, mortality=mortality, annuity_mortality=None, whole_lives=None)
    return tariff if interest is None else replace(tariff, interest=interest)


def _revalued(bases: LifeBases, changed: Callable[[LifeTariff], LifeTariff | None]) -> Revalued:
    tariffs: list[LifeTariff | None] = [None] * len(bases.terms)
    used = bases.tariff_of(np.arange(len(bases.curves)))
    for index in np.unique(used).tolist():
        tariffs[index] = changed(bases.tariffs[index])
    other, position = LifeBases(tariffs), np.full(len(used), _SAME)
    concerned = np.flatnonzero(np.isin(used, list(other.tariffs)))
    position[concerned] = other.counterparts(bases, concerned)
    _, last_age, _ = other.extent(np.arange(len(other.curves)))
    return Revalued(other.terms, other.curves, position, last_age)


def object_to_gaps(bases: LifeBases, cover: Cover, from_age: Ints, objections: Objections) -> None:
    """A reserving table must have the ages from `from_age` to a fixed term's end."""
    if not bases.terms["reserving"][cover.tariff].any():
        return
    other = _revalued(bases, _on_reserving_bases)
    position, lifelong = other.position[cover.basis], bases.terms["lifelong"][cover.tariff]
    first = np.minimum(from_age, cover.end_age - 1)
    for age in (first, np.where(lifelong, first, cover.end_age - 1)):
        objections.add(
            (position != _SAME) & np.isnan(other.curves["q"][position, age]),
            "entry_age",
            lambda i, age=age: f"The reserving table has no rate for this life at age {age[i]}",
            "Correct the contract, or extend the tariff's reserving.mortality",
        )


@rule
def excesses(
    valuations: Valuations, terms: Record, curve: Records, tariff: int, basis: int, span: Span
) -> Excesses:
    """For all contracts that stand alike on this tariff and basis, with its `terms` and `curve`."""
    reserving, at_reference = valuations.reserving, valuations.at_reference
    both = valuations.reserving_at_reference
    nil = on_reserving = on_reference = on_both = Prices(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    if reserving.position[basis] == _SAME and at_reference.position[basis] == _SAME:
        return Excesses(nil, nil, nil)
    # Between anniversaries each reserve is the weighted mean of its values on the two.
    for age in range(span.age, span.age + (2 if span.elapsed > 0 else 1)):
        if age >= span.end_age:
            break
        weight = span.elapsed if age > span.age else 1 - span.elapsed
        own = _prices(terms, curve, span, age)
        if at_reference.position[basis] != _SAME:
            mixed = _mixed_prices(at_reference, tariff, basis, terms, curve, span, age)
            on_reference = _plus(on_reference, weight, _plus(mixed, -1.0, own))
        if reserving.position[basis] != _SAME:
            position = reserving.position[basis]
            far_terms, far_curve = reserving.terms[tariff], reserving.curves[position]
            longer = _on_table(terms, span, reserving.last_age[position])
            plain = _prices(far_terms, far_curve, longer, age)
            on_reserving = _plus(on_reserving, weight, _plus(plain, -1.0, own))
            if both.position[basis] != _SAME:
                mixed = _mixed_prices(both, tariff, basis, far_terms, far_curve, longer, age)
                on_both = _plus(on_both, weight, _plus(mixed, -1.0, own))
    return Excesses(on_reserving, on_reference, on_both)


@rule
def extra_reserves(excess: Excesses, c: Record, shown_above_reserve: float) -> tuple[float, float]:
    """The additional and the interest reserve of a contract with the amounts `c` (see `Prices`).

    What the balance sheet already shows above its reserve, for a guaranteed value or because it
    is negative, counts towards them. The interest reserve comes on top of the additional one.
    """
    additional = max(0.0, _worth(excess.reserving, c) - shown_above_reserve)
    needed = max(_worth(excess.at_reference, c), _worth(excess.reserving_at_reference, c))
    return additional, max(0.0, needed - shown_above_reserve - additional)


@rule
def _worth(prices: Prices, c: Record) -> float:
    return (
        prices.sum_insured * c.sum_insured
        + prices.bonus_sum * c.bonus_sum
        + prices.premiums_so_far * c.premiums_so_far
        + prices.premium * c.premium
        + prices.cost_paying * c.cost_paying
        + prices.cost_free * c.cost_free
    )


@rule
def _plus(a: Prices, weight: float, b: Prices) -> Prices:
    return Prices(
        a.sum_insured + weight * b.sum_insured,
        a.bonus_sum + weight * b.bonus_sum,
        a.premiums_so_far + weight * b.premiums_so_far,
        a.premium + weight * b.premium,
        a.cost_paying + weight * b.cost_paying,
        a.cost_free + weight * b.cost_free,
    )


@rule
def _on_table(terms: Record, span: Span, last_age: int) -> Span:
    """What lasts for life lasts to the end of the table on which it is valued."""
    premium_end_age, term_age, end_age = span.premium_end_age, span.term_age, span.end_age
    if terms.annuity:
        end_age = min(last_age + 1, term_age + terms.annuity_years)
    elif terms.lifelong:
        premium_end_age = last_age + 1 if premium_end_age == end_age else premium_end_age
        term_age = end_age = last_age + 1
    return Span(
        span.entry_age, span.age, premium_end_age, term_age, end_age, span.in_claim, span.elapsed
    )


@rule
def _prices(terms: Record, curve: Records, span: Span, age: int) -> Prices:
    """The prospective reserve at `age`, for the amounts that the contract holds now."""
    if span.in_claim:
        return Prices(claim_at(terms, curve, age, span.term_age), 0.0, 0.0, 0.0, 0.0, 0.0)
    paid_off = span.premium_end_age
    units = units_at(terms, curve, age, paid_off, span.term_age, span.end_age, span.entry_age)
    paid_until = min(span.age + (1 if span.elapsed > 0 else 0), paid_off)
    paid_meanwhile = curve[paid_until].premium_count - curve[min(age, paid_off)].premium_count
    refunds = units.future_refund + paid_meanwhile * units.past_refund
    return Prices(
        units.benefits + units.listed_costs,
        units.benefits,
        units.past_refund,
        refunds - (1 - terms.beta) * units.premiums,
        units.paying_years,
        units.free_years,
    )


@rule
def _mixed_prices(
    reference: Revalued,
    tariff: int,
    basis: int,
    far_terms: Record,
    far: Records,
    span: Span,
    age: int,
) -> Prices:
    """15 years on the near bases, at the `reference` rate, and the rest on the `far` ones.

    V = V_near(m) + 15E_near·(V_far(m+15) − V_near(m+15)), and likewise for the claims then open.
    """
    near_terms, near = reference.terms[tariff], reference.curves[reference.position[basis]]
    prices, horizon = _prices(near_terms, near, span, age), age + REFERENCE_YEARS
    alive = 0.0
    if not span.in_claim and horizon < span.end_age:
        alive = near[horizon].D * near[age].per_D
        prices = _plus(prices, alive, _prices(far_terms, far, span, horizon))
        prices = _plus(prices, -alive, _prices(near_terms, near, span, horizon))
    if not (far_terms.fixed_date or (far_terms.annuity and horizon >= span.term_age)):
        return prices
    entitled = near[REFERENCE_YEARS].discount
    if far_terms.annuity and age < span.term_age:
        entitled = near[span.term_age].D * near[age].per_D * near[horizon - span.term_age].discount
    owed = claim_at(far_terms, far, horizon, span.term_age)
    owed -= claim_at(near_terms, near, horizon, span.term_age)
    return _plus(prices, (entitled - alive) * owed, Prices(1.0, 1.0, 0.0, 0.0, 0.0, 0.0))
