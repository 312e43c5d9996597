"""The keys of a life tariff. What a scenario leaves out takes the default of `LifeTariff`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ...contracts.bases.mortality import AGES
from ...contracts.life.tariff import (
    Annuity,
    Deduction,
    Dynamic,
    Falling,
    FloorStyle,
    LifeTariff,
    Participation,
    Product,
    Reserving,
    Spectra,
)
from ...contracts.lines import products_apart
from ...contracts.steps import Steps
from ..limits import MOST_AMOUNT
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
    suggestion,
    whole,
)
from .files import Files
from .mortality import MortalityEntry, build_mortality

MOST_DYNAMIC = 0.25

_Spectrum = Annotated[tuple[Annotated[float, number(0, 1e6)], ...], Field(max_length=AGES)]
_RunningCost = Annotated[float, rate(0, 0.1)]
_Increase = Annotated[float, rate(0, MOST_DYNAMIC)]
_LOADING = rate(0, 0.5)
_INSTALMENTS = ("2", "4", "12")
_Loadings = dict[Literal["2", "4", "12"], Annotated[float, _LOADING]] | Literal["exact"]
_ONLY_FOR = {
    "annuity": ("annuity",),
    "falling": ("term",),
    "guarantee_years": ("annuity",),
    "premium_refund": ("annuity", "pure_endowment"),
    "spectra": ("custom",),
}


def _frequency_loading(given: Any) -> tuple[float, ...] | str:
    if given == "exact":
        return given
    if not isinstance(given, Mapping) or not set(given) <= set(_INSTALMENTS):
        raise Unfit(
            "This must give the loadings for 2, 4 and 12 instalments",
            'Write { 2 = 0.02, 4 = 0.03, 12 = 0.05 }, or "exact"',
        )
    value_of: Any = _LOADING.func
    usual = dict(zip(_INSTALMENTS, LifeTariff.frequency_loading, strict=True))
    return tuple(map(value_of, (usual | dict(given)).values()))


def _known_product(given: Any) -> Any:
    """The remedy names the products that have keys of their own too."""
    if given not in get_args(Product):
        known = (*get_args(Product), *products_apart("life"))
        raise Unfit("There is no such choice", suggestion(str(given), known))
    return given


def _no_flag(given: Any) -> Any:
    """To Python, true is 1."""
    return str(given) if isinstance(given, bool) else given


def _share_by_year(given: Any) -> float | Steps:
    validator: Any = steps(SHARE) if isinstance(given, Mapping) else SHARE
    return validator.func(given)


def _falling(given: Any) -> Any:
    if isinstance(given, Mapping) and given:
        return given
    if given != "linear":
        raise Unfit(
            "This must say how the cover falls", 'Write "linear", or { loan_interest = 0.04 }'
        )
    return {"loan_interest": 0.0}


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
    increase: _Increase | None = None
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
    rate: _Increase | None = None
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


class LifeTariffModel(Section):
    line: Literal["life"]
    """Life insurance."""
    product: Annotated[Product, BeforeValidator(_known_product)]
    """What the contract pays. `custom` takes its cash flows from `spectra`."""
    mortality: MortalityEntry
    """The table on which premiums and reserves are calculated."""
    interest: Interest
    """The technical interest i (Rechnungszins)."""
    annuity_mortality: MortalityEntry | None = None
    """A second table. Each contract takes the one that gives the higher premium."""
    whole_lives: Annotated[int, whole(100, 10**12)] | None = None
    """Rounds l to whole persons, year by year from this radix, as printed tables do."""
    mid_year_deaths: Flag | None = None
    """Values death benefits at the middle of the year. Default: false."""
    age_rule: Literal["calendar_year", "nearest", "last_birthday"] | None = None
    """How a birth date gives the entry age: the start's year less the birth year, the age at the
    nearest birthday, or the completed years. Default: `calendar_year`."""
    reserving: ReservingModel | None = None
    """Other bases for the balance sheet, which give an additional reserve."""

    alpha: Annotated[float, rate(0, 0.25)] | None = None
    """The acquisition cost, charged once on `alpha_base`. Default: 0."""
    alpha_base: Literal["premium_sum", "sum_insured"] | None = None
    """Default: `premium_sum`. Tariffs before 1995 have `sum_insured`; a change then bears α on the
    increase of the sum. An annuity's sum is its yearly amount."""
    beta: Share | None = None
    """The collection cost, a share of each premium. Default: 0."""
    gamma: _RunningCost | None = None
    """The administration cost, a yearly share of `gamma_base`. Default: 0."""
    alpha_gamma: _RunningCost | None = None
    """Added to `gamma` during the premium term. Default: 0."""
    gamma_premium_free: _RunningCost | None = None
    """Replaces `gamma` after the premium term. Default: `gamma`."""
    gamma_paid_up: _RunningCost | None = None
    """Applies to the paid-up sum after a conversion. Default: `gamma_premium_free`."""
    gamma_base: Literal["sum_insured", "premium_sum"] | None = None
    """What the γ costs are shares of. Default: `sum_insured`."""
    unit_cost: Amount | None = None
    """Euros a year on top of the premium. Like rebates and loadings, it changes neither the
    technical premium nor the reserve. Default: 0."""
    sum_rebate: Annotated[Steps, steps(rate(-0.05, 0.05), 0, MOST_AMOUNT)] | None = None
    """A yearly rebate of this share of the whole sum, by sum insured. A negative one is a
    surcharge."""
    rebate_of_premium: Annotated[Steps, steps(rate(-0.5, 0.5), 0, MOST_AMOUNT)] | None = None
    """A rebate of this share of the technical premium, by sum insured."""
    frequency_loading: Annotated[Any, PlainValidator(_frequency_loading, _Loadings)] = None
    """The loading by instalments a year, or "exact". One that is left out keeps its default: `{ 2 =
    0.02, 4 = 0.03, 12 = 0.05 }`."""

    five_year_floor: FloorStyle | None = None
    """The least guaranteed value. `annuity` and `linear` spread the acquisition cost over five
    years. `half_net_reserve` is half the unzillmered reserve, for contracts up to 2007 with void
    clauses (BGH, IV ZR 17/13). Default: `annuity` for starts from 2008, else `none`."""
    deduction: DeductionModel | None = None
    """The surrender deduction (Stornoabzug)."""
    minimum_sum: Amount | None = None
    """A contract whose paid-up sum would be smaller is surrendered. Default: 0."""
    guaranteed_values: Literal["none", "paid_up", "surrender"] | None = None
    """What a customer who stops paying can have; `paid_up` converts but pays no cash. Default:
    `none` for term cover, else `surrender`."""
    notice: Literal["month", "instalment", "anniversary"] | None = None
    """Under monthly timing, a cancellation or conversion waits for the next such day. Default:
    `month`, the next first of a month."""
    changes: Literal["anniversary", "monthly"] | None = None
    """A change, tariff change, reinstatement, top-up or withdrawal waits for the next anniversary,
    or for the next first of a month. `monthly` needs monthly timing. Default: `anniversary`, with a
    warning where an event waits under monthly timing."""

    annuity: AnnuityModel | None = None
    """For an annuity: how it is paid."""
    falling: Annotated[FallingModel, BeforeValidator(_falling)] | None = None
    """For term cover: it falls, either "linear" or like a loan."""
    guarantee_years: Age | None = None
    """For an annuity: the years that are paid even after a death, once the deferral is over."""
    premium_refund: Flag | None = None
    """For an annuity or pure endowment: a death before the benefit refunds the premiums."""
    spectra: SpectraModel | None = Field(None, validate_default=True)
    """For a custom product: its cash flows, as lists by policy year."""
    dynamic: DynamicModel | None = None
    """Yearly increases without a health check (Dynamik)."""
    participation: ParticipationModel | None = None
    """Profit participation (Überschussbeteiligung)."""

    @field_validator(*_ONLY_FOR)
    @classmethod
    def _fits_the_product(cls, value: Any, info: ValidationInfo) -> Any:
        product, products = info.data.get("product"), _ONLY_FOR[str(info.field_name)]
        if value and product and product not in products:
            raise Unfit(
                f"This applies to {' and '.join(products)} only, but the product is {product}",
                "Remove it, or change the product",
            )
        if not value and product == "custom" and info.field_name == "spectra":
            raise Unfit(
                "A custom product needs its spectra", "Give { death = […], survival = […] }"
            )
        return value

    @field_validator("guarantee_years")
    @classmethod
    def _ends_with_the_annuity(cls, value: int, info: ValidationInfo) -> int:
        annuity = info.data.get("annuity")
        if annuity and annuity.years and value > annuity.years:
            raise Unfit(
                f"This is longer than the annuity's {annuity.years} years",
                "Shorten the guarantee, or raise annuity.years",
            )
        return value


_PARTS = {
    "annuity": Annuity,
    "falling": Falling,
    "reserving": Reserving,
    "deduction": Deduction,
    "spectra": Spectra,
    "dynamic": Dynamic,
    "participation": Participation,
}
TABLE_KEYS = ("mortality", "annuity_mortality")


def build_life_tariff(name: str, model: LifeTariffModel, files: Files) -> LifeTariff:
    return LifeTariff(name, **_built(model, f"tariffs.{name}", files))


MODEL, BUILD = LifeTariffModel, build_life_tariff


def _built(section: Section, place: str, files: Files) -> dict[str, Any]:
    values = dict(sorted(section.stated().items()))
    for key, value in values.items():
        if key in _PARTS:
            values[key] = _PARTS[key](**_built(value, f"{place}.{key}", files))
        elif key in TABLE_KEYS:
            values[key] = build_mortality(value, f"{place}.{key}", files)
    return values
