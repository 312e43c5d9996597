"""A change of term in the last policy year is made when that year ends, before it pays.

So an annuity begins earlier or later, and a contract that is about to mature goes on.
"""

from ....contracts.arrays import Ints
from ...books import Books
from ...records import Kind
from ..state.policies import Policies
from ..year.year_end import join_claims


def move_ends(policies: Policies, books: Books) -> Ints:
    """Carry out what has waited for the year's interest and deaths. Returns the rows concerned."""
    notices, rows = policies.notices, policies.notices.waiting_for_year_end()
    rows = rows[policies.in_force(rows) & ~policies.of_year("in_payment", rows)]
    if policies.pools.claim and books.projecting:
        # This year's deaths leave claims on the old terms.
        join_claims(policies.step(books, rows))
        policies.rows(rows).joining = 0.0
    waiting, notices.at_year_end = notices.at_year_end, []
    options_last = sorted(waiting, key=lambda it: it[1]["kind"][0] == Kind.CAPITAL_OPTION)
    for carry_out, requests in options_last:
        alive = policies.in_force(requests["row"])
        problem = "The insured has died before this would take effect"
        books.refuse(requests[~alive], "date", problem, "Remove the event", ended=True)
        if alive.any():
            carry_out(requests[alive])
    return rows
