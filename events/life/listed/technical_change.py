"""What all technical changes share: a wish is priced, as a rule by one of four methods."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from ....contracts.age_rules import entry_ages
from ....contracts.arrays import Mask, Records
from ....contracts.life.billing import object_to_free_cover
from ....contracts.life.cover import units_of
from ....contracts.life.curves import LifeBases
from ....contracts.life.methods import METHODS, Candidates, Changed, Wish
from ....contracts.life.misstated_age import at_true_age
from ....contracts.life.terms import Use
from ....contracts.months import YEAR, months_of
from ....contracts.objections import Objections
from ...books import Books, Keep
from ...inputs import stated
from ...records import CANDIDATE, Note
from ..state.policies import Policies
from ..year.day_amounts import Holdings, holdings
from .booked_change import book_change
from .change_warnings import warn_of_change
from .new_terms import corrects_only_the_age, is_technical

# What the requests of one kind ask for. What cannot be asked goes to the objections.
Wishing: TypeAlias = Callable[[Policies, Holdings, Records, Objections], Wish]

# Method 3 prices every shift at once, so its requests are taken a few at a time.
_BATCH = 1024


def carried_out_by(
    wish_of: Wishing, default_method: int
) -> Callable[[Policies, Records, Books], None]:
    def deliver(policies: Policies, requests: Records, books: Books) -> None:
        change = partial(_change, wish_of, default_method, policies, books)
        if policies.months(books) == YEAR:  # see moved_end.py
            policies.notices.at_year_end.append((change, requests))
        else:
            change(requests)

    return deliver


def _change(
    wish_of: Wishing, default: int, policies: Policies, books: Books, requests: Records
) -> None:
    _fill_birth_years(policies, requests)
    methods = np.where(requests["method"] < 0, default, requests["method"])
    known = np.isin(methods, list(METHODS))
    books.refuse(requests[~known], "method", "No such method", "Use 1, 2, 3 or 4")
    needs_none = corrects_only_the_age(requests) | ~is_technical(requests)
    if (known & needs_none).any():
        _change_without_method(wish_of, policies, requests[known & needs_none], books)
    for method in METHODS:
        chosen = requests[(methods == method) & ~needs_none]
        for first in range(0, len(chosen), _BATCH):
            _change_by(method, wish_of, policies, chosen[first : first + _BATCH], books)


def _fill_birth_years(policies: Policies, requests: Records) -> None:
    """The start's year less the entry age that a corrected birth date gives.

    As in a portfolio, that goes by the stated start, and by the tariff that the change leaves.
    """
    if not len(given := np.flatnonzero(~np.isnat(requests["birth_date"]))):
        return
    rows, named = requests["row"][given], requests["tariff"][given]
    own = policies.contracts.take(rows)
    starts = stated(own, "stated_start").fillna(own["start"]).to_numpy("datetime64[D]")
    tariffs = np.where(named < 0, policies.of_layout("tariff", rows), named)
    for index in np.unique(tariffs).tolist():
        rule, at = policies.plan.tariffs[index].age_rule, tariffs == index
        ages = entry_ages(rule, starts[at], requests["birth_date"][given[at]])
        requests["birth_year"][given[at]] = months_of(starts[at]) // YEAR - ages


def _change_without_method(
    wish_of: Wishing, policies: Policies, requests: Records, books: Books
) -> None:
    """No money moves. What a corrected age alters in the reserve is the other insured's."""
    objections, corrected = Objections(len(requests)), requests["birth_year"] >= 0
    wish = wish_of(policies, holdings(policies, requests["row"], books), requests, objections)
    old = new = wish.old
    if corrected.any():
        new = at_true_age(policies.bases, old, wish.new).where(corrected, old)
        objections.add(
            ~np.isfinite(new.sum_insured + new.reserve),
            "birth_date",
            "The tariff has no premium for this age",
            "Check the date, or give a method",
        )
    books.refuse_objected(requests, objections)
    if not (done := objections.accepted).any():
        return
    requests, old, new = requests[done], old.take(done), new.take(done)
    nothing = np.zeros(done.sum())
    note = np.where(corrected[done], Note.MISSTATED_AGE, Note.NONE)
    fields = {"note": note, "collective": new.reserve - old.reserve}
    book_change(policies, requests, old, Changed(new, nothing, nothing), books, **fields)
    policies.rows(requests["row"]).former_sum *= new.sum_insured / old.sum_insured


def _change_by(
    method: int, wish_of: Wishing, policies: Policies, requests: Records, books: Books
) -> None:
    objections, held = Objections(len(requests)), holdings(policies, requests["row"], books)
    objections.add(
        ~np.isnan(requests["shift"]) & (method != 3),
        "shift",
        "Only method 3 shifts the start",
        "Give method = 3 or leave the shift empty",
    )
    wish = wish_of(policies, held, requests, objections)
    _object_to_terms(policies.bases, held, wish, objections)
    changed = _priced(method, policies.bases, wish, objections)
    books.refuse_objected(requests, objections)
    if not (done := objections.accepted).any():
        return

    warn_of_change(policies.bases, method, requests, done, held, wish, changed, books)
    shift = np.full(len(requests), np.nan)
    if table := changed.candidates:
        shift[table.row[table.chosen]] = table.shift[table.chosen]
        _note_candidates(table, requests, done, books)
    changed = Changed(changed.cover.take(done), changed.payment[done], changed.charges[done])
    fields = {"method": method, "shift": shift[done]}
    book_change(policies, requests[done], wish.old.take(done), changed, books, **fields)


def _object_to_terms(bases: LifeBases, held: Holdings, wish: Wish, objections: Objections) -> None:
    new = wish.new
    objections.add(
        units_of(bases, new).benefits <= 0,
        "term",
        "On these terms the contract could never pay a benefit",
        "Change the term, or check the tariff's product and table",
    )
    objections.add(
        (held.surplus > 0.005) & (bases.terms["use"][new.tariff] == Use.NONE),
        "tariff",
        "The contract holds profit participation, which the new tariff has no place for",
        "Give that tariff a participation, if only an empty one",
    )
    objections.add(
        (new.months > 0) & (bases.curves["q"][new.basis, new.age] == 1),
        "date",
        "In the last year of its mortality table a contract has no price between anniversaries",
        "Remove the event, or extend the table",
    )


def _priced(method: int, bases: LifeBases, wish: Wish, objections: Objections) -> Changed:
    """The method's result. Where it fails, the remedy names the methods that would not."""
    before = objections.accepted.copy()
    changed = _tried(method, bases, wish, objections)
    failed = before & ~objections.accepted
    if failed.any():
        able = {other: Objections(len(failed)) for other in METHODS if other != method}
        for other, trial in able.items():
            _tried(other, bases, wish._replace(shift=np.full(len(failed), np.nan)), trial)
        for index, objection in enumerate(objections.raised):
            others = [str(other) for other, trial in able.items() if trial.accepted[objection.row]]
            if failed[objection.row] and others and objection.field != "shift":
                remedy = f"Use method {' or '.join(others)}"
                objections.raised[index] = objection._replace(remedy=remedy)
            elif (
                failed[objection.row]
                and wish.new.paid_up[objection.row]
                and objection.field == "method"
            ):
                remedy = (
                    "No method can do this for a paid-up contract. Reinstate it, or use a top_up"
                )
                objections.raised[index] = objection._replace(remedy=remedy)
    return changed


def _tried(method: int, bases: LifeBases, wish: Wish, objections: Objections) -> Changed:
    changed = METHODS[method](bases, wish, objections)
    new = changed.cover
    objections.add(
        ~np.isfinite(new.sum_insured + new.premium + new.reserve),
        "method",
        "No premium can cover the costs on these terms",
        "Change the terms or the tariff",
    )
    least = np.maximum(bases.terms["minimum_sum"][new.tariff], 0.01)
    objections.add(
        (new.sum_insured < least) & (new.sum_insured < wish.old.sum_insured),
        "amount" if wish.payment.any() else "sum_insured",
        lambda i: f"The sum would be {new.sum_insured[i]:,.2f}, below the least of {least[i]:,.2f}",
        "Ask for less of a reduction, or surrender the contract",
    )
    object_to_free_cover(bases, new, objections)
    return changed


def _note_candidates(candidates: Candidates, requests: Records, done: Mask, books: Books) -> None:
    if books.keep >= Keep.JOURNAL:
        table = np.zeros(len(candidates.row), CANDIDATE)
        table["contract"] = requests["contract"][candidates.row]
        table["request"] = requests["number"][candidates.row]
        for name in Candidates._fields[1:]:
            table[name] = getattr(candidates, name)
        books.candidates.append(table[done[candidates.row]])
