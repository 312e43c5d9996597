"""The keys of a life tariff. What a scenario leaves out takes the default of `LifeTariff`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
)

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
    Age,
    AgeRule,
    Amount,
    Flag,
    Interest,
    Section,
    Share,
    Unfit,
    rate,
    steps,
    suggestion,
    whole,
)
from .files import Files
from .life_parts import (
    LOADING,
    AcquisitionCost,
    AnnuityModel,
    DeductionModel,
    DynamicModel,
    FallingModel,
    ParticipationModel,
    ReservingModel,
    RunningCost,
    SpectraModel,
    built,
    frequency_loadings,
)
from .mortality import MortalityEntry

_PARTS = {
    "annuity": Annuity,
    "falling": Falling,
    "reserving": Reserving,
    "deduction": Deduction,
    "spectra": Spectra,
    "dynamic": Dynamic,
    "participation": Participation,
}
_Loadings = dict[Literal["2", "4", "12"], Annotated[float, LOADING]] | Literal["exact"]
_ONLY_FOR = {
    "annuity": ("annuity",),
    "falling": ("term",),
    "guarantee_years": ("annuity",),
    "premium_refund": ("annuity", "pure_endowment"),
    "spectra": ("custom",),
}


def _known_product(given: Any) -> Any:
    """The remedy names the products that have keys of their own too."""
    if given not in get_args(Product):
        known = (*get_args(Product), *products_apart("life"))
        raise Unfit("There is no such choice", suggestion(str(given), known))
    return given


def _falling(given: Any) -> Any:
    if isinstance(given, Mapping) and given:
        return given
    if given != "linear":
        raise Unfit(
            "This must say how the cover falls", 'Write "linear", or { loan_interest = 0.04 }'
        )
    return {"loan_interest": 0.0}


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
    age_rule: AgeRule | None = None
    """How a birth date gives the entry age: the start's year less the birth year, the age at the
    nearest birthday, or the completed years. Default: `calendar_year`."""
    reserving: ReservingModel | None = None
    """Other bases for the balance sheet, which give an additional reserve."""

    alpha: AcquisitionCost | None = None
    """The acquisition cost, charged once on `alpha_base`. Default: 0."""
    alpha_base: Literal["premium_sum", "sum_insured"] | None = None
    """Default: `premium_sum`. Tariffs before 1995 have `sum_insured`; a change then bears α on the
    increase of the sum. An annuity's sum is its yearly amount."""
    beta: Share | None = None
    """The collection cost, a share of each premium. Default: 0."""
    gamma: RunningCost | None = None
    """The administration cost, a yearly share of `gamma_base`. Default: 0."""
    alpha_gamma: RunningCost | None = None
    """Added to `gamma` during the premium term. Default: 0."""
    gamma_premium_free: RunningCost | None = None
    """Replaces `gamma` after the premium term. Default: `gamma`."""
    gamma_paid_up: RunningCost | None = None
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
    frequency_loading: Annotated[Any, PlainValidator(frequency_loadings, _Loadings)] = None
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


TABLE_KEYS = ("mortality", "annuity_mortality")


def build_life_tariff(name: str, model: LifeTariffModel, files: Files) -> LifeTariff:
    return LifeTariff(name, **built(model, _PARTS, f"tariffs.{name}", files))


MODEL, BUILD = LifeTariffModel, build_life_tariff
