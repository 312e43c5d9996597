"""Everything a block needs to run besides its contracts and requests."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, Protocol, TypeAlias, runtime_checkable

import numpy as np

from ..contracts.arrays import Mask
from ..contracts.bases.mortality import Mortality
from ..contracts.health.tariff import Revision
from ..contracts.law.maximum_premiums import OF_EARLIER_FORMATS, Maximum
from ..contracts.line import Trait
from ..contracts.lines import has
from ..contracts.months import month_of
from ..contracts.steps import Steps

Mode: TypeAlias = Literal["scripted", "expected", "stochastic"]
Timing: TypeAlias = Literal["anniversary", "monthly"]


@runtime_checkable
class Tariff(Protocol):
    """What the tariffs of all lines have. Each holds its own rates, and is stored as JSON.

    Where a tariff has them, its `product`, `participation` and `named_tariffs` count too.
    """

    @property
    def name(self) -> str: ...
    @property
    def line(self) -> str: ...  # a key of LINES
    @property
    def interest(self) -> float: ...
    @property
    def age_rule(self) -> str: ...


def product_of(tariff: Tariff | None) -> str:
    return getattr(tariff, "product", "")


def participation_of(tariff: Tariff) -> Any:
    """None, or a dataclass whose `Steps` are declared by calendar year."""
    return getattr(tariff, "participation", None)


def named_by(tariff: Tariff) -> set[str]:
    """The other tariffs on which its contracts depend."""
    return set(getattr(tariff, "named_tariffs", ()))


@dataclass(frozen=True)
class MassLapse:
    """A share of the contracts that cancel on their first anniversary on or after `date`."""

    date: date
    share: float

    def first_month(self, start: "date | None") -> int:
        """The year that ends on the projection's first day is over before assumptions apply."""
        month = month_of(self.date) + (self.date.day > 1)
        return month if start is None else max(month, month_of(start) + 1)


@dataclass(frozen=True)
class Assumptions:
    """The best estimate for one tariff. The defaults are the tariff's own bases."""

    mortality: Mortality | None = None
    mortality_factor: float = 1.0
    # By policy year. Without `lapse`, health uses the tariff's w and life has none.
    lapse: Steps | None = None
    paid_up: Steps = field(default_factory=Steps)
    surrender: Steps = field(default_factory=Steps)
    lapse_factor: float = 1.0  # on all three behaviour rates
    mass_lapse: MassLapse | None = None
    dynamic_acceptance: float = 1.0
    earned_interest: Steps | None = None  # by calendar year
    cost_factor: float = 1.0
    claims_factor: float = 1.0
    claims_inflation: float = 0.0
    review: bool = False  # of health premiums each year, even without inflation
    capital_option: float = 0.0  # the share that takes the capital in place of the annuity
    excess_interest_share: float | None = None  # None: the tariff's
    # Where a history has credited another share: the year before which, and that share.
    earlier_shares: tuple[tuple[int, float | None], ...] = ()
    # The share that cancels on the projection's first day. The engine sees to it for all lines.
    lapse_at_once: float = 0.0
    # See assumed.py for the rules by which the rest reach a policy year.
    cost_per_policy: float = 0.0
    cost_inflation: float = 0.0
    extra_mortality: float = 0.0
    disability_factor: float = 1.0
    early_disability_factor: float = 1.0  # on top of that, in the projection's first twelve months
    recovery_factor: float = 1.0
    # These two reach a run through the tariff's forecast of the prices.
    fund_shock: float = 0.0
    risk_free_funds: bool = False

    def scaled(self, **times: float) -> "Assumptions":
        """Multiply each NAME_factor. That of `cost` takes the cost per policy along."""
        factors = {
            f"{name}_factor": getattr(self, f"{name}_factor") * by for name, by in times.items()
        }
        per_policy = self.cost_per_policy * times.get("cost", 1)
        return replace(self, **factors, cost_per_policy=per_policy)

    @property
    def counts_from_start(self) -> bool:
        """Whether any of them depends on the day on which the projection begins."""
        shocks = self.mass_lapse or self.lapse_at_once or self.extra_mortality or self.fund_shock
        shocks = shocks or self.early_disability_factor != 1
        return bool(shocks or self.cost_inflation or self.claims_inflation or self.review)


@dataclass(frozen=True)
class Seam:
    """What a history holds from which a projection goes on. It has booked their first day."""

    revisions: tuple[Revision, ...]
    # Contracts and requests with lower numbers are the history's.
    next_contract: int
    next_request: int
    # Whether it has counted that day's exits and changes. A business year closes before them.
    has_counted_day: bool = True


@dataclass(frozen=True)
class Plan:
    tariffs: tuple[Tariff, ...]
    # Later versions of health tariffs, in the order of their dates.
    revisions: tuple[Revision, ...] = ()
    # One for each tariff; empty means the tariffs' own bases.
    assumptions: tuple[Assumptions, ...] = ()
    mode: Mode = "scripted"
    # Assumptions and the projection apply from `start`; None is the first contract's start.
    start: date | None = None
    until: date | None = None
    seed: int = 1
    # Spot rates for terms of 1, 2, ... years from `start`; the last one holds beyond.
    spot_rates: tuple[float, ...] = ()
    # No dynamic increase after this day: a statement shows the contract as it stands.
    dynamics_until: date | None = None
    # A policy year that ends after this day gets no surplus: a statement shows what is guaranteed.
    surplus_until: date | None = None
    timing: Timing = "anniversary"
    reference_rate: Steps | None = None  # for the Zinszusatzreserve, by calendar year
    # The months on whose first day each contract in force is listed with its values.
    stock_months: tuple[int, ...] = ()
    seam: Seam | None = None
    # Of each history that the run goes on from, the oldest first: the number after its last
    # contract, and the year of its own `start` or 0. Its migrated premiums are of that year.
    earlier_starts: tuple[tuple[int, int], ...] = ()
    # The totals go by calendar months, and a year closes where a projection opens.
    business_year: bool = False
    # The stock is listed where a business year closes, before its day's exits and changes.
    stock_at_closing: bool = False
    # The stock is that of the day before, which still owes the annuities due in advance.
    stock_on_eve: bool = False
    # The totals of a scripted run count from this day, while all else still goes by `start`.
    counted_from: date | None = None
    maximum_premiums: tuple[Maximum, ...] = OF_EARLIER_FORMATS  # by date
    # The totals must also tell the participation that takeovers bring from that which is given.
    has_life_rfb: bool = False

    @property
    def first_counted(self) -> date | None:
        return self.counted_from or self.start

    @property
    def tariff_names(self) -> list[str]:
        return [tariff.name for tariff in self.tariffs]

    def having(self, trait: Trait) -> Mask:
        """For each tariff, whether its line has the trait."""
        return np.array([has(tariff.line, trait) for tariff in self.tariffs], bool)

    def names_having(self, trait: Trait) -> list[str]:
        return [tariff.name for tariff in self.tariffs if has(tariff.line, trait)]

    def assumptions_for(self, tariff: int) -> Assumptions:
        return self.assumptions[tariff] if self.assumptions else Assumptions()
