"""A health tariff's terms for dormant cover and options, as a scenario file states them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import PlainValidator

from ...contracts.health.tariff import ByAge, ByBothAges, Dormancy, Loadings
from .fields import AMOUNT, SHARE, Amount, Factor, Section, Text, Unfit, or_step_table, rate, steps
from .health_limits import Years


def _by_age(each: PlainValidator) -> PlainValidator:
    """A number, or a step table whose first value holds for the lower ages too."""
    read: Any = steps(each).func

    def validate(given: Any) -> ByAge:
        table = read(given)
        return replace(table, before=table.values[0]) if table.values else table.before

    return PlainValidator(validate, or_step_table(each))


def _by_both_ages(by_age: PlainValidator) -> PlainValidator:
    """Like `by_age`, but each step's value may be a step table too."""
    read: Any = by_age.func

    def validate(given: Any) -> ByAge | ByBothAges:
        if not isinstance(given, Mapping) or not any(
            isinstance(it, Mapping) for it in given.values()
        ):
            return read(given)
        read(dict.fromkeys(given, 0))  # checks the keys
        tables = {}
        for age, table in given.items():
            try:
                tables[int(age)] = read(table)
            except ValueError as error:
                raise Unfit(f"At {age}: {error}", getattr(error, "remedy", "")) from None
        return tuple(sorted(tables.items()))

    return PlainValidator(validate, or_step_table(by_age))


ShareByAge: TypeAlias = Annotated[ByAge, _by_age(SHARE)]
Surcharge: TypeAlias = Annotated[ByAge | ByBothAges, _by_both_ages(_by_age(AMOUNT))]
DormantLoading: TypeAlias = Annotated[float, rate(0, 0.99)]


class LoadingsModel(Section):
    proportional_loading: DormantLoading | None = None
    """Δ′. Default: the common one."""
    unit_cost: Amount | None = None
    """Γ′ a year. Default: the common one."""


class DormancyModel(Section):
    proportional_loading: DormantLoading = 0.0
    """Δ′, which loads the options too."""
    unit_cost: Amount = 0.0
    """Γ′ a year, which loads the options too."""
    health_surcharge: Surcharge = 0.0
    """ρ a month, for worsened health, by the age at which cover resumes. Each value may itself be
    a step table, by the age at which the dormancy begins. In these step tables the first value
    holds for lower ages too."""
    large_share: ShareByAge | None = None
    """A flat share that a large dormancy costs in place of its exact premium, by the age at which
    it begins. With it, a dormancy needs no `years`."""
    small_share: ShareByAge | None = None
    """The same for a small dormancy."""
    large_share_of: Literal["premium", "net_premium"] = "premium"
    """What that share is of: the premium, or the net premium Z, then loaded with Δ′ and Γ′."""
    small_share_of: Literal["premium", "net_premium", "new_business", "new_business_net"] = (
        "premium"
    )
    """The same, or the book premium or its Z at the age when the dormancy begins."""
    large_share_by: Literal["age", "entry_age"] = "age"
    """The age by which `large_share` is read: that at the dormancy's beginning, or at entry."""
    large: LoadingsModel | None = None
    """The large dormancy's own loadings."""
    small: LoadingsModel | None = None
    """The small dormancy's own loadings."""
    options: LoadingsModel | None = None
    """The options' own loadings."""

    def built(self) -> Dormancy:
        stated = self.stated()
        for name in stated.keys() & {"large", "small", "options"}:
            stated[name] = Loadings(**stated[name].stated())
        return Dormancy(**stated)


class OptionModel(Section):
    tariff: Text
    """The tariff to which the customer may move."""
    years: Years
    """The years from entry to the option's date."""
    health_surcharge: Surcharge
    """ρ a month, for worsened health, by the age on the option's date. Each value may itself be a
    step table, by the entry age."""
    probability: ShareByAge
    """The share that is expected to use it, by that age. All options sum to at most 1."""
    trend: Factor = 1.0
    """Multiplies the option's cost, for the growth of claims until its date."""
