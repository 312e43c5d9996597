"""The values and inner tables of life tariffs. Disability cover and funds take some of them."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    model_validator,
)

from ...contracts.bases.mortality import AGES
from ...contracts.life.tariff import (
    LifeTariff,
)
from ...contracts.steps import Steps
from .fields import (
    SHARE,
    Age,
    Amount,
    Flag,
    Interest,
    Section,
    Share,
    ShareSteps,
    Unfit,
    YearlyInterest,
    YearlyShare,
    number,
    rate,
    steps,
    whole,
)
from .files import Files
from .mortality import MortalityEntry, MortalityModel, build_mortality

MOST_DYNAMIC = 0.25
AcquisitionCost = Annotated[float, rate(0, 0.25)]
RunningCost = Annotated[float, rate(0, 0.1)]
Increase = Annotated[float, rate(0, MOST_DYNAMIC)]
_Spectrum = Annotated[tuple[Annotated[float, number(0, 1e6)], ...], Field(max_length=AGES)]
LOADING = rate(0, 0.5)
_INSTALMENTS = ("2", "4", "12")


def frequency_loadings(given: Any) -> tuple[float, ...] | str:
    if given == "exact":
        return given
    if not isinstance(given, Mapping) or not set(given) <= set(_INSTALMENTS):
        raise Unfit(
            "This must give the loadings for 2, 4 and 12 instalments",
            'Write { 2 = 0.02, 4 = 0.03, 12 = 0.05 }, or "exact"',
        )
    value_of: Any = LOADING.func
    usual = dict(zip(_INSTALMENTS, LifeTariff.frequency_loading, strict=True))
    return tuple(map(value_of, (usual | dict(given)).values()))


def _no_flag(given: Any) -> Any:
    """To Python, true is 1."""
    return str(given) if isinstance(given, bool) else given


def _share_by_year(given: Any) -> float | Steps:
    validator: Any = steps(SHARE) if isinstance(given, Mapping) else SHARE
    return validator.func(given)


class DeductionModel(Section):
    of_reserve: Annotated[Any, PlainValidator(_share_by_year, ShareSteps)] = None
    """A share of the reserve, by policy year. On an anniversary the rate of the year that has just
    ended applies."""
    of_sum_at_risk: Annotated[Any, PlainValidator(_share_by_year, ShareSteps)] = None
    """A share of the sum at risk, likewise."""
    fixed: Amount | None = None
    """Euros that are added to the two shares."""
    min: Amount | None = None
    """The lowest deduction."""
    max: Amount | None = None
    """The highest deduction."""
    free_from_age: Age | None = None
    """The deduction is waived from this age. With `free_last_years`, both must hold."""
    free_last_years: Age | None = None
    """The deduction is waived in so many last years of the term."""
    on_paid_up: Flag | None = None
    """Whether a conversion to paid-up bears it too. Default: true."""
    on_partial: Flag | None = None
    """Whether the conversion of a `share` bears it. Default: as `on_paid_up`."""

    @model_validator(mode="after")
    def _has_ordered_bounds(self) -> Self:
        if self.min and self.max is not None and self.min > self.max:
            raise Unfit("min is above max", "Correct one of them")
        return self


class AnnuityModel(Section):
    frequency: Annotated[Literal[1, 2, 4, 12], BeforeValidator(_no_flag)] | None = None
    """The instalments a year. Default: 1."""
    due: Literal["advance", "arrears"] | None = None
    """Whether an instalment is paid at its period's start or end. Default: `advance`."""
    years: Annotated[int, whole(1, AGES - 1)] | None = None
    """Makes the annuity temporary. Default: it is paid for life."""
    increase: Increase | None = None
    """A yearly increase that compounds from the first payment."""
    increase_linear: Share | None = None
    """Adds this share of the first amount each year, in place of `increase`."""

    @model_validator(mode="after")
    def _rises_in_one_way(self) -> Self:
        if self.increase and self.increase_linear:
            raise Unfit("An annuity rises in one way only", "Give increase or increase_linear")
        return self


class FallingModel(Section):
    loan_interest: Annotated[float, rate(0, 0.2)]
    """The cover is the balance of an annuity loan at this interest over the term."""


class ReservingModel(Section):
    interest: Interest | None = None
    """The interest for the balance sheet. Default: the tariff's."""
    mortality: MortalityEntry | None = None
    """The table for the balance sheet. Default: the tariff's."""

    @model_validator(mode="after")
    def _gives_a_basis(self) -> Self:
        if not self.model_fields_set:
            raise Unfit("This names no basis", "Give interest or mortality, or remove it")
        return self


class SpectraModel(Section):
    death: _Spectrum = ()
    """The death benefit for a sum of 1, at each policy year's end. Past its end a list is 0."""
    survival: _Spectrum = ()
    """The survival benefit for a sum of 1, at each policy year's end."""
    premium: _Spectrum = ()
    """The share of the premium that is due at each year's start. Default: level premiums."""
    cost: _Spectrum = ()
    """A cost for a sum of 1 at each year's start, on top of `gamma`."""

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if not any(self.death + self.survival):
            raise Unfit("This product pays nothing", "Give death or survival by policy year")
        return self


class DynamicModel(Section):
    rate: Increase | None = None
    """The yearly increase. Default: 0."""
    of: Literal["premium", "sum_insured"] | None = None
    """What rises by that rate. Default: `premium`."""
    until_age: Age | None = None
    """The last age at which there is an increase. Default: 65."""
    method: Annotated[Literal[1, 4], BeforeValidator(_no_flag)] | None = None
    """The method of technical change. Default: 1."""


class ParticipationModel(Section):
    declared_rate: YearlyInterest | None = None
    """The total rate, including the tariff's interest, by calendar year. Default: 0."""
    risk_share: YearlyShare | None = None
    """The share of the risk premium that is credited, by calendar year. Default: 0."""
    cost_share: YearlyShare | None = None
    """The share of the cost premium that is credited, by calendar year. Default: 0."""
    terminal_bonus: YearlyShare | None = None
    """A share of the reserve that is paid when the contract ends, by calendar year."""
    use: Literal["accumulate", "bonus", "offset"] | None = None
    """Whether surplus bears interest, buys a paid-up sum, or lowers the premium due. Default:
    `accumulate`."""


def built(
    section: Section, parts: Mapping[str, Callable[..., Any]], place: str, files: Files
) -> dict[str, Any]:
    """The keys that it states, with their mortality tables read and their `parts` made."""
    values = dict(sorted(section.stated().items()))
    for key, value in values.items():
        if key in parts:
            values[key] = parts[key](**built(value, parts, f"{place}.{key}", files))
        elif isinstance(value, MortalityModel):
            values[key] = build_mortality(value, f"{place}.{key}", files)
    return values
