"""A life tariff: a product, its bases and its costs. It holds its own rates and needs no file."""

from dataclasses import dataclass, field
from typing import Literal

from ..arrays import Numbers
from ..bases.mortality import Mortality
from ..steps import Steps

Product = Literal[
    "endowment", "term", "whole_life", "pure_endowment", "terme_fixe", "annuity", "custom"
]
FloorStyle = Literal["none", "annuity", "linear", "half_net_reserve"]


@dataclass(frozen=True)
class Deduction:
    """The surrender deduction (Stornoabzug, VVG § 169 (5))."""

    of_reserve: float | Steps = 0.0  # step tables go by policy year
    of_sum_at_risk: float | Steps = 0.0
    fixed: float = 0.0
    min: float = 0.0
    max: float | None = None
    # Waived where every `free_` condition that is given holds.
    free_from_age: int | None = None
    free_last_years: int | None = None
    on_paid_up: bool = True
    on_partial: bool | None = None  # on a partial conversion; default: on_paid_up


@dataclass(frozen=True)
class Annuity:
    """How an annuity is paid. The sum insured is the amount of its first year."""

    frequency: int = 1
    due: Literal["advance", "arrears"] = "advance"
    years: int | None = None  # None: for life
    increase: float = 0.0  # a year, compounded
    increase_linear: float = 0.0  # a year, of the first amount

    def amount_in(self, year: Numbers) -> Numbers:
        """Of the first year's amount; the years count from 0."""
        return (1 + self.increase) ** year + self.increase_linear * year


@dataclass(frozen=True)
class Falling:
    """Term cover for the balance of an annuity loan. Without interest it falls linearly."""

    loan_interest: float = 0.0


@dataclass(frozen=True)
class Reserving:
    """Bases for the balance sheet. What is not given stays the premium's."""

    interest: float | None = None
    mortality: Mortality | None = None


@dataclass(frozen=True)
class Spectra:
    """A custom product by policy year. Past its end a spectrum is 0; no `premium` means level."""

    death: tuple[float, ...] = ()  # per unit of the sum, at year end
    survival: tuple[float, ...] = ()  # per unit of the sum, at year end
    premium: tuple[float, ...] = ()  # per unit of the premium, at year start
    cost: tuple[float, ...] = ()  # per unit of the sum, at year start, on top of gamma


@dataclass(frozen=True)
class Dynamic:
    """Yearly increases (Dynamik). A contract's own `dynamic` replaces the rate."""

    rate: float = 0.0
    of: Literal["premium", "sum_insured"] = "premium"
    until_age: int = 65
    method: Literal[1, 4] = 1


@dataclass(frozen=True)
class Participation:
    """Profit participation (Überschussbeteiligung). Step tables go by calendar year."""

    declared_rate: Steps = field(default_factory=Steps)  # total, including the tariff's interest
    risk_share: Steps = field(default_factory=Steps)  # of the risk premium
    cost_share: Steps = field(default_factory=Steps)  # of the cost premium
    terminal_bonus: Steps = field(default_factory=Steps)  # of the reserve, when the contract ends
    use: Literal["accumulate", "bonus", "offset"] = "accumulate"


@dataclass(frozen=True)
class LifeTariff:
    name: str
    product: Product
    mortality: Mortality
    interest: float
    # With a second table, each contract takes the one that gives the higher premium.
    annuity_mortality: Mortality | None = None
    whole_lives: int | None = None
    mid_year_deaths: bool = False
    age_rule: Literal["calendar_year", "nearest", "last_birthday"] = "calendar_year"
    reserving: Reserving | None = None

    alpha: float = 0.0
    alpha_base: Literal["premium_sum", "sum_insured"] = "premium_sum"
    beta: float = 0.0
    gamma: float = 0.0
    alpha_gamma: float = 0.0  # during the premium term only
    gamma_premium_free: float | None = None  # default: gamma
    gamma_paid_up: float | None = None  # default: gamma_premium_free
    gamma_base: Literal["sum_insured", "premium_sum"] = "sum_insured"
    unit_cost: float = 0.0
    # Per unit of the whole sum, from a sum insured on. A negative rebate is a surcharge.
    sum_rebate: Steps = field(default_factory=Steps)
    rebate_of_premium: Steps = field(default_factory=Steps)  # likewise, as a share of the premium
    # For 2, 4 and 12 instalments; "exact" prices them with ä(k).
    frequency_loading: tuple[float, float, float] | Literal["exact"] = (0.02, 0.03, 0.05)

    five_year_floor: FloorStyle | None = None  # default: by start date
    deduction: Deduction = field(default_factory=Deduction)
    minimum_sum: float = 0.0
    # Default: "none" for term cover, else "surrender". "paid_up" converts but pays no cash.
    guaranteed_values: Literal["none", "paid_up", "surrender"] | None = None
    # Under monthly timing, the next day on which a cancellation or conversion takes effect
    notice: Literal["month", "instalment", "anniversary"] = "month"
    # When a technical change takes effect. Default: "anniversary", with a warning where one waits.
    changes: Literal["anniversary", "monthly"] | None = None

    annuity: Annuity = field(default_factory=Annuity)
    falling: Falling | None = None  # term
    guarantee_years: int = 0  # annuity
    premium_refund: bool = False  # annuity in deferral, pure endowment
    spectra: Spectra = field(default_factory=Spectra)  # custom
    dynamic: Dynamic = field(default_factory=Dynamic)
    participation: Participation | None = None

    line: Literal["life"] = "life"
