"""Yearly increases that the contract itself provides for (Dynamik).

Each is new business at the attained age. Methods 1 and 4 give the same for such an increase.
"""

import numpy as np

from ...contracts.arrays import Floats, Ints, Records, fields
from ...contracts.compiler.columns import add
from ...contracts.compiler.compiled import kernel
from ...contracts.life.billing import object_to_free_cover
from ...contracts.life.pricing import unit_part
from ...contracts.life.values import Units
from ...contracts.months import month_of
from ...contracts.objections import Objections
from ..books import Books
from ..chance import Cause, draw
from ..cohort import Event, Phase
from ..records import Kind
from ..totals import Move, Total
from .booking import count, spend
from .journal import entries_if_kept, recorded
from .policies import Policies
from .state import Stage, Step, row_at, run_at

_DYNAMIC = np.dtype([*fields("f8", "rate acceptance until_age method"), ("of_premium", "?")], True)


class Dynamics:
    """A cohort's rates and rules of increase."""

    def __init__(self, policies: Policies) -> None:
        self._by_tariff = np.zeros(len(policies.plan.tariffs), _DYNAMIC)
        for index, tariff in policies.bases.tariffs.items():
            own, accepting = tariff.dynamic, policies.plan.assumptions_for(index).dynamic_acceptance
            self._by_tariff[index] = (
                own.rate,
                accepting,
                own.until_age,
                own.method,
                own.of == "premium",
            )
        self._own_rates = policies.contracts["dynamic"].to_numpy(copy=True)  # NaN: the tariff's
        self._begins = policies.contracts["begins"].to_numpy(copy=True)
        self._any = self._by_tariff["rate"].any() or (self._own_rates > 0).any()

    def increase(self, policies: Policies, books: Books) -> None:
        """Raise premium or sum of every contract that has a dynamic and still pays premiums."""
        last_day = books.plan.dynamics_until
        if not self._any or (last_day is not None and books.now > month_of(last_day)):
            return
        rows, rates = np.empty(policies.size, np.int64), np.empty(policies.size)
        offers = self._by_tariff, self._own_rates, self._begins, books.now
        if found := _find_offers(policies.step(books, runs=policies.runs), *offers, rows, rates):
            rates = rates[:found] * self._shares_taken(policies, rows[:found], books)
            self._raise(policies, rows[:found][rates > 0], rates[rates > 0], books)
        policies.dynamic_shares.clear()

    def _shares_taken(self, policies: Policies, rows: Ints, books: Books) -> Floats:
        """1 or 0 for one customer; expected mode takes the accepted share of the increase."""
        shares = np.ones(len(rows))
        if books.plan.mode != "scripted" and books.projecting:
            shares = self._by_tariff["acceptance"][policies.of_layout("tariff", rows)]
            if books.plan.mode == "stochastic":
                shares = 1.0 * (draw(policies.fate_keys[rows], books.year, Cause.DYNAMIC) < shares)
            seam, start = books.plan.seam, books.plan.start
            if seam and start and books.now == month_of(start):
                shares[policies.numbers[rows] < seam.next_contract] = 1.0  # as the history has it
        listed = np.isin(rows, list(policies.dynamic_shares))
        noted = ~listed & (shares < 1)
        books.note_drawn(Kind.DYNAMIC, policies.numbers[rows[noted]], shares[noted])
        shares[listed] = [policies.dynamic_shares[row] for row in rows[listed].tolist()]
        return shares

    def _raise(self, policies: Policies, rows: Ints, rates: Floats, books: Books) -> None:
        costs = np.empty(len(rows))
        tariffs, entries = (
            policies.of_layout("tariff", rows),
            entries_if_kept(rows, Kind.DYNAMIC, books),
        )
        with recorded(policies, rows, entries, books):
            curves = policies.layouts, policies.bases.curves
            _add_parts(policies.step(books, rows), *curves, self._by_tariff, rates, costs)
            by_sum = policies.payer.surcharge_of_sum[rows] != 0
            if len(billed_anew := rows[by_sum | policies.bases.terms["rebate"][tariffs]]):
                _bill_anew(policies, billed_anew, books)
            if entries is not None:
                entries["method"], entries["charges"] = self._by_tariff["method"][tariffs], costs
                entries["kind"][np.isnan(costs)] = -1


def _bill_anew(policies: Policies, rows: Ints, books: Books) -> None:
    """Rebates and surcharges go by the sum."""
    cover, objections = policies.cover(rows), Objections(len(rows))
    policies.store_amounts(rows, cover)
    object_to_free_cover(policies.bases, cover, objections)
    books.warn(
        "Dynamic increases carry the sum into a band whose rebate takes all of the premium",
        "sum_rebate is a share of the sum insured; for one of the premium use rebate_of_premium",
        policies.numbers[rows[~objections.accepted]],
        "sum_insured",
    )


@kernel
def _find_offers(
    step: Step, tariffs: Records, own: Floats, begins: Ints, now: int, rows: Ints, rates: Floats
) -> int:
    found = 0
    for index in range(len(step.runs)):
        first = step.runs[index, 0]
        year = step.years[step.layout[first]]
        tariff = tariffs[year.tariff]
        if first >= step.capacity or not year.in_premium_term or year.age > tariff.until_age:
            continue
        for row in range(first, step.runs[index, 1]):
            rate = tariff.rate if np.isnan(own[row]) else own[row]
            paying = step.stage[row] == Stage.IN_FORCE.value and not row_at(step.table, row).paid_up
            # A contract that is taken over today has had today's increase.
            if rate > 0 and paying and begins[row] < now:
                rows[found], rates[found] = row, rate
                found += 1
    return found


@kernel
def _add_parts(
    step: Step, layouts: Records, curves: Records, tariffs: Records, rates: Floats, costs: Floats
) -> None:
    """Close to the end, costs can take all of an increase. Then none is made; `costs` is NaN."""
    for index in range(len(rates)):
        run = run_at(step, index)
        c, year, own = run.row, run.year, layouts[step.layout[run.first]]
        u = year.start
        units = Units(
            u.benefits,
            u.listed_costs,
            u.past_refund,
            u.future_refund,
            u.premiums,
            u.paying_years,
            u.free_years,
            u.premium_count,
        )
        part = unit_part(
            run.terms, curves[own.basis], units, year.age, own.premium_end_age, own.floor_style
        )
        base = c.premium / part.premium if tariffs[year.tariff].of_premium else c.sum_insured
        more = rates[index] * base
        if not (more > 0 and np.isfinite(more * part.premium)):
            costs[index] = np.nan
            continue
        costs[index] = cost = more * part.acquisition_cost
        count(run, Move.CHANGES, 0.0, -c.weight, c.sum_insured)
        count(run, Move.CHANGES, 0.0, c.weight, c.sum_insured + more)
        add(run.totals, Total.ROLL_CHANGES, -c.weight * cost)
        spend(run, c, c.weight * cost, c.weight * cost * run.discount)
        c.sum_insured += more
        c.premium += more * part.premium
        c.reserve -= cost
        c.cost_paying += more * part.cost_paying
        c.cost_free += more * part.cost_free
        c.net_premium += more * part.net_premium
        c.zillmer_premium += more * part.zillmer_premium
        c.floor_0 += more * part.floor[0]
        c.floor_1 += more * part.floor[1]
        c.floor_2 += more * part.floor[2]
        c.floor_3 += more * part.floor[3]
        c.floor_4 += more * part.floor[4]


def _answer_offer(policies: Policies, requests: Records, books: Books) -> None:
    """`amount` is the share of this year's increase that is taken: 0 declines it."""
    rows, objections = requests["row"], Objections(len(requests))
    own = policies.contracts["dynamic"].to_numpy()[rows]
    of_tariff = policies.bases.terms["dynamic"][policies.of_layout("tariff", rows)]
    objections.add(
        np.where(np.isnan(own), of_tariff, own) == 0,
        "kind",
        "The contract has no dynamic increases",
        "Give it a dynamic rate, or use a change",
    )
    objections.add(
        requests["amount"] > 1,
        "amount",
        "This is the share of the increase that the customer takes",
        "Give 0 to decline it, or a share up to 1",
    )
    books.refuse_objected(requests, objections)
    taken = requests[objections.accepted]
    policies.dynamic_shares.update(
        zip(taken["row"].tolist(), taken["amount"].tolist(), strict=True)
    )


DYNAMIC = Event(Kind.DYNAMIC, Phase.CHANGES, _answer_offer, ("amount",), ("amount",))
