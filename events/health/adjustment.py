"""New tariff versions adjust the premiums. The old-age fund, then the RfB, limit the rise."""

import numpy as np

from ...contracts.arrays import Ints, Mask
from ...contracts.compiler.compiled import column_pass
from ...contracts.money import round_cents
from ...contracts.sexes import SEXES
from ..books import Books
from ..records import Kind
from . import limitation, temporary
from .booking import changing
from .dormant_premium import refit
from .itemised import ITEMISED, itemised
from .passes import Step, step_for, year_of
from .repricing import credit_reserves
from .state import Insured, Pending, Rows, Saving, row_at
from .tallies import count_increases
from .transfer_value import keep_basis_reserves, keep_locked_reserves


def adjust(insured: Insured, editions: range, books: Books) -> None:
    """Carry out the revisions of one day."""
    versions, sexes = insured.versions, np.arange(len(SEXES))
    revisions = versions.revisions[editions.start : editions.stop]
    # Which of them concerns each tariff and sex. The last row is for "no tariff".
    revised = np.full((len(books.plan.tariffs) + 1, len(SEXES)), -1)
    for place, revision in enumerate(revisions):
        revised[versions.places[revision.tariff.name], revision.concerns(sexes)] = place
    if not len(c := _concerned(insured, revised >= 0, editions)):
        return
    current = versions.current[editions.stop, versions.tariff]
    tables = (current[:, None] * len(SEXES) + sexes).ravel()
    with changing(c, Kind.PREMIUM_ADJUSTMENT, books) as held:
        step = step_for(c, books)
        _note_rebates(c, held)
        _enter_versions(step, tables)
        keep_locked_reserves(c)
        credit_reserves(step, True)
        _note_rebates(c, held)
        limitation.by_tariff(c, revisions, revised[versions.tariff].ravel(), held, books)
        years, shared = c.rebate_years, revisions[0].person_limit
        if shared:
            limitation.by_person(c, shared, held, books)
        c.funded = round_cents(c.funded)
        count_increases(c, books)
        if any(revision.itemised for revision in revisions):
            books.tallies[ITEMISED].append(itemised(c, years, shared))
        refit(c)


def _concerned(insured: Insured, revised: Mask, editions: range) -> Rows:
    """Put the revisions into force. Children who move up today are priced anew instead."""
    columns, versions = insured.columns, insured.versions
    unadjusted = columns["edition"] <= editions.start
    if revised[:-1][versions.is_basis_tariff].any():
        capped = insured.in_force(unadjusted & (columns["basis"] >= 0))
        keep_basis_reserves(capped[revised[capped.basis, capped.sex]], editions.stop)
    insured.edition = editions.stop

    chosen = revised[versions.tariff].ravel()[columns["table"].astype(np.intp)]
    saving = insured.in_force(columns["saving"] == Saving.PARTIAL.value)
    chosen[saving.rows] |= revised[saving.saved_for, saving.sex]
    children = insured.in_force(columns["pending"] > 0)
    if len(children := children[children.pending & Pending.MOVE_UP.value != 0]):
        children.move_to(children.tariff)
        chosen[children.rows] = False
    return insured.in_force(chosen & unadjusted)


def _note_rebates(c: Rows, held: temporary.SetAside) -> None:
    """The caps go by what the customer pays, so they must know what is set aside."""
    if held.rebates:
        c.temporary_rebate = temporary.yearly_rebate(c, held.rebates)


@column_pass
def _enter_versions(step: Step, tables: Ints) -> None:
    for run in step.runs:
        for k in range(run.first, run.stop):
            c = row_at(step.rows, k)
            c.old_monthly = limitation.capped_premium(c, year_of(step.curves, c.table, c.age))
            c.former_table, c.table = c.table, tables[np.intp(c.table)]
            c.conversion_months = year_of(step.curves, c.table, c.age).conversion_months
