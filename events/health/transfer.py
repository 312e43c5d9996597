"""The customer moves to another insurer and takes the transfer value along."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Floats, Ints, Numbers, Records
from ...contracts.health import old_age
from ...contracts.health.curves import book_net, reserve_at, span
from ...contracts.money import round_cents
from ..books import Books
from ..cohort import Event, Phase
from ..records import Kind, Note
from .booking import journalled
from .exits import end_whole

if TYPE_CHECKING:
    from .cohort import HealthCohort


def follow_basis_tariff(cohort: HealthCohort, rows: Ints) -> None:
    """Where its tariff names another Basistarif, a row is taken to have entered that one too."""
    named = np.full(len(cohort.curves), -1)
    for index, tariff in cohort.versions.items():
        if tariff.basis_tariff:
            named[index] = cohort.plan.tariff_names.index(tariff.basis_tariff)
    basis = named[cohort.rows["tariff"][rows]]
    other = (basis >= 0) & (basis != cohort.rows["basis"][rows])
    c = cohort.view(rows[other])
    net = book_net(cohort.years(c, c.entry_age, basis[other]))
    cohort.update(rows[other], basis=basis[other], basis_net=net)


def keep_basis_reserves(cohort: HealthCohort, tariff: int, former: Records) -> None:
    """The Basistarif is adjusted: the reserves that rows would have in it stay as they are."""
    rows = cohort.live(cohort.rows["basis"] == tariff)
    place = cohort.rows["sex"][rows], cohort.rows["age"][rows]
    old, new = former[tariff], cohort.curves[tariff]
    gained = (new["benefits"] - old["benefits"])[place]
    net = (gained + cohort.rows["basis_net"][rows] * old["annuity"][place]) / new["annuity"][place]
    cohort.update(rows, basis_net=net)


def transfer_values(cohort: HealthCohort, c: Records) -> Floats:
    """For a view of rows on an anniversary."""
    basis = np.where(c.basis < 0, c.tariff, c.basis)
    entry = cohort.years(c, c.entry_age, basis)
    in_basis = reserve_at(cohort.years(c, tariff=basis), c.basis_net)
    in_basis = _spread(cohort, c, basis, in_basis, -reserve_at(entry, book_net(entry)))
    own = _spread(cohort, c, c.tariff, c.reserve, c.zillmer_amount)
    value = old_age.transfer_value(c.fund, own, np.where(c.basis < 0, np.inf, in_basis))
    return round_cents(value) * c.transferable


def _spread(
    cohort: HealthCohort, c: Records, tariff: Ints, reserve: Numbers, cost: Numbers
) -> Floats:
    end = c.entry_age + old_age.SPREAD_YEARS
    entry, now, then = (cohort.years(c, age, tariff) for age in (c.entry_age, c.age, end))
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = old_age.spread_reserve(
            reserve, cost, span(now, then).annuity, span(entry, then).annuity
        )
    return np.where((c.age < end) & now.inside & entry.inside & ~entry.child, spread, reserve)


def _transfer(cohort: HealthCohort, requests: Records, books: Books) -> None:
    rows = requests["row"].copy()
    c = cohort.view(rows)
    with journalled(cohort, rows, Kind.TRANSFER, books, requests["number"]) as outcomes:
        outcomes["paid_out"], outcomes["surplus"] = (
            transfer_values(cohort, c),
            c.fund * c.transferable,
        )
        outcomes["note"] = Note.NO_VALUE * (outcomes["paid_out"] == 0)
        end_whole(cohort.step(books), rows, Kind.TRANSFER.value, outcomes)


TRANSFER = Event(Kind.TRANSFER, Phase.EXITS, _transfer)
