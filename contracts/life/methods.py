"""The four methods of a technical change (technische Vertragsänderung)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, Numbers
from ..objections import Objections
from .cover import Cover, future_of, units_of
from .curves import LifeBases
from .floor import floor_of_new_cost
from .pricing import (
    Factors,
    after_single_premium_costs,
    new_business,
    new_business_on_credit,
    price_factors,
    quotient,
    single_premium_part,
    takeover_difference,
    tariff_book,
    with_difference,
    with_tariff_costs,
)

_NEAR = 1e-9
# Method 3 shows this many shifts on either side of the chosen one and of none.
_SHOWN_SHIFTS = 2


class Wish(NamedTuple):
    """What is asked for. Of sum and premium one is given and the other, NaN, is solved for."""

    old: Cover
    new: Cover  # the new tariff and ages, with the old amounts
    sum_insured: Floats
    premium: Floats
    payment: Floats  # a top-up (+) or a withdrawal (-)
    shift: Floats  # NaN: method 3 finds the best
    credit: Numbers = 0.0  # acquisition costs that methods 1 and 4 do not charge again

    @property
    def keeps_terms(self) -> Mask:
        names = ("tariff", "age", "premium_end_age", "term_age", "end_age")
        return np.all([getattr(self.old, n) == getattr(self.new, n) for n in names], axis=0)

    @property
    def raises_cover(self) -> Mask:
        return (self.sum_insured > self.old.sum_insured) | (self.premium > self.old.premium)


class Candidates(NamedTuple):
    row: Ints
    shift: Ints
    sum_insured: Floats
    premium: Floats
    reserve: Floats
    difference: Floats  # to be paid in (+), or a surplus (-)
    chosen: Mask


class Changed(NamedTuple):
    """old reserve + payment − charges = new reserve."""

    cover: Cover
    payment: Floats
    charges: Floats
    candidates: Candidates | None = None


def new_part(bases: LifeBases, wish: Wish, objections: Objections) -> Changed:
    """Method 1: the old part stays, and new business at the attained age carries the increase."""
    old, topping_up = wish.old, wish.payment > 0
    objections.add(
        ~wish.keeps_terms,
        "method",
        "Method 1 leaves the old part as it is, so tariff, terms and birth date must stay",
        "Use method 4",
    )
    objections.add(
        np.where(topping_up, np.isnan(wish.premium), ~wish.raises_cover | (wish.payment < 0)),
        "method",
        "Method 1 can only add cover",
        "Use method 4 or 2",
    )
    objections.add(
        ~topping_up & ~wish.new.pays_premiums,
        "method",
        "No premiums are left to pay for a new part",
        "Use method 2, or a top_up",
    )
    more = wish.sum_insured - old.sum_insured, wish.premium - old.premium
    part, charges = new_business(bases, wish.new, *more)
    if np.any(credited := wish.credit > 0):
        cheaper, cost = new_business_on_credit(bases, wish.new, *more, wish.credit)
        part, charges = cheaper.where(credited, part), np.where(credited, cost, charges)
    if topping_up.any():
        part = single_premium_part(bases, wish.new, wish.payment).where(topping_up, part)
        charges = np.where(topping_up, wish.payment - part.reserve, charges)
    return Changed(wish.new.plus(part), wish.payment, charges)


def payment_into_reserve(bases: LifeBases, wish: Wish, objections: Objections) -> Changed:
    """Method 2: price the new terms from the original start and settle the difference."""
    _object_to_paid_up(wish, objections, 2)
    count, kept = len(wish.payment), _kept_difference(bases, wish)
    sum_insured, premium, paying = wish.sum_insured, wish.premium, wish.payment != 0
    if paying.any():
        # Here the payment is given, and it decides which tariff-book contract is reached.
        unit = tariff_book(bases, wish.new, np.ones(count), np.full(count, np.nan))
        reached = quotient(wish.old.reserve - kept + wish.payment, unit.reserve)
        objections.add(
            paying & ~(reached > 0),
            "method",
            "No tariff-book contract has the reserve that this payment leads to",
            "Use method 4",
        )
        sum_insured = np.where(paying, reached, sum_insured)
        premium = np.where(paying, np.nan, premium)
    book = _keeping(bases, tariff_book(bases, wish.new, sum_insured, premium), kept)
    return Changed(book, book.reserve - wish.old.reserve, np.zeros(count))


def shifted_start(bases: LifeBases, wish: Wish, objections: Objections) -> Changed:
    """Method 3: move the start so that the tariff book's reserve is nearest to the present one."""
    _object_to_paid_up(wish, objections, 3)
    objections.add(
        wish.payment != 0, "method", "Method 3 cannot take a given payment", "Use method 4 or 2"
    )
    objections.add(
        bases.terms["falling"][wish.new.tariff],
        "method",
        "Method 3 moves the start, which would move the plan by which the cover falls",
        "Use method 4 or 2",
    )
    objections.add(
        ~wish.new.pays_premiums | bases.terms["custom"][wish.new.tariff],
        "method",
        "Method 3 needs a standard product with premiums still to come",
        "Use method 2",
    )
    books, candidates = _shifted_books(bases, wish)
    best = np.flatnonzero(candidates.chosen)
    objections.add(
        np.isnan(books.reserve[best]) & ~np.isnan(wish.shift),
        "shift",
        "With this shift the start lies in the future or outside the table",
        "Leave it empty to get the best one",
    )
    book, difference = books.take(best), candidates.difference[best]
    surplus = np.maximum(0.0, -difference)
    part = single_premium_part(bases, book, surplus)
    shift, chosen = candidates.shift, candidates.shift[best][candidates.row]
    shown = (np.minimum(abs(shift), abs(shift - chosen)) <= _SHOWN_SHIFTS) & ~np.isnan(
        books.reserve
    )
    return Changed(
        book.plus(part)._replace(entry_age=wish.new.entry_age),
        np.maximum(0.0, difference),
        surplus - part.reserve,
        Candidates._make(column[shown] for column in candidates),
    )


def _shifted_books(bases: LifeBases, wish: Wish) -> tuple[Cover, Candidates]:
    """The tariff-book contract for every entry age up to the attained one; NaN where none is."""
    new = wish.new
    row, entry_age = np.indices((len(new.age), new.age.max() + 1)).reshape(2, -1)
    shift, shifted = entry_age - new.entry_age[row], new.take(row)
    basis = bases.at_entry_age(shifted.basis, entry_age)
    first_age, last_age, _ = bases.extent(basis)
    possible = (entry_age >= first_age) & (entry_age <= shifted.age)
    possible &= shifted.end_age <= last_age + 1
    moved = shifted._replace(entry_age=entry_age, basis=basis)
    # In its last year of premiums, a start in this year would make them a single one, long paid.
    possible &= moved.has_premiums_left == shifted.has_premiums_left
    shifted = moved.where(possible, shifted)
    books = tariff_book(bases, shifted, wish.sum_insured[row], wish.premium[row])
    books = _keeping(bases, books, _kept_difference(bases, wish)[row])
    books = books._replace(reserve=np.where(possible, books.reserve, np.nan))
    difference = books.reserve - wish.old.reserve[row]

    allowed = np.isnan(wish.shift[row]) | (shift == wish.shift[row])
    distance = np.where(allowed & ~np.isnan(difference), abs(difference), np.inf)
    distance = distance.reshape(len(new.age), -1)
    chosen = entry_age == distance.argmin(axis=1)[row]
    found = np.isfinite(distance.min(axis=1))[row]
    books = books._replace(reserve=np.where(found, books.reserve, np.nan))
    table = Candidates(
        row, shift, books.sum_insured, books.premium, books.reserve, difference, chosen
    )
    return books, table


def _kept_difference(bases: LifeBases, wish: Wish) -> Floats:
    """A change neither pays out nor charges what a takeover has left in the reserve.

    Only cover that ends today has no years left over which that could run off.
    """
    goes_on = wish.new.age < wish.new.end_age
    return goes_on * takeover_difference(wish.old, units_of(bases, wish.old))


def _keeping(bases: LifeBases, book: Cover, difference: Floats) -> Cover:
    if not difference.any():
        return book
    book = with_difference(book, units_of(bases, book), difference)
    return book._replace(reserve=book.reserve + difference)


def constructive_premium(bases: LifeBases, wish: Wish, objections: Objections) -> Changed:
    """Method 4: the reserve is a single premium towards the new terms.

    V + P′·ä = S′·(A′ + γ·ä) + β·P′·ä + α·max(0, (t′−m)·P′ − (t−m)·P), solved for P′ or S′.
    Where α is of the sum insured, its term is α·max(0, S′ − S).
    """
    old, new = wish.old, wish.new
    objections.add(
        np.isnan(wish.premium) & ~new.pays_premiums,
        "method",
        "No premiums are left that method 4 could change in order to reach this sum",
        'Use method 2, or let the sum follow with keep = "premium"',
    )
    before, factors = price_factors(bases, old), price_factors(bases, new)
    top_up = np.maximum(0.0, wish.payment)
    invested = wish.payment - top_up + after_single_premium_costs(bases, new, top_up)
    new = new._replace(premiums_so_far=np.maximum(0.0, old.premiums_so_far + wish.payment))
    extra_paying, extra_free = _own_costs(wish, before)
    units, outstanding = factors.units, old.premium * before.units.premium_count
    available = old.reserve + invested - new.premiums_so_far * factors.per_paid
    available -= extra_paying * units.paying_years + extra_free * units.free_years
    kept = _kept_difference(bases, wish)
    available -= kept

    # A credit counts as the premiums, or the sum, whose acquisition cost it is.
    outstanding += np.nan_to_num(quotient(wish.credit, factors.alpha))
    charged_sum = old.sum_insured + np.nan_to_num(quotient(wish.credit, factors.alpha_of_sum))

    def cost_of_sum(sum_insured: Floats) -> Floats:
        return factors.alpha_of_sum * np.maximum(0.0, sum_insured - charged_sum)

    lacking = wish.sum_insured * factors.per_sum + cost_of_sum(wish.sum_insured) - available
    solved = quotient(lacking, -factors.per_premium)
    with_alpha = quotient(lacking - factors.alpha * outstanding, factors.margin)
    solved = np.where(solved * units.premium_count > outstanding, with_alpha, solved)
    objections.add(
        solved < -_NEAR,
        "method",
        "The reserve already pays for more than the new terms, so the premium would be negative",
        "Use method 2, which pays the excess out, or make the contract paid-up",
    )
    premium = np.where(np.isnan(wish.premium), np.maximum(0.0, solved), wish.premium)
    cost = factors.alpha * np.maximum(0.0, premium * units.premium_count - outstanding)
    bought = quotient(available - cost - premium * factors.per_premium, factors.per_sum)
    bought -= quotient(cost_of_sum(bought), factors.per_sum + factors.alpha_of_sum)

    new = new._replace(
        sum_insured=np.where(np.isnan(wish.sum_insured), bought, wish.sum_insured), premium=premium
    )
    cost += cost_of_sum(new.sum_insured)
    new = with_difference(with_tariff_costs(new, factors), units, kept)
    new = new._replace(
        cost_paying=new.cost_paying + extra_paying,
        cost_free=new.cost_free + extra_free,
        reserve=old.reserve + invested - cost,
        floor=old.floor + floor_of_new_cost(bases, new, cost),
    )
    new = _with_net_premiums(bases, old, new, invested, cost)
    return Changed(new, wish.payment, wish.payment - invested + cost)


def _own_costs(wish: Wish, before: Factors) -> tuple[Floats, Floats]:
    """Through a plain increase, premium-free parts keep their own γ, as they do in method 1."""
    plain = wish.keeps_terms & wish.raises_cover & ~wish.old.paid_up & (wish.payment == 0)
    book = with_tariff_costs(wish.old, before)
    return (
        plain * (wish.old.cost_paying - wish.old.cost_extra - book.cost_paying),
        plain * (wish.old.cost_free - wish.old.cost_extra - book.cost_free),
    )


def _with_net_premiums(
    bases: LifeBases, old: Cover, new: Cover, invested: Floats, cost: Floats
) -> Cover:
    """The net and Zillmer premiums with which those two reserves carry on without a jump."""
    before, after = units_of(bases, old), units_of(bases, new)
    more = future_of(bases, new, after).benefits - future_of(bases, old, before).benefits - invested

    def continued(premium: Floats, needed: Floats) -> Floats:
        solved = quotient(premium * before.premiums + needed, after.premiums)
        return np.where(new.pays_premiums, np.nan_to_num(solved), 0.0)

    return new._replace(
        net_premium=continued(old.net_premium, more),
        zillmer_premium=continued(old.zillmer_premium, more + cost),
    )


def _object_to_paid_up(wish: Wish, objections: Objections, method: int) -> None:
    objections.add(
        wish.new.paid_up,
        "method",
        f"The tariff book that method {method} works from holds no paid-up contracts",
        'Use method 4 with keep = "premium", or reinstate the contract first',
    )


METHODS: dict[int, Callable[[LifeBases, Wish, Objections], Changed]] = {
    1: new_part,
    2: payment_into_reserve,
    3: shifted_start,
    4: constructive_premium,
}
