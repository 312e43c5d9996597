"""A rider follows its host: into its death, its end, its conversion, and every new premium."""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.months import YEAR
from ....contracts.objections import Objections
from ...books import Books
from ...records import Kind, Note
from ...riders import Hosts, Tie
from ..recording.journal import Alteration
from ..state import pools
from ..state.policies import Policies
from ..year.alterations import die, interrupt, leave, may_leave, settle_movers
from ..year.repricing import move_to, pays_on, priced, reprice, years_passed
from .rescission import undo

_FOLLOWS = {"note": Note.FOLLOWS_HOST}
_HALF_A_CENT = 0.005


def follow_deaths(policies: Policies, books: Books) -> None:
    for tie in policies.ties:
        dead = tie.host.as_hosts(tie.host_rows, books).has_died & policies.in_force(tie.rows)
        if dead.any():
            die(policies, tie.rows[dead], np.full(dead.sum(), np.nan), books, **_FOLLOWS)


def leave_out(policies: Policies, riders: Ints, books: Books) -> None:
    """Their hosts have ended before they begin. That may be learnt late, so it is no fault."""
    if len(riders):
        problem = "The rider's host has ended before the rider begins"
        remedy = "It is left out of all totals, like a rescinded one. Check its start"
        books.warn(problem, remedy, policies.numbers[riders], "start")
        undo(policies, riders, books, **_FOLLOWS)


def follow(policies: Policies, books: Books) -> None:
    follow_deaths(policies, books)
    # On an anniversary the rest waits until both have closed their year.
    if policies.month(books) >= YEAR:
        return
    alone = policies.untied
    if len(alone := alone[policies.in_force(alone) & ~policies.in_claim(alone)]):
        leave(policies, alone, Kind.SURRENDER, books, **_FOLLOWS)
    for tie in policies.ties:
        if (free := policies.in_force(tie.rows) & ~policies.in_claim(tie.rows)).any():
            _follow(
                policies, tie._replace(rows=tie.rows[free], host_rows=tie.host_rows[free]), books
            )


def _follow(policies: Policies, tie: Tie, books: Books) -> None:
    rows, agreed, c = tie.rows, policies.agreed, policies.rows
    hosts = tie.host.as_hosts(tie.host_rows, books)
    was_paid_up, paid_up = agreed["host_paid_up"][rows], c["paid_up"][rows]
    agreed["host_paid_up"][rows] = hosts.paid_up
    agreed["host_premiums_until"][rows] = hosts.premiums_until
    more = hosts.premium_due - agreed["waived_premium"][rows]
    nothing_left = ~paid_up & (c["sum_insured"][rows] + more < _HALF_A_CENT)

    host_has_ended = ~tie.host.in_force(tie.host_rows)
    ends = host_has_ended | (hosts.premiums_until <= books.now)
    undone = host_has_ended & hosts.is_rescinded
    if undone.any():
        undo(policies, rows[undone], books, **_FOLLOWS)
    converts = ~ends & hosts.paid_up & ~was_paid_up
    converts[converts] = may_leave(policies, rows[converts], Kind.PAID_UP, books)
    ends |= nothing_left & ~converts
    for kind, leaving in ((Kind.SURRENDER, ends & ~undone), (Kind.PAID_UP, converts)):
        if leaving.any():
            leave(policies, rows[leaving], kind, books, **_FOLLOWS)

    stays = ~(ends | converts)
    resumes = stays & paid_up & was_paid_up & ~hosts.paid_up
    resumes &= ~np.isnan(agreed["former_sum"][rows]) & pays_on(
        policies, policies.places(rows), False
    )
    is_cut = agreed["start"][rows] + YEAR * agreed["term"][rows] > hosts.premiums_until
    differs = stays & ~resumes & (is_cut | (~paid_up & (np.abs(more) > _HALF_A_CENT)))
    for chosen, resuming in ((resumes, True), (differs, False)):
        if chosen.any():
            own = Hosts._make(it[chosen] for it in hosts)
            _take_new_premium(policies, rows[chosen], own, resuming, books)


def _take_new_premium(
    policies: Policies, contracts: Ints, hosts: Hosts, resuming: bool, books: Books
) -> None:
    agreed, paid_up = policies.agreed[contracts], policies.rows["paid_up"][contracts]
    places = _cut_to_host(policies, contracts, hosts)
    waived = hosts.premium_due * (resuming | ~paid_up)
    paying = pays_on(policies, places, paid_up & (not resuming))
    books.warn(
        "The host's premium has risen, but its rider has no premiums left to pay for that",
        "The other insured bear the difference. Give the rider a longer premium term",
        policies.numbers[contracts[~paying & (waived > agreed["waived_premium"])]],
        "premium_term",
    )

    interrupt(policies, contracts, books)
    rows, at = pools.active_rows(policies, contracts)
    rows, at = rows[alike := policies.rows["paid_up"][rows] == paid_up[at]], at[alike]
    # A row shares its policy years with its pools, so others take a new row. That includes those
    # who have recovered on earlier terms.
    moving = resuming | (policies.places(rows) != places[at])
    rows[moving] = movers = pools.split_off(policies, rows[moving])
    rows, at = np.append(contracts, rows), np.append(np.arange(len(contracts)), at)
    change = Alteration(policies, rows, books)
    kept: Floats = policies.rows["sum_insured"][rows] - agreed["waived_premium"][at]
    sums = (agreed["former_sum"][at] if resuming else kept) + waived[at]
    # Without premiums to come, the other insured bear the difference or get it.
    premiums = np.where(paying[at], np.nan, policies.rows["premium"][rows])
    found = priced(
        policies, rows, change.before["reserve"], sums, premiums, books, places[at], resuming
    )
    policies.agreed["waived_premium"][contracts] = waived
    for name, years in zip(
        ("term", "premium_term", "benefit_end_age"), _cut(agreed, hosts), strict=True
    ):
        policies.agreed[name][contracts] = years
    move_to(policies, rows, places[at])
    policies.rows["paid_up"][rows] &= not resuming
    kind = Kind.REINSTATEMENT if resuming else Kind.CHANGE
    reprice(policies, change, found, kind, books, **_FOLLOWS)
    settle_movers(policies, movers)


def _cut(agreed: np.ndarray, hosts: Hosts) -> tuple[Ints, Ints, Ints]:
    """Term, premium term and the annuity's end within the host's premium term."""
    room = (hosts.premiums_until - agreed["start"]) // YEAR
    end_age = np.minimum(agreed["benefit_end_age"], agreed["entry_age"] + room)
    return np.minimum(agreed["term"], room), np.minimum(agreed["premium_term"], room), end_age


def _cut_to_host(policies: Policies, contracts: Ints, hosts: Hosts) -> Ints:
    """The riders' policy years once they end by the host's premium term."""
    agreed, places = policies.agreed[contracts], policies.places(contracts)
    is_cut = _cut(agreed, hosts)[0] < agreed["term"]
    agreed["term"], agreed["premium_term"], agreed["benefit_end_age"] = _cut(agreed, hosts)
    if is_cut.any():
        objections = Objections(is_cut.sum())
        found = policies.bases.lay_out(agreed[is_cut], objections)
        found += years_passed(policies, agreed[is_cut])
        places[is_cut] = np.where(objections.accepted, found, places[is_cut])
    return places
