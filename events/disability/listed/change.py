"""Annuity, premium, terms or tariff change, or premiums resume. All go by method 4."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Records
from ....contracts.disability.pricing import Price
from ....contracts.life.cover import is_single_premium
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ...books import Books
from ...changes import (
    FORMER_SUM_UNKNOWN,
    NOT_PAID_UP,
    fixes_premium,
    names_any,
    object_to_amounts,
    object_to_passed_terms,
)
from ...cohort import Event, Phase
from ...dynamics import answers_in
from ...records import KEEPS, Kind
from ..recording.journal import Alteration
from ..state.policies import Policies
from ..year.alterations import interrupt, settle_movers, with_movers
from ..year.dynamic import rates_of
from ..year.repricing import METHOD, move_to, pays_on, priced, reprice, years_passed
from .exits import outside_claims

_AMOUNTS = ("sum_insured", "increase", "premium")
_PAYMENT_TERMS = ("frequency", "surcharge_of_sum", "surcharge_of_premium", "dynamic")


def _change(policies: Policies, requests: Records, books: Books) -> None:
    resuming = requests["kind"][0] == Kind.REINSTATEMENT
    if not len(requests := outside_claims(policies, requests, books)):
        return
    contracts, objections = requests["row"], Objections(len(requests))
    _object_to_wishes(policies, requests, resuming, objections)
    agreed = _new_terms(policies, requests, objections)
    places = policies.bases.lay_out(agreed, objections) + years_passed(policies, agreed)
    places = np.where(objections.accepted, places, policies.places(contracts))
    found = _priced(policies, contracts, requests, places, books)
    _object_to_prices(policies, requests, places, found, resuming, objections)
    books.refuse_objected(requests, objections)
    if not (done := objections.accepted).any():
        return
    requests, agreed, places = requests[done], agreed[done], places[done]
    contracts = requests["row"]

    interrupt(policies, contracts, books)
    paid_up = policies.rows["paid_up"][contracts]
    rows, at = with_movers(
        policies, contracts, lambda rows, at: policies.rows["paid_up"][rows] == paid_up[at]
    )
    change = Alteration(policies, rows, books)
    found = _priced(policies, rows, requests[at], places[at], books)
    agreed["part_began"] = policies.agreed["part_began"][contracts]
    if resuming:
        agreed["waived_premium"] = policies.host_premiums(contracts, books)
    policies.agreed[contracts] = agreed
    policies.has_dynamics |= bool((requests["dynamic"] > 0).any())
    move_to(policies, rows, places[at])
    policies.rows["paid_up"][rows] &= not resuming
    policies.rows["has_annuity"][rows] = found.sum_insured - agreed["waived_premium"][at] > 0.005
    method = np.where(_is_technical(requests) | resuming, METHOD, np.nan)[at]
    kind = Kind(requests["kind"][0])
    reprice(policies, change, found, kind, books, request=requests["number"][at], method=method)
    settle_movers(policies, rows)


def _is_technical(requests: Records) -> Mask:
    return names_any(requests, *_AMOUNTS, "term", "premium_term") | (requests["tariff"] >= 0)


def _object_to_wishes(
    policies: Policies, requests: Records, resuming: bool, objections: Objections
) -> None:
    objections.add(
        (requests["method"] >= 0) & (requests["method"] != METHOD),
        "method",
        "Disability cover changes by method 4 only",
        "Give method = 4, or leave it empty",
    )
    objections.add(
        ~(_is_technical(requests) | names_any(requests, *_PAYMENT_TERMS) | resuming),
        "kind",
        "The change names nothing to be changed",
        "Give sum_insured, increase, premium, term, premium_term or tariff",
    )
    object_to_amounts(requests, objections)
    if resuming:
        rows = requests["row"]
        objections.add(~policies.rows["paid_up"][rows], *NOT_PAID_UP)
        objections.add(
            policies.rows["is_rider"][rows] & policies.agreed["host_paid_up"][rows],
            "contract",
            "The rider's host is paid-up",
            "Reinstate the host; the rider follows",
        )
        is_unknown = np.isnan(policies.agreed["former_sum"][rows])
        objections.add(is_unknown & ~names_any(requests, *_AMOUNTS), *FORMER_SUM_UNKNOWN)


def _new_terms(policies: Policies, requests: Records, objections: Objections) -> Records:
    """Terms that are not given stay. Premiums that ran for the whole term follow it."""
    old = policies.agreed[requests["row"]]
    new, passed = old.copy(), years_passed(policies, old)
    is_own = np.isin(requests["tariff"], [-1, *policies.bases.tariffs])
    objections.add(~is_own, "tariff", "This is no disability tariff", "Name one that is")
    new["tariff"] = np.where(is_own & (requests["tariff"] >= 0), requests["tariff"], old["tariff"])
    new["term"] = np.where(np.isnan(requests["term"]), old["term"], requests["term"])
    follows = old["premium_term"] == old["term"]
    new["premium_term"] = np.where(
        follows, new["term"], np.minimum(old["premium_term"], new["term"])
    )
    for name in ("premium_term", *_PAYMENT_TERMS):
        new[name] = np.where(np.isnan(requests[name]), new[name], requests[name])
    object_to_passed_terms(
        new["term"] <= passed, requests["premium_term"] < passed, passed, objections
    )
    objections.add(
        policies.rows["is_rider"][requests["row"]]
        & (new["start"] + YEAR * new["term"] > new["host_premiums_until"]),
        "term",
        "A rider must end by its host's premium term",
        "Give a shorter term",
    )
    single = is_single_premium(new["premium_term"], new["term"])
    new["frequency"] = np.where(single, 1, new["frequency"])
    return new


def _priced(policies: Policies, rows: Ints, requests: Records, places: Ints, books: Books) -> Price:
    """Each row with its request. A rider's `sum_insured` is its annuity beyond the waiver."""
    c, contracts = policies.rows, requests["row"]
    resuming = bool(requests["kind"][0] == Kind.REINSTATEMENT)
    waived, kept = policies.agreed["waived_premium"][contracts], c["sum_insured"][rows]
    if resuming:
        waived = policies.host_premiums(contracts, books)
        kept = policies.agreed["former_sum"][contracts] + waived
    sums = np.where(names_any(requests, "sum_insured"), requests["sum_insured"] + waived, kept)
    sums = sums + np.nan_to_num(requests["increase"])
    premiums: Floats = np.where(
        names_any(requests, "premium"), requests["premium"], c["premium"][rows]
    )
    is_fixed, is_plain = fixes_premium(requests), ~(_is_technical(requests) | resuming)
    sums = np.where(is_fixed & ~is_plain, np.nan, sums)
    premiums = np.where(is_fixed | is_plain, premiums, np.nan)
    reserves = policies.figures(rows, books)["reserve"]
    return priced(policies, rows, reserves, sums, premiums, books, places, resuming)


def _object_to_prices(
    policies: Policies,
    requests: Records,
    places: Ints,
    found: Price,
    resuming: bool,
    objections: Objections,
) -> None:
    rows, sums, c = requests["row"], found.sum_insured, policies.rows
    paying = pays_on(policies, places, c["paid_up"][rows] & (not resuming))
    keeps = (requests["keep"] == KEEPS.index("premium")) & ~names_any(requests, "premium")
    objections.add(
        ~paying & (resuming | (_is_technical(requests) & ~keeps)),
        "premium",
        "No further premiums are due",
        'Lengthen the premium term, reinstate the contract, or give keep = "premium"',
    )
    objections.add(
        ~np.isfinite(sums + found.premium),
        "method",
        "No premium can cover the costs on these terms",
        "Change the terms or the tariff",
    )
    objections.add(
        found.premium < 0,
        "sum_insured",
        "The reserve is worth more than the new cover, so the premium would be negative",
        "Ask for less of a reduction, or convert the contract",
    )
    least = policies.bases.terms["minimum_sum"][policies.bases.tables.years["tariff"][places]]
    least = np.maximum(least, np.maximum(policies.agreed["waived_premium"][rows], 0.01))
    objections.add(
        (round_cents(sums) < round_cents(least)) & (sums < c["sum_insured"][rows]),
        "sum_insured",
        lambda i: f"The sum would be {sums[i]:,.2f}, below the least of {least[i]:,.2f}",
        "Ask for less of a reduction, or surrender the contract",
    )


def _answer_offer(policies: Policies, requests: Records, books: Books) -> None:
    policies.answers.update(answers_in(requests, rates_of(policies, requests["row"]), books))


_NEW_TERMS = ("method", "sum_insured", "premium", "term", "premium_term", "tariff")
_ANY_CHANGE = (*_NEW_TERMS, "increase", "keep", *_PAYMENT_TERMS)
CHANGE = Event(Kind.CHANGE, Phase.CHANGES, _change, _ANY_CHANGE)
TARIFF_CHANGE = Event(Kind.TARIFF_CHANGE, Phase.CHANGES, _change, _ANY_CHANGE, ("tariff",))
REINSTATEMENT = Event(Kind.REINSTATEMENT, Phase.CHANGES, _change, _NEW_TERMS)
DYNAMIC = Event(Kind.DYNAMIC, Phase.CHANGES, _answer_offer, ("amount",), ("amount",))
