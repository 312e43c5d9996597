"""The running year's surplus that another system states. Ours takes its place."""

import numpy as np

from ....contracts.arrays import Ints
from ...books import Books
from ...inputs import stated
from ..recording.stock import listing
from ..state.policies import Policies


def note_shares(policies: Policies, rows: Ints, books: Books) -> None:
    """Add both to the note of these rows' takeover.

    A given 0 says that the extract holds no share, and on an anniversary there is none. Our own
    stock, which has a `running_cost`, states the share that we accrue.
    """
    contracts = policies.contracts
    if "surplus_accrued" not in contracts or not policies.months(books):
        return
    given = contracts["surplus_accrued"].to_numpy()[rows]
    chosen = (np.abs(given) > 0) & stated(contracts, "running_cost").isna().to_numpy()[rows]
    if chosen.any():
        own = np.full(len(rows), np.nan)
        listed = listing(policies, rows[chosen], np.zeros((chosen.sum(), 2)), books)
        own[chosen] = listed["surplus_accrued"]
        books.takeovers[-1] |= {"accrued_given": given, "accrued_own": own}
