"""A disability tariff: its bases and its costs. It holds its own rates and needs no file."""

from dataclasses import dataclass, field, fields
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..bases.mortality import AGES, Mortality
from ..life.tariff import Deduction, Dynamic, FloorStyle, LifeTariff
from ..sexes import FEMALE
from ..steps import Steps

RECOVERY, DEATH = range(2)


@dataclass(frozen=True)
class DisabilityTable:
    """Yearly rates by attained age, from `first_age` on. Those of claims go by claim year too."""

    first_age: int
    incidence: tuple[float, ...]
    recovery: tuple[tuple[float, ...], ...]  # [age][claim year]; the last claim year holds on
    death: tuple[tuple[float, ...], ...]

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + len(self.incidence))

    def by_age(self, claim_years: int) -> tuple[Floats, Floats]:
        """The incidence, and [age, claim year, RECOVERY or DEATH]; NaN outside the table."""
        incidence, ends = np.full(AGES, np.nan), np.full((AGES, claim_years, 2), np.nan)
        incidence[self.ages] = self.incidence
        for cause, rates in ((RECOVERY, self.recovery), (DEATH, self.death)):
            years = np.minimum(np.arange(claim_years), len(rates[0]) - 1)
            ends[self.ages, :, cause] = np.array(rates)[:, years]
        return incidence, ends


@dataclass(frozen=True)
class Disability:
    """The tables of both sexes. One that knows no sex is given as both."""

    male: DisabilityTable | None
    female: DisabilityTable | None
    share_of_men: float | None = None  # in a unisex blend; None prices each sex on its own table

    @property
    def tables(self) -> list[DisabilityTable]:
        return [table for table in (self.male, self.female) if table]

    @property
    def needs_sex(self) -> bool:
        return self.share_of_men is None and self.male != self.female

    @property
    def claim_years(self) -> int:
        return max(len(rates[0]) for it in self.tables for rates in (it.recovery, it.death))

    def rates(self, sex: int, claim_years: int) -> tuple[Floats, Floats]:
        """Like `DisabilityTable.by_age`. All are NaN for a sex without a table."""
        if self.share_of_men is not None:
            men, women = (table.by_age(claim_years) for table in self.tables)
            share = self.share_of_men
            return share * men[0] + (1 - share) * women[0], share * men[1] + (1 - share) * women[1]
        if table := self.female if sex == FEMALE else self.male:
            return table.by_age(claim_years)
        return np.full(AGES, np.nan), np.full((AGES, claim_years, 2), np.nan)


@dataclass(frozen=True)
class Offset:
    """Surplus that is taken off the premiums (Beitragsverrechnung)."""

    premium_share: Steps = field(default_factory=Steps)  # by the year in which a policy year begins


@dataclass(frozen=True)
class DisabilityTariff:
    """The keys from `age_rule` to `dynamic` are those of a `LifeTariff`."""

    name: str
    mortality: Mortality  # of the active
    interest: float
    disability: Disability
    occupation_factor: float = 1.0
    # With "year_end" the annuity is paid yearly, and otherwise monthly.
    onset: Literal["mid_year", "year_end"] = "mid_year"

    age_rule: Literal["calendar_year", "nearest", "last_birthday"] = "calendar_year"
    alpha: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    alpha_gamma: float = 0.0
    gamma_premium_free: float | None = None  # during a claim too
    gamma_paid_up: float | None = None
    unit_cost: float = 0.0
    frequency_loading: tuple[float, float, float] = (0.02, 0.03, 0.05)
    five_year_floor: FloorStyle | None = None
    deduction: Deduction = field(default_factory=Deduction)
    minimum_sum: float = 0.0
    guaranteed_values: Literal["none", "paid_up", "surrender"] = "paid_up"  # VVG §§ 165, 176
    notice: Literal["month", "instalment", "anniversary"] = "month"
    changes: Literal["anniversary", "monthly"] | None = None
    dynamic: Dynamic = field(default_factory=Dynamic)

    participation: Offset | None = None
    product: Literal["disability"] = "disability"
    line: Literal["disability"] = "disability"

    @property
    def annuity_mortality(self) -> None:
        """The law asks for it, and for `alpha_base`."""

    @property
    def alpha_base(self) -> str:
        return "premium_sum"

    def as_term_cover(self) -> LifeTariff:
        """Costs and guaranteed values follow the rules of that."""
        shared = {it.name for it in fields(LifeTariff)} & vars(self).keys()
        shared -= {"participation", "product", "line"}
        return LifeTariff(product="term", **{name: getattr(self, name) for name in shared})
