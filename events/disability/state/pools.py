"""Expected mode: the rows that hold a contract's weight, and the pools of its claims.

A contract's own row goes on as listed, without weight. An active row holds those who pay, and its
`partner` those who have converted. A running or listed claim has a row whose recovered go `home`.

Claims that are only expected are pooled by duration, over all contracts with the same policy years.
An active row's `pools` is the first of these rows, which takes the year's new claims. A pool has a
weight of 1, and the sums of its members' heads and amounts. `shares[row.shares, pool]` holds what
one active row has in it, so that the recovered and the present values find their way back.
"""

import numpy as np

from ....contracts.arrays import Ints, Mask
from ....contracts.combinations import distinct
from ....contracts.months import YEAR
from ...books import Books
from ...totals import Value
from .columns import NONE, State
from .policies import Policies

POOLED = ("heads", "sum_insured", "premium", "spread")  # the columns of `shares`


def _copies(policies: Policies, rows: Ints) -> Ints:
    """New rows, after all others."""
    first, stop = policies.row_count, policies.row_count + len(rows)
    if stop > len(policies.rows):
        longer = np.zeros(max(stop, 4 * first), policies.rows.dtype)
        _as_bytes(longer)[:first] = _as_bytes(policies.rows)[:first]
        policies.rows = longer
    _as_bytes(policies.rows)[first:stop] = _as_bytes(policies.rows).take(rows, axis=0)
    policies.row_count, copies = stop, np.arange(first, stop)
    policies.live = np.append(policies.live, copies)
    return copies


def _as_bytes(rows: np.ndarray) -> np.ndarray:
    """NumPy would copy structured rows field by field."""
    return rows.view(np.uint8).reshape(len(rows), -1)


def split_off(policies: Policies, rows: Ints) -> Ints:
    """New rows that take the weight of these. Claims among them will come home to the old ones."""
    copies, c = _copies(policies, rows), policies.rows
    c["weight"][rows], c["home"][copies] = 0.0, rows
    for name in ("pools", "shares", "partner"):
        c[name][copies] = NONE
    return copies


def spread_out(policies: Policies, contracts: Ints, books: Books) -> None:
    """These contracts meet the assumptions from now on."""
    if not policies.is_recorded(books):
        policies.live = policies.live[~np.isin(policies.live, contracts)]
    homes = split_off(policies, contracts)
    disabled = homes[policies.rows["state"][homes] == State.DISABLED]
    split_off(policies, disabled)
    policies.set_state(disabled, State.ACTIVE)
    attach(policies, homes)


def attach(policies: Policies, rows: Ints) -> None:
    """Give active rows their partners and pools."""
    if not len(rows):
        return
    c = policies.rows
    paying = rows[~c["paid_up"][rows] & policies.converts(c["exits_by"][rows])]
    partners, c = _copies(policies, paying), policies.rows
    c["partner"][paying], c["weight"][partners] = partners, 0.0
    policies.stop_premiums(partners)
    rows = np.append(rows, partners)

    start = np.maximum(c["at_risk_from"][rows] - policies.began, 0)
    firsts, which = distinct(policies.places(rows), c["group"][rows], start, c["paid_up"][rows])
    count = policies.shares.shape[1]
    pools, c = _copies(policies, np.repeat(rows[firsts], count)), policies.rows
    c["pools"][rows], c["shares"][rows] = (
        pools[::count][which],
        len(policies.shares) + np.arange(len(rows)),
    )
    policies.shares = np.append(policies.shares, np.zeros((len(rows), count, len(POOLED))), axis=0)

    policies.set_state(pools, State.DISABLED)
    for name in (*POOLED, "arrears", "active_start", "active_end", "claim_end"):
        c[name][pools] = 0.0
    for name in ("slot", "owner", "pools", "shares", "partner", "home"):
        c[name][pools] = NONE
    c["weight"][pools], c["pool"][pools] = 1.0, np.tile(np.arange(count), len(firsts))
    # In a broken year, too, the pool's duration is that of a claim from the month `onset`.
    new, onset = pools[::count], policies.of_year("onset", pools[::count])
    turn = np.where(onset == YEAR, YEAR, (start[firsts] + YEAR + 1) // 2)
    c["onset"][new] = policies.began + onset
    c["at_risk_from"][new] = c["booked_until"][new] = policies.began + turn


def rows_of(policies: Policies, contracts: Ints, state: State | None = None) -> tuple[Ints, Ints]:
    """The further rows of these contracts, and the place of each one's contract among them."""
    rows = policies.live[policies.live >= policies.size]
    if state is not None:
        rows = rows[policies.rows["state"][rows] == state]
    places = np.full(policies.size + 1, NONE)  # the last is that of the pools
    places[contracts] = np.arange(len(contracts))
    places = places[policies.rows["owner"][rows]]
    return rows[places != NONE], places[places != NONE]


def active_rows(policies: Policies, contracts: Ints) -> tuple[Ints, Ints]:
    """Like `rows_of`, but only those that have any weight."""
    rows, places = rows_of(policies, contracts, State.ACTIVE)
    weighty: Mask = policies.rows["weight"][rows] > 0
    return rows[weighty], places[weighty]


def pools_of(policies: Policies, rows: Ints) -> Ints:
    """[active row, duration]"""
    return policies.rows["pools"][rows][:, None] + np.arange(policies.shares.shape[1])


def hand_out_values(policies: Policies, rows: Ints, books: Books) -> None:
    """Give these active rows their shares of the pools' present values of the running year."""
    c, pools = policies.rows, pools_of(policies, rows)
    heads, sums, _, spreads = policies.shares[c["shares"][rows]].transpose(2, 0, 1)
    calculated = policies.of_year("gamma_claim", rows)[:, None] * sums + spreads
    costs = calculated * c["cost_worth"][pools] + heads * c["head_worth"][pools]
    for value, amounts in (
        (Value.BENEFITS, sums * c["annuity_worth"][pools]),
        (Value.COSTS, costs),
    ):
        np.add.at(books.values[:, value], c["slot"][rows], amounts.sum(axis=1))


def take_out(policies: Policies, rows: Ints, books: Books) -> None:
    """The pools lose what these active rows have in them."""
    hand_out_values(policies, rows, books)
    pools, places = pools_of(policies, rows), policies.rows["shares"][rows]
    for name, shares in zip(POOLED, policies.shares[places].transpose(2, 0, 1), strict=True):
        np.subtract.at(policies.rows[name], pools, shares)
    policies.shares[places] = 0.0
