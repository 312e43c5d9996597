"""The premiums stop, for all of the contract or a share (Beitragsfreistellung, VVG § 165)."""

import numpy as np

from ....contracts.arrays import Floats, Mask, Records
from ....contracts.compiler.compiled import kernel
from ....contracts.life.cautions import FORFEITED
from ....contracts.life.day_values import day_of, standing_of
from ....contracts.life.guaranteed import floor_top_up, guaranteed_value, may_convert, paid_up_sum
from ....contracts.life.terms import Values
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind, Note
from ...totals import Total
from ..recording.journal import new_entries, recorded
from ..recording.movement import counted_as_change
from ..state.policies import Policies
from ..state.step import Step, run_at
from ..year.broken_year import broken_year
from ..year.exits import leave_as_requested, refund_premiums
from .shares import object_to_small_rest, objections_to, rest_of

_NONE_DUE = "No further premiums are due, so none can stop"


def stop_premiums(policies: Policies, requests: Records, books: Books) -> None:
    rows = requests["row"]
    guaranteed = policies.bases.terms["guaranteed"][policies.of_layout("tariff", rows)]
    forfeiting = (guaranteed == Values.NONE) & (policies.rows(rows).reserve >= 0.005)
    books.warn_of(requests[forfeiting], "kind", *FORFEITED)
    partial = (requests["kind"] == Kind.PAID_UP) & (np.nan_to_num(requests["share"], nan=1) != 1)
    if partial.any():
        _convert_in_part(policies, requests[partial], books)
    if len(requests := requests[~partial]):
        refused = requests[~leave_as_requested(policies, requests, books)]
        books.refuse(
            refused, "kind", _NONE_DUE, "Remove the event, or use surrender to end the contract"
        )


def _convert_in_part(policies: Policies, requests: Records, books: Books) -> None:
    """It brings that share of what converting the whole would bring, deduction included."""
    rows, share = requests["row"], requests["share"]
    possible, whole = np.empty(len(rows), bool), np.empty((3, len(rows)))
    with broken_year(policies, rows, books) as refund:
        _fill_conversions(policies.step(books, rows), possible, whole)
        bought, value, top_up = share * whole
        old = policies.cover(rows)
        terms = policies.bases.terms[old.tariff]
        new = rest_of(old, share, bought, value, terms["gamma_paid_up"])
        # Paid-up cover still refunds its premiums on death.
        new = new._replace(
            premiums_so_far=np.where(bought > 0, old.premiums_so_far, new.premiums_so_far)
        )
        objections = _objections(share, possible, new.sum_insured, terms["minimum_sum"])
        books.refuse_objected(requests, objections)

        done, kept = objections.accepted, old.reserve - new.reserve
        fields = {"request": requests["number"], "floor_top_up": top_up, "charges": kept + top_up}
        fields = {name: values[done] for name, values in fields.items()}
        rows, c = rows[done], policies.rows(rows[done])
        entries = new_entries(len(rows), Kind.PAID_UP, note=Note.PARTIAL, **fields)
        with recorded(policies, rows, entries, books):
            with counted_as_change(policies, rows, books, Total.ROLL_EXITS):
                policies.store(rows, new.take(done))
            books.add(Total.LAPSE_SURPLUS, policies.groups(rows), c.weight * kept[done])
    refund_premiums(policies, rows, refund[done], entries, books)


def _objections(share: Floats, possible: Mask, left: Floats, least: Floats) -> Objections:
    objections = objections_to(share, "This is the share of the contract that becomes paid-up")
    objections.add(~possible, "kind", _NONE_DUE, "Remove the event")
    remedy = "Convert a smaller share, or surrender the contract"
    object_to_small_rest(left, least, remedy, objections)
    return objections


@kernel
def _fill_conversions(step: Step, possible: Mask, found: Floats) -> None:
    """Of each whole contract: the paid-up sum, its reserve, and what the floor adds to that."""
    for index in range(len(step.runs)):
        run = run_at(step, index)
        day = day_of(run.terms, run.year, step.today.months)
        it = standing_of(run.row, day)
        value = guaranteed_value(run.terms, day, it, run.terms.deduct_on_partial)
        bought = max(0.0, paid_up_sum(day, value, it.premiums_so_far))
        possible[index], found[0, index] = may_convert(day, it), bought
        found[1, index] = value if bought > 0 else 0.0
        found[2, index] = floor_top_up(day, it, value)


PAID_UP = Event(Kind.PAID_UP, Phase.EXITS, stop_premiums, ("share",))
