"""All that a tariff says about each sex and age, laid out so that a contract looks it up."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Numbers, Record, Records
from ..bases.commutation import sums_onwards
from ..bases.mortality import AGES
from ..compiled import rule
from ..sexes import SEXES
from . import premiums
from .book import book_values, staying
from .old_age import SURCHARGE, SURCHARGE_AGES
from .tariff import Bases, HealthTariff

# The recursion amplifies rounding errors by 1/D. Below this share of the first D it is not used.
_FEW_SURVIVORS = 1e-3

# Outside the table every field is 0. For children, sums and present values end with the age group.
CURVE = np.dtype(
    [
        *((name, "f8") for name in ("q", "w", "claims", "interest", "surcharge")),
        *((name, "f8") for name in ("loading", "unit_cost", "annuity", "benefits", "book_premium")),
        *((name, "f8") for name in ("D", "N", "U", "book_net_premium")),
        # The present value of the gross premiums is Z·gross_annuity + gross_unit_costs.
        *((name, "f8") for name in ("gross_annuity", "gross_unit_costs")),
        *((name, "?") for name in ("inside", "child", "frail", "floor", "cost_step", "moves_up")),
        *((name, "?") for name in ("ends_group", "ends_table")),
    ],
    align=True,
)


@lru_cache(maxsize=512)
def curves_of(tariff: HealthTariff) -> Records:
    """By sex and age."""
    curves = np.zeros((len(SEXES), AGES), CURVE)
    for sex in range(len(SEXES)):
        if sex and not tariff.needs_sex:
            curves[sex] = curves[0]
        elif tariff.bases(sex).ages:
            _fill(curves[sex], tariff, tariff.bases(sex))
    curves.flags.writeable = False
    return curves


def _fill(curve: Records, tariff: HealthTariff, bases: Bases) -> None:
    ages = np.array(bases.ages)
    years = curve[ages[0] : ages[-1] + 1]
    years["inside"], years["interest"], years["floor"] = (
        True,
        tariff.interest,
        tariff.entry_age_floor,
    )
    years["w"][:-1] = bases.lapses[:-1]
    years["q"] = 1 - staying(bases) - years["w"]
    years["ends_table"][-1] = True
    years["loading"] = tariff.proportional_loading.at(ages)
    years["unit_cost"] = tariff.unit_cost.at(ages)
    years["cost_step"][1:] = (np.diff(years["loading"]) != 0) | (np.diff(years["unit_cost"]) != 0)
    years["surcharge"] = SURCHARGE * tariff.statutory_surcharge * np.isin(ages, SURCHARGE_AGES)
    years["child"] = ages < tariff.adult_age
    years["moves_up"][1:] = np.isin(ages[1:], tariff.age_groups)
    limits = [0, *np.flatnonzero(years["moves_up"]).tolist(), len(ages)]
    for start, stop in pairwise(limits):
        _fill_group(years[start:stop], tariff, _group(bases, start, stop, years["child"][start]))


def _group(bases: Bases, start: int, stop: int, children: bool) -> Bases:
    """The bases of one age group. Children all have its mean claims, so they need no reserve."""
    profile = bases.profile[start:stop]
    return replace(
        bases,
        first_age=bases.first_age + start,
        deaths=bases.deaths[start:stop],
        lapses=bases.lapses[start:stop],
        profile=(float(np.mean(profile)),) * len(profile) if children else profile,
        radix=bases.radix * float(staying(bases)[:start].prod()),
    )


def _fill_group(years: Records, tariff: HealthTariff, bases: Bases) -> None:
    adult = not years["child"][0]
    exact = book_values(bases, tariff.interest)
    for name in ("D", "N", "U", "annuity", "benefits"):
        years[name] = getattr(exact, name)
    years["claims"] = bases.base_claim * np.array(bases.profile)
    years["frail"], years["ends_group"][-1] = _FEW_SURVIVORS * exact.D[0] > exact.D, True
    costs = years["unit_cost"], years["loading"]
    years["gross_annuity"] = (
        sums_onwards(exact.D * premiums.gross_premium(1, 0, costs[1])) / exact.D
    )
    years["gross_unit_costs"] = sums_onwards(exact.D * premiums.gross_premium(0, *costs)) / exact.D

    book = (
        book_values(bases, tariff.interest, tariff.rounding) if adult and tariff.rounding else exact
    )
    months = tariff.zillmer_months.at(bases.ages) * adult
    years["book_net_premium"] = book.net_premium
    years["book_premium"] = premiums.book_premium(book.net_premium, *costs, months, book.annuity)


@rule
def gross_at(year: Record, net: Numbers) -> Numbers:
    return premiums.gross_premium(net, year.unit_cost, year.loading)


@rule
def net_at(year: Record, premium: Numbers) -> Numbers:
    return premiums.zillmered_net_premium(premium, year.unit_cost, year.loading)


@rule
def reserve_at(year: Record, net: Numbers) -> Numbers:
    return premiums.ageing_reserve(year.benefits, net, year.annuity)


def book_net(year: Record) -> Numbers:
    """Z of a new entrant."""
    return net_at(year, year.book_premium)


class Span(NamedTuple):
    """Present values at one age of the years up to a later one."""

    annuity: Numbers  # (N(u) − N(e))/D(u)
    claims: Numbers  # (U(u) − U(e))/D(u)
    endowment: Numbers  # D(e)/D(u)


@rule
def span(now: Record, then: Record) -> Span:
    return Span((now.N - then.N) / now.D, (now.U - then.U) / now.D, then.D / now.D)
