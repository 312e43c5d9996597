"""The insured dies, or the customer cancels, stops paying or chooses the capital."""

import numpy as np

from ....contracts.arrays import Ints, Records
from ....contracts.objections import Objections
from ...books import Books
from ...cohort import Event, Phase
from ...records import Kind
from ..state.policies import Policies
from ..year.exits import die, stop_premiums, surrender
from ..year.maturity import annuities, payout_tariffs
from ..year.months import catch_up


def with_pools(policies: Policies, requests: Records) -> tuple[Ints, Ints]:
    """The requests' rows and then their pools, all of today; and the request of each."""
    catch_up(policies, policies.with_pools(requests["row"]))
    rows, order = policies.with_pools(requests["row"]), np.argsort(requests["row"])
    return rows, order[np.searchsorted(requests["row"], rows % policies.size, sorter=order)]


def _die(policies: Policies, requests: Records, books: Books) -> None:
    rows, places = with_pools(policies, requests)
    die(policies, rows, request=requests["number"][places])
    # The capital option of the same day may have been noted first.
    chosen = requests[policies.capital_shares[requests["row"]] > 0]
    chosen["number"] = policies.option_requests[chosen["row"]]
    problem = "The insured has died before the end of the deferral"
    books.refuse(chosen, "date", problem, "Remove the event", ended=True)


def _surrender(policies: Policies, requests: Records, books: Books) -> None:
    rows, places = with_pools(policies, requests)
    surrender(policies, rows, request=requests["number"][places])


def _stop_premiums(policies: Policies, requests: Records, books: Books) -> None:
    possible = policies.has_premiums_to_come(requests["row"])
    problem = "No further premiums are due, so none can stop"
    remedy = "Remove the event, or use surrender to end the contract"
    books.refuse(requests[~possible], "kind", problem, remedy)
    if len(requests := requests[possible]):
        stop_premiums(policies, requests["row"], requests["kind"], request=requests["number"])


def _choose_capital(policies: Policies, requests: Records, books: Books) -> None:
    """It is noted on the day on which the term ends, and year/maturity.py pays it."""
    rows, share = requests["row"], np.nan_to_num(requests["share"], nan=1.0)
    objections = Objections(len(rows))
    objections.add(
        ~np.isin(policies.tariff_of[rows], list(payout_tariffs(policies))),
        "kind",
        "The tariff has no payout_tariff, so the value is paid in any case",
        "Remove the event",
    )
    objections.add(
        (share < 1) & (annuities(policies, rows, 1 - share) == 0),
        "share",
        "The rest would buy an annuity below the payout tariff's minimum_sum",
        "Take a smaller share, or all of the capital",
    )
    objections.add(
        policies.capital_shares[rows] > 0,
        "kind",
        "A capital option is already recorded for this contract",
        "Remove one of the two",
    )
    books.refuse_objected(requests, objections)
    done = objections.accepted
    policies.capital_shares[rows[done]] = share[done]
    policies.option_requests[rows[done]] = requests["number"][done]


DEATH = Event(Kind.DEATH, Phase.DEATH_NOTICES, _die)
SURRENDER = Event(Kind.SURRENDER, Phase.EXITS, _surrender)
PAID_UP = Event(Kind.PAID_UP, Phase.EXITS, _stop_premiums)
LAPSE = Event(Kind.LAPSE, Phase.EXITS, _stop_premiums)
CAPITAL_OPTION = Event(Kind.CAPITAL_OPTION, Phase.DEATH_NOTICES, _choose_capital, ("share",))
