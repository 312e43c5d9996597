"""The Zinszusatzreserve of the active and of claims."""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.disability.pricing import reserve_for
from ....contracts.disability.reserves import Amounts
from ....contracts.disability.reserving import excess_at
from ....contracts.months import YEAR
from ...books import Books
from ...totals import Total
from ..state.columns import NONE, State
from ..state.policies import Policies


def add_interest_reserves(policies: Policies, rows: Ints, totals: Floats, books: Books) -> None:
    if books.plan.reference_rate is not None:
        c = policies.rows
        rows = rows[c["weight"][rows] * c["heads"][rows] != 0]
        held = c["weight"][rows] * interest_reserves(policies, rows, books)
        totals[:, Total.INTEREST_RESERVE] += np.bincount(c["group"][rows], held, len(totals))


def interest_reserves(policies: Policies, rows: Ints, books: Books) -> Floats:
    """Unweighted, and never negative. What the balance sheet already shows above a row's reserve
    counts towards it. 1 January has the rate of the day before."""
    found, reference = np.zeros(len(rows)), books.plan.reference_rate
    if reference is None:
        return found
    rate = float(reference.at((books.now - 1) // YEAR))
    if not len(places := np.flatnonzero(policies.of_year("interest", rows) > rate)):
        return found
    rows, c, month = rows[places], policies.rows[rows[places]], policies.month(books)
    is_claim, count = c["state"] == State.DISABLED, len(rows)
    durations = np.where(is_claim, np.maximum(books.now - c["onset"], 0), NONE)
    # Those whom chance has let recover hold the active's reserve of the next anniversary.
    months, durations = np.repeat([month, YEAR], count), np.append(durations, np.full(count, NONE))
    years = np.tile(policies.places(rows), 2)
    units = np.array(excess_at(rate, policies.bases, month, years, months, durations))
    units = c["disabled"] * units[:, :count] + c["recovered"] * units[:, count:]
    own = policies.figures(rows, books)
    held = own["shown"] - own["reserve"]
    found[places] = np.maximum(0.0, reserve_for(Amounts._make(units), c) - held)
    return found
