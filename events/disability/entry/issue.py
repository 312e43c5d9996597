"""A contract begins: it is priced, and its acquisition cost is charged to the reserve."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Numbers
from ....contracts.disability.pricing import Past, price
from ....contracts.law.life import FLOOR_FROM
from ....contracts.life.cover import is_single_premium
from ....contracts.life.terms import Floor
from ....contracts.months import YEAR, months_of
from ....contracts.objections import Objections
from ...books import Books
from ...inputs import codes, stated
from ...records import Kind, Note
from ...stated_values import birth_years, given
from ...totals import Move, Total
from ..recording.journal import Alteration
from ..state.columns import NONE, State
from ..state.policies import Policies


def lay_out(policies: Policies) -> Objections:
    """Fill in all rows as at their start, but for their amounts."""
    contracts, agreed, c = policies.contracts, policies.agreed, policies.rows
    objections, starts = Objections(policies.size), months_of(contracts["start"].to_numpy())
    is_rider = stated(contracts, "rider_of").notna().to_numpy()
    agreed["tariff"] = codes(contracts["tariff"], policies.plan.tariff_names)
    agreed["start"], agreed["birth_year"] = starts, birth_years(contracts)
    for name in ("sex", "entry_age", "surcharge_of_sum", "surcharge_of_premium", "dynamic"):
        agreed[name] = contracts[name].to_numpy()
    agreed["term"] = given(contracts, "term", 0)
    agreed["premium_term"] = given(contracts, "premium_term", agreed["term"])
    agreed["benefit_end_age"] = given(contracts, "benefit_end_age", 0)
    agreed["waiting"] = given(contracts, "waiting_months", 0)
    single = is_single_premium(agreed["premium_term"], agreed["term"])
    agreed["frequency"] = np.where(single, 1, contracts["frequency"].to_numpy())
    agreed["former_sum"], agreed["part_began"] = np.nan, contracts["begins"].to_numpy()
    # The stock of a closing lacks the increase of its day.
    agreed["increased_until"] = agreed["part_began"] - (stated(contracts, "aged") == 0).to_numpy()

    objections.accepted &= ~(is_rider & (agreed["term"] == 0))  # the engine has refused these
    problem, remedy = "A rider has no waiting time", "Leave it empty"
    objections.add(is_rider & (agreed["waiting"] > 0), "waiting_months", problem, remedy)
    c["place"] = policies.bases.lay_out(agreed, objections) - starts // YEAR
    _object_to_amounts(policies, is_rider, objections)

    style = policies.bases.terms["floor"][agreed["tariff"]]
    by_date = np.where(starts // YEAR >= FLOOR_FROM, Floor.ANNUITY, Floor.NONE)
    c["floor_style"] = np.where(style == Floor.BY_START_DATE, by_date, style)
    c["start_year"] = c["floor_year"] = starts // YEAR
    c["weight"], c["heads"], c["disabled"] = contracts["count"].to_numpy(), 1.0, 1.0
    c["group"], c["exits_by"] = (
        contracts["group_base"].to_numpy() + agreed["tariff"],
        agreed["tariff"],
    )
    c["slot"], c["owner"] = contracts["slot"].to_numpy(), np.arange(policies.size)
    c["is_rider"] = is_rider
    for name in ("pool", "pools", "shares", "partner", "home"):
        c[name] = NONE
    return objections


def _object_to_amounts(policies: Policies, is_rider: Numbers, objections: Objections) -> None:
    sums, premiums = (policies.contracts[it].to_numpy() for it in ("sum_insured", "premium"))
    objections.add(
        ~is_rider & ~(sums > 0) & ~(np.isnan(sums) & (premiums > 0)),
        "sum_insured",
        "Disability cover needs its yearly annuity or its premium",
        "Give one above 0, or make it a rider with rider_of",
    )
    rows = np.flatnonzero(objections.accepted)
    places, which = np.unique(_first_places(policies, rows), return_inverse=True)
    ones = np.ones(len(places))
    unit = price(policies.bases, places, 0, False, Past(), ones, np.full_like(ones, np.nan))
    unpriced = np.zeros(policies.size, bool)
    unpriced[rows] = ~(unit.premium > 0)[which]
    problem = "No premium can be found: the costs take all of it, or no claim can arise"
    objections.add(unpriced, "tariff", problem, "Check the term, and the tariff's rates and costs")


def _first_places(policies: Policies, rows: Ints) -> Ints:
    return policies.rows["place"][rows].astype(np.int64) + policies.agreed["start"][rows] // YEAR


def price_as_issued(policies: Policies, rows: Ints, premiums: Floats, books: Books) -> Floats:
    """A rider's sum takes in its host's premium. Returns the acquisition costs."""
    c, agreed, sums = (
        policies.rows,
        policies.agreed,
        policies.contracts["sum_insured"].to_numpy()[rows],
    )
    alone = np.intersect1d(policies.untied, rows)
    agreed["waived_premium"][alone] = given(policies.contracts, "waived_premium", 0.0, alone)
    for tie in policies.ties:
        own = np.isin(tie.rows, rows)
        hosts = tie.host.as_hosts(tie.host_rows[own], books)
        waived = hosts.premium_due * tie.host.in_force(tie.host_rows[own])
        agreed["waived_premium"][tie.rows[own]] = given(
            policies.contracts, "waived_premium", waived, tie.rows[own]
        )
        agreed["host_premiums_until"][tie.rows[own]] = hosts.premiums_until
        agreed["host_paid_up"][tie.rows[own]] = hosts.paid_up
    sums = np.where(c["is_rider"][rows], np.nan_to_num(sums), sums)
    c["has_annuity"][rows] = sums != 0
    sums += agreed["waived_premium"][rows]
    found = price(policies.bases, _first_places(policies, rows), 0, False, Past(), sums, premiums)
    policies.take_price(rows, found, agreed["start"][rows] // YEAR, 0)
    return found.acquisition_cost


def begin(policies: Policies, rows: Ints, states: Numbers, books: Books) -> None:
    c = policies.rows
    c["state"][rows] = states
    c["booked_until"][rows] = c["at_risk_from"][rows] = c["assumed_from"][rows] = books.now
    policies.live = np.append(policies.live, rows)


def _rescinded(policies: Policies, rows: Ints, books: Books) -> Ints:
    """Those of the rows that will be undone today, by themselves or with their hosts."""
    found = [policies.rescissions["row"]]
    for tie in policies.ties:
        own = np.isin(tie.rows, rows)
        found.append(tie.rows[own][tie.host.as_hosts(tie.host_rows[own], books).is_rescinded])
    return rows[np.isin(rows, np.concatenate(found))]


def too_late(policies: Policies, rows: Ints, books: Books) -> Ints:
    """Those of the rows whose hosts have ended, or lost their insured, before they begin."""
    found = [rows[:0]]
    for tie in policies.ties:
        hosts = tie.host_rows[own := np.isin(tie.rows, rows)]
        is_over = tie.host.as_hosts(hosts, books).has_died | ~tie.host.in_force(hosts)
        found.append(tie.rows[own][is_over])
    return np.concatenate(found)


def issue(policies: Policies, rows: Ints, void: Ints, books: Books) -> None:
    """The `void` ones count in no total, and nor do those that are rescinded."""
    policies.rows["weight"][np.append(void, _rescinded(policies, rows, books))] = 0.0
    change = Alteration(policies, rows, books)
    cost = price_as_issued(policies, rows, policies.contracts["premium"].to_numpy()[rows], books)
    policies.charged_at_issue[rows] = cost
    begin(policies, rows, State.ACTIVE, books)
    # A premium that is given beside the annuity need not fit it; the reserve makes up for that.
    change.done(Move.NEW, Total.ROLL_CHANGES, Total.OTHER_FROM_CHANGES)
    change.spend(cost, Total.OTHER_FROM_CHANGES)
    change.add(Total.ROLL_COSTS, -cost)
    change.add(Total.ROLL_CHANGES, cost)
    migrated = np.abs(change.after["reserve"] + cost) > 1e-9 * change.after["sum_insured"]
    change.record(Kind.ISSUE, charges=cost, note=Note.MIGRATED * migrated)
