"""What all technical changes share: a wish is priced by one of four methods, and booked."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Records
from ....contracts.compiler.compiled import kernel
from ....contracts.life.billing import object_to_free_cover
from ....contracts.life.cautions import cautions_of_change
from ....contracts.life.cover import Cover, units_of
from ....contracts.life.day_values import day_of, standing_of
from ....contracts.life.guaranteed import surrender_value
from ....contracts.life.methods import METHODS, Candidates, Changed, Wish
from ....contracts.life.terms import Use
from ....contracts.money import round_cents
from ....contracts.objections import Objections
from ...books import Books, Keep
from ...records import CANDIDATE, Kind
from ..recording.journal import entries_if_kept, recorded
from ..recording.movement import counted_as_change
from ..recording.totals import incur, receive
from ..state.policies import Policies
from ..state.step import Step, run_at

# What the requests of one kind ask for. What cannot be asked goes to the objections.
Wishing: TypeAlias = Callable[[Policies, Records, Books, Objections], Wish]

# Method 3 prices every shift at once, so its requests are taken a few at a time.
_BATCH = 1024


def carried_out_by(
    wish_of: Wishing, default_method: int
) -> Callable[[Policies, Records, Books], None]:
    return partial(_change, wish_of, default_method)


def _change(
    wish_of: Wishing, default: int, policies: Policies, requests: Records, books: Books
) -> None:
    methods = np.where(requests["method"] < 0, default, requests["method"])
    books.refuse(
        requests[~np.isin(methods, list(METHODS))], "method", "No such method", "Use 1, 2, 3 or 4"
    )
    for method in METHODS:
        chosen = requests[methods == method]
        for first in range(0, len(chosen), _BATCH):
            _change_by(method, wish_of, policies, chosen[first : first + _BATCH], books)


def _change_by(
    method: int, wish_of: Wishing, policies: Policies, requests: Records, books: Books
) -> None:
    rows, kind = requests["row"], Kind(requests["kind"][0])
    objections = Objections(len(rows))
    objections.add(
        ~np.isnan(requests["shift"]) & (method != 3),
        "shift",
        "Only method 3 shifts the start",
        "Give method = 3 or leave the shift empty",
    )
    wish = wish_of(policies, requests, books, objections)
    objections.add(
        units_of(policies.bases, wish.new).benefits <= 0,
        "term",
        "On these terms the contract could never pay a benefit",
        "Change the term, or check the tariff's product and table",
    )
    _object_to_lost_surplus(policies, rows, wish, objections)
    changed = _priced(method, policies, wish, objections)
    books.refuse_objected(requests, objections)

    done, shift = objections.accepted, np.full(len(rows), np.nan)
    if method == 2:
        _warn_of_payouts(policies, requests[done], -changed.payment[done], books)
    old, new = wish.old.take(done), changed.cover.take(done)
    for concerned, *caution in cautions_of_change(policies.bases, old, new, books.now):
        books.warn_of(requests[done][concerned], *caution)
    _warn_of_lowering(requests[done], old, new, books)
    if changed.candidates:
        table = changed.candidates
        shift[table.row[table.chosen]] = table.shift[table.chosen]
        _note_candidates(table, requests, done, books)
    changed = Changed(changed.cover.take(done), changed.payment[done], changed.charges[done])
    entry = {"request": requests["number"][done], "method": method, "shift": shift[done]}
    for request in requests[done & ~np.isnat(requests["birth_date"])]:
        policies.notices.birth_dates[int(request["row"])] = request["birth_date"]
    _book_change(policies, rows[done], kind, changed, books, **entry)


def _priced(method: int, policies: Policies, wish: Wish, objections: Objections) -> Changed:
    """The method's result. Where it fails, the remedy names the methods that would not."""
    before = objections.accepted.copy()
    changed = _tried(method, policies, wish, objections)
    failed = before & ~objections.accepted
    if failed.any():
        able = {other: Objections(len(failed)) for other in METHODS if other != method}
        for other, trial in able.items():
            _tried(other, policies, wish._replace(shift=np.full(len(failed), np.nan)), trial)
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


def _tried(method: int, policies: Policies, wish: Wish, objections: Objections) -> Changed:
    changed = METHODS[method](policies.bases, wish, objections)
    new = changed.cover
    objections.add(
        ~np.isfinite(new.sum_insured + new.premium + new.reserve),
        "method",
        "No premium can cover the costs on these terms",
        "Change the terms or the tariff",
    )
    least = np.maximum(policies.bases.terms["minimum_sum"][new.tariff], 0.01)
    objections.add(
        (new.sum_insured < least) & (new.sum_insured < wish.old.sum_insured),
        "amount" if wish.payment.any() else "sum_insured",
        lambda i: f"The sum would be {new.sum_insured[i]:,.2f}, below the least of {least[i]:,.2f}",
        "Ask for less of a reduction, or surrender the contract",
    )
    object_to_free_cover(policies.bases, new, objections)
    return changed


def _book_change(
    policies: Policies, rows: Ints, kind: Kind, changed: Changed, books: Books, **fields: object
) -> None:
    paid = round_cents(changed.payment)
    fields |= {"paid_in": np.maximum(paid, 0), "paid_out": np.maximum(-paid, 0) + 0.0}
    entries = entries_if_kept(rows, kind, books, charges=changed.charges, **fields)
    with recorded(policies, rows, entries, books), counted_as_change(policies, rows, books):
        policies.leave_pools_behind(rows)
        policies.store(rows, changed.cover)
        _carry_bonus_over(policies, rows, changed.cover)
        receive(policies, rows, paid, books)
        incur(policies, rows, changed.charges, books)


def _carry_bonus_over(policies: Policies, rows: Ints, cover: Cover) -> None:
    """A bonus keeps its value; its sum follows the new terms."""
    if (has_bonus := policies.rows(rows).bonus_value > 0).any():
        c = policies.rows(rows[has_bonus])
        c.bonus_sum = c.bonus_value / units_of(policies.bases, cover.take(has_bonus)).benefits


def _object_to_lost_surplus(
    policies: Policies, rows: Ints, wish: Wish, objections: Objections
) -> None:
    held = policies.rows(rows).surplus_account + policies.rows(rows).bonus_value
    objections.add(
        (held > 0.005) & (policies.bases.terms["use"][wish.new.tariff] == Use.NONE),
        "tariff",
        "The contract holds profit participation, which the new tariff has no place for",
        "Give that tariff a participation, if only an empty one",
    )


@kernel
def _fill_cash_values(step: Step, values: Floats) -> None:
    for index in range(len(values)):
        run = run_at(step, index)
        day = day_of(run.terms, run.year, step.today.months)
        it = standing_of(run.row, day)
        values[index] = surrender_value(run.terms, day, it)


def cash_values(policies: Policies, rows: Ints, books: Books) -> Floats:
    values = np.empty(len(rows))
    _fill_cash_values(policies.step(books, rows), values)
    return round_cents(values)


def _warn_of_payouts(policies: Policies, requests: Records, payouts: Floats, books: Books) -> None:
    """Such a payout is not refused: it is right where it refunds premiums after a wrong age."""
    requests = requests[round_cents(payouts) > cash_values(policies, requests["row"], books)]
    tariffs = policies.of_layout("tariff", requests["row"])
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


def _note_candidates(candidates: Candidates, requests: Records, done: Mask, books: Books) -> None:
    if books.keep >= Keep.JOURNAL:
        table = np.zeros(len(candidates.row), CANDIDATE)
        table["contract"] = requests["contract"][candidates.row]
        table["request"] = requests["number"][candidates.row]
        for name in Candidates._fields[1:]:
            table[name] = getattr(candidates, name)
        books.candidates.append(table[done[candidates.row]])
