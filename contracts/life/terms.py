"""A life tariff's figures as one record, the form in which compiled rules read them."""

from collections.abc import Sequence
from enum import IntEnum
from operator import itemgetter
from typing import TypeVar

import numpy as np

from ..arrays import Records, fields
from ..bases.mortality import AGES
from .tariff import LifeTariff


class Floor(IntEnum):
    BY_START_DATE = -1
    NONE = 0
    ANNUITY = 1
    LINEAR = 2
    HALF_NET_RESERVE = 3  # nothing is spread; the value is at least half the unzillmered reserve


class Notice(IntEnum):
    """The next day on which a cancellation or conversion takes effect, under monthly timing."""

    MONTH = 0
    INSTALMENT = 1
    ANNIVERSARY = 2


class Changes(IntEnum):
    """The next day on which a technical change takes effect, under monthly timing."""

    UNSTATED = 0  # the anniversary, with a warning
    ANNIVERSARY = 1
    MONTHLY = 2


class Values(IntEnum):
    """What a contract is owed when it stops early."""

    NONE = 0
    PAID_UP = 1
    UP_TO_DEATH_BENEFIT = 2  # cash up to the death benefit, the rest as paid-up cover
    CASH = 3


class Use(IntEnum):
    """What becomes of the profit participation."""

    NONE = 0
    ACCUMULATE = 1
    BONUS = 2
    OFFSET = 3


TERMS = np.dtype(
    [
        *fields("f8", "interest discount death_factor dynamic minimum_sum"),
        *fields("f8", "alpha beta gamma_paying gamma_free gamma_paid_up unit_cost"),
        *fields("f8", "fixed_deduction least_deduction most_deduction"),
        *fields("f8", "free_from_age free_last_years"),
        # An annuity year's shares: on its first day, between the anniversaries, on its last day
        *fields("f8", "first_instalment inner_instalments last_instalment"),
        ("inner_value", "f8"),  # of those between, on the first day, where they are certain
        *fields("f8", "increase shape_rate alpha_of_sum"),
        *fields("i8", "instalments annuity_years"),
        *fields("i8", "guarantee_years floor guaranteed use notice changes"),
        *fields("?", "maturity fixed_date annuity lifelong custom refund falling joint reserving"),
        *fields("?", "gamma_on_premiums rebate deduct_on_paid_up deduct_on_partial"),
    ],
    align=True,
)

_T = TypeVar("_T")
_in_order = itemgetter(*TERMS.names or ())


def terms_of(tariffs: Sequence[object]) -> Records:
    """One record for each tariff; those of other lines stay empty."""
    records = np.zeros(len(tariffs), TERMS)
    for index, tariff in enumerate(tariffs):
        if isinstance(tariff, LifeTariff):
            given = _product(tariff) | annuity_terms(tariff) | _costs(tariff) | _values(tariff)
            records[index] = _in_order(given)
    return records


def death_factor(tariff: LifeTariff) -> float:
    """What a death benefit of 1 is worth at the year's end."""
    return (1 + tariff.interest) ** 0.5 if tariff.mid_year_deaths else 1.0


def shape_rate(tariff: LifeTariff) -> float:
    """The rate at which a loan's repayments or an annuity's increases compound."""
    return tariff.falling.loan_interest if tariff.falling else tariff.annuity.increase


def annuity_terms(tariff: LifeTariff) -> dict[str, float]:
    annuity, k = tariff.annuity, tariff.annuity.frequency
    share, in_advance = (tariff.product == "annuity") / k, annuity.due == "advance"
    return {
        "instalments": k,
        "first_instalment": share * in_advance,
        "inner_instalments": share * (k - 1),
        "last_instalment": share * (not in_advance),
        "inner_value": share * sum((1 + tariff.interest) ** (-s / k) for s in range(1, k)),
        "annuity_years": annuity.years or AGES,
        "increase": annuity.increase or annuity.increase_linear,
    }


def _product(tariff: LifeTariff) -> dict[str, float]:
    product = tariff.product
    return {
        "interest": tariff.interest,
        "discount": 1 / (1 + tariff.interest),
        "death_factor": death_factor(tariff),
        "maturity": product in ("endowment", "pure_endowment"),
        "fixed_date": product == "terme_fixe",
        "annuity": product == "annuity",
        "lifelong": product in ("annuity", "whole_life"),
        "custom": product == "custom",
        "refund": tariff.premium_refund and product in ("annuity", "pure_endowment"),
        "falling": tariff.falling is not None,
        "joint": product in ("term", "endowment", "terme_fixe"),  # may insure two lives
        "reserving": tariff.reserving is not None,
        "shape_rate": shape_rate(tariff),
        "dynamic": tariff.dynamic.rate,
        "guarantee_years": tariff.guarantee_years,
        "use": Use[tariff.participation.use.upper()] if tariff.participation else Use.NONE,
    }


def _costs(tariff: LifeTariff) -> dict[str, float]:
    gamma_free = _given(tariff.gamma_premium_free, tariff.gamma)
    return {
        "alpha": tariff.alpha * (tariff.alpha_base == "premium_sum"),
        "alpha_of_sum": tariff.alpha * (tariff.alpha_base == "sum_insured"),
        "beta": tariff.beta,
        "gamma_paying": tariff.gamma + tariff.alpha_gamma,
        "gamma_free": gamma_free,
        "gamma_paid_up": _given(tariff.gamma_paid_up, gamma_free),
        "gamma_on_premiums": tariff.gamma_base == "premium_sum",
        "unit_cost": tariff.unit_cost,
        "rebate": bool(tariff.sum_rebate or tariff.rebate_of_premium),
    }


def _values(tariff: LifeTariff) -> dict[str, float]:
    deduction = tariff.deduction
    ever_waived = (deduction.free_from_age, deduction.free_last_years) != (None, None)
    guaranteed = _given(
        tariff.guaranteed_values, "none" if tariff.product == "term" else "surrender"
    )
    uncertain = tariff.product in ("pure_endowment", "annuity", "custom")
    cash = Values.UP_TO_DEATH_BENEFIT if uncertain else Values.CASH
    return {
        "floor": Floor[_given(tariff.five_year_floor, "by_start_date").upper()],
        "guaranteed": cash if guaranteed == "surrender" else Values[guaranteed.upper()],
        "minimum_sum": tariff.minimum_sum,
        "fixed_deduction": deduction.fixed,
        "least_deduction": deduction.min,
        "most_deduction": _given(deduction.max, np.inf),
        "free_from_age": _given(deduction.free_from_age, 0 if ever_waived else np.inf),
        "free_last_years": _given(deduction.free_last_years, np.inf),
        "deduct_on_paid_up": deduction.on_paid_up,
        "deduct_on_partial": _given(deduction.on_partial, deduction.on_paid_up),
        "notice": Notice[tariff.notice.upper()],
        "changes": Changes[_given(tariff.changes, "unstated").upper()],
    }


def _given(value: _T | None, default: _T) -> _T:
    return default if value is None else value
