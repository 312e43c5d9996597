"""Yearly increases that the contract itself provides for (Dynamik).

Each is new business at the attained age. Methods 1 and 4 give the same for such an increase.
"""

import numpy as np

from ....contracts.arrays import Floats, Ints, Records, fields
from ....contracts.compiler.columns import Row, add
from ....contracts.compiler.compiled import kernel, rule
from ....contracts.life.billing import object_to_free_cover
from ....contracts.life.policy_year import units_at_start
from ....contracts.life.pricing import Part, unit_part
from ....contracts.months import month_of
from ....contracts.objections import Objections
from ...books import Books
from ...dynamics import shares_taken
from ...inputs import stated
from ...records import Kind
from ...totals import Move, Total
from ..recording.journal import DROPPED, entries_if_kept, recorded
from ..recording.movement import count, measure_anew
from ..recording.totals import spend
from ..state.columns import Stage, Table, row_at
from ..state.policies import Policies
from ..state.step import Run, Step, run_at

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
        # The month up to which each has had its increases. A closing's stock lacks that of its day.
        lacks_one = (stated(policies.contracts, "aged") == 0).to_numpy()
        self.had_until = policies.contracts["begins"].to_numpy() - lacks_one
        self._any = self._by_tariff["rate"].any() or (policies.dynamic_rates > 0).any()

    def increase(self, policies: Policies, books: Books) -> None:
        """Raise premium or sum of every contract that has a dynamic and still pays premiums."""
        last_day = books.plan.dynamics_until
        self._any |= policies.notices.has_new_dynamics
        if not self._any or (last_day is not None and books.now > month_of(last_day)):
            return
        rows, rates = np.empty(policies.size, np.int64), np.empty(policies.size)
        in_force = policies.table, policies.current.runs, policies.years
        offers = self._by_tariff, policies.dynamic_rates, self.had_until, books.now
        if found := _find_offers(*in_force, *offers, rows, rates):
            free = np.flatnonzero(~policies.held[rows[:found]])
            rows, rates = rows[free], rates[free]
            rates *= self._shares_taken(policies, rows, books)
            self._raise(policies, rows[rates > 0], rates[rates > 0], books)
        policies.notices.dynamic_shares.clear()

    def _shares_taken(self, policies: Policies, rows: Ints, books: Books) -> Floats:
        acceptance = self._by_tariff["acceptance"][policies.of_layout("tariff", rows)]
        answers, numbers = policies.notices.dynamic_shares, policies.numbers[rows]
        return shares_taken(rows, numbers, acceptance, answers, lambda: policies.fate_keys, books)

    def _raise(self, policies: Policies, rows: Ints, rates: Floats, books: Books) -> None:
        costs, tariffs = np.empty(len(rows)), policies.of_layout("tariff", rows)
        entries = entries_if_kept(rows, Kind.DYNAMIC, books)
        with recorded(policies, rows, entries, books):
            curves = policies.layouts, policies.bases.curves
            _add_parts(policies.step(books, rows), *curves, self._by_tariff, rates, costs)
            by_sum = policies.payer.surcharge_of_sum[rows] != 0
            if len(billed_anew := rows[by_sum | policies.bases.terms["rebate"][tariffs]]):
                _bill_anew(policies, billed_anew, books)
            measure_anew(policies, rows, Move.CHANGES, books)
            if entries is not None:
                entries["method"], entries["charges"] = self._by_tariff["method"][tariffs], costs
                entries["kind"][np.isnan(costs)] = DROPPED


def _bill_anew(policies: Policies, rows: Ints, books: Books) -> None:
    """Rebates and surcharges go by the sum, so an increase alters them."""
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
    table: Table,
    runs: Ints,
    years: Records,
    tariffs: Records,
    own: Floats,
    had_until: Ints,
    now: int,
    rows: Ints,
    rates: Floats,
) -> int:
    found = 0
    for index in range(len(runs)):
        first, stop = runs[index, 0], runs[index, 1]
        if first >= table.capacity or years[table.layout[first]].in_payment:
            continue
        tariff = tariffs[years[table.layout[first]].tariff]
        for row in range(first, stop):
            rate = tariff.rate if np.isnan(own[row]) else own[row]
            if rate <= 0 or table.stage[row] != Stage.IN_FORCE.value or had_until[row] >= now:
                continue
            year = years[table.layout[row]]
            paying = year.in_premium_term and not row_at(table.amounts, row).paid_up
            if paying and year.age <= tariff.until_age:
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
        c, year, own = run.row, run.year, layouts[step.table.layout[run.first]]
        units, curve = units_at_start(year), curves[own.basis]
        part = unit_part(run.terms, curve, units, year.age, own.premium_end_age, own.floor_style)
        base = c.premium / part.premium if tariffs[year.tariff].of_premium else c.sum_insured
        more, costs[index] = rates[index] * base, np.nan
        if more > 0 and np.isfinite(more * part.premium):
            costs[index] = _add_part(run, c, part, more)


@rule
def _add_part(run: Run, c: Row, part: Part, more: float) -> float:
    """`part` insures a sum of 1, and the contract gets `more` of it. Returns the cost of that."""
    cost = more * part.acquisition_cost
    count(run, Move.CHANGES, c, -c.weight, c.sum_insured)
    count(run, Move.CHANGES, c, c.weight, c.sum_insured + more)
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
    return cost
