"""Dormancy and open options: years with a level premium of their own, and how they end.

Each kind names its net premium and the reserve which that presupposes. Where an adjustment has
moved the two apart, the remaining years make up the difference.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...contracts.arrays import Floats, Ints, Mask, Records
from ...contracts.bases.mortality import AGES
from ...contracts.health import dormancy
from ...contracts.health.curves import book_net, gross_at, net_at, reserve_at, span
from ...contracts.health.premiums import gross_premium
from ..books import Books
from .option import open_options
from .repricing import credit_reserves
from .state import Interim, is_covered
from .transfer import follow_basis_tariff

if TYPE_CHECKING:
    from .cohort import HealthCohort


def saves_for(state: Records, tariff: int) -> Mask:
    partial = state["interim"] == Interim.PARTIAL.value
    return partial & (state["saved_for"] == tariff) if partial.any() else partial


def refit(cohort: HealthCohort, rows: Ints) -> None:
    """Set the premiums of those rows that are in an interim, from their present reserves."""
    rows = rows[cohort.rows["interim"][rows] != Interim.NONE]
    if not len(rows):
        return
    holding = rows[cohort.rows["interim"][rows] == Interim.OPTION]
    next_age = open_options(cohort, cohort.view(holding)).next_age
    cohort.update(holding, until=next_age)
    pay_for_cover(cohort, holding[next_age == AGES])
    kinds = cohort.rows["interim"][rows]
    for kind, price in _PRICES.items():
        if len(chosen := rows[kinds == kind]):
            c = cohort.view(chosen)
            now, then = cohort.years(c), cohort.years(c, c.until)
            net, premium = price(cohort, c, now, then)
            years = span(now, then)
            saved = (
                c.reserve + net * years.annuity - years.claims * is_covered(c)
            ) / years.endowment
            cohort.update(
                chosen, net=net, premium=premium, later_net=(then.benefits - saved) / then.annuity
            )


def _large(cohort: HealthCohort, c: Records, now: Records, then: Records) -> tuple[Floats, Floats]:
    net = dormancy.large_net_premium(c.cover_net, now.U, then.U, now.N, then.N)
    net += (reserve_at(now, c.cover_net) - c.reserve) / span(now, then).annuity
    return net, _dormant_premium(cohort, c, now, net, "large_share")


def _small(cohort: HealthCohort, c: Records, now: Records, then: Records) -> tuple[Floats, Floats]:
    net = dormancy.small_net_premium(now.N, then.N, _terms(cohort, c.tariff, "health_surcharge"))
    net += (c.carried - c.reserve) / span(now, then).annuity
    return net, _dormant_premium(cohort, c, now, net, "small_share")


def _partial(
    cohort: HealthCohort, c: Records, now: Records, then: Records
) -> tuple[Floats, Floats]:
    own, other = (cohort.years(c, c.entry_age, tariff) for tariff in (c.tariff, c.saved_for))
    aim, years = reserve_at(cohort.years(c, c.until, c.saved_for), book_net(other)), span(now, then)
    net = (years.claims + years.endowment * aim - c.reserve) / years.annuity
    net = np.maximum(net, net_at(now, 0.0))
    shares = [_terms(cohort, tariff, "large_share") for tariff in (c.tariff, c.saved_for)]
    flat = dormancy.partial_premium(own.book_premium, shares[0], other.book_premium, shares[1])
    return net, np.where(np.isnan(flat), np.maximum(0.0, gross_at(now, net)), flat)


def _option(cohort: HealthCohort, c: Records, now: Records, then: Records) -> tuple[Floats, Floats]:
    options = open_options(cohort, c)
    lacking = reserve_at(now, c.cover_net) + options.reserve - c.reserve
    extra = np.maximum(0.0, options.net + lacking / span(now, then).annuity)
    return c.cover_net + extra, gross_at(now, c.cover_net) + _loaded(cohort, c, extra)


_PRICES = {
    Interim.LARGE: _large,
    Interim.SMALL: _small,
    Interim.PARTIAL: _partial,
    Interim.OPTION: _option,
}


def _dormant_premium(
    cohort: HealthCohort, c: Records, now: Records, net: Floats, share: str
) -> Floats:
    flat = _terms(cohort, c.tariff, share) * gross_at(now, c.cover_net)
    return np.where(np.isnan(flat), _loaded(cohort, c, net), flat)


def _loaded(cohort: HealthCohort, c: Records, net: Floats) -> Floats:
    costs = (_terms(cohort, c.tariff, name) for name in ("unit_cost", "proportional_loading"))
    return gross_premium(net, *costs)


def _terms(cohort: HealthCohort, tariffs: Ints, name: str) -> Floats:
    """A field of each row's `Dormancy`; NaN for None."""
    values = np.full(len(cohort.curves), np.nan)
    for index, tariff in cohort.versions.items():
        values[index] = getattr(tariff.dormancy, name)
    return values[tariffs]


def pay_for_cover(cohort: HealthCohort, rows: Ints) -> None:
    """From now on these rows pay the premium of their full cover."""
    c = cohort.view(rows)
    premium = np.maximum(0.0, gross_at(cohort.years(c), c.cover_net))
    cohort.update(rows, premium=premium, net=c.cover_net, later_net=c.cover_net)
    cohort.update(
        rows, interim=Interim.NONE, until=np.where(c.until == c.age, c.age, 0), carried=0.0
    )


def release_options(cohort: HealthCohort, rows: Ints, forfeit: bool) -> Floats:
    """What was saved for options that are due, or for all if they are `forfeit`, goes to the
    collective, which bears the worse health of those who exercise. Returns the reserves' change."""
    if forfeit:
        cohort.update(rows, has_options=False)
    holds = cohort.rows["interim"][rows] == Interim.OPTION
    c, change = cohort.view(rows[holds]), np.zeros(len(rows))
    reserve = reserve_at(cohort.years(c), c.cover_net) + open_options(cohort, c).reserve
    change[holds] = reserve - c.reserve
    cohort.update(rows[holds], reserve=reserve)
    refit(cohort, rows[holds])
    return change


def end_dormancy(cohort: HealthCohort, rows: Ints, outcomes: Records, books: Books) -> None:
    """On its date or before it."""
    c = cohort.view(rows)
    now, partial = cohort.years(c), c.interim == Interim.PARTIAL
    tariff = np.where(partial, c.saved_for, c.tariff)
    switches = partial & (c.age == c.until)
    # These get what they have saved credited, as in a tariff change.
    credited = (c.interim == Interim.SMALL) | (partial & ~switches)
    saved = np.where(partial, c.reserve, c.carried)
    net = np.where(switches, book_net(cohort.years(c, c.entry_age, tariff)), c.cover_net)
    net = np.where(credited, (now.benefits - saved) / now.annuity, net)
    reserve = np.where(credited, saved, reserve_at(cohort.years(c, tariff=tariff), net))
    outcomes["collective"] = reserve - c.reserve
    cohort.update(rows, cover_net=net, reserve=reserve)
    cohort.move_to(rows, tariff)
    follow_basis_tariff(cohort, rows)
    pay_for_cover(cohort, rows)
    if credited.any():
        theirs, former = outcomes[credited], c.tariff[credited].astype(np.int64)
        credit_reserves(cohort.step(books), rows[credited], former, np.zeros(len(theirs)), theirs)
        outcomes[credited] = theirs
