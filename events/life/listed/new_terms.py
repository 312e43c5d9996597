"""What a request asks of a contract, before a method is chosen to carry it out."""

import numpy as np

from ....contracts.arrays import Floats, Mask, Records
from ....contracts.life.cover import AMOUNTS, Cover
from ....contracts.life.curves import LifeBases
from ....contracts.life.layout import application_of, lay_out
from ....contracts.life.methods import Wish
from ....contracts.months import YEAR, months_of
from ....contracts.objections import Objections
from ...changes import (
    fixes_premium,
    fixes_sum,
    names_any,
    object_to_amounts,
    object_to_passed_terms,
)
from ...records import KEEPS, Kind

# The fields that the kinds of change take
NEW_TERMS = ("method", "sum_insured", "premium", "term", "premium_term", "tariff", "shift")
ANY_CHANGE = (*NEW_TERMS, "increase", "birth_date", "keep")
PAYMENT = ("method", "amount", "keep")
_FIGURES = ("sum_insured", "increase", "premium", "shift", "amount", "term", "premium_term")


def wish_for(
    old: Cover,
    new: Cover,
    requests: Records,
    objections: Objections,
    kept_sum: Floats | None = None,
    payment: Floats | None = None,
) -> Wish:
    """Unless a request says otherwise, a `payment` or a moved end keeps the premium.

    All else keeps the sum: today's, or `kept_sum` where it is given.
    """
    object_to_amounts(requests, objections)
    increase, premium = requests["increase"], requests["premium"]
    sum_insured = np.where(np.isnan(increase), requests["sum_insured"], old.sum_insured + increase)
    gives_sum, gives_premium = ~np.isnan(sum_insured), ~np.isnan(premium)
    objections.add(
        gives_premium & ~new.pays_premiums,
        "premium",
        "No further premiums are due",
        "Lengthen the premium term, reinstate the contract or use a top_up",
    )
    sum_follows = fixes_premium(requests) if payment is None else ~fixes_sum(requests)
    if kept_sum is None:
        kept_sum, sum_follows = old.sum_insured, sum_follows | (old.closing & ~fixes_sum(requests))
    return Wish(
        old,
        new,
        sum_insured=np.where(sum_follows, np.nan, np.where(gives_sum, sum_insured, kept_sum)),
        premium=np.where(sum_follows, np.where(gives_premium, premium, old.premium), np.nan),
        payment=np.zeros(len(requests)) if payment is None else payment,
        shift=requests["shift"],
    )


def is_technical(requests: Records) -> Mask:
    """Whether each asks for more than other terms of payment."""
    return (
        (requests["kind"] != Kind.CHANGE) | names_any(requests, *_FIGURES) | _names_terms(requests)
    )


def corrects_only_the_age(requests: Records) -> Mask:
    """These are carried out as VVG § 157 has it."""
    others = names_any(requests, *_FIGURES) | (requests["tariff"] >= 0) | (requests["method"] >= 0)
    return (requests["birth_year"] >= 0) & (requests["keep"] == KEEPS.index("premium")) & ~others


def _names_terms(requests: Records) -> Mask:
    given = names_any(requests, "term", "premium_term")
    return given | (requests["tariff"] >= 0) | ~np.isnat(requests["birth_date"])


def with_new_terms(
    bases: LifeBases, old: Cover, requests: Records, objections: Objections
) -> Cover:
    named = _names_terms(requests)
    if not named.any():
        return old
    is_life = np.isin(requests["tariff"], [-1, *bases.tariffs])
    objections.add(~is_life, "tariff", "This is not a life tariff", "Name a life tariff")
    tariff = np.where((requests["tariff"] >= 0) & is_life, requests["tariff"], old.tariff)
    asked = application_of(old, *_terms(bases, old, tariff, requests))._replace(tariff=tariff)
    if (corrected := requests["birth_year"] >= 0).any():
        # A request's `birth_year` is the start's year less the entry age by the tariff's rule.
        entry_age, birth_year = old.entry_age.copy(), old.birth_year.copy()
        entry_age[corrected] = (old.start_year - requests["birth_year"])[corrected]
        birth_year[corrected] = months_of(requests["birth_date"][corrected]) // YEAR
        asked = asked._replace(entry_age=entry_age, birth_year=birth_year)
    new = lay_out(bases, asked, objections)

    elapsed = old.age - old.entry_age
    new = new._replace(age=new.entry_age + elapsed, paid_up=old.paid_up)
    new = new._replace(**{name: getattr(old, name) for name in (*AMOUNTS, "months", "closing")})
    _object_to_the_past(bases, old, new, requests, objections)
    return new.where(named & objections.accepted, old)


def _terms(
    bases: LifeBases, old: Cover, tariff: np.ndarray, requests: Records
) -> tuple[Floats, Floats]:
    """Terms that are not given stay. Premiums that ran for the whole term follow it."""
    whole_life = bases.terms["lifelong"] & ~bases.terms["annuity"]
    term = np.where(
        whole_life[old.tariff] | whole_life[tariff], np.nan, old.term_age - old.entry_age
    )
    term = np.where(np.isnan(requests["term"]), term, requests["term"])
    premium_term = np.fmin(old.premium_end_age - old.entry_age, np.maximum(term, 1))
    follows = (old.premium_end_age == old.term_age) & (old.age - old.closing < old.term_age)
    premium_term = np.where(follows, np.nan, premium_term)
    given = requests["premium_term"]
    return term, np.where(np.isnan(given), premium_term, given)


def _form(bases: LifeBases, cover: Cover) -> Floats:
    """The share of an annuity's year that is paid on its first day, less that on its last."""
    return (bases.terms["first_instalment"] - bases.terms["last_instalment"])[cover.tariff]


def _object_to_the_past(
    bases: LifeBases, old: Cover, new: Cover, requests: Records, objections: Objections
) -> None:
    elapsed = old.age - old.entry_age
    in_payment = old.age - old.closing >= old.term_age
    same_deferral = new.term_age - new.entry_age == old.term_age - old.entry_age
    objections.add(
        in_payment & ~(same_deferral & bases.terms["annuity"][new.tariff]),
        "term",
        "The annuity is in payment, so its deferral and product must stay",
        "Remove term and tariff from the event",
    )
    objections.add(
        in_payment & (_form(bases, old) != _form(bases, new)),
        "tariff",
        "The annuity is in payment, so its instalments must stay due as they are",
        "Name a tariff with the same annuity.frequency and annuity.due",
    )
    object_to_passed_terms(
        np.where(in_payment, new.end_age, new.term_age) <= new.age - new.closing,
        requests["premium_term"] < elapsed + old.months / YEAR,
        elapsed,
        objections,
    )
    objections.add(
        (elapsed == 0) & new.pays_once & ~old.pays_once,
        "premium_term",
        "A premium term of one year would be a single premium, which is due on the first day",
        "Date the change on the first anniversary, or make the contract paid-up",
    )
