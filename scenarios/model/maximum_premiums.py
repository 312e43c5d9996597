"""`[[maximum_premiums]]`: further or other amounts than those that Zillmer ships."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Self, TypeAlias, get_args

from pydantic import model_validator

from ...contracts.law.maximum_premiums import SHIPPED, Maximum, MaximumKind, united
from ...events.plan import Timing
from ..limits import MOST_AMOUNT
from ..reading import parse_amount
from .fields import Day, Section, Unfit, number
from .files import Files
from .health_limits import day_of_effect

_Monthly: TypeAlias = Annotated[float, number(0.01, MOST_AMOUNT, parse_amount)]


class MaximumPremiumModel(Section):
    date: Day
    """It takes effect on the next 1 January, or under monthly timing on the next first of a month.
    It replaces a shipped amount of that day."""
    basis: _Monthly | None = None
    """Euros a month, in each tariff that is named as a `basis_tariff`."""
    standard: _Monthly | None = None
    """Euros a month, in each tariff that is named as a `standard_tariff`."""
    care: _Monthly | None = None
    """Euros a month, in compulsory care."""

    @model_validator(mode="after")
    def _gives_an_amount(self) -> Self:
        if self.model_fields_set == {"date"}:
            raise Unfit("This gives no amount", "Add basis, standard or care")
        return self


def build_maximum_premiums(
    models: Sequence[MaximumPremiumModel], stored: Iterable[Maximum], timing: Timing, files: Files
) -> tuple[Maximum, ...]:
    """The shipped amounts, replaced by a history's, and those by the scenario's."""
    given: list[Maximum] = []
    for place, model in enumerate(models, 1):
        key = f"maximum_premiums[{place}]"
        day = day_of_effect(model.date, timing, f"{key}.date", files)
        for kind in (it for it in get_args(MaximumKind) if it in model.model_fields_set):
            if any((it.date, it.kind) == (day, kind) for it in given):
                problem = f"Another amount of this kind takes effect on {day}"
                files.findings.add(files.fault(f"{key}.{kind}", problem, "Remove one of the two"))
            given.append(Maximum(day, kind, getattr(model, kind)))
    return united(SHIPPED, stored, given)
