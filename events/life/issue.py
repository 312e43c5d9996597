"""A contract begins: it is priced, and its acquisition cost is charged to the reserve."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...contracts.arrays import Floats, Mask
from ...contracts.compiled import kernel
from ...contracts.life.billing import Payer
from ...contracts.life.curves import LifeBases
from ...contracts.life.layout import Application, lay_out
from ...contracts.life.pricing import Priced, new_business
from ...contracts.money import round_cents
from ...contracts.months import YEAR, months_of
from ...contracts.objections import Objections
from ..books import Books
from ..inputs import codes
from ..records import Kind, Note
from ..totals import Move
from .state import (
    Counter,
    Stage,
    Step,
    close_entry,
    count,
    life_at,
    open_entry,
    paid_out,
    spend,
)

_USUAL_OF_BOOK = 0.6, 2.0


class Offer(NamedTuple):
    priced: Priced
    payer: Payer
    objections: Objections


def price(bases: LifeBases, contracts: pd.DataFrame, tariff_names: list[str]) -> Offer:
    """Price contracts given in CONTRACT_COLUMNS, at their start."""

    def column(name: str) -> np.ndarray:
        return contracts[name].to_numpy()

    objections = Objections(len(contracts))
    application = Application(
        tariff=codes(contracts["tariff"], tariff_names),
        sex=column("sex"),
        birth_year=months_of(column("start")) // YEAR - column("entry_age"),
        entry_age=column("entry_age"),
        term=column("term"),
        premium_term=column("premium_term"),
    )
    cover = lay_out(bases, application, objections)
    sum_insured, premium = column("sum_insured"), column("premium")
    priced = new_business(bases, cover, sum_insured, premium)
    objections.add(
        np.isnan(sum_insured) & np.isnan(premium),
        "sum_insured",
        "Neither a sum insured nor a premium is given",
        "Give one of them",
    )
    objections.add(
        np.isnan(priced.factors.rate),
        "tariff",
        "No premium can cover this tariff's costs: they take all of it over this premium term",
        "Lower alpha, beta or gamma, or shorten the premium term",
    )
    objections.add(
        ~(priced.factors.rate > 1e-12),
        "term",
        "The contract can never pay a benefit",
        "Change the term, or check the tariff's product and table",
    )
    return Offer(priced, Payer(*map(column, Payer._fields)), objections)


def warn_of_odd_premiums(priced: Priced, accepted: Mask, books: Books) -> None:
    """A migrated contract's reserve follows from its premium, so an instalment there is costly."""
    cover, (least, most) = priced.cover, _USUAL_OF_BOOK
    book = cover.sum_insured * priced.factors.rate
    odd = (cover.premium > 0) & ((cover.premium < least * book) | (cover.premium > most * book))
    for tariff in np.unique(cover.tariff[odd & accepted]).tolist():
        books.warn(
            f"Contracts in {books.plan.tariff_names[tariff]} give a premium below {least:.0%} "
            f"or above {most:.0%} of the tariff's for their sum",
            "Their reserves follow from it. Check that it is the yearly premium, or leave it out",
        )


@kernel
def begin(step: Step, first: int, stop: int, acquisition_costs: Floats) -> None:
    for row in range(first, stop):
        life = life_at(step, row)
        c = life.c
        if c.stage != Stage.WAITING.value:
            continue
        position = open_entry(step, life, Kind.ISSUE.value)
        c.stage = Stage.IN_FORCE.value
        step.live[step.counters[Counter.LIVE.value]] = row
        step.counters[Counter.LIVE.value] += 1

        cost = acquisition_costs[row]
        first_annuity = c.sum_insured if c.age == c.term_age else 0.0
        # A migrated contract's premium need not fit its sum; its reserve makes up the difference.
        unfunded = c.reserve + cost + first_annuity
        count(life, Move.NEW.value, c.weight)
        spend(life, c.weight * cost)
        life.totals.roll_costs -= c.weight * cost
        life.totals.roll_survival_benefits -= c.weight * first_annuity
        life.totals.roll_changes += c.weight * unfunded
        paid = round_cents(first_annuity)
        life.totals.survival_benefits += paid_out(life, c.weight * paid)
        if position >= 0:
            entry = step.journal[position]
            entry.charges, entry.paid_out = cost, paid
            if abs(unfunded) > 1e-12 * c.sum_insured:
                entry.collective, entry.note = unfunded, Note.MIGRATED.value
            close_entry(life, entry)
