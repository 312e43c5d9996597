"""A contract begins: it is priced, and its acquisition cost is charged to the reserve."""

import numpy as np

from ....contracts.arrays import Floats, Ints, Mask, Numbers
from ....contracts.compiler.columns import add
from ....contracts.compiler.compiled import column_pass
from ....contracts.life.billing import Payer
from ....contracts.life.cautions import FORFEITED, cautions
from ....contracts.life.offers import Offer, offer
from ....contracts.life.terms import Values
from ....contracts.money import round_cents
from ....contracts.months import month_of
from ...books import Books
from ...inputs import codes
from ...records import Kind, Note
from ...totals import Move, Total
from ..recording.journal import NOTHING_BEFORE, entries_if_kept, recorded
from ..recording.movement import count, measure_anew
from ..recording.totals import pay, spend
from ..state.columns import FLOORS, ROW
from ..state.policies import Policies
from ..state.rows import as_layouts
from ..state.runs import stretches_of
from ..state.step import Step, run_at
from .stated_state import as_issued, object_to_states, on_record


def price(policies: Policies, books: Books) -> None:
    """Fill in all rows as at their start. Those that are refused never come into force."""
    plan, size, paths = policies.plan, policies.size, policies.size // policies.path_size
    contracts = policies.contracts.iloc[: policies.path_size] if paths > 1 else policies.contracts

    def on_all_paths(column: Numbers) -> Numbers:
        return np.tile(column, paths) if paths > 1 else column

    issued = as_issued(contracts)
    tariffs = codes(contracts["tariff"], plan.tariff_names)
    start = month_of(plan.start) if plan.start else None
    offered = offer(policies.bases, issued, tariffs, start)

    policies.add_layouts(as_layouts(offered.layouts))
    policies.layout[:size] = on_all_paths(offered.layout_of)
    policies.payer = Payer._make(map(on_all_paths, offered.payer))
    policies.group_base[:size] = policies.contracts["group_base"].to_numpy()
    columns = offered.amounts._asdict() | dict(zip(FLOORS, offered.amounts.floor, strict=True))
    columns["frequency"] = offered.payer.frequency
    columns["instalment_factor"] = offered.instalment_factor
    columns["instalment_extra"] = offered.instalment_extra
    for name in columns.keys() - {"floor"}:
        ROW.fill(policies.amounts, name, on_all_paths(columns[name]))
    policies.plan_passes()
    object_to_states(policies, contracts, offered.objections)
    policies.accepted = on_all_paths(offered.objections.accepted)
    books.refuse_contracts(policies.numbers, offered.objections)
    for rows, field, problem, remedy in cautions(
        policies.bases, offered, issued, on_record(contracts)
    ):
        books.warn(problem, remedy, policies.numbers[rows], field)
    _warn_of_assumed_forfeits(policies, offered, on_record(contracts), books)


def _warn_of_assumed_forfeits(
    policies: Policies, offered: Offer, paying: Mask | bool, books: Books
) -> None:
    cover = offered.layouts
    converting = policies.behaviour["paid_up"].any(axis=1) & (books.plan.mode != "scripted")
    forfeiting = converting & (policies.bases.terms["guaranteed"] == Values.NONE)
    if (
        layouts := forfeiting[cover.tariff] & (offered.assumed_from + 1 < cover.premium_end_age)
    ).any():
        rows = np.flatnonzero(layouts[offered.layout_of] & paying & offered.objections.accepted)
        problem, remedy = FORFEITED
        problem = f"Conversions are assumed. {problem}"
        books.warn(problem, remedy, policies.numbers[rows], "tariff")


def issue(policies: Policies, rows: Ints, books: Books) -> None:
    policies.begin(rows, books)
    if len(rescinded := policies.notices.rescissions["row"]):  # these count in no total
        policies.rows(np.intersect1d(rows, rescinded)).weight = 0.0
    policies.look_up(runs := stretches_of(policies.table, rows))
    entries = entries_if_kept(rows, Kind.ISSUE, books, **NOTHING_BEFORE)
    with recorded(policies, rows, entries, books):
        _begin(policies.step_over(runs, books))
    measure_anew(policies, rows, Move.NEW, books)
    if entries is not None:
        c = policies.rows(rows)
        first_annuity = c.sum_insured * policies.of_year("in_advance", rows)
        unfunded: Floats = c.reserve + c.acquisition_cost + first_annuity
        migrated = np.abs(unfunded) > 1e-12 * c.sum_insured
        entries["charges"], entries["paid_out"] = c.acquisition_cost, round_cents(first_annuity)
        entries["collective"], entries["note"] = unfunded * migrated + 0.0, Note.MIGRATED * migrated


@column_pass
def _begin(step: Step) -> None:
    for index in range(len(step.runs)):
        run = run_at(step, index)
        for c in run.rows:
            cost, first_annuity = c.weight * c.acquisition_cost, c.sum_insured * run.year.in_advance
            count(run, Move.NEW, c, c.weight, c.sum_insured)
            spend(run, c, cost, cost * run.discount)
            pay(run, c, Total.SURVIVAL_BENEFITS, c.weight * round_cents(first_annuity))
            add(run.totals, Total.ROLL_COSTS, -cost)
            add(run.totals, Total.ROLL_SURVIVAL_BENEFITS, -c.weight * first_annuity)
            # A migrated contract's premium need not fit its sum; its reserve makes up for that.
            unfunded = cost + c.weight * (c.reserve + first_annuity)
            add(run.totals, Total.ROLL_CHANGES, unfunded)
            add(run.totals, Total.OTHER_FROM_CHANGES, -unfunded)
