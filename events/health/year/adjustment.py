"""New tariff versions adjust the premiums. The old-age fund, then the RfB, limit the rise."""

import numpy as np

from ....contracts.arrays import Ints, Mask, Numbers, Records
from ....contracts.bases.mortality import AGES
from ....contracts.compiler.columns import local
from ....contracts.compiler.compiled import column_pass
from ....contracts.health.units import scope
from ....contracts.money import round_cents
from ....contracts.months import YEAR
from ....contracts.sexes import SEXES
from ...books import Books, Keep
from ...records import Kind
from ..recording.increases import ITEMISED, itemised
from ..recording.ledger import write_part
from ..recording.premium_statistics import count_increases
from ..state import temporary_amounts
from ..state.columns import Pending, Saving, rows_in
from ..state.dormant_premium import refit
from ..state.rows import Insured, Rows
from ..state.step import Step, step_for
from ..state.tariff_versions import Versions
from ..state.transfer_value import keep_basis_reserves, keep_locked_reserves
from . import limitation
from .repricing import credit_reserves
from .transactions import changing


def adjust(insured: Insured, editions: range, books: Books) -> None:
    """Carry out the revisions of one day."""
    versions = insured.versions
    revisions = versions.revisions[editions.start : editions.stop]
    # Which of them concerns each tariff, sex and cell. The last row is for "no tariff".
    revised = np.full((len(books.plan.tariffs) + 1, len(SEXES), versions.current.shape[2]), -1)
    for place, revision in enumerate(revisions):
        sexes = np.flatnonzero(scope((), revision.sex).any(axis=1))[:, None]
        revised[versions.places[revision.tariff.name], sexes, versions.cells_of(revision)] = place
    if not len(c := _concerned(insured, revised >= 0, editions, books)):
        return
    with changing(c, Kind.PREMIUM_ADJUSTMENT, books) as held:
        _note_rebates(c, held)
        step = step_for(c, books)
        tariffs, sex, cells = _places_of(step.runs, versions)
        _enter_versions(step, versions.current[editions.stop, tariffs, cells] * len(SEXES) + sex)
        insured.arrangement += 1
        keep_locked_reserves(c)
        credit_reserves(step_for(c, books), True)
        _note_rebates(c, held)
        by_run = revised[_places_of(step_for(c, books).runs, versions)]
        limitation.by_tariff(c, revisions, by_run, held, books)
        years, shared = c.rebate_years, revisions[0].person_limit
        if shared:
            limitation.by_person(c, shared, held, books)
        c.funded = round_cents(c.funded)
        count_increases(c, books)
        if any(revision.itemised for revision in revisions):
            books.tallies[ITEMISED].append(itemised(c, years, shared))
        refit(c)


def _places_of(runs: Records, versions: Versions) -> tuple[Ints, Ints, Numbers]:
    """The tariff, sex and cell of each run."""
    version, sex = np.divmod(runs["table"], len(SEXES))
    tariffs = versions.tariff[version]
    return tariffs, sex, versions.cell_at(tariffs, sex, runs["year"] % AGES)


def _concerned(insured: Insured, revised: Mask, editions: range, books: Books) -> Rows:
    """Put the revisions into force. Children who move up today are priced anew instead."""
    c, versions = insured.in_force(), insured.versions
    unadjusted = c.raw("edition") <= editions.start
    if revised[:-1][versions.is_basis_tariff].any():
        capped = c[unadjusted & revised[c.basis, c.sex, c.cell_in(c.basis)]]
        if books.keep >= Keep.PARTS:
            # A letter reads today's transfer value here, and a transfer precedes the revision.
            write_part(capped, books, books.now % YEAR)
        keep_basis_reserves(capped, editions.stop)
    insured.edition = editions.stop

    if len(children := insured.waiting_for(Pending.MOVE_UP)):
        children.move_to(children.tariff)
    chosen = revised[versions.tariff].ravel()[c.table * revised.shape[2] + c.cell_in()]
    saving = c[partial := c.raw("saving") == Saving.PARTIAL.value]
    chosen[partial] |= revised[saving.saved_for, saving.sex, saving.cell_in(saving.saved_for)]
    chosen[np.searchsorted(c.rows, children.rows)] = False
    return c[chosen & unadjusted]


def _note_rebates(c: Rows, held: temporary_amounts.SetAside) -> None:
    """The caps go by what the customer pays, so they must know what is set aside."""
    if held.rebates:
        c.temporary_rebate = temporary_amounts.yearly_rebate(c, held.rebates)


@column_pass
def _enter_versions(step: Step, tables: Ints) -> None:
    """`tables` has the new one of each run."""
    for place in range(len(tables)):
        run = step.runs[place]
        year, table = local(step.curves[run.year]), tables[place]
        months = step.curves[run.year + (table - run.table) * AGES].conversion_months
        for c in rows_in(step.table, run.first, run.stop):
            c.old_monthly = limitation.capped_premium(c, year)
            c.former_table, c.table, c.conversion_months = run.table, table, months
