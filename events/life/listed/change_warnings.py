"""Changes that are carried out as they are asked for, but may not be what was meant."""

from dataclasses import replace

import numpy as np

from ....contracts.arrays import Ints, Mask, Records
from ....contracts.law.life import MAXIMA, exceeds
from ....contracts.life.cautions import cautions_of_change
from ....contracts.life.cover import Cover
from ....contracts.life.curves import LifeBases
from ....contracts.life.methods import METHODS, Changed, Wish
from ....contracts.life.misstated_age import at_true_age
from ....contracts.life.pricing import single_premium_part
from ....contracts.money import round_cents
from ....contracts.objections import Objections
from ...books import Books
from ...changes import names_any
from ...records import Kind
from ..year.day_amounts import Holdings
from .new_terms import with_new_terms


def warn_of_change(
    bases: LifeBases,
    method: int,
    requests: Records,
    done: Mask,
    held: Holdings,
    wish: Wish,
    changed: Changed,
    books: Books,
) -> None:
    """Of the requests that are `done`."""
    if method == 2:
        too_much = done & (round_cents(-changed.payment) > held.cash_value)
        _warn_of_payouts(requests[too_much], wish.old.tariff[too_much], books)
    _warn_of_leaps(bases, method, requests, done, wish, changed.cover, books)
    requests, old, new = requests[done], wish.old.take(done), changed.cover.take(done)
    for concerned, *caution in cautions_of_change(bases, old, new, books.now):
        books.warn_of(requests[concerned], *caution)
    _warn_of_lowering(requests, old, new, books)
    _warn_of_absorbed_ages(bases, requests, old, new, books)
    if requests["kind"][0] == Kind.TOP_UP:
        _warn_of_old_rates(bases, requests, old, books)


def _first(requests: Records, chosen: Mask) -> Ints:
    """The place of the request at which a warning is shown, and whose figures it gives."""
    places = np.flatnonzero(chosen)
    return places[np.lexsort((requests["number"][places], requests["contract"][places]))[:1]]


def _warn_of_payouts(requests: Records, tariffs: Ints, books: Books) -> None:
    """Such a payout is not refused: it is right where it refunds premiums after a wrong age."""
    for tariff in np.unique(tariffs).tolist():
        books.warn_of(
            requests[tariffs == tariff],
            "method",
            f"Method 2 pays out more than the surrender value in {books.plan.tariff_names[tariff]}",
            "Method 4 keeps the reserve in the contract",
        )


def _warn_of_lowering(requests: Records, old: Cover, new: Cover, books: Books) -> None:
    """A file that says "Erhöhung" may well give the amount of the increase as the sum."""
    lower = round_cents(new.sum_insured) < round_cents(old.sum_insured)
    lower |= round_cents(new.premium) < round_cents(old.premium)
    books.warn_of(
        requests[lower & (requests["called_increase"] == 1)],
        "kind",
        "This is called an increase, but it lowers the sum insured or the premium",
        "sum_insured and premium are the new amounts. Give what is added to the sum as `increase`",
    )


def _warn_of_leaps(
    bases: LifeBases,
    method: int,
    requests: Records,
    done: Mask,
    wish: Wish,
    new: Cover,
    books: Books,
) -> None:
    """Who asks for an earlier end seldom means to pay whatever it takes to keep the sum."""
    old = wish.old
    leaps = done & old.pays_premiums & new.pays_premiums & (new.premium > 2 * old.premium)
    leaps &= (requests["keep"] < 0) & ~names_any(
        requests, "sum_insured", "increase", "premium", "amount"
    )
    if not leaps.any():
        return
    first, objections = _first(requests, leaps), Objections(1)
    unknown = np.full(1, np.nan)
    other = Wish(
        old.take(first), wish.new.take(first), unknown, old.premium[first], np.zeros(1), unknown
    )
    sum_insured = METHODS[method](bases, other, objections).cover.sum_insured[0]
    remedy = 'To let the sum follow instead, add keep = "premium"'
    if objections.accepted[0] and sum_insured > 0:
        remedy = f'With keep = "premium", method {method} gives a sum of {sum_insured:,.2f} instead'
    problem = "The change keeps the sum, and so more than doubles the premium"
    books.warn_of(requests[leaps], "keep", problem, remedy)


def _warn_of_absorbed_ages(
    bases: LifeBases, requests: Records, old: Cover, new: Cover, books: Books
) -> None:
    if not (altered := new.entry_age != old.entry_age).any():
        return
    first = _first(requests, altered)
    asked, stated, objections = requests[first], old.take(first), Objections(1)
    asked["term"], asked["premium_term"], asked["tariff"] = np.nan, np.nan, -1
    true = with_new_terms(bases, stated, asked, objections)
    sum_insured = at_true_age(bases, stated, true).sum_insured[0]
    remedy = 'For that, give only birth_date and keep = "premium", without a method'
    if objections.accepted[0] and sum_insured > 0:
        remedy = f'Only birth_date and keep = "premium", without a method, give {sum_insured:,.2f}'
    problem = (
        "The change prices a corrected entry age like new terms, "
        "but VVG § 157 keeps the premium and changes the sum in proportion"
    )
    books.warn_of(requests[altered], "birth_date", problem, remedy)


def _warn_of_old_rates(bases: LifeBases, requests: Records, old: Cover, books: Books) -> None:
    """The policy conditions decide whether the old rate is owed, so the sum stays as it is."""
    for index in np.unique(old.tariff).tolist():
        tariff, own = bases.tariffs[index], old.tariff == index
        if not exceeds(tariff, "interest", np.array([books.now]))[0]:
            continue
        first, highest = _first(requests, own), float(MAXIMA["interest"].at(books.now))
        lawful: list[object] = [None] * len(bases.terms)
        lawful[index] = replace(tariff, interest=highest)
        other, cover = LifeBases(lawful), old.take(first)
        cover = cover._replace(basis=other.counterparts(bases, cover.basis))
        amount = requests["amount"][first]
        bought = single_premium_part(other, cover, amount).sum_insured[0]
        books.warn_of(
            requests[own],
            "kind",
            f"The top-up earns the {tariff.interest * 100:g} % of {tariff.name}, but on its day "
            f"DeckRV § 2 allows {highest * 100:g} % for new business",
            f"At that rate {amount[0]:,.2f} would buy {bought:,.2f}. Unless the policy conditions "
            "promise the old rate, book a single premium contract on a current tariff, "
            "with the same person",
        )
