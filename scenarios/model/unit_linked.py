"""The keys of a unit-linked tariff. What is left out takes the default of `UnitLinkedTariff`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from ...contracts.bases.mortality import AGES
from ...contracts.life.tariff import Deduction, Dynamic
from ...contracts.months import YEAR, month_of
from ...contracts.unit_linked.tariff import Forecast, UnitLinkedTariff
from ...events.books import discount_factors
from ...events.plan import Assumptions, Plan, Tariff, product_of
from .fields import Age, AgeRule, Amount, Flag, Section, Text, Unfit, rate, suggestion
from .files import Files
from .funds import given_funds
from .life_parts import AcquisitionCost, DeductionModel, Increase, RunningCost, built
from .mortality import MortalityEntry
from .parsing import Parser


def _only_on_surrender(deduction: DeductionModel) -> DeductionModel:
    if deduction.on_paid_up or deduction.on_partial:
        problem = "Only the surrender of a unit-linked contract bears a deduction"
        raise Unfit(problem, "Leave on_paid_up and on_partial out")
    return deduction


class PremiumDynamicModel(Section):
    rate: Increase | None = None
    """The yearly increase of the premium. Default: 0."""
    until_age: Age | None = None
    """The last age at which there is an increase. Default: 65."""


class UnitLinkedTariffModel(Section):
    line: Literal["life"]
    """Life insurance."""
    product: Literal["unit_linked"]
    """The premiums buy units of `[funds]` (fondsgebundene Versicherung). It takes no interest."""
    mortality: MortalityEntry
    """The table by which the death benefit beyond the value is charged."""
    age_rule: AgeRule | None = None
    """How a birth date gives the entry age. Default: `calendar_year`."""
    alpha: AcquisitionCost | None = None
    """The acquisition cost, a share of the sum of all premiums. The instalments of the first five
    years bear it. Default: 0."""
    beta: Annotated[float, rate(0, 0.5)] | None = None
    """The collection cost, a share of each instalment. Default: 0."""
    gamma: RunningCost | None = None
    """The administration cost, a yearly share of the fund value. Default: 0."""
    unit_cost: Amount | None = None
    """Euros a year that are taken from the fund. Default: 0."""
    death_share: Annotated[float, rate(1, 10)] | None = None
    """A death pays at least this multiple of the fund value. Default: 1."""
    premium_refund: Flag | None = None
    """A death pays at least all payments in, less withdrawals. Default: false."""
    deduction: Annotated[DeductionModel, AfterValidator(_only_on_surrender)] | None = None
    """The deduction from the fund value on a surrender (Stornoabzug)."""
    dynamic: PremiumDynamicModel | None = None
    """Yearly increases of the premium (Dynamik)."""
    payout_tariff: Text | None = None
    """The annuity tariff in which the contract goes on after its term. Default: the value is
    paid."""


_PARTS = {"deduction": Deduction, "dynamic": Dynamic}
TABLE_KEYS = ("mortality",)


def build_tariff(name: str, model: UnitLinkedTariffModel, files: Files) -> UnitLinkedTariff:
    values = built(model, _PARTS, f"tariffs.{name}", files)
    del values["line"]
    return UnitLinkedTariff(name, **values)


MODEL, BUILD = UnitLinkedTariffModel, build_tariff


def link(tariffs: Mapping[str, Tariff], parser: Parser) -> dict[str, Tariff]:
    """Each unit-linked tariff gets all funds, a history's too."""
    own = [it for it in tariffs.values() if isinstance(it, UnitLinkedTariff)]
    funds = {fund.name: fund for tariff in own for fund in tariff.funds}
    funds |= given_funds(funds, parser)
    stated = parser.document.content.get("tariffs", {})
    for tariff in own:
        name, key = tariff.payout_tariff, f"tariffs.{tariff.name}.payout_tariff"
        annuities = [it.name for it in tariffs.values() if product_of(it) == "annuity"]
        has_faults = name in stated and name not in tariffs
        if name is not None and name not in annuities and not has_faults:
            remedy = (
                suggestion(name, annuities) if annuities else 'Add one with product = "annuity"'
            )
            parser.refuse(key, "There is no such annuity tariff", remedy)
    return {tariff.name: tariff.with_funds(tuple(funds.values())) for tariff in own}


def for_run(tariff: UnitLinkedTariff, plan: Plan, assumed: Assumptions) -> UnitLinkedTariff:
    """With this run's forecast of the prices. A history's own ends where this one begins."""
    is_drawn = plan.mode == "stochastic" and any(fund.volatility for fund in tariff.funds)
    assumed = Assumptions() if plan.mode == "scripted" else assumed
    risk_free = _monthly_forward_factors(plan) if assumed.risk_free_funds else ()
    if not (is_drawn or assumed.fund_shock or risk_free or tariff.forecasts):
        return tariff
    since, seed = month_of(plan.start) if plan.start else 0, plan.seed if is_drawn else None
    earlier = (it for it in tariff.forecasts if it.since < since)
    own = Forecast(since, assumed.fund_shock, seed, risk_free)
    return replace(tariff, forecasts=(*earlier, own))


def _monthly_forward_factors(plan: Plan) -> tuple[float, ...]:
    discounts = discount_factors(plan.spot_rates, np.arange(AGES * YEAR + 1) / YEAR)
    return tuple((discounts[:-1] / discounts[1:]).tolist())
