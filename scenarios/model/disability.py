"""The keys of a disability tariff. What is left out takes the default of `DisabilityTariff`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, PlainValidator, model_validator

from ...contracts.disability.tariff import DisabilityTariff, Offset
from ...contracts.life.tariff import Deduction, Dynamic, FloorStyle
from .disability_tables import DisabilityEntry, build_disability
from .fields import (
    AgeRule,
    Amount,
    Factor,
    Interest,
    Section,
    Share,
    Unfit,
    YearlyShare,
    whole,
)
from .files import Files
from .life_parts import (
    AcquisitionCost,
    DeductionModel,
    DynamicModel,
    RunningCost,
    built,
    frequency_loadings,
)
from .mortality import MortalityEntry


def _loadings(given: Any) -> Any:
    if given == "exact":
        raise Unfit("Disability cover has no exact loading", "Give the loadings by instalments")
    return frequency_loadings(given)


def _as_whole(given: Any) -> Any:
    validator: Any = whole(1, 12)
    return validator.func(given)


class DisabilityAnnuityModel(Section):
    frequency: Annotated[Literal[1, 12], BeforeValidator(_as_whole)]
    """The instalments a year, which are due in advance. 1 goes with `onset = "year_end"`."""


class OffsetModel(Section):
    premium_share: YearlyShare
    """The share that is taken off each premium at once (Beitragsverrechnung), by the calendar year
    in which the policy year begins."""


class DisabilityTariffModel(Section):
    line: Literal["life"]
    """Life insurance."""
    product: Literal["disability"]
    """Disability cover (Berufsunfähigkeit). Its `sum_insured` is the yearly annuity."""
    mortality: MortalityEntry
    """The table by which the active die."""
    interest: Interest
    """The technical interest i (Rechnungszins)."""
    disability: DisabilityEntry
    """The rates of incidence, and those by which claims end."""
    occupation_factor: Factor | None = None
    """Multiplies the incidence. Each class of occupations is a tariff `like` another. Default:
    1."""
    onset: Literal["mid_year", "year_end"] | None = None
    """When the formulas let claims begin. `year_end` needs a yearly annuity. Default:
    `mid_year`."""
    annuity: DisabilityAnnuityModel | None = None
    """How the annuity is paid. Default: monthly."""
    age_rule: AgeRule | None = None
    """How a birth date gives the entry age. Default: `calendar_year`."""

    alpha: AcquisitionCost | None = None
    """The acquisition cost, charged once on the sum of all premiums. Default: 0."""
    beta: Share | None = None
    """The collection cost, a share of each premium. Default: 0."""
    gamma: RunningCost | None = None
    """The administration cost, a yearly share of the annuity. Default: 0."""
    alpha_gamma: RunningCost | None = None
    """Added to `gamma` during the premium term. Default: 0."""
    gamma_premium_free: RunningCost | None = None
    """Replaces `gamma` during a claim and after the premium term. Default: `gamma`."""
    gamma_paid_up: RunningCost | None = None
    """Applies to the active after a conversion. Default: `gamma_premium_free`."""
    unit_cost: Amount | None = None
    """Euros a year on top of the premium. Default: 0."""
    frequency_loading: Annotated[
        Any, PlainValidator(_loadings, dict[Literal["2", "4", "12"], Share])
    ] = None
    """The loading by instalments a year. Default: `{ 2 = 0.02, 4 = 0.03, 12 = 0.05 }`."""

    five_year_floor: FloorStyle | None = None
    """The least guaranteed value. Default: `annuity` for starts from 2008, else `none`."""
    deduction: DeductionModel | None = None
    """The deduction from the guaranteed value (Stornoabzug)."""
    minimum_sum: Amount | None = None
    """Where the paid-up annuity would be smaller, its value is paid out. Default: 0."""
    guaranteed_values: Literal["none", "paid_up", "surrender"] | None = None
    """What a customer who stops paying can have. Default: `paid_up`, which pays no cash."""
    notice: Literal["month", "instalment", "anniversary"] | None = None
    """A cancellation or conversion waits for the next such day. Default: `month`."""
    changes: Literal["anniversary", "monthly"] | None = None
    """A change waits for the next anniversary, or for the next first of a month. Default:
    `anniversary`, with a warning where one waits."""
    dynamic: DynamicModel | None = None
    """Yearly increases without a health check. They rest during a claim, and a rider has none of
    its own."""
    participation: OffsetModel | None = None
    """Profit participation (Überschussbeteiligung)."""

    @model_validator(mode="after")
    def _is_yearly_throughout(self) -> Self:
        if (self.onset == "year_end") != bool(self.annuity and self.annuity.frequency == 1):
            raise Unfit(
                "An onset at the year's end and a yearly annuity only go together",
                'Give both onset = "year_end" and annuity = { frequency = 1 }, or neither',
            )
        return self


_PARTS = {"deduction": Deduction, "dynamic": Dynamic, "participation": Offset}
TABLE_KEYS = ("mortality",)


def build_tariff(name: str, model: DisabilityTariffModel, files: Files) -> DisabilityTariff:
    values = built(model, _PARTS, f"tariffs.{name}", files)
    values = {key: it for key, it in values.items() if key not in ("line", "annuity")}
    values["disability"] = build_disability(model.disability, f"tariffs.{name}.disability", files)
    return DisabilityTariff(name, **values)


MODEL, BUILD = DisabilityTariffModel, build_tariff
