"""The customer chooses the capital in place of an annuity. year/capital_option.py pays it."""

import numpy as np

from ....contracts.arrays import Records
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies


def _choose(policies: Policies, requests: Records, books: Books) -> None:
    """Where the end of the deferral is moved today, the option waits for that."""
    notices = policies.notices
    waits = np.array([(row, books.now) in notices.moved_ends for row in requests["row"].tolist()])
    if waits.any():
        notices.at_year_end.append((lambda it: _note_options(policies, it, books), requests[waits]))
    if not waits.all():
        _note_options(policies, requests[~waits], books)


def _note_options(policies: Policies, requests: Records, books: Books) -> None:
    rows, share = requests["row"], np.nan_to_num(requests["share"], nan=1.0)
    terms = policies.bases.terms[policies.of_layout("tariff", rows)]
    years = policies.of_layout("term_age", rows) - policies.of_layout("entry_age", rows)
    ends_now = policies.calendar_year + 1 == policies.of_layout("start_year", rows) + years
    left = (1 - share) * policies.rows(rows).sum_insured
    objections = Objections(len(rows))
    objections.add(
        ~terms["annuity"],
        "kind",
        "Only an annuity has a capital option",
        "Remove the event, or use surrender",
    )
    objections.add(
        np.logical_not(ends_now),
        "date",
        "The capital can only be taken when the deferral ends, and that day has passed",
        "Date the event on or before the end of the deferral, or remove it",
    )
    objections.add(
        ~((share > 0) & (share <= 1)),
        "share",
        "This is the share of the annuity that is taken as capital",
        "Give more than 0 and up to 1",
    )
    objections.add(
        (share < 1) & (left < terms["minimum_sum"]),
        "share",
        lambda i: f"The annuity would be {left[i]:,.2f} a year, below the tariff's minimum_sum",
        "Take a smaller share, or all of the capital",
    )
    objections.add(
        policies.notices.capital_shares[rows] > 0,
        "kind",
        "A capital option is already recorded for this contract",
        "Remove one of the two",
    )
    books.refuse_objected(requests, objections)
    done = objections.accepted
    policies.notices.capital_shares[rows[done]] = share[done]
    policies.notices.option_requests.append(requests[done])
    policies.notices.has_options = True


# Like a death, it is noted before the year's end and carried out with it.
CAPITAL_OPTION = Event(Kind.CAPITAL_OPTION, Phase.DEATH_NOTICES, _choose, ("share",))
