"""Pricing the rows of a portfolio at their start, and why one cannot be priced.

Neighbouring rows that differ only in amounts share a layout, which is checked and priced once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Numbers
from ..months import YEAR, months_of
from ..objections import Objections
from ..sexes import SEXES, UNSTATED
from .billing import Payer, instalment_terms_by_layout, object_to_rebates
from .cover import Cover
from .curves import NO_SECOND_LIFE, LifeBases
from .layout import Application, lay_out
from .pricing import Part, Priced, price_stretches, with_part
from .reserving import object_to_gaps

_LAID_OUT_BY = ("start", "begins", "sex", "entry_age", "second_entry_age", "term", "premium_term")


@dataclass(frozen=True)
class Offer:
    # By layout
    layouts: Cover  # without amounts
    rates: Floats  # the premium for a sum of 1
    assumed_from: Ints  # the age from which the assumptions apply
    # By row
    layout_of: Ints
    amounts: Part
    payer: Payer
    instalment_factor: Floats
    instalment_extra: Floats
    objections: Objections

    @cached_property
    def priced(self) -> Priced:
        cover = with_part(self.layouts.take(self.layout_of), self.amounts)
        return Priced(cover, self.amounts.acquisition_cost)


def offer(
    bases: LifeBases,
    contracts: pd.DataFrame,
    tariff: Ints,
    projected_from: int | None = None,
) -> Offer:
    """`contracts` has the CONTRACT_COLUMNS. Assumptions apply from the month `projected_from`."""
    stated = {"tariff": tariff, **_stated(contracts)}
    bounds = _stretches(stated, len(contracts))
    stated = {name: column[bounds[:-1]] for name, column in stated.items()}
    starts, to_layouts = months_of(stated["start"]), Objections(len(bounds) - 1)
    layouts = lay_out(bases, _application(stated, starts // YEAR), to_layouts)
    counted_from = np.maximum(stated.get("begins", starts), projected_from or 0)
    assumed_from = layouts.entry_age + (counted_from - starts) // YEAR

    amounts = Part.empty(len(contracts))
    amounts.sum_insured[:], amounts.premium[:] = contracts["sum_insured"], contracts["premium"]
    unstated = np.isnan(amounts.sum_insured) & np.isnan(amounts.premium)
    rates = price_stretches(bases, layouts, bounds, amounts)
    _object_to_prices(rates, to_layouts)
    _object_to_tables(bases, layouts, assumed_from, to_layouts)

    layout_of = np.repeat(np.arange(len(rates)), np.diff(bounds))
    objections = _for_each_row(to_layouts, bounds, layout_of)
    objections.add(
        unstated, "sum_insured", "Neither a sum insured nor a premium is given", "Give one of them"
    )
    if bases.terms["rebate"][layouts.tariff].any():
        object_to_rebates(bases, tariff, amounts.sum_insured, amounts.premium, objections)
    payer = Payer(*(contracts[name].to_numpy() for name in Payer._fields))
    if (once := layouts.pays_once).any():
        payer = payer._replace(frequency=np.where(once[layout_of], 1, payer.frequency))
    billing = instalment_terms_by_layout(bases, layouts, layout_of, amounts.sum_insured, payer)
    return Offer(layouts, rates, assumed_from, layout_of, amounts, payer, *billing, objections)


def _stated(contracts: pd.DataFrame) -> dict[str, Numbers]:
    """All that a layout depends on, as numbers. A birth year of 0 is not given."""
    stated = {name: contracts[name].to_numpy() for name in _LAID_OUT_BY if name in contracts}
    for prefix in ("", "second_"):
        days = contracts.get(f"{prefix}birth_date")
        if days is not None and (known := days.notna().to_numpy()).any():
            stated[f"{prefix}birth_year"] = years = np.zeros(len(known), np.int64)
            years[known] = months_of(days.to_numpy()[known]) // YEAR
    if "second_sex" in contracts:
        stated["second_sex"] = sexes = np.full(len(contracts), UNSTATED)
        for position, name in enumerate(SEXES):
            sexes[(contracts["second_sex"] == name).to_numpy()] = position
    return stated


def _stretches(stated: dict[str, Numbers], count: int) -> Ints:
    """The first row of each stretch of equal rows, and the end of the last."""
    begins = np.zeros(count + 1, bool)
    for column in stated.values():
        bits = column.view(f"i{column.itemsize}")  # so that NaN equals NaN
        begins[1:-1] |= bits[1:] != bits[:-1]
    begins[[0, -1]] = True
    return np.flatnonzero(begins)


def _application(stated: dict[str, Numbers], start_year: Ints) -> Application:
    count, entry_age = len(start_year), stated["entry_age"]
    second_age = stated.get("second_entry_age", np.full(count, np.nan))
    joint = ~np.isnan(second_age)
    second_age = np.where(joint, second_age, NO_SECOND_LIFE).astype(np.int64)

    def birth_year(name: str, age: Ints) -> Ints:
        """Under some age rules the year of a birth date is not the start's year less the age."""
        return np.where(stated.get(name, 0), stated.get(name, 0), start_year - age)

    return Application(
        **{name: stated[name] for name in ("tariff", "sex", "entry_age", "term", "premium_term")},
        start_year=start_year,
        birth_year=birth_year("birth_year", entry_age),
        second_sex=stated.get("second_sex", np.full(count, UNSTATED)),
        second_birth_year=birth_year("second_birth_year", second_age) * joint,
        second_entry_age=second_age,
    )


def _object_to_prices(rates: Floats, objections: Objections) -> None:
    objections.add(
        np.isnan(rates),
        "tariff",
        "No premium can cover this tariff's costs: they take all of it over this premium term",
        "Lower alpha, beta or gamma, or shorten the premium term",
    )
    objections.add(
        ~(rates > 1e-12),
        "term",
        "The contract can never pay a benefit",
        "Change the term, or check the tariff's product and table",
    )


def _object_to_tables(
    bases: LifeBases, layouts: Cover, assumed_from: Ints, objections: Objections
) -> None:
    first_age, _, _ = bases.extent(layouts.basis, assumed=True)
    objections.add(
        (assumed_from < first_age) & (assumed_from < layouts.end_age),
        "entry_age",
        lambda i: f"The assumed mortality has no rate for this life at age {assumed_from[i]}",
        "Extend the table of [assumptions], or begin the run later",
    )
    object_to_gaps(bases, layouts, assumed_from, objections)


def _for_each_row(to_layouts: Objections, bounds: Ints, layout_of: Ints) -> Objections:
    objections = Objections(len(layout_of))
    if to_layouts.raised:
        objections.accepted = to_layouts.accepted[layout_of]
        for each in to_layouts.raised:
            rows = range(bounds[each.row], bounds[each.row + 1])
            objections.raised += [each._replace(row=row) for row in rows]
    return objections
