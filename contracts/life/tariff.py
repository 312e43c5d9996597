"""A life tariff: a product, its bases and its costs. It holds its own rates and needs no file."""

from dataclasses import dataclass, field
from typing import Literal

from ..bases.mortality import Mortality
from ..steps import Steps

Product = Literal[
    "endowment", "term", "whole_life", "pure_endowment", "terme_fixe", "annuity", "custom"
]


@dataclass(frozen=True)
class Deduction:
    """The surrender deduction (Stornoabzug, VVG § 169 (5))."""

    of_reserve: float = 0.0
    of_sum_at_risk: float = 0.0
    fixed: float = 0.0
    min: float = 0.0
    max: float | None = None
    # Waived where every `free_` condition that is given holds.
    free_from_age: int | None = None
    free_last_years: int | None = None
    on_paid_up: bool = True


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

    alpha: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    alpha_gamma: float = 0.0  # during the premium term only
    gamma_premium_free: float | None = None  # default: gamma
    gamma_paid_up: float | None = None  # default: gamma_premium_free
    gamma_base: Literal["sum_insured", "premium_sum"] = "sum_insured"
    unit_cost: float = 0.0
    # Per unit of the whole sum, from a sum insured on. A negative rebate is a surcharge.
    sum_rebate: Steps = field(default_factory=Steps)
    # For 2, 4 and 12 instalments; "exact" prices them with ä(k).
    frequency_loading: tuple[float, float, float] | Literal["exact"] = (0.02, 0.03, 0.05)

    five_year_floor: Literal["none", "annuity", "linear"] | None = None  # default: by start date
    deduction: Deduction = field(default_factory=Deduction)
    minimum_sum: float = 0.0
    # Default: "none" for term cover, else "surrender". "paid_up" converts but pays no cash.
    guaranteed_values: Literal["none", "paid_up", "surrender"] | None = None

    guarantee_years: int = 0  # annuity
    premium_refund: bool = False  # annuity in deferral, pure endowment
    spectra: Spectra = field(default_factory=Spectra)  # custom
    dynamic: Dynamic = field(default_factory=Dynamic)
    participation: Participation | None = None

    line: Literal["life"] = "life"
