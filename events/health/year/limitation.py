"""The RfB limits an adjustment: first by each tariff's caps, then by the person's."""

import numpy as np

from ....contracts.arrays import Floats, Ints
from ....contracts.compiler.columns import Row
from ....contracts.compiler.compiled import column_pass, rule
from ....contracts.health.curves import temporary_annuity
from ....contracts.health.limitation import cap_table, percent_cap_binds, rebate, single_premium
from ....contracts.health.person_caps import person_rebates
from ....contracts.health.premiums import gross_premium, monthly_premium
from ....contracts.health.tariff import PersonLimit, Revision
from ...books import Books
from ...records import Cap
from ..state import temporary_amounts
from ..state.columns import has_own_cover, rows_in
from ..state.persons import unadjusted_of_the_same_persons, unchanged_premiums
from ..state.rows import Rows
from ..state.step import Step, place_of, step_for
from ..state.temporary_amounts import FOR_LIFE
from .repricing import prices, set_premium


@rule
def capped_premium(c: Row, year: Row) -> float:
    """The monthly premium that caps go by: that of the full cover, where a row has one."""
    full = gross_premium(c.cover_net, c.units * year.unit_cost, year.loading) - c.temporary_rebate
    return monthly_premium(max(full, 0.0) if has_own_cover(c) else c.premium)


def by_tariff(
    c: Rows,
    revisions: tuple[Revision, ...],
    revised: Ints,
    held: temporary_amounts.SetAside,
    books: Books,
) -> None:
    """`revised` has, for each of their runs, its place among the revisions or -1."""
    step, limits = step_for(c, books), [*(revision.limit for revision in revisions), ()]
    for limit in dict.fromkeys(limits):
        own = np.array([each == limit for each in limits])[revised]
        years = float((limit and limit[0].years) or FOR_LIFE)
        _cap(step._replace(runs=step.runs[own]), cap_table(limit), years)
    _grant(c, any(revision.rebate_years for revision in revisions), held, books)


@column_pass
def _cap(step: Step, caps: Floats, years: float) -> None:
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            own = caps[np.intp(c.sex), np.intp(c.entry_age), np.intp(c.age)]
            c.new_monthly = capped_premium(c, step.curves[run.year])
            c.granted = rebate(c.old_monthly, c.new_monthly, own[0], own[1])
            c.rebate_years = years
            if c.granted > 0:
                by_percent = percent_cap_binds(c.old_monthly, own[0], own[1])
                c.cap = Cap.PERCENT.value if by_percent else Cap.ABSOLUTE.value


def by_person(c: Rows, limit: PersonLimit, held: temporary_amounts.SetAside, books: Books) -> None:
    insured, others = c.insured, unadjusted_of_the_same_persons(c)
    both, unchanged = insured[np.append(c.rows, others.rows)], unchanged_premiums(others)
    ranks = insured.ranks[both.rows] if "person" in insured.stated else both.rows
    old, new = (np.append(it, unchanged) for it in (c.old_monthly, c.new_monthly - c.granted))
    granted = person_rebates(limit, insured.persons[both.rows], ranks, both.age, old, new)[: len(c)]
    c.granted, c.rebate_years = granted, limit.years or FOR_LIFE
    c[granted > 0].cap = Cap.PERSON
    tariffs_end = c.rebate_until
    _grant(c, bool(limit.years), held, books)
    # The journal names the first of the two ends.
    c.rebate_until = np.where(
        tariffs_end > 0, np.minimum(tariffs_end, c.rebate_until), c.rebate_until
    )


def _grant(c: Rows, some_end: bool, held: temporary_amounts.SetAside, books: Books) -> None:
    """The RfB pays each rebate's single premium: into the reserve, or into one of its own."""
    _fund(step_for(c, books))
    if some_end and (costs := c.rebate_cost).any():
        until = np.maximum(c.rebate_until - c.birth_year, 0).astype(np.int64)
        held.rebates.append(temporary_amounts.Layer(until, costs))


@column_pass
def _fund(step: Step) -> None:
    for run in step.runs:
        for c in rows_in(step.table, run.first, run.stop):
            monthly, c.rebate_cost = min(c.granted, c.premium / 12), 0.0
            if monthly <= 0:
                continue
            year = step.curves[run.year]
            if c.rebate_years == FOR_LIFE:
                cost = single_premium(year.annuity, year.loading, monthly)
                c.reserve += cost
                c.funded_discount += 12 * monthly * (1 - year.loading)
                set_premium(c, prices(year, c.units), max(0.0, c.premium - 12 * monthly))
            else:
                until = min(c.age + c.rebate_years, year.group_end)
                annuity = temporary_annuity(year, step.curves[place_of(c.table, until)])
                c.rebate_cost = cost = single_premium(annuity, year.loading, monthly)
                c.rebate_until = c.birth_year + until
            c.paid_so_far += cost
            c.funded, c.rebate = c.funded + cost, c.rebate + 12 * monthly
