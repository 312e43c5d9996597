"""The mass lapse on the projection's first day, after its events and before its premiums.

It is the line's own cancellation, asked for by many contracts at once. A stochastic run draws them.
An expected run carries those who leave apart from those who stay, each with its share of the count.
"""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Mask, Records
from ...contracts.lines import LINES
from ...contracts.months import YEAR
from ...events.books import Books
from ...events.chance import Cause, draw, fate_keys
from ...events.cohort import Phase
from ...events.inputs import codes, stated
from ...events.lines import events_of
from ...events.plan import Plan
from ...events.records import Kind
from .by_chance import carry_out_drawn
from .clock import Clock, Process
from .cohorts import Roster
from .riders import Link, host_places, with_riders

PHASE = Phase.STOCK


class Leaving(Enum):
    AS_DRAWN = auto()
    ALL_CANCEL = auto()
    ALL_CONVERT = auto()


def shares_leaving(plan: Plan, contracts: pd.DataFrame) -> Floats:
    by_tariff = np.array([plan.assumptions_for(n).lapse_at_once for n in range(len(plan.tariffs))])
    shares, hosts = by_tariff[codes(contracts["tariff"], plan.tariff_names)], host_places(contracts)
    return np.where(hosts < 0, shares, shares[hosts])


def is_assumed(plan: Plan) -> bool:
    return any(assumed.lapse_at_once for assumed in plan.assumptions)


def leave_at_once(
    clock: Clock, roster: Roster, leaving: Leaving, links: Sequence[Link], books: Books
) -> Process:
    """Those whom the event refuses stay as they are. Riders go with their hosts."""
    kind = Kind.PAID_UP if leaving is Leaving.ALL_CONVERT else _cancellation(roster.line)
    event, members = events_of(roster.line).get(kind), roster.contracts
    if event is None or clock.first_projected > clock.last_month:
        return
    yield clock.at(clock.first_projected, PHASE)
    shares, asking = shares_leaving(books.plan, members), members["begins"].to_numpy() <= books.now
    asking &= stated(members, "rider_of").isna().to_numpy()
    if leaving is Leaving.AS_DRAWN:
        keys = fate_keys(books.plan.seed, members)
        asking &= draw(keys, books.now // YEAR, Cause.MASS_LAPSE.value) < shares
    rows = np.flatnonzero(asking)
    if len(rows := rows[roster.cohort.in_force(rows)]):
        carry_out_drawn(with_riders(event, links), roster, rows, books, shares[rows])


def were_drawn_at_once(requests: Records, line: str) -> Mask:
    """A replay tells them from an anniversary's exits by their `amount`, which is the share."""
    cancelled = requests["drawn"] & (requests["kind"] == _cancellation(line))
    return cancelled & ~np.isnan(requests["amount"])


def _cancellation(line: str) -> Kind:
    return Kind[LINES[line].cancellation.upper()]
