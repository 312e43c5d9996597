"""All that a tariff says about each sex and age, laid out so that a contract looks it up."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Numbers, Record, Records, fields
from ..bases.commutation import sums_onwards
from ..bases.mortality import AGES
from ..compiler.compiled import rule
from ..law.health import FUND_LOWERS_PREMIUM_FROM, SURCHARGE
from ..sexes import SEXES
from . import premiums
from .book import BookValues, book_values, staying
from .claims import claims_per_head, group_profile
from .tariff import Bases, HealthTariff

# The recursion amplifies rounding errors by 1/D. Below this share of the first D it is not used.
_FEW_SURVIVORS = 1e-3

# Outside the table every field is 0. For children, sums and present values end with the age group.
CURVE = np.dtype(
    [
        *fields("f8", "q w claims interest surcharge"),
        ("growth", "f8"),  # (1 + i)/(1 − q − w)
        ("fund_growth", "f8"),  # the same where the old-age fund inherits, and else 1 + i
        *fields("f8", "loading unit_cost annuity benefits book_premium"),
        *fields("f8", "D N U book_net_premium zillmer_months zillmer_amount"),
        *fields("f8", "acquisition_share acquisition_value"),  # σ and σ·a(x:m)
        ("conversion_months", "f8"),
        # The present value of the gross premiums is Z·gross_annuity + gross_unit_costs.
        *fields("f8", "gross_annuity gross_unit_costs"),
        ("group_end", "i4"),  # the age at which a child moves up, or the first beyond the table
        *fields("?", "inside child frail cost_step moves_up ends_group ends_table"),
        *fields("?", "floor transfers mean_reserve fund_inherits"),
        ("closes", "?"),  # the table ends and nobody is taken to outlive it
    ],
    align=True,
)
# The fields that are amounts of money, and so are for one unit of cover.
PER_UNIT = frozenset(
    {"claims", "benefits", "U", "unit_cost", "gross_unit_costs"}
    | {"book_premium", "book_net_premium", "zillmer_amount"}
)


@lru_cache(maxsize=512)
def curves_of(tariff: HealthTariff) -> Records:
    """By sex and age."""
    curves = np.zeros((len(SEXES), AGES), CURVE)
    for sex in range(len(SEXES)):
        if sex and not tariff.needs_sex:
            curves[sex] = curves[0]
        elif tariff.bases(sex).ages:
            _fill(curves[sex], tariff, tariff.bases(sex), tariff.expires(sex))
    curves.flags.writeable = False
    return curves


def _fill(curve: Records, tariff: HealthTariff, bases: Bases, expires: bool) -> None:
    ages = np.array(bases.ages)
    years = curve[ages[0] : ages[-1] + 1]
    years["inside"], years["interest"] = True, tariff.interest
    years["floor"], years["transfers"] = tariff.entry_age_floor, tariff.has_transfer_value
    years["mean_reserve"] = tariff.mean_reserve
    years["conversion_months"] = tariff.conversion_months
    years["w"][:-1] = bases.lapses[:-1]
    years["q"] = 1 - staying(bases) - years["w"]
    years["ends_table"][-1], years["closes"][-1] = True, not expires
    if expires:
        years["q"][-1], years["w"][-1] = bases.deaths[-1], bases.lapses[-1]
    stay = 1 - years["q"] - years["w"]
    years["growth"][stay > 0] = premiums.carried_forward(1.0, tariff.interest, stay[stay > 0])
    # From 80 the fund has bought all it can, so what the exits leave of it is surplus.
    years["fund_inherits"] = inherits = (ages < FUND_LOWERS_PREMIUM_FROM) & (stay > 0)
    years["fund_growth"] = np.where(inherits, years["growth"], 1 + tariff.interest)
    years["loading"] = tariff.proportional_loading.at(ages)
    years["unit_cost"] = tariff.unit_cost.at(ages)
    years["cost_step"][1:] = (np.diff(years["loading"]) != 0) | (np.diff(years["unit_cost"]) != 0)
    years["surcharge"] = SURCHARGE * tariff.statutory_surcharge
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
        profile=(group_profile(bases, start, stop),) * len(profile) if children else profile,
        radix=bases.radix * float(staying(bases)[:start].prod()),
    )


def _fill_group(years: Records, tariff: HealthTariff, bases: Bases) -> None:
    adult = not years["child"][0]
    exact = book_values(bases, tariff.interest)
    for name in ("D", "N", "U", "annuity", "benefits"):
        years[name] = getattr(exact, name)
    years["claims"] = claims_per_head(bases)
    years["group_end"] = bases.ages.stop
    years["frail"], years["ends_group"][-1] = _FEW_SURVIVORS * exact.D[0] > exact.D, True
    costs = years["unit_cost"], years["loading"]
    years["gross_annuity"] = (
        sums_onwards(exact.D * premiums.gross_premium(1, 0, costs[1])) / exact.D
    )
    years["gross_unit_costs"] = sums_onwards(exact.D * premiums.gross_premium(0, *costs)) / exact.D
    rounded = adult and tariff.rounding
    book = book_values(bases, tariff.interest, tariff.rounding) if rounded else exact
    _fill_book(years.view(np.recarray), tariff, bases, book)


def _fill_book(years: Records, tariff: HealthTariff, bases: Bases, book: BookValues) -> None:
    """What a new entrant of each age pays, and what acquiring him costs."""
    adult, early = not years.child[0], tariff.acquisition_loading
    months, share = tariff.zillmer_months.at(bases.ages) * adult, early.share * adult
    later = np.append(years.N, np.zeros(early.years))[early.years :]
    # σ·a(x:m): what the acquisition loading of a premium of 1 is worth.
    loaded = share * (years.N - later) / years.D
    loading = years.loading + loaded / book.annuity
    exact = premiums.book_premium(book.net_premium, years.unit_cost, loading, months, book.annuity)
    years.book_net_premium, years.zillmer_months = book.net_premium, months
    years.acquisition_share, years.acquisition_value = share, loaded
    years.book_premium = np.maximum.accumulate(exact) if tariff.monotone else exact
    cost = -reserve_at(years, net_at(years, exact)) - loaded * exact
    years.zillmer_amount = adult * (
        cost + premiums.zillmer_amount(months, years.book_premium - exact)
    )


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
    """It ends with the age group or the table at the latest."""
    reached = then.group_end == now.group_end
    annuity, claims = (now.N - then.N * reached) / now.D, (now.U - then.U * reached) / now.D
    return Span(annuity, claims, then.D * reached / now.D)


@rule
def temporary_annuity(now: Record, then: Record) -> Numbers:
    """a(u : e − u). It ends with the age group or the table at the latest, and is 0 beyond."""
    return (now.N - then.N * (then.group_end == now.group_end)) / (now.D + (now.D == 0))
