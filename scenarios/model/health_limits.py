"""Caps on premium increases, by tariff and by person, and the RfB that pays for them."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, model_validator

from ...contracts.bases.mortality import AGES
from ...contracts.health.tariff import Caps, PersonLimit, Sex, effective_from
from ...contracts.steps import Steps
from ...events.plan import Timing
from .fields import (
    Age,
    Amount,
    AmountSteps,
    Day,
    Section,
    Share,
    ShareSteps,
    Unfit,
    YearlyAmount,
    whole,
)
from .files import Files

Years: TypeAlias = Annotated[int, whole(1, AGES)]


def rising(ages: tuple[int, ...]) -> tuple[int, ...]:
    if list(ages) != sorted(ages):
        raise Unfit("The ages must rise")
    return ages


class _Capping(Section):
    absolute: AmountSteps | None = None
    """The highest increase in euros a month. Below a step table's first age there is no cap."""
    percent: ShareSteps | None = None
    """The highest increase as a share of the old premium, by age."""
    years: Years | None = None
    """The rebate ends after so many years. Default: it holds for life."""


class CapsModel(_Capping):
    by: Literal["age", "entry_age"] = "age"
    """Whether the step tables go by attained age or by entry age."""
    sex: Sex | None = None
    """Only this sex has these caps."""
    entry_ages: Annotated[tuple[Age, Age], AfterValidator(rising)] | None = None
    """Only entry ages from the first to the second have these caps."""

    @model_validator(mode="after")
    def _years_need_a_cap(self) -> Self:
        if self.years and self.absolute is None and self.percent is None:
            raise Unfit("Without a cap there is no rebate to end", "Give absolute or percent")
        return self


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _last_alike(limit: tuple[CapsModel, ...]) -> tuple[CapsModel, ...]:
    if len({caps.years for caps in limit if caps.stated()}) > 1:
        raise Unfit("The caps of one limit give one rebate", "Give them all the same years")
    return limit


Limit: TypeAlias = Annotated[
    tuple[CapsModel, ...], BeforeValidator(_as_list), AfterValidator(_last_alike)
]


def build_limit(limit: Sequence[CapsModel]) -> tuple[Caps, ...]:
    return tuple(Caps(**caps.stated()) for caps in limit if caps.stated())


class PersonLimitModel(_Capping):
    date: Day
    """The date of the adjustments that are capped."""
    share: Literal["proportional", "largest_first"] = "proportional"
    """How the excess over the cap is shared among the person's rising contracts."""

    @model_validator(mode="after")
    def _has_a_cap(self) -> Self:
        if self.absolute is None and self.percent is None:
            raise Unfit("This has no cap", "Give absolute, percent or both")
        return self


def build_person_limits(
    models: Sequence[PersonLimitModel], timing: Timing, files: Files
) -> dict[date, PersonLimit]:
    """By the day on which they take effect."""
    limits: dict[date, PersonLimit] = {}
    for number, model in enumerate(models, 1):
        key = f"person_limits[{number}].date"
        day = day_of_effect(model.date, timing, key, files)
        if day in limits:
            files.findings.add(
                files.fault(key, f"Another person limit takes effect on {day}", "Make them one")
            )
        limits[day] = PersonLimit(model.absolute, model.percent, model.share, model.years)
    return limits


def day_of_effect(given: date, timing: Timing, key: str, files: Files) -> date:
    day = effective_from(given, timing)
    if day != given and timing == "monthly":
        files.warn(key, f"Premiums are monthly: this takes effect on {day}")
    elif day != given:
        remedy = 'With timing = "monthly" in [run] it can be the first of any month'
        files.warn(
            key, f"Health insurance runs by calendar year: this takes effect on {day}", remedy
        )
    return day


class RfbModel(Section):
    """Rückstellung für Beitragsrückerstattung: the fund that pays for limitation."""

    opening_balance: Amount = 0.0
    """The balance at the projection's start."""
    allocation: YearlyAmount = Steps()
    """What is added each year, by calendar year. Default: 0."""
    minimum_share: Share | None = None
    """The allocation is at least this share of the health tariffs' surplus, less the excess
    interest credited in that year. KVAV § 22 requires 0.8."""
