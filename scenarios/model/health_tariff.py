"""A health tariff, as a scenario file states it."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainValidator, model_validator

from ...contracts.bases.mortality import AGES
from ...contracts.faults import InputError
from ...contracts.health.tariff import (
    AcquisitionLoading,
    Bases,
    Cover,
    HealthTariff,
    Option,
    Rounding,
    at_age,
)
from ...contracts.law.health import AGE_GROUPS, MOST_CLAIMS_THRESHOLD
from ...contracts.steps import Steps
from ..limits import FIRST_YEAR, LAST_YEAR, MOST_AMOUNT
from ..reading import parse_amount
from . import health_checks as checks
from . import health_warnings as warnings
from .fields import (
    AMOUNT,
    SHARE,
    Age,
    AgeRule,
    Flag,
    Interest,
    Section,
    Share,
    Text,
    Unfit,
    number,
    or_step_table,
    rate,
    short_for,
    steps,
    suggestion,
    whole,
)
from .files import Files
from .health_bases import BasesModel, build_bases, period_table
from .health_bases_file import Positive
from .health_dormancy import DormancyModel, OptionModel
from .health_limits import Limit, Years, build_limit, rising
from .mortality import MortalityEntry

_MONTHS = number(0, 24)
_MONTHLY = number(0.01, MOST_AMOUNT, parse_amount)


class _Sum(NamedTuple):
    total: Steps
    components: dict[str, Steps]


def _total_or_components(each: PlainValidator, *names: str) -> PlainValidator:
    read: Any = steps(each).func

    def validate(given: Any) -> _Sum:
        if not isinstance(given, Mapping) or all(str(key).isdecimal() for key in given):
            return _Sum(read(given), {})
        for key in (key for key in given if key not in names):
            raise Unfit(f'"{key}" is not one of its components', suggestion(str(key), names))
        parts: dict[str, Steps] = {name: read(value) for name, value in given.items()}
        ages = sorted({0, *(int(age) for part in parts.values() for age in part.starts)})
        total = {
            age: round(sum(float(part.at(age)) for part in parts.values()), 12) for age in ages
        }
        return _Sum(Steps.of(total), parts)

    total = or_step_table(each)
    name: Any = Literal[*names]  # pyright: ignore[reportInvalidTypeForm]
    return PlainValidator(validate, total | dict[name, total])


Places: TypeAlias = Annotated[int, whole(0, 12)] | None
Loading: TypeAlias = Annotated[
    _Sum, _total_or_components(SHARE, "safety", "basis_tariff", "standard_tariff")
]
UnitCost: TypeAlias = Annotated[
    _Sum,
    _total_or_components(
        AMOUNT,
        *("acquisition", "direct_acquisition", "indirect_acquisition"),
        *("claims_handling", "administration", "premium_refund"),
    ),
]


class RoundingModel(Section):
    discount: Places = None
    """Decimal places of the discount factors vˣ."""
    commutation: Places = None
    """Decimal places of the commutation values."""
    present_values: Places = None
    """Decimal places of the present values a and A."""
    net_premium: Places = None
    """Decimal places of the net premium for a base claim of 1."""
    survival_discount: Places = None
    """Decimal places of each year's v·p, where present values are worked out backwards."""
    each_step: Places = None
    """Decimal places of each step of that backward calculation."""

    @model_validator(mode="after")
    def _is_one_scheme(self) -> Self:
        stated = self.model_fields_set
        if stated & {"discount", "commutation"} and stated & {"survival_discount", "each_step"}:
            remedy = "Give discount and commutation, or survival_discount and each_step"
            raise Unfit("This mixes two ways of working out present values", remedy)
        return self


class AcquisitionLoadingModel(Section):
    share: Share
    """The share of the premium that meets acquisition costs."""
    years: Years
    """The number of first policy years in which it does."""


BasesEntry: TypeAlias = Annotated[BasesModel, BeforeValidator(short_for("file"))]


class Adjustable(Section):
    """The keys that an adjustment may give anew."""

    base_claim: Positive | None = None
    """The base claim G (Grundkopfschaden), for all files of `bases`. With a column K it is only the
    unit of `rounding`, and no adjustment can move it."""
    mortality: MortalityEntry | None = None
    """A period table, such as the PKV-Sterbetafel, in place of the bases' column q."""
    proportional_loading: Loading = _Sum(Steps(), {})
    """Δ, a share of the gross premium, by attained age: a total or its components. Default: 0."""
    unit_cost: UnitCost = _Sum(Steps(), {})
    """Γ in euros a year, by attained age: a total or its components. Default: 0."""
    zillmer_months: Annotated[Steps, steps(_MONTHS)] = Steps()
    """α in monthly premiums, by entry age. Default: 0."""
    conversion_months: Annotated[float, _MONTHS] = 0.0
    """α′ in monthly premiums, for adjustments and for changes into this tariff. An event may give
    its own."""
    rounding: RoundingModel | None = None
    """Rounds intermediate values, to reproduce another system's tariff book."""
    entry_age_floor: Flag = False
    """No tariff change leads below the book premium of the entry age."""
    statutory_surcharge: Flag = False
    """Charges the 10 % of VAG § 149 (gesetzlicher Zuschlag)."""
    threshold: Annotated[float, rate(0, MOST_CLAIMS_THRESHOLD)] = MOST_CLAIMS_THRESHOLD
    """The deviation of claims that starts an adjustment."""
    limit: Limit = ()
    """Caps on the increase: one table, or a list of which the lowest cap that applies holds. A
    tariff's caps serve its reviews, and adjustments that state none. `{}` has no caps."""
    dormancy: DormancyModel | None = None
    """The prices of dormant cover (Anwartschaft)."""
    acquisition_loading: AcquisitionLoadingModel | None = None
    """Meets acquisition costs from the first years' premiums, which stay level."""
    monotone: Flag = False
    """No adult's book premium is below that of a lower entry age, as it can be after maternity
    costs are shared."""
    excess_interest_share: Share | None = None
    """The share of the excess interest that is credited (VAG § 150). Default: 0.9, and 0 for a
    daily allowance."""


class HealthTariffModel(Adjustable):
    line: Literal["health"]
    """Private health insurance (PKV)."""
    interest: Interest
    """The technical interest i (Rechnungszins)."""
    bases: BasesEntry
    """The file of claims, mortality and lapse by age, or one for each sex."""
    age_groups: Annotated[tuple[Age, ...], AfterValidator(rising)] | None = None
    """The ages at which children move up. Default: [16, 21] where the bases hold both 20 and 21,
    else none."""
    youths_apart: Flag = False
    """The last age group is the observation unit `youths`, apart from `children`."""
    basis_tariff: Text | None = None
    """The tariff that stands for the Basistarif. It caps the transfer value, has the maximum
    premium `basis`, and bills no risk surcharge."""
    standard_tariff: Text | None = None
    """The tariff that stands for the Standardtarif. It has the maximum premium `standard`."""
    cap_share: Share = 1.0
    """The share of the maximum premium that this tariff bills at most, as with Beihilfe."""
    open_to: tuple[Text, ...] | None = None
    """The tariffs whose holders may change into this one; `[]` closes it. Default: all."""
    emergency_premium: Annotated[Steps, steps(_MONTHLY, FIRST_YEAR, LAST_YEAR)] | None = None
    """The Notlagentarif's monthly premium, by calendar year. A `suspension` needs it."""
    tax_share: Share | None = None
    """The share of the premium that is basic cover for income tax (KVBEVO § 3). Default: 1 for
    `care`, none for `full`, and else 0."""
    options: tuple[OptionModel, ...] = ()
    """Rights to move to another tariff later without a health check."""
    cover: Cover = "full"
    """The kind of cover: comprehensive, on top of statutory insurance, Krankentagegeld, compulsory
    long-term care, or voluntary care. A customer has the right to change only within one kind."""
    end_age: Age | None = None
    """Cover expires on 1 January of the year in which the insured reaches this age."""
    age_rule: AgeRule = "calendar_year"
    """How a birth date gives the entry age: the start's year less the birth year, the age at the
    nearest birthday, or the completed years. The age then rises every 1 January."""
    mean_reserve: Flag = False
    """The balance sheet takes the mean of the reserves at both ends of the year (KVAV § 18)."""

    @model_validator(mode="after")
    def _options_exclude_each_other(self) -> Self:
        entry_ages = np.arange(AGES)
        each = [at_age(option.probability, entry_ages + option.years) for option in self.options]
        if (total := np.max(np.sum(each, axis=0))) > 1 + 1e-12:
            raise Unfit(f"The options' probabilities sum to {total:g}", "They may sum to 1 at most")
        return self


def build_health_tariff(name: str, model: HealthTariffModel, files: Files) -> HealthTariff:
    key = f"tariffs.{name}"
    tariff = HealthTariff(name, **bases_of(model, key, files), **terms_of(model.stated()))
    if (
        model.age_groups is None
        and tariff.entry_ages.start < AGE_GROUPS[-1] < tariff.entry_ages.stop
    ):
        tariff = replace(tariff, age_groups=AGE_GROUPS)
    checks.check_version(tariff, key, files)
    every_key = HealthTariffModel.model_fields
    warnings.of_terms(tariff, every_key, model.proportional_loading.components, key, files)
    warnings.of_early_end(tariff, key, files)
    return tariff


def bases_of(model: HealthTariffModel, key: str, files: Files) -> dict[str, Any]:
    """The fields of `HealthTariff` that come from files."""
    mortality = model.mortality and period_table(model.mortality, f"{key}.mortality", files)
    both = build_bases(model.bases, model.base_claim, mortality, f"{key}.bases", files)
    male, female = (_until(bases, model.end_age, key, files) for bases in both)
    share = model.bases.share_of_men
    if mortality and mortality.share_of_men is not None and male == female:
        share = Steps.of(mortality.share_of_men)
    return {"male": male, "female": female, "share_of_men": share}


def _until(bases: Bases, end_age: int | None, key: str, files: Files) -> Bases:
    if end_age is None or not bases.ages:
        return bases
    if end_age - 1 not in bases.ages:
        problem = (
            f"Cover that ends at {end_age} needs bases up to age {end_age - 1}, "
            f"but they have the ages {bases.ages[0]} to {bases.ages[-1]}"
        )
        raise InputError(files.fault(f"{key}.end_age", problem, "Correct it, or extend the bases"))
    by_age = ("deaths", "lapses", "profile", "insured")
    length = end_age - bases.first_age
    return replace(bases, **{name: getattr(bases, name)[:length] for name in by_age})


def terms_of(stated: dict[str, Any]) -> dict[str, Any]:
    """The stated keys that are fields of `HealthTariff`, as it holds them."""
    builders: dict[str, Any] = {
        "proportional_loading": lambda given: given.total,
        "unit_cost": lambda given: given.total,
        "rounding": lambda given: Rounding(**given.stated()),
        "dormancy": DormancyModel.built,
        "limit": build_limit,
        "acquisition_loading": lambda given: AcquisitionLoading(**given.stated()),
        "options": lambda given: tuple(Option(**option.stated()) for option in given),
    }
    names = [field.name for field in fields(HealthTariff) if field.name in stated]
    return {
        name: builders[name](stated[name]) if name in builders else stated[name] for name in names
    }
