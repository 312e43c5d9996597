"""The contract is undone from its start (Widerruf, VVG §§ 9, 152; Rücktritt, § 37).

It takes effect on the contract's first day with us, so all other events come after its end. New
business then has no weight and no ledger, and a booking gives back all that was paid.
"""

import numpy as np

from ....contracts.arrays import Floats, Ints, Records
from ....contracts.life.day_values import due_by
from ....contracts.money import round_cents
from ...books import Books
from ...cohort import Event, Phase
from ...inputs import stated
from ...records import Kind
from ...rescissions import object_to_annuities, objections_to_late, warn_of_unknown_payments
from ...totals import Move, Total
from ..recording.journal import new_entries, recorded
from ..recording.movement import move_rows
from ..state.columns import Stage
from ..state.policies import Policies
from ..year.broken_year import broken_year


def _rescind(policies: Policies, requests: Records, books: Books) -> None:
    rows, objections = requests["row"], objections_to_late(requests, policies.notices.rescissions)
    taken_over = stated(policies.contracts, "in_force_on").notna().to_numpy()[rows]
    object_to_annuities(objections, taken_over & policies.of_year("in_payment", rows))
    books.refuse_objected(requests, objections)
    if len(new := requests[objections.accepted & ~taken_over]):
        _undo_issue(policies, new, books)
    if len(old := requests[objections.accepted & taken_over]):
        _undo_takeover(policies, old, books)


def _undo_issue(policies: Policies, requests: Records, books: Books) -> None:
    rows, c = requests["row"], policies.rows(requests["row"])
    first_annuity = c.sum_insured * policies.of_year("in_advance", rows)
    entries = new_entries(len(rows), Kind.RESCISSION, request=requests["number"])
    entries["charges"], entries["paid_in"] = 0.0 - c.acquisition_cost, round_cents(first_annuity)
    entries["collective"] = 0.0 - (c.reserve + c.acquisition_cost + first_annuity).round(6)
    with recorded(policies, rows, entries, books):
        _end(policies, rows)


def _undo_takeover(policies: Policies, requests: Records, books: Books) -> None:
    """What was paid before the takeover is refunded, and the reserve goes to the other insured."""
    rows = requests["row"]
    c, groups = policies.rows(rows), policies.groups(rows)
    entries = new_entries(len(rows), Kind.RESCISSION, request=requests["number"])
    with broken_year(policies, rows, books) as unexpired, recorded(policies, rows, entries, books):
        refund = _paid_before(policies, requests, c.received + unexpired, books)
        entries["refund"], entries["arrears"] = refund, 0.0 - c.arrears
        entries["collective"] = 0.0 - c.reserve
        earned = c.weight * (refund - unexpired)  # the interruption has refunded the rest
        books.add(Total.PREMIUMS, groups, -earned)
        books.add(Total.OTHER_FROM_CHANGES, groups, -earned)
        c.value_premiums -= earned * books.discount
        move_rows(policies, rows, Move.SURRENDERS, -1.0, Total.ROLL_CHANGES, books)
        _end(policies, rows)


def _paid_before(policies: Policies, requests: Records, received: Floats, books: Books) -> Floats:
    c, unknown = policies.rows(requests["row"]), np.isnan(received)
    warn_of_unknown_payments(requests["contract"][unknown], books)
    due = due_by(c.billed - c.premium_offset, c.frequency, policies.months(books))
    return round_cents(np.where(unknown, np.maximum(0.0, due - c.arrears), received))


def _end(policies: Policies, rows: Ints) -> None:
    policies.stage[rows], policies.rows(rows).weight = Stage.ENDED, 0.0
    policies.is_rearranged = True


RESCISSION = Event(Kind.RESCISSION, Phase.WITH_ISSUE, _rescind)
