"""A life tariff's book, a new contract's guaranteed values, or its model calculation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...contracts.faults import Fault, InputError
from ...contracts.law.life import breaches, model_rates
from ...contracts.life.annuities import annuity_factor
from ...contracts.life.billing import instalment
from ...contracts.life.cautions import cautions
from ...contracts.life.curves import LifeBases
from ...contracts.life.deferral import capital_of
from ...contracts.life.layout import character
from ...contracts.life.offers import Offer, offer
from ...contracts.life.tariff import LifeTariff, Participation
from ...contracts.money import round_cents
from ...contracts.months import month_of
from ...contracts.steps import Steps
from ...events.books import Keep
from ...events.plan import Plan
from ...scenarios import Scenario
from .trials import quoted_years, run_as_new

VIEWS = ("book", "values", "model_calculation")

_VALUES = """
    year age sum_insured premium premium_due death_benefit survival_benefit reserve_start
    savings_premium risk_premium cost_premium reserve_end net_reserve zillmer_reserve cost_reserve
    surrender_value paid_up_sum
""".split()  # noqa: SIM905
_WITHOUT_MATURITY = {"term": "Term cover", "whole_life": "Whole life cover"}


def quote(_: Scenario, tariff: LifeTariff, applicants: pd.DataFrame, view: str) -> pd.DataFrame:
    """`applicants` has the CONTRACT_COLUMNS, all with one start."""
    tariff = replace(tariff, reserving=None)
    bases = LifeBases([tariff])
    offered = offer(bases, applicants, np.zeros(len(applicants), np.int64))
    if offered.objections.raised:
        reasons = dict.fromkeys(objection[1:] for objection in offered.objections.raised)
        raise InputError(Fault(problem, remedy, field=field) for field, problem, remedy in reasons)
    start = month_of(applicants["start"].iloc[0])
    if view == "values":
        rows = _ledger(replace(tariff, participation=None), applicants)[["entry_age", *_VALUES]]
    elif view == "model_calculation":
        rows = _model_calculation(tariff, applicants, start)
    else:
        rows = _book(bases, offered)
    rows.attrs["warnings"] = _warnings(bases, offered, applicants, start)
    return rows


def _warnings(
    bases: LifeBases, offered: Offer, applicants: pd.DataFrame, start: int
) -> list[Fault]:
    tariff, ages = bases.tariffs[0], offered.priced.cover.entry_age
    found = []
    for rows, field, problem, remedy in cautions(bases, offered, applicants):
        where = f" (first at entry age {ages[rows[0]]})" if len(ages) > 1 else ""
        found.append(Fault(problem + where, remedy, field=field))
    unlawful = breaches(tariff, np.array([start]))
    return found + [breach.as_warning(tariff) for breach in unlawful]


def _book(bases: LifeBases, offered: Offer) -> pd.DataFrame:
    tariff, cover, payer = bases.tariffs[0], offered.priced.cover, offered.payer
    each = instalment(cover.premium, offered.instalment_factor, offered.instalment_extra)
    book = pd.DataFrame(
        {
            "entry_age": cover.entry_age,
            "net_premium": cover.net_premium,
            "zillmer_premium": cover.zillmer_premium,
            "premium": cover.premium,
            "instalment": each,
            "sum_insured": cover.sum_insured,
            "premium_due": round_cents(each * payer.frequency),
        }
    )
    if tariff.annuity_mortality:
        book["character"] = character(bases, cover)
    if tariff.product == "annuity":
        book["annuity_instalment"] = round_cents(cover.sum_insured / tariff.annuity.frequency)
        book["capital"] = capital = capital_of(bases, cover)
        book["monthly_annuity_per_10000"] = annuity_factor(cover.sum_insured, capital)
    return book


def _ledger(tariff: LifeTariff, applicants: pd.DataFrame, keep: Keep = Keep.LEDGER) -> pd.DataFrame:
    return quoted_years(run_as_new(Plan((tariff,)), applicants.assign(dynamic=0.0), keep))


def _model_calculation(tariff: LifeTariff, applicants: pd.DataFrame, start: int) -> pd.DataFrame:
    """VVG § 154: the premium's bases, with each rate as the total interest and no other surplus."""
    rates = model_rates(start)
    _refuse_unfit_model(tariff, applicants, rates)
    use = "bonus" if tariff.participation and tariff.participation.use == "bonus" else "accumulate"
    parts = []
    for rate in rates:
        sharing = replace(tariff, participation=Participation(Steps.of(rate), use=use))
        ledger = _ledger(sharing, applicants, Keep.DETAIL)
        last = ledger[ledger["year"] == ledger["term"]]
        guaranteed = round_cents(last["reserve_end"] + last["survival_benefit"])
        surplus = round_cents(last["surplus_account"] + last["bonus_value"] + last["bonus_paid"])
        part = {
            "entry_age": last["entry_age"],
            "interest": rate,
            "guaranteed": guaranteed,
            "surplus": surplus,
            "maturity_benefit": round_cents(guaranteed + surplus),
        }
        if tariff.product == "annuity":
            part["yearly_annuity"] = round_cents(last["sum_insured"] + last["bonus_sum"])
        parts.append(pd.DataFrame(part))
    return pd.concat(parts).sort_values(["entry_age", "interest"], ignore_index=True)


def _refuse_unfit_model(tariff: LifeTariff, applicants: pd.DataFrame, rates: list[float]) -> None:
    remedy = "Leave the model calculation out"
    if tariff.product in _WITHOUT_MATURITY:
        problem = f"{_WITHOUT_MATURITY[tariff.product]} has no maturity benefit"
    elif (applicants["term"] == 0).any():
        problem = "An annuity that begins at once has no maturity benefit"
    elif not np.isfinite(rates).all():
        problem = "No highest legal interest rate is known before July 1994"
        remedy = "Give a later start"
    else:
        return
    raise InputError(Fault(problem, remedy, field="model_calculation"))
